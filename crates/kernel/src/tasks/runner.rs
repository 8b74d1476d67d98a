//! Runs a list of tasks on every core, in groups where that pays, and again in wider lanes where scores overflow.

use std::{
    cmp::Reverse,
    sync::atomic::{AtomicU64, Ordering},
};

use rayon::prelude::*;

pub(crate) use super::admission::Sharing;
use super::{
    admission::Grouper,
    groups::Work,
    memory::memory_needed,
    planner::Planner,
    single::solve_alone,
    task::{Attempt, Solved, Task, Want},
    trial::Trial,
    waves::{UsualKernel, try_waves},
};
use crate::{
    costs,
    route::{Method, Route},
};

/// Hands out a known number of cells to a caller's progress report, as work is done.
#[derive(Default)]
pub(crate) struct Progress<'a> {
    report: Option<&'a (dyn Fn(u64) + Sync)>,
    left: AtomicU64,
}

impl<'a> Progress<'a> {
    pub(crate) fn new(report: Option<&'a (dyn Fn(u64) + Sync)>, cells: u64) -> Self {
        Self {
            report,
            left: cells.into(),
        }
    }

    fn advance(&self, cells: impl FnOnce() -> u64) {
        let Some(report) = self.report else { return };
        let cells = cells();
        let take = |left: u64| left.checked_sub(1).map(|_| left.saturating_sub(cells));
        if let Ok(left) = self
            .left
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, take)
        {
            report(left.min(cells));
        }
    }

    /// Reports the cells that were never filled.
    pub(crate) fn finish(&self) {
        self.advance(|| u64::MAX);
    }
}

pub(crate) struct Runner<'a> {
    pub(crate) planner: &'a Planner,
    /// Bytes for all threads.
    memory: usize,
    pub(crate) progress: Progress<'a>,
}

impl<'a> Runner<'a> {
    /// `reserved` bytes of the memory bound are taken already.
    pub(crate) fn new(planner: &'a Planner, reserved: usize, progress: Progress<'a>) -> Self {
        Self {
            planner,
            memory: planner.max_memory.saturating_sub(reserved),
            progress,
        }
    }

    pub(crate) fn grouper(&self, sharing: Sharing) -> Grouper<'a> {
        Grouper {
            planner: self.planner,
            sharing,
            memory: self.memory / rayon::current_num_threads(),
            mostly_gapless: false,
        }
    }

    /// The outcome of each task, in order.
    pub(crate) fn run(
        &self,
        tasks: &mut [Task<'a>],
        want: Want,
        sharing: Sharing,
    ) -> impl Iterator<Item = Solved> + use<> {
        let mut all: Vec<Option<Solved>> = tasks.iter().map(|_| None).collect();
        self.run_in_any_order(tasks, want, sharing, &mut |task, solved| {
            all[task] = Some(solved)
        });
        all.into_iter()
            .map(|solved| solved.expect("every task was run"))
    }

    /// Gives `receive` each task's number and outcome, as they come.
    pub(crate) fn run_in_any_order(
        &self,
        tasks: &mut [Task<'a>],
        want: Want,
        sharing: Sharing,
        receive: &mut dyn FnMut(usize, Solved),
    ) {
        let mut grouper = self.grouper(sharing);
        let mut pending = Vec::from_iter(0..tasks.len());
        if let Some(trial) = Trial::new(self.planner, tasks, want) {
            let mut sampled = Vec::new();
            let mut note = |task: usize, solved: Solved| {
                sampled.push(trial.note(task, &solved.outcome));
                receive(task, solved);
            };
            self.run_rounds(&grouper, tasks, trial.sample.clone(), want, &mut note);
            trial.give_hopes(tasks, &sampled);
            grouper.mostly_gapless = trial.is_mostly_gapless(tasks, &sampled);
            let mut done = trial.sample.iter().peekable();
            pending.retain(|task| done.next_if_eq(&task).is_none());
        }
        self.run_rounds(&grouper, tasks, pending, want, receive);
    }

    /// Schedules and tries the pending tasks until each has an outcome.
    fn run_rounds(
        &self,
        grouper: &Grouper<'a>,
        tasks: &mut [Task<'a>],
        mut pending: Vec<usize>,
        want: Want,
        receive: &mut dyn FnMut(usize, Solved),
    ) {
        let mut routes = vec![Route::default(); tasks.len()];
        let mut first_round = true;
        while !pending.is_empty() {
            let schedule = grouper.schedule(tasks, &std::mem::take(&mut pending), want);
            let mut again = Vec::new();
            let mut alone = Vec::new();
            let attempt = |work: &Work, memory: usize| {
                let members: Vec<&Task> = schedule.order[work.members.clone()]
                    .iter()
                    .map(|&task| &tasks[task])
                    .collect();
                let attempts = match work.lanes {
                    None => {
                        let alone = members
                            .iter()
                            .map(|task| solve_alone(self.planner, task, want, memory));
                        alone
                            .map(|Solved { outcome, route }| Attempt::Done(route, outcome))
                            .collect()
                    }
                    Some(lanes) => {
                        let by_waves = first_round
                            .then(|| self.by_waves(&members, work.cost, want))
                            .flatten();
                        by_waves.unwrap_or_else(|| {
                            grouper.run_group(
                                &members,
                                &schedule.bands[work.members.clone()],
                                lanes,
                                want,
                            )
                        })
                    }
                };
                // A guess fills few of its cells.
                if want != Want::Bounds || work.lanes.is_some() {
                    self.progress
                        .advance(|| members.iter().map(|task| task.cells()).sum());
                }
                attempts
            };
            let is_oversize = |work: &Work| {
                let needs = |&task: &usize| {
                    memory_needed(
                        self.planner,
                        tasks[task].query.len(),
                        tasks[task].target.len(),
                        true,
                    )
                };
                work.lanes.is_none()
                    && schedule.order[work.members.clone()]
                        .iter()
                        .any(|task| needs(task) > grouper.memory)
            };
            self.spread(&schedule.work, is_oversize, attempt, |work, attempts| {
                for (&task, attempt) in schedule.order[work.members.clone()].iter().zip(attempts) {
                    let route = &mut routes[task];
                    match attempt {
                        Attempt::Done(methods, outcome) => {
                            route.add(methods);
                            receive(
                                task,
                                Solved {
                                    outcome,
                                    route: *route,
                                },
                            );
                        }
                        Attempt::Again(method, reached) => {
                            route.add(method);
                            again.push((task, reached));
                        }
                        Attempt::Alone(method) => {
                            route.add(method);
                            alone.push(task);
                        }
                        Attempt::Regroup => pending.push(task),
                    }
                }
            });
            for (task, reached) in again {
                tasks[task].floor = tasks[task].floor.max(Some(reached));
                tasks[task].hope = None;
                pending.push(task);
            }
            for task in alone {
                tasks[task].alone = true;
                tasks[task].hope = None;
                pending.push(task);
            }
            first_round = false;
        }
    }

    /// Does the work on all threads, each within its bytes, and gives `take` the results.
    fn spread(
        &self,
        all: &[Work],
        is_oversize: impl Fn(&Work) -> bool,
        attempt: impl Fn(&Work, usize) -> Vec<Attempt> + Sync,
        mut take: impl FnMut(&Work, Vec<Attempt>),
    ) {
        let threads = rayon::current_num_threads();
        // A pair that needs more than a thread's share of the memory runs alone, on all threads.
        let (alone, mut shared): (Vec<&Work>, _) = all
            .iter()
            .partition(|work| threads == 1 || is_oversize(work));
        alone
            .into_iter()
            .for_each(|work| take(work, attempt(work, self.memory)));
        if shared.is_empty() {
            return;
        }
        // The costliest first, so that the threads finish together.
        shared.sort_by_key(|work| Reverse(work.cost.ilog2()));
        let runs = shared.chunk_by(|a, b| a.cost.max(b.cost) < costs::SMALL_WORK);
        let handfuls = runs
            .flat_map(|run| run.chunks(costs::SMALL_WORK_AT_ONCE))
            .par_bridge();
        let memory = self.memory / threads;
        let done: Vec<_> = handfuls
            .flat_map_iter(|some| some.iter().map(|&work| (work, attempt(work, memory))))
            .collect();
        done.into_iter()
            .for_each(|(work, attempts)| take(work, attempts));
    }

    /// The attempts on a group, if waves solve any of it. They are tried for as long as they mostly succeed.
    fn by_waves(&self, members: &[&Task], cycles: u64, want: Want) -> Option<Vec<Attempt>> {
        let for_letters = costs::WAVE_LETTER * members[0].query.len() as u64;
        let usual = UsualKernel::lane((cycles / members.len() as u64).saturating_sub(for_letters));
        let mut attempts = Vec::new();
        let mut credit = costs::WAVE_FAILURES;
        for task in members {
            match try_waves(
                self.planner,
                &task.problem(self.planner),
                (want, task.least_score()),
                usual,
                0,
            ) {
                Some(outcome) => {
                    credit += 1;
                    attempts.push(Attempt::Done(Method::Waves.into(), outcome));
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
        attempts
            .iter()
            .any(|attempt| matches!(attempt, Attempt::Done(..)))
            .then(|| {
                attempts.resize_with(members.len(), || Attempt::Regroup);
                attempts
            })
    }
}
