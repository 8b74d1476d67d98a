//! Each lane's best end, gathered as the sweeps go by. The loops over lanes are written to be vectorised.

use std::ops::Range;

use super::{MOST_LANES, shape::Shape};
use crate::{
    kernels::recurrence::zero,
    problem::{End, Problem},
    simd::{Block, Lane},
};

type PerLane = [i32; MOST_LANES];

pub(super) struct Ends<'a> {
    problems: &'a [Problem<'a>],
    /// Each distinct query length, rising, with the mask of the lanes that have at least as many rows.
    last_rows: [(usize, Block); MOST_LANES],
    distinct: usize,
    rows: PerLane,
    /// The columns in which a lane's last row may end, and the first of all those.
    from: PerLane,
    to: PerLane,
    earliest: usize,
    /// H at the present column, in the lane's last row or else the last that has been filled.
    running: PerLane,
    best: PerLane,
    best_column: PerLane,
    in_last_column: [Option<End>; MOST_LANES],
}

impl<'a> Ends<'a> {
    /// The first sweep fills `first_rows` rows.
    pub(super) fn new<T: Lane>(
        problems: &'a [Problem<'a>],
        shape: Shape,
        first_rows: usize,
    ) -> Self {
        let zeros = [0; MOST_LANES];
        let mut ends = Self {
            problems,
            last_rows: [(shape.rows, Block::default()); MOST_LANES],
            distinct: 1,
            rows: zeros,
            from: zeros,
            to: zeros,
            earliest: shape.columns,
            running: zeros,
            best: zeros,
            best_column: zeros,
            in_last_column: [None; MOST_LANES],
        };
        if problems[0].ends_anywhere {
            return ends;
        }
        for (lane, problem) in problems.iter().enumerate() {
            let (m, n) = (problem.m(), problem.n());
            let from = if problem.free.target_end {
                m.saturating_add_signed(shape.band.low as isize)
            } else {
                n
            };
            ends.rows[lane] = m as i32;
            ends.from[lane] = from as i32;
            ends.to[lane] = n as i32;
            ends.earliest = ends.earliest.min(from);
            ends.running[lane] = problem.left_border(m.min(first_rows)) as i32;
            ends.best[lane] = if problem.free.target_end {
                problem.left_border(m) as i32
            } else {
                i32::MIN
            };
        }
        ends.list_last_rows::<T>();
        ends
    }

    #[inline]
    fn list_last_rows<T: Lane>(&mut self) {
        for problem in self.problems {
            let m = problem.m();
            if self.last_rows().iter().all(|(known, _)| *known != m) {
                self.last_rows[self.distinct].0 = m;
                self.distinct += 1;
            }
        }
        let last_rows = &mut self.last_rows[..self.distinct];
        last_rows.sort_unstable_by_key(|(m, _)| *m);
        for (m, mask) in last_rows {
            for (lane, &rows) in mask.lanes_mut::<T>().iter_mut().zip(&self.rows) {
                *lane = T::wrap(-i64::from(rows >= *m as i32));
            }
        }
    }

    #[inline(always)]
    pub(super) fn last_rows(&self) -> &[(usize, Block)] {
        &self.last_rows[..self.distinct]
    }

    /// Follows the made-up left border of these new rows, which is one insertion.
    #[inline(always)]
    pub(super) fn descend<T: Lane>(&mut self, rows: Range<usize>) {
        let gaps = &self.problems[0].model.gaps;
        let open = gaps.open() as i32;
        let extend = gaps.extend() as i32;
        for lane in 0..T::LANES {
            let inserted = (self.rows[lane].min(rows.end as i32) - rows.start as i32).max(0);
            let cost = (open + extend * inserted) & -i32::from(inserted > 0);
            self.running[lane] = self.running[lane].wrapping_sub(cost);
        }
    }

    /// Takes in the horizontal differences at each lane's last row, in the C columns after `before`.
    #[inline(always)]
    pub(super) fn pass_columns<T: Lane, const C: usize>(
        &mut self,
        before: usize,
        steps: &[Block; C],
    ) {
        let extend = self.problems[0].model.gaps.extend() as i32;
        for (j, steps) in (before + 1..).zip(steps) {
            for (running, &step) in self.running.iter_mut().zip(steps.lanes::<T>()) {
                *running = running.wrapping_add(step.into() as i32 - extend);
            }
            if j < self.earliest {
                continue;
            }
            for lane in 0..T::LANES {
                let may_end = (j as i32 >= self.from[lane]) & (j as i32 <= self.to[lane]);
                let better = -i32::from(may_end & (self.running[lane] > self.best[lane]));
                self.best[lane] = self.running[lane] & better | self.best[lane] & !better;
                self.best_column[lane] = self.best_column[lane].max(j as i32 & better);
            }
        }
    }

    /// Searches column `j`, given as its `across` values, for the lanes whose last column it is.
    #[inline(always)]
    pub(super) fn close_columns<T: Lane>(&mut self, j: usize, column: &[[Block; 2]]) {
        let closes_any = self
            .to
            .iter()
            .fold(false, |any, &to| any | (to == j as i32));
        if !closes_any {
            return;
        }
        for (lane, problem) in self
            .problems
            .iter()
            .enumerate()
            .filter(|(_, problem)| problem.n() == j)
        {
            let mut best = End {
                score: problem.top_border(j),
                i: 0,
                j,
            };
            let mut score = best.score;
            for (i, [step, _]) in (1..=problem.m()).zip(column) {
                score += step.lanes::<T>()[lane].into() - problem.model.gaps.extend();
                if score > best.score {
                    best = End { score, i, j };
                }
            }
            self.in_last_column[lane] = Some(best);
        }
    }

    /// Takes in each lane's best local score up to column `j`.
    #[inline(always)]
    pub(super) fn raise<T: Lane>(&mut self, j: usize, peaks: &Block) {
        for (lane, &peak) in peaks.lanes::<T>().iter().enumerate() {
            let score = (peak.into() - zero::<T>()) as i32;
            self.best_column[lane] =
                self.best_column[lane].max(j as i32 & -i32::from(score > self.best[lane]));
            self.best[lane] = score;
        }
    }

    #[inline(always)]
    pub(super) fn finish(&self) -> [End; MOST_LANES] {
        let mut ends = [End {
            score: 0,
            i: 0,
            j: 0,
        }; MOST_LANES];
        for (lane, problem) in self.problems.iter().enumerate() {
            let end = End {
                score: self.best[lane].into(),
                i: problem.m(),
                j: problem.n().min(self.best_column[lane] as usize),
            };
            ends[lane] = End::better(Some(end), self.in_last_column[lane]).unwrap_or(end);
        }
        ends
    }
}
