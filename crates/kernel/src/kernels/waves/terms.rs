//! A scoring as costs, and the diagonals and the memory that waves need under them.

use std::ops::Range;

use crate::{
    costs::{GREATEST_WAVE_COST, LEAST_WAVE_LEG, SMALL_WAVE_FRONT, WAVE_LEGS},
    problem::Problem,
    simd::Isa,
};

/// The two lengths together stay below this, so that a row fits 32 bits with room to add to it.
const MOST_LETTERS: usize = 1 << 30;

#[derive(Clone, Copy)]
pub(crate) struct Costs {
    pub(super) gain: i64,
    pub(super) mismatch: usize,
    pub(super) open: usize,
    pub(super) insertion: usize,
    pub(super) deletion: usize,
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
            && problem.m() + problem.n() < MOST_LETTERS;
        suits.then_some(Self {
            gain: scores.identical,
            mismatch: mismatch as usize,
            open: model.gaps.open() as usize,
            insertion: insertion as usize,
            deletion: model.gaps.extend() as usize,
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
        let growth = 1.0 / self.insertion as f64 + 1.0 / self.deletion as f64;
        (starts as f64, growth)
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
        let waves = self.depth() + self.insertion + self.deletion + 3;
        size_of::<i32>() * (waves * diagonals + 2 * refill * refill + SMALL_WAVE_FRONT)
    }

    /// The waves from a snapshot at this cost to the next.
    pub(super) fn leg(&self, cost: usize) -> usize {
        (cost / WAVE_LEGS).max(LEAST_WAVE_LEG).max(2 * self.depth())
    }
}

/// What all the waves of one pair have in common.
pub(super) struct Terms<'a> {
    pub(super) isa: Isa,
    pub(super) problem: &'a Problem<'a>,
    pub(super) costs: Costs,
    /// The diagonals that a path within the limit can touch, and the last one that it can start on.
    pub(super) band: Range<isize>,
    last_start: isize,
}

impl<'a> Terms<'a> {
    #[inline]
    pub(super) fn new(isa: Isa, problem: &'a Problem<'a>, costs: Costs, limit: usize) -> Self {
        let corner = problem.n() as isize - problem.m() as isize;
        let mut lowest = problem.band.low as isize;
        if !problem.free.target_end {
            lowest = lowest.max(corner - (limit / costs.deletion) as isize);
        }
        let highest = (problem.band.high as isize).min(corner + (limit / costs.insertion) as isize);
        let last_start = if problem.free.target_start {
            highest
        } else {
            0
        };
        Self {
            isa,
            problem,
            costs,
            band: lowest..highest + 1,
            last_start,
        }
    }

    /// How many waves back a step reads in H, F and E.
    pub(super) fn depths(&self) -> [usize; 3] {
        [
            self.costs.depth(),
            self.costs.insertion,
            self.costs.deletion,
        ]
    }

    /// The diagonals that a cost can reach.
    #[inline]
    pub(super) fn diagonals(&self, cost: usize) -> Range<isize> {
        let gap =
            |each: usize| (cost.saturating_sub(self.costs.open) as u32 / each as u32) as isize;
        let lowest = -gap(self.costs.insertion);
        let highest = self.last_start + gap(self.costs.deletion);
        self.band.start.max(lowest)..self.band.end.min(highest + 1)
    }
}
