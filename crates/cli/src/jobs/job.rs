//! One thread's share of the input at a time.

use std::{ops::Range, sync::Arc};

use antidiag_io::{
    input::{Record, Records},
    output::Genome,
};

use super::mates::Mates;

/// Some pairs. It holds all that its shard and block have of each outer record.
pub(crate) struct Job {
    /// Whether it is the run's first.
    pub(crate) is_first: bool,
    pub(crate) outer: Records,
    pub(crate) mates: Mates,
    /// The genomes so far, if each file is one.
    pub(crate) genomes: Vec<Genome>,
    pub(crate) inner: Arc<Records>,
    /// An outer record with some of the inner ones, in the order of the output. A range may be empty.
    pub(crate) searches: Vec<(usize, Range<usize>)>,
    /// About what part of the whole run has been handed out with this job, if that is known.
    pub(crate) fraction: Option<f64>,
}

impl Job {
    pub(crate) fn genome_of(&self, contig: &Record) -> Genome {
        let begun = self
            .genomes
            .partition_point(|genome| genome.number() <= contig.number);
        let of_file = self.genomes[..begun].last().cloned();
        of_file.unwrap_or_else(|| Genome::of_record(contig))
    }

    pub(crate) fn pairs(&self) -> u64 {
        self.searches
            .iter()
            .map(|(_, inner)| inner.len() as u64)
            .sum()
    }

    pub(crate) fn cells(&self) -> u64 {
        let cells = |(outer, inner): &(usize, Range<usize>)| {
            let rows = self.mates.letters(&self.outer, *outer);
            (rows as u64).saturating_mul(self.inner.letters_in(inner.clone()) as u64)
        };
        self.searches.iter().map(cells).fold(0, u64::saturating_add)
    }
}
