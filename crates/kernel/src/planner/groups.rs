//! Sorts tasks into groups for the lane kernels, and leaves on their own those that would not repay a group.

use std::ops::Range;

use super::{
    settings::Planner,
    task::{Band, Task, Want},
};
use crate::{
    costs,
    kernels::{
        lanes::{MOST_LANES, Shape, Source, traceback_bytes},
        recurrence::{Differences, Local, Recurrence, ceiling, largest_step},
    },
    problem::{Diagonals, NONE, Problem},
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
    pub(super) fn choose(per_query: usize, per_target: usize) -> Self {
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
pub(super) enum Width {
    Bytes,
    Words,
}

/// How a group is run.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Lanes {
    pub(super) width: Width,
    pub(super) traced: bool,
}

impl Lanes {
    pub(super) fn capacity(self) -> usize {
        if self.width == Width::Bytes { MOST_LANES } else { MOST_LANES / 2 }
    }
}

/// Some neighbours in [`Schedule::order`]: a group, or tasks that each run on their own.
pub(super) struct Work {
    pub(super) members: Range<usize>,
    pub(super) lanes: Option<(Lanes, Source)>,
    /// In cycles.
    pub(super) cost: u64,
}

#[derive(Default)]
pub(super) struct Schedule {
    pub(super) order: Vec<usize>,
    /// The band that each task of a group needs, in the same order. Groups come first.
    pub(super) bands: Vec<Diagonals>,
    pub(super) work: Vec<Work>,
}

impl Schedule {
    fn add(&mut self, tasks: impl IntoIterator<Item = usize>, lanes: Option<(Lanes, Source)>, cost: u64) {
        let start = self.order.len();
        self.order.extend(tasks);
        self.work.push(Work { members: start..self.order.len(), lanes, cost });
    }
}

/// A task that lanes can take.
#[derive(Clone, Copy)]
struct Member {
    task: usize,
    shape: Shape,
}

#[derive(Clone, Copy)]
pub(super) struct Grouper<'a> {
    pub(super) planner: &'a Planner,
    pub(super) sharing: Sharing,
    /// Bytes for one thread.
    pub(super) memory: usize,
    /// Whether so few alignments have a gap that a first pass need keep nothing for tracebacks.
    pub(super) mostly_gapless: bool,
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
    fn unsupported(&self, task: &Task) -> Option<&'static str> {
        let (planner, m, n) = (self.planner, task.query.len(), task.target.len());
        if !planner.lengths_bound(task.query, task.target) {
            Some("the scoring or the letters need scalar code")
        } else if task.alone || matches!(task.band, Band::Fence(_)) {
            Some("a better path may lie outside the band, or have a long gap")
        } else if task.known.is_some_and(|end| !task.problem(planner).short_gaps_suffice(end.score)) {
            Some("a long gap may pay, and lanes have one gap piece")
        } else if m == 0 || n == 0 {
            Some("a sequence is empty")
        } else if m > self.memory / ROW_BYTES || n > self.memory / 2 {
            Some("a group would not fit the memory bound")
        } else if (m + n) as i64 * largest_step(&planner.model).max(largest_step(planner.model.for_short_gaps()))
            >= 1 << 30
        {
            Some("scores could outgrow 32 bits")
        } else {
            None
        }
    }

    /// Whether groups in bytes go to the screen.
    #[inline]
    pub(super) fn screens(&self, want: Want) -> bool {
        let planner = self.planner;
        want == Want::Bounds
            && planner.mode == Mode::Local
            && planner.band.is_none()
            && planner.policy.allows(Method::Screen)
    }

    #[inline]
    fn narrowest_width(&self, task: &Task, want: Want) -> Option<Width> {
        let (model, policy) = (self.planner.model.for_short_gaps(), self.planner.policy);
        // A bound below the ceiling of bytes rules a pair out, however far above that its floor is.
        let reached = if self.screens(want) { NONE } else { task.least_score() };
        if self.planner.mode != Mode::Local {
            let widths =
                [(Differences::fits::<i8>(model), Width::Bytes), (Differences::fits::<i16>(model), Width::Words)];
            return widths.into_iter().find_map(|(fits, width)| fits.then_some(width));
        }
        let highest = model.best * task.query.len().min(task.target.len()) as i64;
        let serves = |ceiling: i64, likely: bool| {
            highest < ceiling || reached < ceiling && policy.chooses(Method::Widening, likely)
        };
        // Sequences that meet no others are paired because they are alike.
        let paired = self.sharing == Sharing::Nothing && want != Want::Bounds && task.known.is_none();
        if Local::fits::<i8>(model) && serves(ceiling::<i8>(), !task.likely_high && !paired) {
            Some(Width::Bytes)
        } else {
            (Local::fits::<i16>(model) && serves(ceiling::<i16>(), true)).then_some(Width::Words)
        }
    }

    /// How lanes would run the task, or why they should not.
    #[inline(always)]
    pub(super) fn admit(&self, task: &Task<'a>, want: Want) -> Result<(Lanes, Shape), &'static str> {
        let (planner, m, n) = (self.planner, task.query.len(), task.target.len());
        self.unsupported(task).map_or(Ok(()), Err)?;
        let width = self.narrowest_width(task, want).ok_or("scores need more than 16 bits")?;
        if planner.model.gaps.short().is_some() && want != Want::Bounds && m.min(n) > costs::LONGEST_WITH_SHORT_GAPS {
            return Err("a long gap may pay, and lanes have one gap piece");
        }
        let shape = Shape::of(&self.problem(task, want));
        let tallest = match planner.mode {
            _ if planner.model.plain_scores().is_none() => costs::MOST_GROUP_ROWS,
            Mode::Local => costs::TALLEST_LOCAL_GROUP,
            _ => costs::TALLEST_GROUP,
        };
        if !planner.policy.chooses(Method::Lanes, shape.height().min(n) <= tallest && m <= costs::MOST_GROUP_ROWS) {
            return Err("strips skip more cells of so long a pair");
        }
        // A score shows which few columns of a long target need a traceback.
        let crop_first = task.known.is_none() && planner.mode.free_ends().target_start && n > 2 * m;
        let traced = want == Want::Alignment && !crop_first && !self.mostly_gapless || planner.band.is_some();
        if traced && !self.can_trace(&shape) {
            return Err("a traceback in lanes would take too much memory");
        }
        Ok((Lanes { width, traced }, shape))
    }

    fn can_trace(&self, shape: &Shape) -> bool {
        traceback_bytes(shape) <= costs::MOST_TRACEBACK_BYTES.min(self.memory / 2)
    }

    pub(super) fn schedule(&self, tasks: &[Task<'a>], pending: &[usize], want: Want) -> Schedule {
        let (model, mut schedule) = (&self.planner.model, Schedule::default());
        schedule.order.reserve(pending.len());
        schedule.bands.reserve(pending.len());
        let (mut kinds, mut alone): (Vec<(Lanes, Vec<Member>)>, _) = (Vec::new(), Vec::new());
        let mut without_table = Vec::new();
        // Reads mostly have the lengths of the one before. Only text is admitted by its letters too.
        let mut last: Option<(&Task, _)> = None;
        for &task in pending {
            if self.planner.few_edits(&tasks[task]).is_some() {
                without_table.push(task);
                continue;
            }
            last.take_if(|(last, _)| model.text || !last.is_like(&tasks[task]));
            match last.get_or_insert_with(|| (&tasks[task], self.admit(&tasks[task], want))).1 {
                Ok((_, shape)) if self.planner.takes_diagonal(shape.band) && tasks[task].hope.is_none() => {
                    without_table.push(task)
                }
                Ok((lanes, shape)) => match kinds.iter_mut().find(|(kind, _)| *kind == lanes) {
                    Some((_, members)) => members.push(Member { task, shape }),
                    None => {
                        let mut members = Vec::with_capacity(pending.len());
                        members.push(Member { task, shape });
                        kinds.push((lanes, members));
                    }
                },
                Err(reason) => {
                    self.planner.ledger.decline(Method::Lanes, reason);
                    alone.push(task);
                }
            }
        }
        let shared = match self.sharing {
            _ if model.text => None,
            Sharing::Nothing => None,
            Sharing::Query => Some(Source::SharedQuery),
            Sharing::Target => Some(Source::SharedTarget),
        };
        for (lanes, mut left) in kinds {
            let mut form = |members: Vec<Member>, source: Source, fewest: usize| {
                self.form_groups(tasks, members, (lanes, source), fewest, &mut schedule)
            };
            if model.plain_scores().is_some() {
                // Any two pairs can be pooled, so a half-empty group is not the only alternative to strips.
                if let Some(source) = shared {
                    left = form(left, source, lanes.capacity() * 2 / 3);
                }
                let is_plain =
                    |member: &Member| model.uniform_for(tasks[member.task].query, tasks[member.task].target).is_some();
                let others = left.extract_if(.., |member| !is_plain(member)).collect();
                alone.extend(form(left, Source::Uniform, 1).iter().map(|member| member.task));
                left = others;
            }
            if let Some(source) = shared {
                left = form(left, source, 1);
            }
            alone.extend(left.iter().map(|member| member.task));
        }
        for task in alone {
            let cost = self.cost_alone(&tasks[task], want == Want::Alignment);
            schedule.add([task], None, cost);
        }
        for some in without_table.chunks(costs::WITHOUT_TABLE_AT_ONCE) {
            let letters: usize = some.iter().map(|&task| tasks[task].query.len()).sum();
            schedule.add(some.iter().copied(), None, 1 + costs::LETTER_WITHOUT_TABLE * letters as u64);
        }
        schedule
    }

    /// Adds the groups that pay to the schedule, and returns the members left over.
    fn form_groups(
        &self,
        tasks: &[Task],
        members: Vec<Member>,
        (lanes, source): (Lanes, Source),
        fewest: usize,
        schedule: &mut Schedule,
    ) -> Vec<Member> {
        let shared = |member: &Member| match source {
            Source::Uniform => &[][..],
            Source::SharedQuery => tasks[member.task].query,
            Source::SharedTarget => tasks[member.task].target,
        };
        let family = |member: &Member| if source == Source::Uniform { 0 } else { shared(member).as_ptr() as usize };
        let mut order: Vec<u128> =
            members.iter().enumerate().map(|(at, member)| sort_key(family(member), &member.shape, at)).collect();
        order.sort_unstable_by_key(|key| key >> u32::BITS);
        let members: Vec<Member> = order.into_iter().map(|key| members[key as u32 as usize]).collect();
        let (forced, mut left) = (self.planner.policy.forces(Method::Lanes), Vec::new());
        // They share one work space.
        let groups = members.len().div_ceil(lanes.capacity()) as u64;
        for mut family in members.chunk_by(|a, b| family(a) == family(b) && shared(a).len() == shared(b).len()) {
            while let Some(largest) = family.first() {
                let group = &family[..family.len().min(lanes.capacity())];
                let shape = group.iter().fold(largest.shape, |shape, member| shape.union(member.shape));
                let cost = costs::group(shape.cells(), shape.columns, lanes.traced);
                let pages = if lanes.traced { costs::fresh_pages(traceback_bytes(&shape)) / groups } else { 0 };
                let mut alone = 0;
                let pays = group.len() >= fewest
                    && group.iter().any(|member| {
                        alone += self.cost_alone(&tasks[member.task], lanes.traced);
                        alone > cost + pages
                    });
                if (pays || forced) && (!lanes.traced || self.can_trace(&shape)) {
                    schedule.add(group.iter().map(|member| member.task), Some((lanes, source)), cost);
                    schedule.bands.extend(group.iter().map(|member| member.shape.band));
                    family = &family[group.len()..];
                } else {
                    left.push(*largest);
                    family = &family[1..];
                }
            }
        }
        left
    }

    #[inline]
    fn cost_alone(&self, task: &Task, traced: bool) -> u64 {
        let (planner, m, n) = (self.planner, task.query.len(), task.target.len());
        let height = if planner.mode == Mode::Local { MOST_LANES } else { 2 * MOST_LANES };
        let band = task.problem(planner).band;
        let width = n.min((band.high - band.low) as usize + height);
        costs::strips(m, width, height, planner.model.plain_scores().is_none(), traced)
    }
}

/// Orders by family; then by the width of the band, in steps of half an octave; then by rows and by columns, each the
/// largest first. The lowest 32 bits are `place`.
#[inline]
fn sort_key(family: usize, shape: &Shape, place: usize) -> u128 {
    let falling = |value: usize, bits: u32| (((1 << bits) - 1) - value.min((1 << bits) - 1)) as u128;
    let band = if shape.height() < shape.rows { (shape.height() as u64).pow(2).ilog2() as usize } else { usize::MAX };
    let size = falling(band, 6) << 38 | falling(shape.rows, 16) << 22 | falling(shape.columns, 22);
    (family as u128) << 76 | size << 32 | place as u128
}
