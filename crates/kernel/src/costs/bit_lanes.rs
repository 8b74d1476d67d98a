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
/// Targets are sorted by length only within runs of this many groups, so that a range of them fills whole groups.
pub(crate) const BIT_GROUPS_PER_RUN: usize = 32;

/// With this many bits for each letter, about a third of a set of grams is set.
pub(crate) const GRAM_SET_BITS_PER_LETTER: f64 = 2.5;
pub(crate) const MOST_GRAM_SET_WORDS: usize = 64;
/// Most unrelated sequences lack at least this share of the bits that they lack on average.
pub(crate) const GRAM_SET_SURE_SHARE: f64 = 0.6;
/// So many letters of so many targets choose the hash for grams.
pub(crate) const GRAM_HASH_SAMPLE: usize = 64;

/// Whether grams are better hashed as bases, if so many of the sampled letters are bases.
pub(crate) fn hash_as_bases(bases: usize, letters: usize) -> bool {
    10 * bases >= 9 * letters
}

/// Whether enough rows are filled that all their paths may have more than `most` edits, which is worth a look.
#[inline(always)]
pub(crate) fn bit_lanes_may_give_up(rows: usize, most: usize) -> bool {
    2 * most < rows
}
