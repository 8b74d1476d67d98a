//! One job of `map`.

use antidiag_io::{
    input::{Record, Records},
    output::ReadRows,
    significance::Searcher,
};
use antidiag_kernel::{Batch, Error, Mapper, Targets};
use anyhow::Result;

use super::{names::InputNames, rows::Rows};
use crate::{jobs::Job, notes::MappedReads};

pub(super) struct MapJob<'a> {
    pub(super) job: &'a Job,
    pub(super) reference: &'a Targets<'a>,
    pub(super) names: &'a InputNames,
    pub(super) tally: &'a MappedReads,
}

impl<'a> MapJob<'a> {
    pub(super) fn run(&self, searcher: Searcher, rows: &mut Rows) -> Result<()> {
        let comparison = searcher.comparison;
        let batch = comparison
            .batch(searcher.aligner)
            .on_progress(searcher.progress);
        match comparison.seeded {
            Some(seeded) => self.seeded(seeded.mapper(batch), rows),
            None => self.exact(batch, comparison.max_insert, rows),
        }
    }

    /// This shard's share of the reads, or of their mates.
    fn own(&self, records: &'a Records) -> Vec<Record<'a>> {
        self.job
            .searches
            .iter()
            .map(|(read, _)| records.get(*read))
            .collect()
    }

    fn explain(&self, error: Error) -> anyhow::Error {
        let read = |number: usize| self.job.outer.get(self.job.searches[number].0);
        self.names.explain(error.into(), |number, target| {
            [read(number), self.job.inner.get(target)]
        })
    }

    fn exact(&self, batch: Batch, max_insert: Option<usize>, rows: &mut Rows) -> Result<()> {
        let reads = self.own(&self.job.outer);
        let of = |read, mapping| ReadRows::exact(read, mapping, &self.job.inner);
        let Some((mates, max_insert)) = self.job.mates.as_ref().zip(max_insert) else {
            let mappings = batch
                .map(&reads, self.reference)
                .map_err(|error| self.explain(error))?;
            self.tally.count_exact(reads.iter().zip(&mappings));
            let mut all = reads.iter().zip(&mappings);
            return all.try_for_each(|(read, mapping)| {
                rows.add_mapped(&[ReadRows::exact(*read, mapping, &self.job.inner)])
            });
        };
        let mates = self.own(mates);
        let mappings = batch.map_mates(&reads, &mates, self.reference, max_insert);
        let mappings = mappings.map_err(|error| self.explain(error))?;
        let both = reads.iter().zip(&mates).flat_map(<[_; 2]>::from);
        self.tally.count_exact(both.zip(mappings.iter().flatten()));
        for (number, [of_read, of_mate]) in mappings.iter().enumerate() {
            rows.add_mapped(&[of(reads[number], of_read), of(mates[number], of_mate)])?;
        }
        Ok(())
    }

    fn seeded(&self, mapper: Mapper, rows: &mut Rows) -> Result<()> {
        let reads = self.own(&self.job.outer);
        let mapped = mapper
            .map(&reads, self.reference)
            .map_err(|error| self.explain(error))?;
        self.tally.count_seeded(&mapped);
        for (read, mapped) in reads.iter().zip(&mapped) {
            rows.add_mapped(&[ReadRows::seeded(*read, mapped, &self.job.inner)])?;
        }
        Ok(())
    }
}
