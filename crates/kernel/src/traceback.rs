//! The tie rule, coded once for every kernel.
//!
//! From its end ([`End::better`]) an alignment is walked backwards. At each cell the walk takes the first of these
//! that keeps it optimal: stop (local alignment, at score 0), a pair of letters, the shortest deletion, the shortest
//! insertion. Taking pairs first on the way back puts gaps leftmost.
//!
//! The walk needs only H. It gives the same path on any table whose values are at most the true ones and exact along
//! that path: a move that the rule prefers but that is not optimal cannot look optimal there. So kernels may leave
//! out any cell that is on no optimal path.

use crate::{
    compare::common_suffix,
    model::Letter,
    problem::{End, Problem},
    trail::Trail,
    values::{alignment::Alignment, cigar::Op},
};

/// Filled cells, seen through the differences between neighbours.
pub(crate) trait Table {
    /// H(i, j) - H(i - 1, j).
    fn vertical_step(&mut self, i: usize, j: usize) -> i64;
    /// H(i, j) - H(i, j - 1), also for the row above the table's first.
    fn horizontal_step(&mut self, i: usize, j: usize) -> i64;
}

/// A traceback in progress. It can pause at a row and go on in another table.
pub(crate) struct Walk<'a, L = u8> {
    trail: Trail<'a, L>,
    /// The path's score up to the present cell. Inside a gap that may have either piece, the lower of the two.
    pub(crate) score: i64,
    /// While the path is inside an insertion: H in the present cell.
    pub(crate) inserting: Option<i64>,
    /// The letters of that insertion so far.
    inserted: usize,
}

impl<'a, L: Letter> Walk<'a, L> {
    #[inline]
    pub(crate) fn new(problem: &'a Problem<'a, L>, end: End) -> Self {
        Self {
            trail: Trail::new(problem, end),
            score: end.score,
            inserting: None,
            inserted: 0,
        }
    }

    #[inline(always)]
    pub(crate) fn i(&self) -> usize {
        self.trail.i
    }

    #[inline(always)]
    pub(crate) fn j(&self) -> usize {
        self.trail.j
    }

    /// Whether the path has reached its start or a border.
    #[inline]
    pub(crate) fn is_done(&self) -> bool {
        let at_zero =
            self.trail.problem.starts_anywhere && self.score == 0 && self.inserting.is_none();
        self.i() == 0 || self.j() == 0 || at_zero
    }

    /// Walks up to row `top`, through a table that holds the columns after `first`.
    #[inline]
    pub(crate) fn follow(&mut self, table: &mut impl Table, top: usize, first: usize) {
        let problem = self.trail.problem;
        let model = self.trail.problem.model;
        while self.i() > top && !self.is_done() {
            let (i, j) = (self.i(), self.j());
            if let Some(here) = self.inserting {
                let above = here - table.vertical_step(i, j);
                self.score += problem.query[i - 1].insertion(model);
                self.trail.step(Op::Insertion, 1);
                self.inserted += 1;
                self.inserting =
                    (above != self.score + model.gaps.opening(self.inserted)).then_some(above);
                if self.inserting.is_none() {
                    self.score = above;
                    self.inserted = 0;
                }
            } else if !self.skip_identical(top) {
                let pair = problem.pair(i, j);
                // No path beats a best-scoring pair of letters, so the table need not be asked.
                let unbeaten = pair == model.best && !model.letter_gaps;
                if unbeaten || table.vertical_step(i, j) + table.horizontal_step(i - 1, j) == pair {
                    self.pair();
                } else if !self.delete(table, first.max(problem.columns(i).0)) {
                    self.inserting = Some(self.score);
                }
            }
        }
    }

    /// Walks up to row `top` without a table, if a gapless path from a cell of that row with score `from` is optimal.
    #[inline]
    pub(crate) fn follow_diagonal(&mut self, top: usize, from: i64) -> bool {
        let gapless = || {
            from + self
                .trail
                .problem
                .diagonal(self.i(), self.j(), self.i() - top)
        };
        let optimal = self.inserting.is_none() && gapless() == self.score;
        if optimal && !self.trail.problem.starts_anywhere {
            self.trail.pairs(self.i() - top);
            self.score = from;
        } else if optimal {
            self.pair_up_to(top);
        }
        optimal
    }

    /// Walks up to row `top` along its diagonal, which must be optimal.
    #[inline]
    pub(crate) fn pair_up_to(&mut self, top: usize) {
        while self.i() > top && !self.is_done() {
            if !self.skip_identical(top) {
                self.pair();
            }
        }
    }

    #[inline(always)]
    fn pair(&mut self) {
        self.score -= self.trail.problem.pair(self.i(), self.j());
        self.trail.pair();
    }

    /// Takes a whole run of identical letters at once, where they all have the best score.
    #[inline(always)]
    fn skip_identical(&mut self, top: usize) -> bool {
        let problem = self.trail.problem;
        let model = self.trail.problem.model;
        let bytes = L::bytes(problem.query)
            .zip(L::bytes(problem.target))
            .filter(|_| self.trail.identical_is_best);
        let Some((query, target)) = bytes else {
            return false;
        };
        let mut run = common_suffix(&query[..self.i()], &target[..self.j()], self.i() - top);
        if problem.starts_anywhere && run as i64 * model.best > self.score {
            run = (self.score / model.best) as usize;
        }
        if run > 0 {
            self.score -= run as i64 * model.best;
            self.trail.step(Op::Match, run);
        }
        run > 0
    }

    /// Takes the shortest optimal deletion that starts at column `leftmost` or later, if there is one.
    #[inline]
    fn delete(&mut self, table: &mut impl Table, leftmost: usize) -> bool {
        let problem = self.trail.problem;
        let model = self.trail.problem.model;
        let mut there = self.score;
        let mut cost = 0;
        for j in (leftmost + 1..=self.j()).rev() {
            there -= table.horizontal_step(self.i(), j);
            cost += problem.target[j - 1].deletion(model);
            if there - cost - model.gaps.opening(self.j() - j + 1) == self.score {
                self.score = there;
                self.trail.step(Op::Deletion, self.j() - j + 1);
                return true;
            }
            // A longer deletion would pass this cell with no more than its score.
            if there - cost < self.score {
                break;
            }
        }
        false
    }

    #[inline]
    pub(crate) fn finish(self) -> Alignment {
        self.trail.finish()
    }
}
