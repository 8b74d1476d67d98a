//! `find`: `primer-find`.

/// For a letter of text: a pass of the filter, and the scan of the gram table.
pub(crate) const FILTER_PASS: f64 = 0.5;
pub(crate) const GRAM_SCAN: f64 = 3.0;
/// Building a gram table: for a gram, and for the empty table.
pub(crate) const GRAM: f64 = 150.0;
pub(crate) const GRAM_TABLE: f64 = 300_000.0;
/// Keeps a gram table to a few megabytes.
pub(crate) const MOST_GRAMS: f64 = 500_000.0;

/// The exact kernels, for a letter of text. Strips stop where even the best chance match has over `k` edits.
pub(crate) fn exact_search(length: usize, k: usize) -> f64 {
    if length <= 64 {
        6.0
    } else {
        15.0 * length.min(5 * k / 2 + 1).div_ceil(512) as f64
    }
}

/// Deciding one candidate.
pub(crate) fn candidate(length: usize, k: usize) -> f64 {
    (length + 3 * k) as f64 * exact_search(length, k) + if length <= 64 { 500.0 } else { 3000.0 }
}
