//! Nearly identical pairs, in time that follows the square of their differences (Ukkonen, 1985; Marco-Sola et al., 2021).
//!
//! Count a cell's cost as what its score lacks to a match in every row. Costs never fall along a diagonal, so a table
//! is told by the last row that each cost reaches on each diagonal k = j - i. That is a wave:
//!
//! ```text
//! F[c][k] = max(H[c - open - insertion][k + 1], F[c - insertion][k + 1]) + 1        \ \ \ \ \
//! E[c][k] = max(H[c - open - deletion][k - 1], E[c - deletion][k - 1])               * \ \ \ *
//! H[c][k] = max(H[c - 1][k], H[c - mismatch][k] + 1, F[c][k], E[c][k]),                 * \ *
//!           and on along the diagonal while the letters are identical                      *
//! ```
//!
//! Only snapshots are kept. The traceback computes the waves after one again, over the diagonals that it can get to.

mod few_edits;
mod front;
mod terms;

use std::ops::Range;

pub(crate) use self::{few_edits::FewEdits, terms::Costs};
use self::{
    front::{Front, Snapshot},
    terms::Terms,
};
use crate::{
    costs::{SMALL_WAVE_FRONT, WAVE_GRACE},
    problem::{End, NONE, Problem},
    scratch::{Scratch, Use},
    simd::Isa,
    traceback::{Table, Walk},
    values::alignment::Alignment,
};

/// A pair's waves, up to the one that reaches its end.
pub(crate) struct Waves<'a> {
    terms: Terms<'a>,
    pub(crate) end: End,
    total: usize,
    snapshots: Scratch<Snapshot>,
    kept: Scratch<i32>,
    front: Front,
    /// The costs that the front holds. If it lacks some diagonals, it is exact around one: the nearer, the later.
    held: Range<usize>,
    centre: Option<isize>,
    /// The cost last looked up. The next one is near it.
    near: usize,
}

impl<'a> Waves<'a> {
    /// `None` if the optimum costs more than `limit`, or, unless `patient`, as soon as it seems to.
    pub(crate) fn run(
        isa: Isa,
        problem: &'a Problem<'a>,
        costs: Costs,
        limit: usize,
        patient: bool,
    ) -> Option<Self> {
        let m = problem.m();
        let terms = Terms::new(isa, problem, costs, limit);
        if terms.diagonals(0).is_empty() {
            return None;
        }
        let mut snapshots = Scratch::<Snapshot>::new(Use::Small, 0);
        let mut kept = Scratch::new(Use::Checkpoints, 0);
        let mut furthest = 0;
        loop {
            let from = snapshots.last().map_or(0, |snapshot| snapshot.next);
            let until = (from + costs.leg(from)).min(limit + 1);
            let diagonals = terms.diagonals(until - 1);
            let leg = until - from;
            let keeps_all = leg * diagonals.len() <= SMALL_WAVE_FRONT;
            let more = if keeps_all { leg } else { 0 };
            let last = snapshots.last().map(|last| (last, &*kept));
            let mut front = Front::new(&terms, last, diagonals, more);
            for cost in from..until {
                furthest = furthest.max(front.advance(&terms));
                if furthest == m
                    && let Some(end) = front.end(&terms, cost)
                {
                    let oldest = front.oldest().max(from.saturating_sub(costs.depth()));
                    return Some(Self {
                        terms,
                        end,
                        total: cost,
                        snapshots,
                        kept,
                        front,
                        held: oldest..cost + 1,
                        centre: None,
                        near: cost,
                    });
                }
                // Whether it has spent a greater share of the limit than it has covered of the rows.
                let spent = cost.saturating_sub(costs.depth()) as u64;
                let behind = spent * m as u64 > limit as u64 * furthest as u64;
                if cost == limit || behind && !patient && cost > limit / WAVE_GRACE {
                    return None;
                }
            }
            snapshots.push(front.snapshot(&terms, &mut kept));
        }
    }

    pub(crate) fn trace(mut self) -> Alignment {
        let mut walk = Walk::new(self.terms.problem, self.end);
        walk.follow(&mut self, 0, 0);
        walk.finish()
    }

    /// Whether a path of at most `cost` reaches row `i` on a diagonal.
    #[inline]
    fn reaches(&mut self, cost: usize, diagonal: isize, i: usize) -> bool {
        let exact = |centre: isize| {
            diagonal.abs_diff(centre) + cost < self.held.end + self.terms.costs.depth()
        };
        if !self.held.contains(&cost) || !self.centre.is_none_or(exact) {
            self.refill(cost, diagonal);
        }
        self.front.diagonals.contains(&diagonal) && self.front.reach(cost, diagonal) >= i as i32
    }

    #[cold]
    fn refill(&mut self, cost: usize, centre: isize) {
        let terms = &self.terms;
        let depth = self.terms.costs.depth();
        let snapshot = self
            .snapshots
            .iter()
            .rev()
            .find(|snapshot| snapshot.next <= cost);
        let from = snapshot.map_or(0, |snapshot| snapshot.next);
        let until = (cost + 3 * depth).min(self.total + 1);
        // A wave depends on no diagonal that is further off than the costs between them.
        let radius = (until - from + 2 * depth) as isize;
        let diagonals = centre - radius..centre + radius + 1;
        self.front = Front::new(
            terms,
            snapshot.map(|snapshot| (snapshot, &*self.kept)),
            diagonals,
            until - from,
        );
        for _ in from..until {
            self.front.advance(terms);
        }
        self.held = from.saturating_sub(depth)..until;
        self.centre = Some(centre);
    }

    /// H(i, j), or minus infinity if the cell costs more than the optimum.
    fn score(&mut self, i: usize, j: usize) -> i64 {
        let diagonal = j as isize - i as isize;
        let mut cost = self.near;
        if !self.terms.band.contains(&diagonal) {
            return NONE;
        }
        if self.reaches(cost, diagonal, i) {
            while cost > 0 && self.reaches(cost - 1, diagonal, i) {
                cost -= 1;
            }
        } else {
            let Some(more) = (cost + 1..=self.total).find(|&cost| self.reaches(cost, diagonal, i))
            else {
                return NONE;
            };
            cost = more;
        }
        self.near = cost;
        self.terms.costs.gain * i as i64 - cost as i64
    }
}

impl Table for Waves<'_> {
    fn vertical_step(&mut self, i: usize, j: usize) -> i64 {
        self.score(i, j) - self.score(i - 1, j)
    }

    fn horizontal_step(&mut self, i: usize, j: usize) -> i64 {
        self.score(i, j) - self.score(i, j - 1)
    }
}
