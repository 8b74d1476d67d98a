//! The recurrences for unit costs, on words of bits of any width. A column that only a gap has entered has no bit set.

use fearless_simd::{Simd, prelude::*};

/// A recurrence on words. Its vertical and its horizontal differences are each a pair of bit vectors. The bits of a
/// horizontal pair add up to the cell of a row, which is v of [`super::recurrence::Differences`].
pub(crate) trait WordRule: 'static {
    /// Whether the second vector of each pair is in use.
    const TWO_BITS: bool;

    /// Advances `vertical` by a column, and returns the horizontal differences. `carry` has those above, in bit 0.
    fn column<S: Simd, V: SimdInt<S>>(matches: V, vertical: &mut [V; 2], carry: [V; 2]) -> [V; 2];

    /// The vertical and the horizontal difference in score that these bits stand for.
    fn differences(vertical: [i64; 2], horizontal: [i64; 2]) -> [i64; 2];

    /// The edits that some rows add, given how many of each of their vertical bits are set.
    fn edits_down(rows: i32, first: i32, second: i32) -> i32;

    /// The edits that a column adds, given its horizontal bits.
    fn edits_across(first: i32, second: i32) -> i32;
}

/// Edit distance (Myers, 1999). Vertical: [the distance rises, it falls]. Horizontal: [it does not rise, it falls].
pub(crate) struct Myers;

impl WordRule for Myers {
    const TWO_BITS: bool = true;

    #[inline(always)]
    fn column<S: Simd, V: SimdInt<S>>(matches: V, vertical: &mut [V; 2], carry: [V; 2]) -> [V; 2] {
        let [rises, falls] = *vertical;
        let free_downward = matches | falls;
        let seeds = matches | carry[1];
        let sum = (seeds & rises) + rises;
        let horizontal = [(sum | rises | seeds) & !falls, rises & (!sum | seeds)];
        let above = [
            (horizontal[0] + horizontal[0]) | carry[0],
            (horizontal[1] + horizontal[1]) | carry[1],
        ];
        *vertical = [
            above[1] | (above[0] & !free_downward),
            free_downward & !above[0],
        ];
        horizontal
    }

    fn differences(vertical: [i64; 2], horizontal: [i64; 2]) -> [i64; 2] {
        [vertical[1] - vertical[0], horizontal[0] + horizontal[1] - 1]
    }

    #[inline(always)]
    fn edits_down(_: i32, rises: i32, falls: i32) -> i32 {
        rises - falls
    }

    #[inline(always)]
    fn edits_across(does_not_rise: i32, falls: i32) -> i32 {
        1 - does_not_rise - falls
    }
}

/// Longest common subsequence (Hyyrö, 2004). Vertical: the length stays. Horizontal: it grows, which is the sum's carry.
pub(crate) struct Lcs;

impl WordRule for Lcs {
    const TWO_BITS: bool = false;

    #[inline(always)]
    fn column<S: Simd, V: SimdInt<S>>(matches: V, vertical: &mut [V; 2], carry: [V; 2]) -> [V; 2] {
        let stays = vertical[0];
        let taken = stays & matches;
        let sum = stays + taken + carry[0];
        vertical[0] = sum | (stays & !matches);
        [taken | (stays & !sum), carry[1]]
    }

    fn differences(vertical: [i64; 2], horizontal: [i64; 2]) -> [i64; 2] {
        [1 - vertical[0], horizontal[0]]
    }

    #[inline(always)]
    fn edits_down(rows: i32, stays: i32, _: i32) -> i32 {
        2 * stays - rows
    }

    #[inline(always)]
    fn edits_across(grows: i32, _: i32) -> i32 {
        1 - 2 * grows
    }
}
