//! The numbers that bound the search for a short read's places. They shape the output, as those of the parent module do.

use crate::{
    reference::patches::LONGEST_PATCHED_WORD,
    values::reads::{Effort, ReadType},
};

// Seeds.

/// The first look has up to so many seeds, which prove most reads. They are this much longer than specific ones.
pub(super) const FIRST_SEEDS: usize = 4;
pub(super) const FIRST_BEYOND_SPECIFIC: usize = 3;
/// A longer seed would hardly be rarer.
pub(super) const LONGEST_SEED: usize = LONGEST_PATCHED_WORD;
/// A seed with more hits waits, as long as the read has others of its length that might be rarer.
pub(super) const COMMON_HITS: usize = 24;
/// The best place is tried with gaps before a seed with more hits is listed, which it may spare.
pub(super) const FEW_HITS: usize = 4;
/// Most hits in patches lie beside the unknown letters, and cost nothing. So many count as one.
pub(super) const PATCHED_HITS_AS_ONE: usize = 4;
/// Of a seed that is too common, so many hits on each strand are tried.
pub(super) const SAMPLED_HITS: usize = 48;

/// The work that one search may do.
#[derive(Clone, Copy)]
pub(super) struct Work {
    pub(super) hits: u64,
    /// Seeds are not made so short that more of their hits would be chance.
    pub(super) chance_hits: u64,
    /// The rows of its bands, for each row of the read. A band of 32 diagonals counts once.
    pub(super) bands: u64,
}

/// Half of the usual work is for finding, and half for proofs. Beyond some effort a scan is the better proof.
pub(super) fn work(reads: ReadType, effort: Effort) -> Work {
    const MOST_EFFORT: f64 = 30.0;
    let times = match effort {
        Effort::Times(times) => times.min(MOST_EFFORT),
        Effort::Full => MOST_EFFORT,
    };
    let scaled = |usual: u64| (usual as f64 * (1.0 + times) / 2.0) as u64;
    // A tiny read is found only by short seeds, and each of its hits costs little.
    let [hits, chance_hits] = if reads == ReadType::Tiny {
        [8000, 4000]
    } else {
        [400, 32]
    };
    Work {
        hits: scaled(hits),
        chance_hits: scaled(chance_hits),
        bands: scaled(40),
    }
}

// Gaps.

pub(super) const SHORTEST_BLOCK: usize = 5;

/// Long enough that few blocks occur by chance on so many diagonals.
pub(super) fn block_length(diagonals: usize) -> usize {
    const BLOCKS_PER_CHANCE: usize = 32;
    let bits = (diagonals * BLOCKS_PER_CHANCE - 1).ilog2() as usize + 1;
    bits.div_ceil(2).max(SHORTEST_BLOCK)
}

/// No longer gap is looked for.
pub(super) const LONGEST_GAP: usize = 500;
/// Where nothing can be proved, so many of the best diagonals are tried with gaps.
pub(super) const GUESSED_PLACES: usize = 6;

/// Whether so many letters on one diagonal are more than chance, if a row needs so many.
pub(super) fn is_promising(letters: i64, for_row: i64) -> bool {
    3 * letters >= 2 * for_row
}

/// A diagonal on which nothing scores so much is taken for a chance hit, and for no rival, if a row needs `for_row`.
pub(super) fn faint_below(for_row: i64) -> i64 {
    for_row / 2
}

/// The bound that shows this is not tried if 64 pairs have fewer differences than this.
pub(super) const FEWEST_FAINT_DIFFERENCES: u32 = 16;
/// It lets a mismatch cancel no more matches than this, since each takes a step.
pub(super) const MOST_CANCELLED_MATCHES: usize = 4;

// Qualities, on the Phred scale.

/// For each seed that a place keeps and whose hits were all listed. The true place can lack it only if an error has
/// made that very word.
pub(super) const PER_KEPT_SEED: i64 = 20;
/// Twice as many rivals are so much likelier.
pub(super) const PER_DOUBLING: i64 = 3;
/// Mates that are no proper pair: a rare event, and then any place in the genome.
pub(super) const UNPAIRED: i64 = 80;
/// In a tandem array, one place of a mate is coupled with no more than so many of the other.
pub(super) const MOST_PARTNERS: usize = 16;
/// A pair is looked for unless it would be this much less likely than the best.
pub(super) const NEGLIGIBLE: i64 = 25;

// A mate's rescue.

/// The most places of one mate beside which the other is sought, and the most diagonals beside each.
pub(super) const RESCUE_ANCHORS: usize = 4;
pub(super) const RESCUE_DIAGONALS: i64 = 4000;
/// Blocks of this length vote for the diagonals. So many of those are tried, if they have this many votes.
pub(super) const VOTING_BLOCK: usize = 5;
pub(super) const VOTED_PLACES: usize = 3;
pub(super) const FEWEST_VOTES: u16 = 3;
/// Each try gets so many bands of its own.
pub(super) const RESCUE_BANDS: u64 = 2;
