//! Which columns of the next strip can hold an optimal path.
//!
//! Given a floor that the optimum reaches, a cell is alive if its score, plus the most that the rest could add, reaches
//! the floor too. Every cell of every optimal path is alive, so nothing that the tie rule could choose is lost.

use super::row::TableRow;
use crate::{
    model::Letter,
    problem::{NONE, Problem},
    simd::Cell,
};

/// Columns that are tested as one.
const BLOCK: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Bound {
    /// The cell that paths head for.
    pub(super) i: usize,
    pub(super) j: usize,
    /// What a letter costs that only the query, or only the target, has left: nothing if that end is free.
    surplus: [i64; 2],
    gain: i64,
    pub(super) floor: i64,
    /// What every path loses below the next strip, against a best pair in each row. The strip's own losses must not be
    /// in it: [`Self::columns`] moves the strip's deletions to its top, where they would be paid for twice.
    loss_ahead: i64,
}

impl Bound {
    /// For paths to any end that the problem allows.
    pub(super) fn to_any_end<L: Letter>(problem: &Problem<L>, floor: i64) -> Self {
        let surplus = [problem.free.query_end, problem.free.target_end]
            .map(|free| problem.model.gaps.extend() * i64::from(!free));
        Self {
            i: problem.m(),
            j: problem.n(),
            surplus,
            gain: problem.model.best,
            floor,
            loss_ahead: 0,
        }
    }

    /// For paths to any cell of the last row.
    pub(super) fn to_last_row<L: Letter>(problem: &Problem<L>, floor: i64) -> Self {
        Self {
            surplus: [problem.model.gaps.extend(), 0],
            ..Self::to_any_end(problem, floor)
        }
    }

    /// For paths to one cell.
    pub(super) fn to_cell<L>(problem: &Problem<L>, i: usize, j: usize, floor: i64) -> Self {
        Self {
            i,
            j,
            surplus: [problem.model.gaps.extend(); 2],
            gain: problem.model.best,
            floor,
            loss_ahead: 0,
        }
    }

    pub(super) fn with_loss_ahead(self, loss_ahead: i64) -> Self {
        Self { loss_ahead, ..self }
    }

    /// The most that a path from (i, j) can add.
    #[inline]
    fn rest(&self, i: usize, j: usize) -> i64 {
        let (rows, columns) = ((self.i - i) as i64, (self.j - j) as i64);
        let pairs = rows.min(columns);
        let by_lengths = self.gain * pairs
            - self.surplus[0] * (rows - pairs)
            - self.surplus[1] * (columns - pairs);
        by_lengths.min(self.gain * rows - self.loss_ahead)
    }

    /// `first` and `last` for a strip of `height` rows below `row`; `None` if no path is left.
    pub(super) fn columns<T: Cell, L: Letter>(
        &self,
        problem: &Problem<L>,
        row: &TableRow<T>,
        height: usize,
    ) -> Option<[usize; 2]> {
        let leftmost = problem
            .columns(row.i)
            .0
            .max(row.first + usize::from(row.first > 0));
        let (from, to) = if self.floor <= NONE {
            (leftmost, self.j)
        } else {
            match (
                self.alive(problem, row, leftmost),
                self.fresh_starts(problem, row.i, height),
            ) {
                (Some(a), Some(b)) => (a.0.min(b.0), a.1.max(b.1)),
                (a, b) => a.or(b)?,
            }
        };
        // Within the strip a path gets no further right than the diagonal of the last cell alive: whatever deletions
        // could take it there, it could as well make in this row.
        let from = from.max(leftmost);
        let last = (to + height)
            .min(self.j)
            .min(problem.columns(row.i + height).1);
        (from <= last).then(|| [from.saturating_sub(1), last])
    }

    /// A range that holds the row's living cells.
    fn alive<T: Cell, L>(
        &self,
        problem: &Problem<L>,
        row: &TableRow<T>,
        leftmost: usize,
    ) -> Option<(usize, usize)> {
        let model = problem.model;
        let rightmost = row.last.min(self.j);
        // No cell beats a later one of its row by more than the gap between them costs.
        let may_live = |start: usize, end: usize, score_at_end: i64| {
            score_at_end
                + model.gaps.open()
                + model.gaps.extend() * (end - start) as i64
                + self.rest(row.i, start)
                >= self.floor
        };
        let mut from = leftmost;
        let mut known = leftmost;
        let mut score = row.score(leftmost.min(rightmost).max(row.first));
        for block in [16 * BLOCK, 4 * BLOCK, BLOCK] {
            loop {
                if from > rightmost {
                    return None;
                }
                let end = (known + block).min(rightmost);
                let score_at_end = row.score_from(known, score, end);
                if may_live(from, end, score_at_end) {
                    break;
                }
                from = end + 1;
                known = end;
                score = score_at_end;
            }
        }
        let mut to = rightmost;
        let mut score = row.score_from(known, score, rightmost);
        if score + self.rest(row.i, to) >= self.floor {
            return Some((from, self.reach(model.gaps.extend(), row.i, to, score)));
        }
        while to >= from + BLOCK && !may_live(to + 1 - BLOCK, to, score) {
            (to, score) = (to - BLOCK, row.score_from(to, score, to - BLOCK));
        }
        Some((from, to))
    }

    /// The last column that a deletion from (i, j) reaches alive, its opening aside; at least `j`.
    fn reach(&self, extend: i64, i: usize, j: usize, score: i64) -> usize {
        let mut alive = j;
        let mut dead = self.j + 1;
        while dead - alive > 1 {
            let middle = (alive + dead) / 2;
            if score - extend * (middle - j) as i64 + self.rest(i, middle) >= self.floor {
                alive = middle
            } else {
                dead = middle
            }
        }
        alive
    }

    /// The columns to keep for paths that start afresh in row `i` or below. No cell of row `i` speaks for them, so
    /// they are bounded by what they could earn from a score of zero.
    ///
    /// - If paths start anywhere, one has at most `rows` pairs. It needs `floor / gain` pairs to reach the floor, so
    ///   it starts at least that many columns before the last. If it must end in that column, it can span its rows
    ///   and only as many deleted letters as its spare score pays for.
    /// - If they start on a free left border, the best place is the highest row that leaves no surplus of query
    ///   letters. From there they may run right by a deletion. That is measured from row `i`, and a start up to
    ///   `height` rows lower saves at most so many insertions, which is the head start that it gets.
    fn fresh_starts<L>(
        &self,
        problem: &Problem<L>,
        i: usize,
        height: usize,
    ) -> Option<(usize, usize)> {
        let extend = problem.model.gaps.extend();
        if problem.starts_anywhere {
            let rows = (self.i - i) as i64;
            let floor = self.floor.max(0);
            let spare = self.gain * rows.min(self.j as i64) - floor;
            let longest = if self.surplus[1] > 0 {
                rows + spare / self.surplus[1]
            } else {
                i64::MAX
            };
            let shortest = floor / self.gain.max(1);
            (spare >= 0 && self.gain * rows - self.loss_ahead >= floor).then(|| {
                (
                    self.j.saturating_sub(longest as usize),
                    self.j - shortest as usize,
                )
            })
        } else {
            let best_row = i.max(self.i.saturating_sub(self.j));
            // The rows down to there may hold some of the loss ahead.
            let by_lengths = self.with_loss_ahead(0);
            (problem.free.query_start
                && i as i64 <= -problem.band.low
                && by_lengths.rest(best_row, 0) >= self.floor)
                .then(|| (0, by_lengths.reach(extend, i, 0, extend * height as i64)))
        }
    }
}
