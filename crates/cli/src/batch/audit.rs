//! What `search` has missed, among the pairs of a few queries.

use std::{
    collections::HashSet,
    fmt,
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
};

use antidiag_io::{
    comparison::{Command, Comparison},
    significance::Searcher,
};
use antidiag_kernel::{Effort, Error, Hit, Targets};

use crate::jobs::Job;

/// The indices of a query and a target in their job.
pub(super) type Pairs = HashSet<[usize; 2]>;

#[derive(Default)]
pub(crate) struct Audit {
    /// Their numbers, rising.
    queries: Vec<u64>,
    found: AtomicUsize,
    exact: AtomicUsize,
}

impl Audit {
    pub(crate) fn of(queries: Vec<u64>) -> Self {
        Self {
            queries,
            ..Self::default()
        }
    }

    fn has(&self, job: &Job, query: usize) -> bool {
        self.queries
            .binary_search(&(job.outer.first + query as u64))
            .is_ok()
    }

    pub(super) fn note(&self, job: &Job, hits: &[Hit], pairs: &mut Pairs) {
        let audited = hits.iter().filter(|hit| self.has(job, hit.query));
        pairs.extend(audited.map(|hit| [hit.query, hit.target]));
    }

    /// Searches for the job's audited queries exactly, and counts how many of those pairs the seeds have `found`.
    pub(super) fn check(
        &self,
        job: &Job,
        searcher: Searcher,
        targets: &Targets,
        found: &Pairs,
    ) -> Result<(), Error> {
        let comparison = &Comparison {
            command: Command::Search(Effort::Full),
            ..searcher.comparison.clone()
        };
        let searcher = Searcher {
            comparison,
            progress: &|_| {},
            ..searcher
        };
        let mut searches = job.searches.clone();
        searches.retain(|(query, _)| self.has(job, *query));
        let mut exact = Pairs::new();
        searcher.stream(&job.outer.all_letters(), targets, &searches, &mut |hits| {
            self.note(job, &hits, &mut exact);
            Ok::<_, Error>(())
        })?;
        self.found
            .fetch_add(exact.intersection(found).count(), Relaxed);
        self.exact.fetch_add(exact.len(), Relaxed);
        Ok(())
    }
}

impl fmt::Display for Audit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [found, exact] = [&self.found, &self.exact].map(|count| count.load(Relaxed));
        write!(f, "audit: found {found} of {exact} pairs")
    }
}
