//! How many reads were mapped, how much of that is proved, and what to try if few were.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use antidiag_io::{
    comparison::{Command, Comparison},
    input::{Head, Record},
    text::counted,
};
use antidiag_kernel::{Inserts, MappedRead, Mapping, Proved, Scoring};

use crate::settings::Settings;

/// A note needs at least one read in this many.
const MANY_UNMAPPED: u64 = 5;
const MANY_SCANNED: u64 = 100;
/// Scans are worth a note only if they took a while: this many cells in all.
const SLOW_SCANS: u64 = 100_000_000_000;
/// No short-read sequencer gives a read of this length.
const LONG_READ: usize = 700;

const LEVELS: [Proved; 4] = [Proved::Whole, Proved::Part, Proved::Place, Proved::None];

#[derive(Default)]
pub(crate) struct MappedReads {
    counts: Mutex<Counts>,
    /// Once they have been learned.
    inserts: OnceLock<Inserts>,
}

#[derive(Default)]
struct Counts {
    reads: u64,
    mapped: u64,
    scanned: u64,
    /// The long reads that were unmapped or scanned.
    long_and_hard: u64,
    pairs: u64,
    proper_pairs: u64,
    /// Single reads that are named as second mates.
    parted_mates: u64,
    /// The rows of each [`Proved`].
    proved: [u64; LEVELS.len()],
    /// Of the single reads.
    letters: u64,
    aligned_letters: u64,
}

fn percent(part: u64, whole: u64) -> String {
    format!("{:.1}%", 100.0 * part as f64 / whole.max(1) as f64)
}

impl MappedReads {
    fn counts(&self) -> MutexGuard<'_, Counts> {
        self.counts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn count_exact<'m>(
        &self,
        reads: impl Iterator<Item = (&'m Record<'m>, &'m Mapping)>,
    ) {
        let mut counts = self.counts();
        for (read, mapping) in reads {
            let is_hard = mapping.hits.is_empty() || mapping.scanned;
            counts.reads += 1;
            counts.mapped += u64::from(!mapping.hits.is_empty());
            counts.scanned += u64::from(mapping.scanned);
            counts.long_and_hard += u64::from(is_hard && read.letters.len() >= LONG_READ);
        }
    }

    pub(crate) fn set_inserts(&self, inserts: Inserts) {
        self.inserts.get_or_init(|| inserts);
    }

    pub(crate) fn inserts(&self) -> Option<Inserts> {
        self.inserts.get().copied()
    }

    /// `records` are the single reads.
    pub(crate) fn count_seeded(
        &self,
        records: &[Record],
        singles: &[MappedRead],
        pairs: &[[MappedRead; 2]],
    ) {
        let mut counts = self.counts();
        counts.pairs += pairs.len() as u64;
        counts.proper_pairs += pairs.iter().filter(|[read, _]| read.proper_pair).count() as u64;
        counts.parted_mates += records
            .iter()
            .filter(|read| read.name.ends_with("/2"))
            .count() as u64;
        counts.letters += records
            .iter()
            .map(|read| read.letters.len() as u64)
            .sum::<u64>();
        let alignments = singles
            .iter()
            .flat_map(|read| &read.rows)
            .flat_map(|row| &row.hit.alignment);
        counts.aligned_letters += alignments
            .map(|it| it.query_range().len() as u64)
            .sum::<u64>();
        for read in singles.iter().chain(pairs.as_flattened()) {
            counts.reads += 1;
            counts.mapped += u64::from(!read.rows.is_empty());
            for row in &read.rows {
                counts.proved[row.proved as usize] += 1;
            }
        }
    }

    pub(crate) fn summary(&self) -> String {
        let Counts { reads, mapped, .. } = *self.counts();
        format!(
            "{mapped} of {} mapped ({})",
            counted(reads, "read"),
            percent(mapped, reads)
        )
    }

    pub(crate) fn summary_of_contigs(&self) -> String {
        let Counts {
            letters,
            aligned_letters,
            ..
        } = *self.counts();
        format!(
            "{} of {} aligned",
            percent(aligned_letters, letters),
            counted(letters, "base")
        )
    }

    /// For `compare`.
    pub(crate) fn on_distance(&self, settings: &Settings) -> Option<String> {
        let Counts {
            letters,
            aligned_letters,
            ..
        } = *self.counts();
        (2 * aligned_letters < letters && settings.scoring.preset.is_none()).then(|| {
            "most bases are not aligned; below about 90% identity, --preset map-ont aligns more and gives a truer identity".into()
        })
    }

    /// The share of the rows at each level, if any has one.
    pub(crate) fn proofs(&self) -> Option<String> {
        let proved = self.counts().proved;
        let rows = proved.iter().sum();
        let share =
            |level: Proved| format!("{} {}", percent(proved[level as usize], rows), level.name());
        (rows > 0).then(|| {
            format!(
                "proved of {}: {}",
                counted(rows, "row"),
                LEVELS.map(share).join(", ")
            )
        })
    }

    fn on_mates(&self) -> Option<String> {
        let inserts = self.inserts()?;
        let Counts {
            reads,
            pairs,
            proper_pairs,
            parted_mates,
            ..
        } = *self.counts();
        if parted_mates > pairs && parted_mates < reads {
            let parted = counted(parted_mates, "second mate");
            return Some(format!(
                "{parted} had no first mate as a neighbour, and so were mapped alone; `samtools collate` brings mates together"
            ));
        }
        let share = percent(proper_pairs, pairs);
        (pairs > 0).then(|| {
            format!(
                "{inserts}; {share} of {} are proper",
                counted(pairs, "pair")
            )
        })
    }

    /// `cells` are those of every read against the whole reference.
    pub(crate) fn notes(&self, comparison: &Comparison, cells: u64) -> Vec<String> {
        let Counts {
            reads,
            mapped,
            scanned,
            long_and_hard,
            ..
        } = *self.counts();
        let unmapped = counted(reads - mapped, "read");
        let are_many_unmapped = (reads - mapped) * MANY_UNMAPPED > reads;
        if let Some(seeded) = comparison.seeded {
            let is_filtered = comparison
                .min_identity
                .or(comparison.min_coverage)
                .is_some();
            let filters = if is_filtered {
                " that passes the filters"
            } else {
                ""
            };
            let note = format!(
                "{unmapped} found no place{filters}: they may be foreign, or too short or noisy for -x {}",
                seeded.reads
            );
            return are_many_unmapped
                .then_some(note)
                .into_iter()
                .chain(self.on_mates())
                .collect();
        }
        let mut notes = Vec::new();
        if long_and_hard * MANY_UNMAPPED > reads {
            notes.push("these look like noisy long reads, which plain `map` leaves unmapped or scans for; try `map -x nanopore`".into());
        } else if are_many_unmapped {
            let fraction = comparison.min_fraction.unwrap_or_default();
            notes.push(format!(
                "{unmapped} had no alignment that reaches the threshold: they may be foreign, noisy, rich in adapter or too short for --min-score; `map -x short` maps such reads at full speed, and a --min-fraction below {fraction} maps more, but may be far slower"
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

/// A warning for the start of a plain `map` whose threshold admits noisy long reads. Its end may be hours away.
pub(crate) fn before_mapping(
    comparison: &Comparison,
    scoring: &Scoring,
    reads: &Head,
) -> Option<&'static str> {
    /// Seeds of a useful length can prove the loss of about one mismatch in this many letters.
    const PROVABLE_SPACING: f64 = 11.0;
    let gain = scoring.substitution('A', 'A').to_f64();
    let mismatch_loss = gain - scoring.substitution('A', 'C').to_f64();
    let allowed_loss = gain * (1.0 - comparison.min_fraction?);
    let may_scan = allowed_loss * PROVABLE_SPACING > mismatch_loss && reads.longest >= LONG_READ;
    (may_scan && comparison.command == Command::Map && comparison.seeded.is_none()).then_some(
        "under this scoring and threshold each noisy long read takes a scan of the whole reference; `map -x nanopore` is far faster",
    )
}
