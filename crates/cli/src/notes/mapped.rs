//! How many reads were mapped, and what to try if few were.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use antidiag_io::{comparison::Comparison, text::counted};
use antidiag_kernel::Mapping;

/// A note needs at least one read in this many.
const MANY_UNMAPPED: u64 = 5;
const MANY_SCANNED: u64 = 100;
/// Scans are worth a note only if they took a while: this many cells in all.
const SLOW_SCANS: u64 = 100_000_000_000;

#[derive(Default)]
pub(crate) struct MappedReads {
    reads: AtomicU64,
    mapped: AtomicU64,
    scanned: AtomicU64,
}

impl MappedReads {
    pub(crate) fn count<'m>(&self, mappings: impl Iterator<Item = &'m Mapping> + Clone) {
        let reads = mappings.clone().count();
        let mapped = mappings
            .clone()
            .filter(|read| !read.hits.is_empty())
            .count();
        let scanned = mappings.filter(|read| read.scanned).count();
        self.reads.fetch_add(reads as u64, Relaxed);
        self.mapped.fetch_add(mapped as u64, Relaxed);
        self.scanned.fetch_add(scanned as u64, Relaxed);
    }

    fn counts(&self) -> [u64; 3] {
        [&self.reads, &self.mapped, &self.scanned].map(|count| count.load(Relaxed))
    }

    pub(crate) fn summary(&self) -> String {
        let [reads, mapped, _] = self.counts();
        format!(
            "{mapped} of {} mapped ({:.1}%)",
            counted(reads, "read"),
            100.0 * mapped as f64 / reads.max(1) as f64
        )
    }

    /// `cells` are those of every read against the whole reference.
    pub(crate) fn notes(&self, comparison: &Comparison, cells: u64) -> Vec<String> {
        let [reads, mapped, scanned] = self.counts();
        let mut notes = Vec::new();
        if (reads - mapped) * MANY_UNMAPPED > reads {
            let fraction = comparison.min_fraction.unwrap_or_default();
            notes.push(format!(
                "{} had no alignment that reaches the threshold: they may be foreign, noisy, rich in adapter or too short for --min-score; a --min-fraction below {fraction} maps more, but may be far slower",
                counted(reads - mapped, "read")
            ));
        }
        if scanned * MANY_SCANNED > reads && cells / reads.max(1) * scanned >= SLOW_SCANS {
            notes.push(format!(
                "{} needed a scan of the whole reference, since seeds proved too little; raise --min-fraction or --max-memory, and --explain says why",
                counted(scanned, "read")
            ));
        }
        notes
    }
}
