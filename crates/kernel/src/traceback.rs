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
    Alignment, Cigar, Op, Strand,
    model::Letter,
    problem::{End, Problem},
    scratch::{Scratch, Use},
};

/// Filled cells, seen through the differences between neighbours.
pub(crate) trait Table {
    /// H(i, j) - H(i - 1, j).
    fn vertical_step(&mut self, i: usize, j: usize) -> i64;
    /// H(i, j) - H(i, j - 1), also for the row above the table's first.
    fn horizontal_step(&mut self, i: usize, j: usize) -> i64;

    /// H(i, j) - H(i - 1, j - 1).
    #[inline(always)]
    fn diagonal_step(&mut self, i: usize, j: usize) -> i64 {
        self.vertical_step(i, j) + self.horizontal_step(i - 1, j)
    }
}

/// A traceback in progress. It can pause at a row and go on in another table.
pub(crate) struct Walk<'a, L = u8> {
    problem: &'a Problem<'a, L>,
    end: End,
    pub(crate) i: usize,
    pub(crate) j: usize,
    /// The path's score up to (i, j).
    pub(crate) score: i64,
    /// While the path is inside an insertion: H(i, j).
    pub(crate) inserting: Option<i64>,
    /// Finished runs, last first: length and operation.
    runs: Scratch<[u32; 2]>,
    run: (Op, usize),
    identical_is_best: bool,
}

impl<'a, L: Letter> Walk<'a, L> {
    #[inline]
    pub(crate) fn new(problem: &'a Problem<'a, L>, end: End) -> Self {
        let runs = Scratch::new(Use::Small, 0);
        let identical_is_best = L::bytes(problem.query).is_some_and(|query| problem.model.identical_is_best(query));
        let End { score, i, j } = end;
        Self { problem, end, i, j, score, inserting: None, runs, run: (Op::Match, 0), identical_is_best }
    }

    /// Whether the path has reached its start or a border.
    #[inline]
    pub(crate) fn is_done(&self) -> bool {
        self.i == 0 || self.j == 0 || (self.problem.starts_anywhere && self.score == 0 && self.inserting.is_none())
    }

    /// Walks up to row `top`, through a table that holds the columns after `first`.
    #[inline]
    pub(crate) fn follow(&mut self, table: &mut impl Table, top: usize, first: usize) {
        while self.i > top && !self.is_done() {
            self.take_one_move(table, top, first);
        }
    }

    /// Walks left to `column` or beyond, through a table that may hold more than the band. It stops if it leaves the band.
    #[inline]
    pub(crate) fn follow_to_column(&mut self, table: &mut impl Table, column: usize) {
        while self.j > column && !self.is_done() && self.problem.in_band(self.i, self.j) {
            self.take_one_move(table, 0, 0);
        }
    }

    /// Whether the walk has reached a start inside the band, by a path that is worth the end's score.
    ///
    /// If so it is the band's own path, even from a table that holds more than the band: each move was optimal inside
    /// the band, and a move that the rule prefers there would have looked optimal in the wider table too.
    #[inline]
    pub(crate) fn is_sound(&self) -> bool {
        let problem = self.problem;
        let inside = problem.in_band(self.i, self.j) && problem.in_band(self.end.i, self.end.j);
        let at_start = || problem.left_border(self.i) + problem.top_border(self.j);
        self.is_done() && inside && self.inserting.is_none() && self.score == at_start()
    }

    #[inline(always)]
    fn take_one_move(&mut self, table: &mut impl Table, top: usize, first: usize) {
        let (problem, model) = (self.problem, self.problem.model);
        if let Some(here) = self.inserting {
            let above = here - table.vertical_step(self.i, self.j);
            self.score += problem.query[self.i - 1].insertion(model);
            self.step(Op::Insertion, 1);
            self.inserting = (above != self.score + model.gaps.open()).then_some(above);
            if self.inserting.is_none() {
                self.score = above;
            }
        } else if !self.skip_identical(top) {
            let pair = problem.pair(self.i, self.j);
            // No path beats a best-scoring pair of letters, so the table need not be asked.
            let unbeaten = pair == model.best && !model.letter_gaps;
            if unbeaten || table.diagonal_step(self.i, self.j) == pair {
                self.pair();
            } else if !self.delete(table, first.max(problem.columns(self.i).0)) {
                self.inserting = Some(self.score);
            }
        }
    }

    /// Walks up to row `top` without a table, if a gapless path from a cell of that row with score `from` is optimal.
    #[inline]
    pub(crate) fn follow_diagonal(&mut self, top: usize, from: i64) -> bool {
        let optimal =
            self.inserting.is_none() && from + self.problem.diagonal(self.i, self.j, self.i - top) == self.score;
        if optimal {
            self.pair_up_to(top);
        }
        optimal
    }

    /// Walks up to row `top` along its diagonal, which must be optimal.
    #[inline]
    pub(crate) fn pair_up_to(&mut self, top: usize) {
        while self.i > top && !self.is_done() {
            if !self.skip_identical(top) {
                self.pair();
            }
        }
    }

    #[inline(always)]
    fn pair(&mut self) {
        let (a, b) = (self.problem.query[self.i - 1], self.problem.target[self.j - 1]);
        self.score -= a.score(b, self.problem.model);
        self.step(if a.matches(b, self.problem.model) { Op::Match } else { Op::Mismatch }, 1);
    }

    /// Takes a whole run of identical letters at once, where they all have the best score.
    #[inline(always)]
    fn skip_identical(&mut self, top: usize) -> bool {
        let (problem, model) = (self.problem, self.problem.model);
        let (Some(query), Some(target)) = (L::bytes(problem.query), L::bytes(problem.target)) else { return false };
        if !self.identical_is_best {
            return false;
        }
        let mut run = common_suffix(&query[..self.i], &target[..self.j], self.i - top);
        if problem.starts_anywhere && run as i64 * model.best > self.score {
            run = (self.score / model.best) as usize;
        }
        if run > 0 {
            self.score -= run as i64 * model.best;
            self.step(Op::Match, run);
        }
        run > 0
    }

    /// Takes the shortest optimal deletion that starts at column `leftmost` or later, if there is one.
    #[inline]
    fn delete(&mut self, table: &mut impl Table, leftmost: usize) -> bool {
        let model = self.problem.model;
        let (mut there, mut cost) = (self.score, 0);
        for j in (leftmost + 1..=self.j).rev() {
            there -= table.horizontal_step(self.i, j);
            cost += self.problem.target[j - 1].deletion(model);
            if there - cost - model.gaps.open() == self.score {
                self.score = there;
                self.step(Op::Deletion, self.j - j + 1);
                return true;
            }
            // A longer deletion would pass this cell with no more than its score.
            if there - cost < self.score {
                break;
            }
        }
        false
    }

    #[inline(always)]
    pub(crate) fn step(&mut self, op: Op, length: usize) {
        self.i -= if op == Op::Deletion { 0 } else { length };
        self.j -= if op == Op::Insertion { 0 } else { length };
        if op != self.run.0 {
            self.close_run();
            self.run = (op, 0);
        }
        self.run.1 += length;
    }

    #[inline(always)]
    fn close_run(&mut self) {
        if self.run.1 > 0 {
            self.runs.push([self.run.1 as u32, self.run.0 as u32]);
        }
    }

    /// Follows the border to the start, unless it is free.
    #[inline]
    pub(crate) fn finish(mut self) -> Alignment {
        let problem = self.problem;
        debug_assert!(self.is_sound(), "the path is worth its score");
        if self.i == 0 && self.j > 0 && !problem.free.target_start {
            self.step(Op::Deletion, self.j);
        } else if self.j == 0 && self.i > 0 && !problem.free.query_start {
            self.step(Op::Insertion, self.i);
        }
        self.close_run();
        let cigar = Cigar(self.runs.iter().rev().map(|&[length, op]| (length, Op::ALL[op as usize & 3])).collect());
        Alignment {
            score: problem.model.to_score(self.end.score),
            strand: Strand::Forward,
            query: self.i..self.end.i,
            target: self.j..self.end.j,
            lengths: [problem.m(), problem.n()],
            touches_band_edge: problem.is_banded() && touches_edge(problem, self.j as i64 - self.i as i64, &cigar),
            cigar,
        }
    }
}

fn touches_edge<L: Letter>(problem: &Problem<L>, mut diagonal: i64, cigar: &Cigar) -> bool {
    // The table's own corners are no edge: nothing lies beyond them.
    let is_edge = |d: i64| {
        (d == problem.band.low || d == problem.band.high) && d != -(problem.m() as i64) && d != problem.n() as i64
    };
    !cigar.is_empty()
        && (is_edge(diagonal)
            || cigar.runs().any(|(length, op)| {
                diagonal += length as i64 * (i64::from(op == Op::Deletion) - i64::from(op == Op::Insertion));
                is_edge(diagonal)
            }))
}

/// The length of the longest common suffix, up to `limit`.
#[inline(always)]
fn common_suffix(mut a: &[u8], mut b: &[u8], limit: usize) -> usize {
    let mut length = 0;
    while let (Some((a_rest, a_word)), Some((b_rest, b_word))) = (a.split_last_chunk(), b.split_last_chunk()) {
        let same = (u64::from_le_bytes(*a_word) ^ u64::from_le_bytes(*b_word)).leading_zeros() as usize / 8;
        length += same;
        if same < 8 || length >= limit {
            return length.min(limit);
        }
        (a, b) = (a_rest, b_rest);
    }
    (length + a.iter().rev().zip(b.iter().rev()).take_while(|(a, b)| a == b).count()).min(limit)
}
