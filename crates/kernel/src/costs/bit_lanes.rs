//! Bit lanes: `edit-matrix` and `near-words`.

/// One cell, and a pair apart from its cells.
pub(crate) const BIT_LANE_CELL: f64 = 0.016;
pub(crate) const BIT_LANE_PAIR: f64 = 10.0;
/// One word of one pair's sets of grams, and a pair apart from its words.
pub(crate) const GRAM_SET_WORD: f64 = 0.4;
pub(crate) const GRAM_SET_PAIR: f64 = 2.0;
/// A trial band allows for this many edits more than the last group had, and forgets one part in this many of what
/// earlier ones had.
pub(crate) const BIT_BAND_SLACK: usize = 12;
pub(crate) const BIT_BAND_MEMORY: usize = 32;
/// Beyond this length, strips and waves win by the cells that they skip.
pub(crate) const LONGEST_IN_BIT_LANES: usize = 2500;
