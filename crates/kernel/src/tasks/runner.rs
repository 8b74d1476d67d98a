//! Runs a list of tasks on every core, in groups where that pays, and again in wider lanes where scores overflow.

use std::{
    cmp::Reverse,
    sync::atomic::{AtomicU64, Ordering},
};

use rayon::prelude::*;

pub(crate) use super::admission::Sharing;
use super::{
    admission::Grouper,
    groups::{Schedule, Work},
    memory::memory_needed,
    planner::Planner,
    single::solve_alone,
    task::{Attempt, Outcome, Solved, Task, Want},
    trial::Trial,
    waves::{UsualKernel, try_waves},
};
use crate::{
    costs,
    route::{Method, Route},
    values::alignment::Alignment,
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

/// One try at each of the tasks that are pending.
struct Round<'r, 'a> {
    grouper: &'r Grouper<'a>,
    tasks: &'r [Task<'a>],
    schedule: Schedule,
    want: Want,
    is_first: bool,
}

impl Round<'_, '_> {
    fn members(&self, work: &Work) -> &[usize] {
        &self.schedule.order[work.members.clone()]
    }

    /// Whether it needs more than a thread's share of the memory.
    fn is_oversize(&self, work: &Work) -> bool {
        let is_too_large = |&task: &usize| {
            let Task { query, target, .. } = self.tasks[task];
            memory_needed(self.grouper.planner, query.len(), target.len(), true)
                > self.grouper.memory
        };
        work.lanes.is_none() && self.members(work).iter().any(is_too_large)
    }
}

fn prepare_retry(task: &mut Task, route: &mut Route, attempt: Attempt) {
    match attempt {
        Attempt::Again(method, reached) => {
            route.add(method);
            task.floor = task.floor.max(Some(reached));
            task.hope = None;
        }
        Attempt::Alone(method) => {
            route.add(method);
            task.alone = true;
            task.hope = None;
        }
        Attempt::Regroup | Attempt::Done(..) => {}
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

    /// Each task's best alignment, unless that is below its floor.
    pub(crate) fn alignments(&self, tasks: &mut [Task<'a>]) -> Vec<Option<Alignment>> {
        let mut alignments = vec![None; tasks.len()];
        let mut numbers = Vec::new();
        let mut untraced = Vec::new();
        for (number, solved) in self
            .run(tasks, Want::Alignment, Sharing::Nothing)
            .enumerate()
        {
            self.planner.ledger.count([(solved.route, 1)]);
            match solved.outcome {
                Outcome::Aligned(alignment) => alignments[number] = Some(alignment),
                Outcome::Scored(end) => {
                    numbers.push(number);
                    untraced.push(Task {
                        known: Some(end),
                        ..tasks[number]
                    });
                }
                _ => {}
            }
        }
        let traced = self.run(&mut untraced, Want::Alignment, Sharing::Nothing);
        for (number, solved) in numbers.into_iter().zip(traced) {
            let Outcome::Aligned(alignment) = solved.outcome else {
                unreachable!("a known end has an alignment")
            };
            alignments[number] = Some(alignment);
        }
        alignments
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
        let mut is_first = true;
        while !pending.is_empty() {
            let round = Round {
                grouper,
                tasks,
                schedule: grouper.schedule(tasks, &pending, want),
                want,
                is_first,
            };
            let mut unsolved = Vec::new();
            self.spread(&round, |work, attempts| {
                for (&task, attempt) in round.members(work).iter().zip(attempts) {
                    let Attempt::Done(methods, outcome) = attempt else {
                        unsolved.push((task, attempt));
                        continue;
                    };
                    let mut route = routes[task];
                    route.add(methods);
                    receive(task, Solved { outcome, route });
                }
            });
            pending.clear();
            for (task, attempt) in unsolved {
                prepare_retry(&mut tasks[task], &mut routes[task], attempt);
                pending.push(task);
            }
            is_first = false;
        }
    }

    fn attempt(&self, round: &Round, work: &Work, memory: usize) -> Vec<Attempt> {
        let Round { want, grouper, .. } = *round;
        let members = Vec::from_iter(round.members(work).iter().map(|&task| &round.tasks[task]));
        let alone = |task: &&Task| {
            let Solved { outcome, route } = solve_alone(self.planner, task, want, memory);
            Attempt::Done(route, outcome)
        };
        let attempts = match work.lanes {
            None => members.iter().map(alone).collect(),
            Some(lanes) => {
                let bands = &round.schedule.bands[work.members.clone()];
                let by_waves = round
                    .is_first
                    .then(|| self.by_waves(&members, work.cost, want));
                by_waves
                    .flatten()
                    .unwrap_or_else(|| grouper.run_group(&members, bands, lanes, want))
            }
        };
        // A guess fills few of its cells.
        if want != Want::Bounds || work.lanes.is_some() {
            self.progress
                .advance(|| members.iter().map(|task| task.cells()).sum());
        }
        attempts
    }

    /// Does the work on all threads, each within its bytes, and gives `take` the results.
    fn spread(&self, round: &Round, mut take: impl FnMut(&Work, Vec<Attempt>)) {
        let attempt = |work: &Work, memory: usize| self.attempt(round, work, memory);
        let threads = rayon::current_num_threads();
        // A pair that needs more than a thread's share of the memory runs alone, on all threads.
        let (alone, mut shared): (Vec<&Work>, _) = round
            .schedule
            .work
            .iter()
            .partition(|work| threads == 1 || round.is_oversize(work));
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
