//! Waves against the others: `strain-pairs`. They err high, because a failed try is all waste.

/// One diagonal of a wave, and a wave apart from its diagonals.
pub(crate) const WAVE_DIAGONAL: f64 = 10.0;
pub(crate) const WAVE: f64 = 180.0;
/// Checking, sliding over and tracing one letter. It counts only beside the lanes, where a letter costs about as little.
pub(crate) const WAVE_LETTER: u64 = 3;
/// A row of well-pruned strips: at least, and for each unit of the optimum's cost.
pub(crate) const PRUNED_ROW: [f64; 2] = [100.0, 0.04];
pub(crate) const PRUNED_BIT_ROW: [f64; 2] = [50.0, 0.01];
/// Waves are given up on a group once they have failed this many more times than they have succeeded.
pub(crate) const WAVE_FAILURES: usize = 2;
/// A scoring with greater costs would need too many waves for each difference.
pub(crate) const GREATEST_WAVE_COST: i64 = 64;
/// A front with so few cells keeps all its waves, which spares the traceback computing them again.
pub(crate) const SMALL_WAVE_FRONT: usize = 16 << 10;
/// Waves between snapshots: at least this many, and this part of those before.
pub(crate) const LEAST_WAVE_LEG: usize = 48;
pub(crate) const WAVE_LEGS: usize = 16;
/// Waves are not judged by their pace until they have spent one part in this many of their limit.
pub(crate) const WAVE_GRACE: usize = 8;

/// Waves up to so many edits.
pub(crate) fn few_edits(limit: usize) -> f64 {
    const FEW_EDITS_SETUP: f64 = 60.0;
    FEW_EDITS_SETUP + WAVE_DIAGONAL * (limit * limit) as f64
}

/// Whether waves for so many edits, whose cost is their square, beat the lanes on a query of `m` letters.
pub(crate) fn few_edits_pay(limit: usize, m: usize) -> bool {
    const LANE_SETUP: usize = 20;
    2 * limit * limit <= m + LANE_SETUP
}
/// A query with no more letters than this leaves most of a bit strip empty.
pub(crate) const FEWEST_BIT_STRIP_ROWS: usize = 64;
