//! One job of `map`.

use antidiag_io::{input::Record, output::ReadRows, significance::Searcher};
use antidiag_kernel::{Batch, Error, Mapper, Targets};
use anyhow::Result;

use super::{names::InputNames, rows::Rows};
use crate::{
    jobs::{Fragment, Job, unzip_pairs},
    notes::MappedReads,
};

pub(super) struct MapJob<'a> {
    pub(super) job: &'a Job,
    pub(super) reference: &'a Targets<'a>,
    pub(super) names: &'a InputNames,
    pub(super) tally: &'a MappedReads,
}

impl MapJob<'_> {
    pub(super) fn run(&self, searcher: Searcher, rows: &mut Rows) -> Result<()> {
        let comparison = searcher.comparison;
        let batch = comparison
            .batch(searcher.aligner)
            .on_progress(searcher.progress);
        let job = self.job;
        let fragments = Vec::from_iter(
            job.searches
                .iter()
                .map(|(read, _)| job.mates.fragment(&job.outer, *read)),
        );
        match comparison.seeded {
            Some(seeded) => self.seeded(seeded.mapper(batch), &fragments, rows),
            None => self.exact(batch, comparison.max_insert, &fragments, rows),
        }
    }

    fn explain(&self, error: Error, reads: &[Record]) -> anyhow::Error {
        self.names.explain(error.into(), |read, target| {
            [reads[read], self.job.inner.get(target)]
        })
    }

    fn exact(
        &self,
        batch: Batch,
        max_insert: Option<usize>,
        fragments: &[Fragment],
        rows: &mut Rows,
    ) -> Result<()> {
        let mappings = match max_insert {
            None => {
                let reads = singles(fragments);
                batch
                    .map(&reads, self.reference)
                    .map_err(|error| self.explain(error, &reads))?
            }
            Some(max_insert) => {
                let [reads, mates] = unzip_pairs(fragments.iter().copied());
                let pairs = batch.map_mates(&reads, &mates, self.reference, max_insert);
                pairs
                    .map_err(|error| self.explain(error, &reads))?
                    .into_flattened()
            }
        };
        self.tally
            .count_exact(fragments.iter().flat_map(Fragment::reads).zip(&mappings));
        let of =
            |read, mapping| ReadRows::exact(read, mapping, |target| self.job.inner.get(target));
        add_rows(fragments, &mappings, mappings.as_chunks().0, of, rows)
    }

    fn seeded(&self, mapper: Mapper, fragments: &[Fragment], rows: &mut Rows) -> Result<()> {
        let reads = singles(fragments);
        let singles = mapper
            .map(&reads, self.reference)
            .map_err(|error| self.explain(error, &reads))?;
        let mut pairs = Vec::new();
        if let Some(inserts) = self.tally.inserts() {
            let [reads, mates] = unzip_pairs(fragments.iter().copied());
            let mapped = mapper.map_mates(&reads, &mates, self.reference, inserts);
            pairs = mapped.map_err(|error| self.explain(error, &reads))?;
        }
        self.tally.count_seeded(&reads, &singles, &pairs);
        let of = |read, mapped| ReadRows::seeded(read, mapped, |target| self.job.inner.get(target));
        add_rows(fragments, &singles, &pairs, of, rows)
    }
}

fn singles<'a>(fragments: &[Fragment<'a>]) -> Vec<Record<'a>> {
    let single = |fragment: &Fragment<'a>| match fragment {
        Fragment::Single(read) => Some(*read),
        Fragment::Pair(_) => None,
    };
    fragments.iter().filter_map(single).collect()
}

/// Takes each fragment's results from those of its kind.
#[inline]
fn add_rows<'a, T>(
    fragments: &[Fragment<'a>],
    mut singles: &'a [T],
    mut pairs: &'a [[T; 2]],
    of: impl Fn(Record<'a>, &'a T) -> ReadRows<'a>,
    rows: &mut Rows,
) -> Result<()> {
    const MAPPED: &str = "each fragment has been mapped";
    fragments.iter().try_for_each(|fragment| match *fragment {
        Fragment::Single(read) => {
            rows.add_mapped(&[of(read, singles.split_off_first().expect(MAPPED))])
        }
        Fragment::Pair([read, mate]) => {
            let [of_read, of_mate] = pairs.split_off_first().expect(MAPPED);
            rows.add_mapped(&[of(read, of_read), of(mate, of_mate)])
        }
    })
}
