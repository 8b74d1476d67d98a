//! The numbers that bound a read's work and judge its rows. Unlike those of [`crate::costs`] they shape the output, so
//! none depends on the machine, the threads or the memory.
//!
//! A chain's worth counts letters. Scores are given in matches, so that they hold under any scoring.

use crate::{chain::Step, values::reads::ReadType};

// Seeds.

/// A seed is this much longer than a word that occurs about once by chance, within these bounds.
pub(super) fn seed_length(reads: ReadType, letters: usize) -> usize {
    let once = letters.max(1).ilog2() as usize / 2 + 1;
    match reads {
        ReadType::Nanopore => (once + 3).clamp(11, 16),
        ReadType::Hifi => (once + 7).clamp(15, 20),
    }
}

/// A read with fewer seeds than this has none to skip.
const FEWEST_SEEDS: usize = 256;

/// The fewest rows from one seed to the next.
pub(super) fn seed_stride(reads: ReadType, m: usize) -> usize {
    let longest = match reads {
        ReadType::Nanopore => 4,
        ReadType::Hifi => 8,
    };
    (m / FEWEST_SEEDS).clamp(1, longest)
}

/// The rows between the seeds that are tried first: the finest stride, doubled up to twice.
pub(super) fn coarsest_stride(finest: usize, m: usize) -> usize {
    let room = (m / FEWEST_SEEDS / finest).max(1);
    finest << room.ilog2().min(2)
}

/// A block with so many seeds that have few hits needs no more.
pub(super) const ENOUGH_RARE_SEEDS: usize = 2;
/// The neighbouring seeds among which the rarest are chosen.
pub(super) const SEEDS_IN_BLOCK: usize = 32;
/// A seed with so few hits is always used.
pub(super) const FEW_HITS: usize = 4;
/// More common ones are used until a block has this many seeds, or would have more than this many hits.
pub(super) const ENOUGH_SEEDS: usize = 6;
pub(super) const MOST_BLOCK_HITS: usize = 512;
/// Where even the rarest seed is too common, so many neighbours each give so many hits on each strand.
pub(super) const SAMPLED_SEEDS: usize = 4;
pub(super) const SAMPLED_HITS: usize = 8;

// Chains.

/// The anchors that are tried as one's predecessor; and the chains, when those are joined.
pub(super) const LOOK_BACK: usize = 24;
pub(super) const JOIN_LOOK_BACK: usize = 64;
/// A chain is worth a try if it covers this many letters more than one seed.
pub(super) const LEAST_BEYOND_SEED: usize = 5;
/// The most letters between two anchors of a chain, and of a joined one.
pub(super) const NEAR_DISTANCE: u32 = 500;
const JOINED_DISTANCE: u32 = 5000;
/// The longest gap in a chain; and in a joined one 10,000, with room for the short gaps around it.
const NEAR_DRIFT: u32 = 100;
const JOINED_DRIFT: u32 = 10_500;

/// In letters. A long gap is charged less than it will cost, since seeds cover only a part of a noisy flank. The
/// alignment decides whether it stays.
pub(super) fn step_cost(step: Step) -> i64 {
    let gap = (step.drift / 4).min(12 + step.drift / 8) + (step.drift + 1).ilog2() / 2;
    i64::from(step.overlap + gap + step.distance / 64)
}

pub(super) fn near_step(step: Step) -> Option<i64> {
    (step.distance <= NEAR_DISTANCE && step.drift <= NEAR_DRIFT).then(|| step_cost(step))
}

pub(super) fn joining_step(step: Step) -> Option<i64> {
    (step.distance <= JOINED_DISTANCE && step.drift <= JOINED_DRIFT).then(|| step_cost(step))
}

// Alignment along a chain.

/// The path is pinned to an anchor about once in this many rows.
pub(super) const PIN_SPACING: usize = 48;
/// From this change of diagonal on, a box is filled with both gap pieces.
pub(super) const LONG_GAP: usize = 16;
/// Beyond the last anchor, so many rows are aligned at a time, and the path through so many of them is kept.
pub(super) const TILE_ROWS: usize = 192;
pub(super) const KEPT_TILE_ROWS: usize = 144;
/// The columns that a tile has beyond its rows.
pub(super) const TILE_SLACK: usize = 48;
/// In matches: a path that falls this far below its peak is not extended further.
pub(super) const EXTENSION_DROP: i64 = 100;
/// In matches: a path that falls this far, apart from the letters of one long gap, runs through unrelated sequence.
pub(super) const UNRELATED_DROP: i64 = 200;

// Rivals.

/// The most chains that are aligned for one part of a read.
pub(super) const MOST_CONTENDERS: usize = 5;
/// A chain contends if it lacks less than one part in this many of the best one's worth.
pub(super) const CONTENDING_SHORTFALL: i64 = 5;
pub(super) const HIGHEST_QUALITY: i64 = 60;
/// Each difference by which the best rival is behind, or each seed if it has only been chained, adds this.
pub(super) const QUALITY_PER_DIFFERENCE: i64 = 10;
/// Without a proof, each seed beyond the first that has all its hits listed allows this much.
pub(super) const QUALITY_PER_SEED: i64 = 6;

// Budgets. A read gets them for each of its letters, and for this many more.

pub(super) const EXTRA_LETTERS: u64 = 500;
/// Once this is spent, no further chain is aligned.
pub(super) const FINDING_CELLS: u64 = 4000;
/// These are multiplied by the effort.
pub(super) const PROVING_CELLS: u64 = 3600;
pub(super) const PROVING_HITS: u64 = 4;
/// A cell of a local alignment counts this many times, since it needs wider lanes.
pub(super) const LOCAL_CELL: u64 = 8;
/// A hit takes as long as so many cells. And no effort lists more hits than this at once, for their memory.
pub(super) const CELLS_PER_HIT: u64 = 500;
pub(super) const MOST_HITS: u64 = 1 << 23;

// Seeds for proofs.

/// Seeds are no longer than gives one chance hit in this many look-ups.
pub(super) const SPECIFIC: usize = 8;
/// They are shortened until a rival must keep one in this many, which leaves few windows and narrow ones.
pub(super) const KEPT_SHARE: usize = 4;
/// A seed beyond those that the proof needs is used if it has at most this many times their hits.
pub(super) const SPARE_HITS: usize = 1;
/// A scan takes the reference in windows of at least this many columns, and this many times an alignment's span.
pub(super) const SHORTEST_WINDOW: usize = 1 << 16;
pub(super) const SPANS_IN_WINDOW: usize = 8;
