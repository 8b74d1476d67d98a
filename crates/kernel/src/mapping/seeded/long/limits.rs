//! The numbers that bound the search for a long read's places. They shape the output, as those of the parent module do.
//!
//! A chain's worth counts letters. Scores are given in matches, so that they hold under any scoring.

use crate::{chain::Step, values::reads::ReadType};

// Seeds.

/// A seed is this much longer than a word that occurs about once by chance, within these bounds.
pub(super) fn seed_length(reads: ReadType, letters: usize) -> usize {
    let once = letters.max(1).ilog2() as usize / 2 + 1;
    match reads {
        ReadType::Nanopore | ReadType::Short | ReadType::Tiny => (once + 3).clamp(11, 16),
        ReadType::Contigs => (once + 4).clamp(12, 19),
        ReadType::Hifi => (once + 7).clamp(15, 20),
    }
}

/// A read with fewer seeds than this has none to skip.
const FEWEST_SEEDS: usize = 256;

/// The fewest rows from one seed to the next.
pub(super) fn seed_stride(reads: ReadType, m: usize) -> usize {
    let longest = match reads {
        ReadType::Nanopore | ReadType::Short | ReadType::Tiny | ReadType::Contigs => 4,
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

/// Parts of a contig are joined across at most so many letters of either sequence.
pub(super) const LONGEST_BRIDGE: usize = 10_000;

// Rivals.

/// The most chains that are aligned for one part of a read.
pub(super) const MOST_CONTENDERS: usize = 5;
/// A chain contends if it lacks less than one part in this many of the best one's worth.
pub(super) const CONTENDING_SHORTFALL: i64 = 5;
/// Once this is spent for each letter, no further chain is aligned.
pub(super) const FINDING_CELLS: u64 = 4000;

/// The quality that a chain allows which is so many letters ahead of the next. A difference breaks about one seed.
pub(super) fn quality_of_chain_lead(letters: i64, seed_length: usize) -> i64 {
    const PER_SEED: i64 = 10;
    PER_SEED * letters / seed_length as i64
}

/// The letters by which a chain may be behind if its alignment is, by the score of so many matches.
pub(super) fn chain_lead_of(matches: i64, seed_length: usize) -> i64 {
    const MATCHES_PER_DIFFERENCE: i64 = 3;
    matches.saturating_mul(seed_length as i64) / MATCHES_PER_DIFFERENCE
}

/// Without a proof, the quality that so many seeds allow whose hits were all listed.
pub(super) fn quality_of_seeds(count: usize) -> i64 {
    const PER_FURTHER_SEED: i64 = 6;
    PER_FURTHER_SEED * count.saturating_sub(1) as i64
}
