//! The corridor of one long pair: `ont-global`, `strain-pairs` and `long-pair`.

use crate::chain::Step;

/// The target is sampled at this stride and the query at an odd one, so that every diagonal is sampled.
pub(crate) const CORRIDOR_TARGET_STRIDE: usize = 4;
/// Anchors closer than this add nothing.
pub(crate) const CORRIDOR_SPACING: usize = 24;
/// The anchors that are tried as one's predecessor; and the chains, when those are joined.
pub(crate) const CORRIDOR_LOOK_BACK: usize = 8;
pub(crate) const CORRIDOR_JOIN_LOOK_BACK: usize = 256;

/// Long enough that few k-mers are shared by chance, and short enough for 128 bits.
pub(crate) fn corridor_kmer(longer_length: usize, is_dna: bool) -> usize {
    let bits = longer_length.ilog2() as usize;
    let k = if is_dna { bits / 2 + 5 } else { bits / 4 + 4 };
    k.min(size_of::<u128>())
}

/// Keeps the table of the query's k-mers to a few megabytes.
pub(crate) fn corridor_query_stride(m: usize) -> usize {
    const MOST_SAMPLES: usize = 1 << 18;
    (m / MOST_SAMPLES).max(3) | 1
}

/// Whether two anchors lie as the short gaps of one path would leave them.
pub(crate) fn are_neighbours(step: Step) -> bool {
    const LONGEST_COUNTED: u32 = 512;
    const LETTERS_PER_DRIFT: u32 = 8;
    const LEAST_DRIFT: u32 = 8;
    step.drift <= LEAST_DRIFT + step.distance.min(LONGEST_COUNTED) / LETTERS_PER_DRIFT
}

/// The columns on each side of the anchors. A path strays further where they are so many rows apart.
pub(crate) fn corridor_slack(rows_per_anchor: usize) -> usize {
    const NARROWEST: usize = 8;
    const WIDEST: usize = 168;
    const ROWS_PER_COLUMN: usize = 8;
    (NARROWEST + rows_per_anchor / ROWS_PER_COLUMN).min(WIDEST)
}
