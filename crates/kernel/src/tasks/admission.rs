//! Whether the lane kernels can take a task, and in which lanes.

use super::{
    planner::Planner,
    task::{Band, Task, Want},
};
use crate::{
    costs,
    decline::Decline,
    kernels::{
        lanes::{MOST_LANES, Shape, traceback_bytes},
        recurrence::{Differences, Local, Recurrence, ceiling, largest_step},
    },
    problem::{NONE, Problem},
    route::Method,
    values::mode::Mode,
};

/// The work space of a group for each of its rows: its column, its letters and their scores.
const ROW_BYTES: usize = 2048;

/// Which sequence many of the tasks have in common.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sharing {
    Nothing,
    Query,
    Target,
}

impl Sharing {
    /// From the number of tasks for each query and for each target. A shared query has the smaller profile.
    pub(crate) fn choose(per_query: usize, per_target: usize) -> Self {
        if per_query.max(per_target) < costs::FEWEST_SHARERS {
            Self::Nothing
        } else if per_query >= per_target.min(costs::AMPLE_SHARERS) {
            Self::Query
        } else {
            Self::Target
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Width {
    Bytes,
    Words,
}

/// How a group is run.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Lanes {
    pub(crate) width: Width,
    pub(crate) traced: bool,
}

impl Width {
    pub(crate) fn lanes(self) -> usize {
        match self {
            Self::Bytes => MOST_LANES,
            Self::Words => MOST_LANES / 2,
        }
    }
}

impl Lanes {
    pub(crate) fn capacity(self) -> usize {
        self.width.lanes()
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Grouper<'a> {
    pub(crate) planner: &'a Planner,
    pub(crate) sharing: Sharing,
    /// Bytes for one thread.
    pub(crate) memory: usize,
    /// Whether so few alignments have a gap that a first pass need keep nothing for tracebacks.
    pub(crate) mostly_gapless: bool,
}

impl<'a> Grouper<'a> {
    /// The task with the narrowest band that is proven to hold what is asked of it.
    #[inline(always)]
    fn problem(&self, task: &Task<'a>, want: Want) -> Problem<'a> {
        let mut problem = task.problem(self.planner);
        // The caller's band stays as it is, since its edges are reported.
        if let Some(score) = task.known.map(|end| end.score).or(task.hope).or(task.floor)
            && want != Want::Bounds
            && self.planner.band.is_none()
        {
            problem.band = problem.band.intersection(problem.reach(score));
        }
        problem
    }

    /// Why lanes would not be exact for this task, if they would not.
    #[inline]
    fn unsupported(&self, task: &Task) -> Option<Decline> {
        let planner = self.planner;
        let m = task.query.len();
        let n = task.target.len();
        if !planner.lengths_bound(task.query, task.target) {
            Some(Decline::NeedsScalarCode)
        } else if task.alone || matches!(task.band, Band::Fence(_)) {
            Some(Decline::MayLeaveLanes)
        } else if task
            .known
            .is_some_and(|end| !task.problem(planner).short_gaps_suffice(end.score))
        {
            Some(Decline::LongGapMayPay)
        } else if m == 0 || n == 0 {
            Some(Decline::EmptySequence)
        } else if !self.has_room_for(m) || n > self.memory / 2 {
            Some(Decline::GroupTooLarge)
        } else if (m + n) as i64
            * largest_step(&planner.model).max(largest_step(planner.model.for_short_gaps()))
            >= 1 << 30
        {
            Some(Decline::Outgrows32Bits)
        } else {
            None
        }
    }

    /// Whether the work space of a group with so many rows fits.
    #[inline]
    pub(crate) fn has_room_for(&self, rows: usize) -> bool {
        rows <= self.memory / ROW_BYTES
    }

    /// Whether groups in bytes go to the screen.
    #[inline]
    pub(crate) fn screens(&self, want: Want) -> bool {
        let planner = self.planner;
        want == Want::Bounds
            && planner.mode == Mode::Local
            && planner.band.is_none()
            && planner.policy.allows(Method::Screen)
    }

    #[inline]
    fn narrowest_width(&self, task: &Task, want: Want) -> Option<Width> {
        let model = self.planner.model.for_short_gaps();
        let policy = self.planner.policy;
        // A bound below the ceiling of bytes rules a pair out, however far above that its floor is.
        let reached = if self.screens(want) {
            NONE
        } else {
            task.least_score()
        };
        if self.planner.mode != Mode::Local {
            let widths = [
                (Differences::fits::<i8>(model), Width::Bytes),
                (Differences::fits::<i16>(model), Width::Words),
            ];
            return widths
                .into_iter()
                .find_map(|(fits, width)| fits.then_some(width));
        }
        let highest = model.best * task.query.len().min(task.target.len()) as i64;
        let serves = |ceiling: i64, likely: bool| {
            highest < ceiling || reached < ceiling && policy.chooses(Method::Widening, likely)
        };
        // Sequences that meet no others are paired because they are alike.
        let paired =
            self.sharing == Sharing::Nothing && want != Want::Bounds && task.known.is_none();
        if Local::fits::<i8>(model) && serves(ceiling::<i8>(), !task.likely_high && !paired) {
            Some(Width::Bytes)
        } else {
            (Local::fits::<i16>(model) && serves(ceiling::<i16>(), true)).then_some(Width::Words)
        }
    }

    /// How lanes would run the task, or why they should not.
    #[inline(always)]
    pub(crate) fn admit(&self, task: &Task<'a>, want: Want) -> Result<(Lanes, Shape), Decline> {
        let planner = self.planner;
        let m = task.query.len();
        let n = task.target.len();
        self.unsupported(task).map_or(Ok(()), Err)?;
        let width = self
            .narrowest_width(task, want)
            .ok_or(Decline::Outgrows16Bits)?;
        if planner.model.gaps.short().is_some()
            && want != Want::Bounds
            && m.min(n) > costs::LONGEST_WITH_SHORT_GAPS
        {
            return Err(Decline::LongGapMayPay);
        }
        let shape = Shape::of(&self.problem(task, want));
        let tallest = match planner.mode {
            _ if planner.model.plain_scores().is_none() => costs::MOST_GROUP_ROWS,
            Mode::Local => costs::TALLEST_LOCAL_GROUP,
            _ => costs::TALLEST_GROUP,
        };
        if !planner.policy.chooses(
            Method::Lanes,
            shape.height().min(n) <= tallest && m <= costs::MOST_GROUP_ROWS,
        ) {
            return Err(Decline::StripsSkipMore);
        }
        // A score shows which few columns of a long target need a traceback.
        let crop_first = task.known.is_none() && planner.mode.free_ends().target_start && n > 2 * m;
        let traced = want == Want::Alignment && !crop_first && !self.mostly_gapless
            || planner.band.is_some();
        if traced && !self.can_trace(&shape) {
            return Err(Decline::TracebackTooLarge);
        }
        Ok((Lanes { width, traced }, shape))
    }

    pub(crate) fn can_trace(&self, shape: &Shape) -> bool {
        traceback_bytes(shape) <= costs::MOST_TRACEBACK_BYTES.min(self.memory / 2)
    }
}
