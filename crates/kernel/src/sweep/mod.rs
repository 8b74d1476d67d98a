//! One pair of any length, in linear memory, on any strip kernel.
//!
//! A pass goes down the table strip by strip, and fills only the columns that a [`Bound`] leaves alive. The traceback
//! starts again from rows that the pass kept, now bounded by the very cell and score that the path must reach, and
//! recursively if the kept rows are far apart. Only the one strip that the path is crossing is ever stored.

mod bound;
mod checkpoints;
mod climb;
mod corridor;
mod fill;
mod missing_seeds;
mod row;
mod threads;

use std::ops::Range;

pub(crate) use self::checkpoints::FEWEST_ROWS;
use self::{
    bound::Bound, checkpoints::Checkpoints, corridor::Corridor, fill::Fill,
    missing_seeds::MissingSeeds, row::TableRow,
};
use crate::{
    costs,
    kernels::strips::{Span, StripKernel},
    model::Letter,
    problem::{End, NONE, Problem},
    route::{Method, Policy, Route},
    traceback::Walk,
    values::alignment::Alignment,
};

/// What the planner allows a sweep.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    /// Whether cells may be skipped.
    pub(crate) prune: bool,
    /// Bytes for missing seeds, and for kept rows beyond [`FEWEST_ROWS`] at each level.
    pub(crate) checkpoints: usize,
    pub(crate) threads: usize,
    pub(crate) policy: Policy,
}

/// Strips that several threads fill together.
#[derive(Clone, Copy)]
struct Group {
    threads: usize,
    strips: usize,
}

/// A local score has reached the kernel's ceiling, which is given.
pub(crate) struct Overflow(pub(crate) i64);

pub(crate) struct Sweep<'a, K: StripKernel, L> {
    kernel: &'a K,
    problem: &'a Problem<'a, L>,
    allowance: Allowance,
    top: TableRow<K::Cell>,
    bottom: TableRow<K::Cell>,
    missing_seeds: Option<MissingSeeds>,
    /// The methods that it has used so far.
    pub(crate) route: Route,
}

impl<'a, K: StripKernel, L: Letter> Sweep<'a, K, L> {
    /// Neither sequence may be empty.
    pub(crate) fn new(kernel: &'a K, problem: &'a Problem<'a, L>, allowance: Allowance) -> Self {
        let top = TableRow::new(kernel, problem);
        let bottom = TableRow::new(kernel, problem);
        Self {
            kernel,
            problem,
            allowance,
            top,
            bottom,
            missing_seeds: None,
            route: Route::default(),
        }
    }

    /// A score that some alignment reaches, or `floor` if that is higher or a guess would not repay its cost.
    pub(crate) fn raise_floor(&mut self, floor: i64) -> Result<i64, Overflow> {
        let problem = self.problem;
        self.top.load_border(problem, problem.n());
        let open = Bound::to_any_end(problem, floor)
            .columns(problem, &self.top, 0)
            .map_or(0, |[first, last]| last - first);
        let width = if problem.is_banded() {
            open.min((problem.band.high - problem.band.low) as usize / 2)
        } else {
            open
        };
        let may_pay = costs::corridor_may_pay(width, K::ROWS + K::lag(K::ROWS - 1))
            && problem.m() >= 2 * K::ROWS;
        if !self.allowance.prune || !self.allowance.policy.chooses(Method::Corridor, may_pay) {
            return Ok(floor);
        }
        let Some(corridor) = Corridor::find(problem) else {
            return Ok(floor);
        };
        let strips = || {
            std::iter::successors(Some(0), |&i| {
                Some(strip_end::<K>(problem.m(), i)).filter(|&i| i < problem.m())
            })
        };
        let columns =
            strips().map(|i| corridor.columns(problem, i, strip_end::<K>(problem.m(), i)));
        let in_corridor = columns.map(|[first, last]| last - first).sum::<usize>();
        let pays = costs::corridor_pays(in_corridor, width * problem.m().div_ceil(K::ROWS));
        if !self.allowance.policy.chooses(Method::Corridor, pays) {
            return Ok(floor);
        }
        self.route.add(Method::Corridor);
        let mut best = None;
        while self.top.i < problem.m() {
            let top = self.top.i;
            let bottom = strip_end::<K>(problem.m(), self.top.i);
            let [first, last] = corridor.columns(problem, top, bottom);
            let first = first.max(self.top.first);
            self.top.pad(problem, first);
            self.start_at(first);
            let span = Span {
                top,
                bottom,
                first,
                last: last.max(first + 1),
                floor: best.map_or(NONE, |end: End| end.score),
            };
            best = End::better(best, self.fill(span)?);
        }
        Ok(End::better(best, self.top.best_end(problem)).map_or(floor, |end| end.score.max(floor)))
    }

    /// The optimum, if it reaches the floor.
    pub(crate) fn score(&mut self, floor: i64) -> Result<Option<End>, Overflow> {
        self.look_for_missing_seeds(floor);
        self.search(floor, None)
    }

    /// The optimal alignment, if it reaches the floor.
    pub(crate) fn align(&mut self, floor: i64) -> Result<Option<Alignment>, Overflow> {
        self.look_for_missing_seeds(floor);
        let budget = self.allowance.checkpoints / 2;
        let mut kept = Checkpoints::new(budget, 0);
        let Some(end) = self.search(floor, Some(&mut kept))? else {
            return Ok(None);
        };
        if kept.len() > 0 {
            self.route.add(Method::Checkpoints);
        }
        let mut walk = Walk::new(self.problem, end);
        climb::retrace(self, &kept, budget / 2, &mut walk)?;
        drop(kept);
        self.finish(walk).map(Some)
    }

    /// The alignment that has this optimal end.
    pub(crate) fn trace(&mut self, end: End) -> Result<Alignment, Overflow> {
        self.look_for_missing_seeds(end.score);
        self.finish(Walk::new(self.problem, end))
    }

    fn finish(&mut self, mut walk: Walk<L>) -> Result<Alignment, Overflow> {
        let problem = self.problem;
        climb::climb(
            self,
            0,
            &|row, last| row.load_border(problem, last),
            self.allowance.checkpoints / 2,
            &mut walk,
        )?;
        Ok(walk.finish())
    }

    /// Shows `visit` each column of the table's last row whose score reaches the floor, and some lower ones.
    pub(crate) fn last_row(&mut self, floor: i64, mut visit: impl FnMut(usize, i64)) {
        let problem = self.problem;
        self.top.load_border(problem, problem.n());
        if self
            .pass(Bound::to_last_row(problem, floor), problem.m(), None)
            .is_ok()
            && self.top.i == problem.m()
        {
            self.top.each_column(problem, &mut visit);
        }
    }

    fn search(
        &mut self,
        floor: i64,
        kept: Option<&mut Checkpoints<K::Cell>>,
    ) -> Result<Option<End>, Overflow> {
        let problem = self.problem;
        let j = if problem.ends_anywhere {
            0
        } else {
            problem.n()
        };
        let in_top_row = problem.may_end_at(0, j).then(|| End {
            score: problem.top_border(j),
            i: 0,
            j,
        });
        self.top.load_border(problem, problem.n());
        let bound = Bound::to_any_end(problem, if self.allowance.prune { floor } else { NONE });
        let best = End::better(in_top_row, self.pass(bound, problem.m(), kept)?);
        Ok(End::better(best, self.top.best_end(problem)).filter(|end| end.score >= floor))
    }

    /// Tightens the bounds of all later passes, which must then be for paths that reach this floor.
    fn look_for_missing_seeds(&mut self, floor: i64) {
        if !self.allowance.prune || floor <= NONE || self.problem.model.letter_gaps {
            return;
        }
        let band = self.problem.band.intersection(self.problem.reach(floor));
        let pays = costs::missing_seeds_pay((band.high - band.low) as usize, K::ROWS);
        if self.allowance.policy.chooses(Method::MissingSeeds, pays) {
            self.missing_seeds =
                MissingSeeds::find(self.problem, band, self.allowance.checkpoints / 2);
        }
        if let Some(seeds) = &self.missing_seeds {
            self.allowance.checkpoints -= seeds.bytes;
            self.route.add(Method::MissingSeeds);
        }
    }

    /// `first` and `last` for the strip from the top row down to row `bottom`; `None` if no path is left.
    fn living_columns(&self, bound: Bound, bottom: usize) -> Option<[usize; 2]> {
        let loss_ahead = self
            .missing_seeds
            .as_ref()
            .map_or(0, |seeds| seeds.least_loss(bottom..bound.i));
        bound
            .with_loss_ahead(loss_ahead)
            .columns(self.problem, &self.top, bottom - self.top.i)
    }

    /// Moves the top row down to row `until`, unless every path dies before. Returns the best end on the way.
    fn pass(
        &mut self,
        mut bound: Bound,
        until: usize,
        mut kept: Option<&mut Checkpoints<K::Cell>>,
    ) -> Result<Option<End>, Overflow> {
        let problem = self.problem;
        let from = self.top.i;
        let mut best = None;
        // On the way to a known cell there is no end to look for.
        let searching = until == problem.m();
        while self.top.i < problem.m() {
            let top = self.top.i;
            let mut bottom = strip_end::<K>(problem.m(), top);
            let Some([first, mut last]) = self.living_columns(bound, bottom) else {
                break;
            };
            self.start_at(first);
            if let Some(kept) = kept.as_mut().filter(|_| top > from) {
                kept.offer(&self.top, last, (until - top) / (top - from).max(K::ROWS));
            }
            if top == until {
                break;
            }
            let group = self
                .group(last - first, from..until)
                .filter(|_| bottom - top == K::ROWS);
            if let Some(group) = group {
                bottom = top + group.strips * K::ROWS;
                last = self
                    .living_columns(bound, bottom)
                    .map_or(last, |[_, further]| further.max(last));
            }
            let floor = if searching {
                best.map_or(bound.floor, |end: End| end.score.max(bound.floor))
            } else {
                i64::MAX
            };
            let span = Span {
                top,
                bottom,
                first,
                last,
                floor,
            };
            let end = match group {
                Some(group) => self.fill_together(span, group.threads)?,
                None => self.fill(span)?,
            };
            best = End::better(best, end);
            if searching && self.allowance.prune {
                bound.floor = best.map_or(bound.floor, |end| end.score.max(bound.floor));
            }
        }
        Ok(best)
    }

    /// How threads would share the next strips, which are so wide, in a pass over these rows. `None` if they would not.
    fn group(&self, width: usize, rows: Range<usize>) -> Option<Group> {
        let is_forced = self.allowance.policy.forces(Method::Threads);
        let threads = self
            .allowance
            .threads
            .min(width / costs::columns_per_thread(is_forced));
        let height = costs::group_height(width, rows.len()).min(rows.end - self.top.i);
        let strips = (height / K::ROWS).min(2 * threads * threads::PANEL);
        (threads > 1 && strips > 1).then(|| Group {
            threads,
            strips: if strips > threads {
                strips / threads * threads
            } else {
                strips
            },
        })
    }

    fn start_at(&mut self, first: usize) {
        if first > self.top.last {
            self.top.pad(self.problem, first);
        }
        self.top.start_at(first);
        self.top.mend_corner(self.problem);
    }

    fn fill(&mut self, span: Span) -> Result<Option<End>, Overflow> {
        let mut fill = Fill::new(self.kernel, span, self.top.base, &mut self.bottom);
        fill.pad(self.problem, &mut self.top);
        fill.advance(usize::MAX, &self.top, &mut self.bottom, None);
        let end = fill.best_end(self.problem, &self.top);
        std::mem::swap(&mut self.top, &mut self.bottom);
        debug_assert!(
            self.top.steps_are_in_range(self.problem),
            "the differences fit their lanes"
        );
        self.within_ceiling(end)
    }

    fn fill_together(&mut self, span: Span, threads: usize) -> Result<Option<End>, Overflow> {
        self.route.add(Method::Threads);
        let end = threads::fill_strips(self.kernel, self.problem, span, &mut self.top, threads);
        self.within_ceiling(end)
    }

    fn within_ceiling(&self, end: Option<End>) -> Result<Option<End>, Overflow> {
        let ceiling = self.kernel.ceiling();
        if end.is_some_and(|end| end.score >= ceiling) {
            Err(Overflow(ceiling))
        } else {
            Ok(end)
        }
    }
}

/// The last row of the strip below row `top`. Strips are counted from the bottom, so only the first can be short.
fn strip_end<K: StripKernel>(m: usize, top: usize) -> usize {
    m - (m - top - 1) / K::ROWS * K::ROWS
}
