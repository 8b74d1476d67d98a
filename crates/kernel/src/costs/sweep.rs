//! One long pair: `ont-global` and `long-pair`.

use super::SPECIFIC;

/// From this many cells on, a guess at each contender's score repays its cost.
pub(crate) const LARGE_PAIR: u64 = 1 << 20;
/// The most bytes that kept rows get. Further fresh pages cost more than they save.
pub(crate) const CHECKPOINT_BYTES: u64 = 48 << 20;

/// Whether a table of this width is worth a search for a corridor, if a strip's own skew takes `skew` columns.
pub(crate) fn corridor_may_pay(width: usize, skew: usize) -> bool {
    const USUAL_WIDTH: usize = 64;
    width >= 3 * (skew + USUAL_WIDTH)
}

/// From the columns that all the strips have, in the corridor and without a floor.
pub(crate) fn corridor_pays(in_corridor: usize, unpruned: usize) -> bool {
    5 * in_corridor <= 2 * unpruned
}

/// Whether looking every word up costs far less than strips of `height` rows do, on so many diagonals.
pub(crate) fn missing_seeds_pay(diagonals: usize, height: usize) -> bool {
    const FEWEST_STEPS_A_ROW: usize = 8;
    diagonals >= FEWEST_STEPS_A_ROW * height
}

/// Long enough that few words meet a chance twin on so many diagonals, and short enough for a table in the cache.
pub(crate) fn missing_seed_length(diagonals: usize) -> usize {
    const LONGEST: usize = 10;
    ((diagonals * SPECIFIC).ilog2() as usize / 2 + 1).min(LONGEST)
}

/// A thread with fewer living columns than this would mostly wait.
pub(crate) fn columns_per_thread(forced: bool) -> usize {
    if forced { 256 } else { 4096 }
}

/// The most rows that threads fill together. Their columns are fixed at the top, so a tall group would fill cells that
/// have since died.
pub(crate) fn group_height(width: usize, rows_in_pass: usize) -> usize {
    const SHARE: usize = 24;
    width.min(rows_in_pass) / SHARE
}
