//! The numbers that bound a read's work and judge its rows. Unlike those of [`crate::costs`] they shape the output, so
//! none depends on the machine, the threads or the memory.

/// A longer read is found by chains, whatever its type.
pub(super) const LONGEST_SHORT_READ: usize = 1000;
/// In matches: a path that falls this far, apart from the letters of one long gap, runs through unrelated sequence.
pub(super) const UNRELATED_DROP: i64 = 200;

// Budgets. A read gets them for each of its letters, and for this many more.

pub(super) const EXTRA_LETTERS: u64 = 500;
/// These are multiplied by the effort.
pub(super) const PROVING_CELLS: u64 = 3600;
pub(super) const PROVING_HITS: u64 = 4;
/// A block of a genome is longer than a read, and so needs a wider band.
pub(super) const BLOCK_PROVING_CELLS: u64 = 12_000;
/// The same for a short read, whose search has proved most of what can be.
pub(super) const SHORT_PROVING_CELLS: u64 = 100;
pub(super) const SHORT_PROVING_HITS: u64 = 1;
/// A cell of a local alignment counts this many times, since it needs wider lanes.
pub(super) const LOCAL_CELL: u64 = 8;
/// A hit takes as long as so many cells. And no effort lists more hits than this at once, for their memory.
pub(super) const CELLS_PER_HIT: u64 = 500;
pub(super) const MOST_HITS: u64 = 1 << 23;

// Seeds for proofs.

/// The shortest seed that seldom has a chance hit among so many letters.
pub(super) fn specific_length(letters: usize) -> usize {
    const LOOKUPS_PER_CHANCE_HIT: usize = 8;
    (letters * LOOKUPS_PER_CHANCE_HIT).ilog2() as usize / 2 + 1
}

/// From that length, seeds are shortened until a rival must keep one in this many, which leaves few windows and narrow ones.
pub(super) const KEPT_SHARE: usize = 4;
/// A seed beyond those that the proof needs is used if it has at most this many times their hits.
pub(super) const SPARE_HITS: usize = 1;
/// A scan takes the reference in windows of at least this many columns, and this many times an alignment's span.
pub(super) const SHORTEST_WINDOW: usize = 1 << 16;
pub(super) const SPANS_IN_WINDOW: usize = 8;

// Qualities, on the Phred scale.

/// A pair shows the library's insert size if both mates have this quality.
pub(super) const SURE_QUALITY: u8 = 20;
/// How unlikely it is that an error makes just one given base.
pub(super) const PER_SHORT_READ_ERROR: i64 = 25;
pub(super) const PER_LONG_READ_ERROR: i64 = 10;
