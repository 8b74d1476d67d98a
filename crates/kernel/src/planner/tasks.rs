//! Runs a list of tasks on every core, in groups where that pays, and again in wider lanes where scores overflow.

use std::{
    cmp::Reverse,
    sync::atomic::{AtomicU64, Ordering},
};

use rayon::prelude::*;

pub(crate) use super::groups::Sharing;
use super::{
    groups::{Grouper, Lanes, Width, Work},
    screen::screened,
    settings::Planner,
    task::{Outcome, Solved, Task, Want},
    waves::UsualKernel,
};
use crate::{
    costs,
    kernels::{
        lanes::{Group, MOST_LANES, Source},
        recurrence::{Differences, Local, Recurrence, ceiling},
    },
    problem::{End, Problem},
    route::{Method, Route},
    simd::Lane,
    traceback::Walk,
    values::{alignment::Alignment, mode::Mode},
};

/// Hands out a known number of cells to a caller's progress report, as work is done.
#[derive(Default)]
pub(crate) struct Progress<'a> {
    report: Option<&'a (dyn Fn(u64) + Sync)>,
    left: AtomicU64,
}

impl<'a> Progress<'a> {
    pub(crate) fn new(report: Option<&'a (dyn Fn(u64) + Sync)>, cells: u64) -> Self {
        Self { report, left: cells.into() }
    }

    fn advance(&self, cells: impl FnOnce() -> u64) {
        let Some(report) = self.report else { return };
        let cells = cells();
        let take = |left: u64| left.checked_sub(1).map(|_| left.saturating_sub(cells));
        if let Ok(left) = self.left.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take) {
            report(left.min(cells));
        }
    }

    /// Reports the cells that were never filled.
    pub(super) fn finish(&self) {
        self.advance(|| u64::MAX);
    }
}

/// What one try at a task came to.
enum Attempt {
    Done(Method, Outcome),
    Alone(Solved),
    /// Its local score has reached this ceiling of its lanes.
    Overflowed(i64),
    /// Waves have solved others of its group, so it needs a new one.
    Regroup,
}

pub(crate) struct Runner<'a> {
    pub(super) planner: &'a Planner,
    /// Bytes for all threads.
    memory: usize,
    pub(super) progress: Progress<'a>,
}

impl<'a> Runner<'a> {
    /// `reserved` bytes of the memory bound are taken already.
    pub(crate) fn new(planner: &'a Planner, reserved: usize, progress: Progress<'a>) -> Self {
        Self { planner, memory: planner.max_memory.saturating_sub(reserved), progress }
    }

    pub(super) fn grouper(&self, sharing: Sharing) -> Grouper<'a> {
        Grouper { planner: self.planner, sharing, memory: self.memory / rayon::current_num_threads() }
    }

    /// The outcome of each task.
    pub(crate) fn run(&self, tasks: &mut [Task<'a>], want: Want, sharing: Sharing) -> Vec<Solved> {
        let grouper = self.grouper(sharing);
        let mut outcomes: Vec<Option<Outcome>> = tasks.iter().map(|_| None).collect();
        let mut routes = vec![Route::default(); tasks.len()];
        let (mut pending, mut first_round) = (Vec::from_iter(0..tasks.len()), true);
        while !pending.is_empty() {
            let mut schedule = grouper.schedule(tasks, &std::mem::take(&mut pending), want);
            let mut overflowed = Vec::new();
            let attempt = |work: &Work, memory: usize| {
                let members = &schedule.order[work.members.clone()];
                let attempts = match work.lanes {
                    None => vec![Attempt::Alone(self.planner.single(&tasks[members[0]], want, memory))],
                    Some(lanes) => {
                        let waves = first_round.then(|| self.by_waves(tasks, members, work.cost, want)).flatten();
                        waves.unwrap_or_else(|| self.in_lanes(&grouper, tasks, members, lanes, want))
                    }
                };
                // A guess fills few of its cells.
                if want != Want::Bounds || work.lanes.is_some() {
                    self.progress.advance(|| members.iter().map(|&task| tasks[task].cells()).sum());
                }
                (members, attempts)
            };
            let mut take = |(members, attempts): (&[usize], Vec<Attempt>)| {
                for (&task, attempt) in members.iter().zip(attempts) {
                    let (route, outcome) = match attempt {
                        Attempt::Done(method, outcome) => (method.into(), Some(outcome)),
                        Attempt::Alone(Solved { route, outcome }) => (route, Some(outcome)),
                        Attempt::Overflowed(reached) => {
                            overflowed.push((task, reached));
                            (Method::Widening.into(), None)
                        }
                        Attempt::Regroup => (Route::default(), None),
                    };
                    pending.extend(outcome.is_none().then_some(task));
                    routes[task].add(route);
                    outcomes[task] = outcome;
                }
            };
            if rayon::current_num_threads() == 1 {
                schedule.work.iter().for_each(|work| take(attempt(work, self.memory)));
            } else {
                // A pair that needs more than a thread's share of the memory runs alone, on all threads.
                let oversize = |work: &mut Work| {
                    let task = &tasks[schedule.order[work.members.start]];
                    work.lanes.is_none()
                        && self.planner.memory_needed(task.query.len(), task.target.len(), true) > grouper.memory
                };
                schedule.work.extract_if(.., oversize).for_each(|work| take(attempt(&work, self.memory)));
                // The costliest first, so that the threads finish together.
                schedule.work.sort_by_key(|work| Reverse(work.cost.ilog2()));
                let rounds = schedule.work.chunk_by(|a, b| a.cost.max(b.cost) < costs::SMALL_WORK);
                let rounds = rounds.flat_map(|run| run.chunks(costs::SMALL_WORK_AT_ONCE)).par_bridge();
                let done: Vec<_> =
                    rounds.flat_map_iter(|some| some.iter().map(|work| attempt(work, grouper.memory))).collect();
                done.into_iter().for_each(take);
            }
            for (task, reached) in overflowed {
                tasks[task].floor = tasks[task].floor.max(Some(reached));
            }
            first_round = false;
        }
        let solved = |(outcome, route): (Option<Outcome>, Route)| Solved {
            outcome: outcome.expect("a task stays pending until it has an outcome"),
            route,
        };
        outcomes.into_iter().zip(routes).map(solved).collect()
    }

    /// The attempts on a group, if waves solve any of it. They are tried for as long as they mostly succeed.
    fn by_waves(&self, tasks: &[Task], members: &[usize], cycles: u64, want: Want) -> Option<Vec<Attempt>> {
        let (usual, mut attempts) = (UsualKernel::lane(cycles / members.len() as u64), Vec::new());
        let mut credit = costs::WAVE_FAILURES;
        for task in members.iter().map(|&task| &tasks[task]) {
            match self.planner.try_waves(&task.problem(self.planner), (want, task.least_score()), usual, 0) {
                Some(outcome) => {
                    credit += 1;
                    attempts.push(Attempt::Done(Method::Waves, outcome));
                }
                None => {
                    credit -= 1;
                    attempts.push(Attempt::Regroup);
                }
            }
            if credit == 0 {
                break;
            }
        }
        attempts.iter().any(|attempt| matches!(attempt, Attempt::Done(..))).then(|| {
            attempts.resize_with(members.len(), || Attempt::Regroup);
            attempts
        })
    }

    fn in_lanes(
        &self,
        grouper: &Grouper<'a>,
        tasks: &[Task<'a>],
        members: &[usize],
        (lanes, source): (Lanes, Source),
        want: Want,
    ) -> Vec<Attempt> {
        let (planner, isa) = (self.planner, self.planner.isa.expect("only vector kernels have lanes"));
        let members: Vec<&Task> = members.iter().map(|&task| &tasks[task]).collect();
        let problems: Vec<Problem> = members.iter().map(|task| grouper.problem(task, want)).collect();
        let group = Group { isa, problems: &problems, source };
        let cells = problems.iter().map(|problem| problem.band.cells(problem.m(), problem.n())).sum();
        let local = planner.mode == Mode::Local;
        if want == Want::Bounds && local && lanes.width == Width::Bytes && planner.policy.allows(Method::Screen) {
            return planner.ledger.time(Method::Screen, cells, || {
                let peaks = group.peaks();
                let screens = problems.iter().enumerate().map(|(lane, problem)| screened(problem, &peaks, lane));
                screens.map(|screen| Attempt::Done(Method::Screen, Outcome::Screened(screen))).collect()
            });
        }
        planner.ledger.time(Method::Lanes, cells, || match (local, lanes.width) {
            (true, Width::Bytes) => exactly::<i8, Local>(group, &members, lanes),
            (true, Width::Words) => exactly::<i16, Local>(group, &members, lanes),
            (false, Width::Bytes) => exactly::<i8, Differences>(group, &members, lanes),
            (false, Width::Words) => exactly::<i16, Differences>(group, &members, lanes),
        })
    }
}

fn exactly<T: Lane, R: Recurrence>(group: Group, members: &[&Task], lanes: Lanes) -> Vec<Attempt> {
    let (ends, tracer) = match lanes.traced {
        true => {
            let (ends, tracer) = group.score_for_tracing::<T, R>();
            (ends, Some(tracer))
        }
        false => (group.score::<T, R>(), None),
    };
    let (mut attempts, mut untraced) = (Vec::with_capacity(members.len()), Vec::with_capacity(MOST_LANES));
    for (lane, (task, problem)) in members.iter().zip(group.problems).enumerate() {
        let end = ends[lane];
        if R::ABSOLUTE && end.score >= ceiling::<T>() {
            attempts.push(Attempt::Overflowed(ceiling::<T>()));
            continue;
        }
        let outcome = if end.score < task.least_score() {
            Outcome::Below
        } else if let Some(alignment) = lanes.traced.then(|| gapless(problem, end)).flatten() {
            Outcome::Aligned(alignment)
        } else {
            untraced.push((lane, end));
            Outcome::Scored(end)
        };
        attempts.push(Attempt::Done(Method::Lanes, outcome));
    }
    let may_wait = untraced.iter().all(|&(lane, _)| members[lane].known.is_none());
    let sparse = may_wait && untraced.len() * costs::SPARSE_TRACEBACKS <= members.len();
    if let Some(tracer) = tracer.filter(|_| !untraced.is_empty() && !sparse) {
        for ((lane, _), alignment) in untraced.iter().zip(tracer.trace(&untraced)) {
            let alignment = alignment.expect("an alignment that reaches its floor lies in its proven band");
            attempts[*lane] = Attempt::Done(Method::Lanes, Outcome::Aligned(alignment));
        }
    }
    attempts
}

/// The alignment with this end, if the plain diagonal is worth its score. The tie rule prefers pairs, so it is the one.
#[inline]
fn gapless(problem: &Problem, end: End) -> Option<Alignment> {
    if problem.ends_anywhere || problem.model.plain_scores().is_none() {
        return None;
    }
    let (mut walk, steps) = (Walk::new(problem, end), end.i.min(end.j));
    let start = problem.left_border(end.i - steps) + problem.top_border(end.j - steps);
    walk.follow_diagonal(end.i - steps, start).then(|| walk.finish())
}
