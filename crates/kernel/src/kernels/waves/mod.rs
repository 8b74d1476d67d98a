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

use std::ops::Range;

pub(crate) use self::few_edits::FewEdits;
use self::front::{Front, Snapshot};
use crate::{
    costs::{GREATEST_WAVE_COST, LEAST_WAVE_LEG, SMALL_WAVE_FRONT, WAVE_GRACE, WAVE_LEGS},
    problem::{End, NONE, Problem},
    scratch::{Scratch, Use},
    simd::Isa,
    traceback::{Table, Walk},
    values::alignment::Alignment,
};

#[derive(Clone, Copy)]
pub(crate) struct Costs {
    gain: i64,
    mismatch: usize,
    open: usize,
    insertion: usize,
    deletion: usize,
}

impl Costs {
    /// `None` unless the whole query is aligned, with small positive costs and one gap piece. Scores are yet to be seen as uniform.
    #[inline]
    pub(crate) fn of(problem: &Problem) -> Option<Self> {
        let model = problem.model;
        let free = problem.free;
        let scores = model
            .plain_scores()
            .filter(|_| !free.query_start && !free.query_end && !model.letter_gaps)?;
        let mismatch = scores.identical - scores.different;
        let insertion = scores.identical + model.gaps.extend();
        let suits = mismatch > 0
            && model.gaps.short().is_none()
            && model.gaps.extend() > 0
            && mismatch.max(model.gaps.open() + insertion) <= GREATEST_WAVE_COST
            && problem.m() + problem.n() < 1 << 30;
        let [mismatch, open, insertion, deletion] =
            [mismatch, model.gaps.open(), insertion, model.gaps.extend()].map(|c| c as usize);
        suits.then_some(Self {
            gain: scores.identical,
            mismatch,
            open,
            insertion,
            deletion,
        })
    }

    /// The cost of an alignment with this score.
    pub(crate) fn of_score(&self, problem: &Problem, score: i64) -> i64 {
        (self.gain * problem.m() as i64).saturating_sub(score)
    }

    /// The most that one step of a path costs.
    pub(crate) fn depth(&self) -> usize {
        self.mismatch.max(self.open + self.insertion)
    }

    /// The diagonals of the first wave, and how many each further one adds.
    pub(crate) fn widths(&self, problem: &Problem) -> (f64, f64) {
        let starts = if problem.free.target_start {
            problem.n().saturating_sub(problem.m()) + 1
        } else {
            1
        };
        (
            starts as f64,
            1.0 / self.insertion as f64 + 1.0 / self.deletion as f64,
        )
    }

    /// The most memory that waves up to `limit` take.
    pub(crate) fn bytes(&self, problem: &Problem, limit: usize) -> usize {
        let (starts, growth) = self.widths(problem);
        let growth = (growth * limit as f64) as usize;
        let leg = self.leg(limit);
        let snapshots = limit.min(WAVE_LEGS * LEAST_WAVE_LEG) / LEAST_WAVE_LEG
            + WAVE_LEGS * (limit / WAVE_LEGS / LEAST_WAVE_LEG * 2 + 1).ilog2() as usize;
        let diagonals =
            (snapshots + 2) * starts as usize + (snapshots + 2).min(WAVE_LEGS + 3) * growth;
        let refill = leg + 4 * self.depth();
        4 * ((self.depth() + self.insertion + self.deletion + 3) * diagonals
            + 2 * refill * refill
            + SMALL_WAVE_FRONT)
    }

    fn leg(&self, cost: usize) -> usize {
        (cost / WAVE_LEGS).max(LEAST_WAVE_LEG).max(2 * self.depth())
    }
}

/// What all the waves of one pair have in common.
struct Terms<'a> {
    isa: Isa,
    problem: &'a Problem<'a>,
    costs: Costs,
    /// The diagonals that a path within the limit can touch, and the last one that it can start on.
    band: Range<isize>,
    last_start: isize,
}

impl Terms<'_> {
    /// How many waves back a step reads in H, F and E.
    fn depths(&self) -> [usize; 3] {
        [
            self.costs.depth(),
            self.costs.insertion,
            self.costs.deletion,
        ]
    }

    /// The diagonals that a cost can reach.
    #[inline]
    fn diagonals(&self, cost: usize) -> Range<isize> {
        let gap =
            |each: usize| (cost.saturating_sub(self.costs.open) as u32 / each as u32) as isize;
        self.band.start.max(-gap(self.costs.insertion))
            ..self
                .band
                .end
                .min(self.last_start + gap(self.costs.deletion) + 1)
    }
}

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
        let corner = problem.n() as isize - problem.m() as isize;
        let lowest = if problem.free.target_end {
            isize::MIN
        } else {
            corner - (limit / costs.deletion) as isize
        };
        let band = lowest.max(problem.band.low as isize)
            ..(problem.band.high as isize).min(corner + (limit / costs.insertion) as isize) + 1;
        let last_start = if problem.free.target_start {
            band.end - 1
        } else {
            0
        };
        let terms = Terms {
            isa,
            problem,
            costs,
            band,
            last_start,
        };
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
            let more = if (until - from) * diagonals.len() <= SMALL_WAVE_FRONT {
                until - from
            } else {
                0
            };
            let mut front = Front::new(
                &terms,
                snapshots.last().map(|last| (last, &*kept)),
                diagonals,
                more,
            );
            for cost in from..until {
                furthest = furthest.max(front.advance(&terms));
                if furthest == m {
                    let ends = if problem.free.target_end {
                        front.diagonals.clone()
                    } else {
                        corner..corner + 1
                    };
                    let mut ends = ends.filter(|diagonal| front.diagonals.contains(diagonal));
                    if let Some(diagonal) =
                        ends.find(|&diagonal| front.reach(cost, diagonal) as usize == m)
                    {
                        let score = costs.gain * m as i64 - cost as i64;
                        let end = End {
                            score,
                            i: m,
                            j: m.wrapping_add_signed(diagonal),
                        };
                        let held = front.oldest().max(from.saturating_sub(costs.depth()))..cost + 1;
                        return Some(Self {
                            terms,
                            end,
                            total: cost,
                            snapshots,
                            kept,
                            front,
                            held,
                            centre: None,
                            near: cost,
                        });
                    }
                }
                let behind = cost.saturating_sub(costs.depth()) as u64 * m as u64
                    > limit as u64 * furthest as u64;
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
        (from..until).for_each(|_| _ = self.front.advance(terms));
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
