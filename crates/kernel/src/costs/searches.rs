//! Searches: `protein-search` and `reads-local`.

use crate::gaps::Piece;

/// The most pairs that are planned together. More would sort into more even groups, but leave the cache.
pub(crate) const CHUNK_PAIRS: usize = 1 << 14;
/// Pairs go straight to tasks if at least so many come in a row, and no sequence is longer than this.
pub(crate) const FEWEST_DIRECT: usize = 32;
pub(crate) const LONGEST_DIRECT: usize = 1 << 10;
/// A target this many times longer than the query is worth cutting into windows.
pub(crate) const LONG_TARGET: usize = 8;
/// `top` is selective if it keeps at most one pair in this many.
pub(crate) const SELECTIVE: usize = 8;
/// The screen is tight if a gap of this length costs at least two best pairs.
pub(crate) const SCREEN_GAP: usize = 12;
/// A guess at how far the exact score lies below the screen's bound. If it lies further, the whole target is scored.
pub(crate) fn screen_slack(gap: Piece, bound: i64) -> i64 {
    const LOOSEST_SHARE: i64 = 4;
    (2 * gap.extend).max(bound / LOOSEST_SHARE)
}
/// A piece of a long target has at least this many columns, and this many times the overlap with the next.
pub(crate) const SHORTEST_PIECE: usize = 1 << 14;
pub(crate) const PIECE_OVERLAPS: usize = 16;
/// A seeded search aligns the places of so many queries together.
pub(crate) const SEARCHES_AT_ONCE: usize = 256;
/// Its scan asks the memory for what a word needs so many words ahead.
pub(crate) const WORDS_AHEAD: usize = 12;
