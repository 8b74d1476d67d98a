//! Global edit distance within a small limit. Without gap states a wave is one short row, and all of them are kept.
//!
//! ```text
//! H[d][k] = max(H[d - 1][k] + 1, H[d - 1][k + 1] + 1, H[d - 1][k - 1]), and on while the letters are identical
//! ```
//!
//! A wave leaves out the diagonals from which the edits that remain cannot reach the last corner. No path within the
//! limit touches those, so the waves are exact along every optimal path, which is all that the tie rule asks.

use super::front::{UNREACHED, extend};
use crate::{
    compare::common_suffix,
    problem::{End, Problem},
    scratch::{Scratch, Use},
    trail::Trail,
    values::{alignment::Alignment, cigar::Op},
};

pub(crate) struct FewEdits {
    /// Each wave has the diagonals within the limit, and an unreached one at either end.
    waves: Scratch<i32>,
    limit: usize,
}

impl FewEdits {
    #[inline]
    pub(crate) fn new() -> Self {
        Self {
            waves: Scratch::new(Use::Table, 0),
            limit: 0,
        }
    }

    /// The distance, unless it exceeds the limit. Only identical letters match.
    #[inline]
    pub(crate) fn distance(&mut self, query: &[u8], target: &[u8], limit: usize) -> Option<usize> {
        let m = query.len() as i32;
        let n = target.len() as i32;
        let most = limit as i32;
        if m.abs_diff(n) as usize > limit {
            return None;
        }
        self.limit = limit;
        self.waves.resize((limit + 1) * width(limit));
        let waves = &mut *self.waves;
        let mut before: &[i32] = &[];
        waves.fill(UNREACHED);
        for (edits, wave) in (0..=most).zip(waves.chunks_exact_mut(width(limit))) {
            let lowest = (-edits).max(n - m - (most - edits)).max(-m);
            let highest = edits.min(n - m + (most - edits)).min(n);
            let open = index_of(limit, lowest)..index_of(limit, highest) + 1;
            if edits == 0 {
                wave[open.start] = 0;
            } else {
                let neighbours = before[open.start - 1..=open.end].array_windows();
                for ((row, &[left, own, right]), diagonal) in
                    wave[open.clone()].iter_mut().zip(neighbours).zip(lowest..)
                {
                    *row = left.max(own.max(right) + 1).min(m).min(n - diagonal);
                }
            }
            extend(&mut wave[open], lowest, query, target);
            if wave[index_of(limit, n - m)] == m {
                return Some(edits as usize);
            }
            before = wave;
        }
        None
    }

    /// The alignment of the pair whose distance was found last, by the rule of [`crate::traceback`].
    /// A move is optimal if one edit fewer reaches the cell that it leads to.
    #[inline]
    pub(crate) fn trace(&self, problem: &Problem, distance: usize) -> Alignment {
        let end = End {
            score: -(distance as i64),
            i: problem.m(),
            j: problem.n(),
        };
        let mut trail = Trail::new(problem, end);
        let mut earlier_waves =
            self.waves[..distance * width(self.limit)].rchunks_exact(width(self.limit));
        loop {
            let identical = common_suffix(
                &problem.query[..trail.i],
                &problem.target[..trail.j],
                trail.i,
            );
            if identical > 0 {
                trail.step(Op::Match, identical);
            }
            let Some(wave) = earlier_waves.next().filter(|_| trail.i > 0 && trail.j > 0) else {
                return trail.finish();
            };
            let row = trail.i as i32;
            let own = index_of(self.limit, trail.j as i32 - trail.i as i32);
            let gap = if wave[own - 1] >= row {
                Op::Deletion
            } else {
                Op::Insertion
            };
            let op = if wave[own] >= row - 1 {
                Op::Mismatch
            } else {
                gap
            };
            trail.step(op, 1);
        }
    }
}

fn width(limit: usize) -> usize {
    2 * limit + 3
}

fn index_of(limit: usize, diagonal: i32) -> usize {
    (diagonal + limit as i32 + 1) as usize
}
