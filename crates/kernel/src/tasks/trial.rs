//! A band for pairs that have no useful floor, from what a sample of their batch has lost.
//!
//! Lanes fill only the band that a hoped-for score would prove. If they reach that score, the result is exact. If not,
//! what they did reach is a real score, and proves a wider band for a second try.

use super::{
    planner::Planner,
    task::{Band, Outcome, Task, Want},
    waves::few_edits,
};
use crate::{
    costs,
    problem::Problem,
    route::Method,
    values::{cigar::Op, mode::Mode},
};

pub(crate) struct Trial<'a> {
    planner: &'a Planner,
    /// The tasks that a trial band could serve, and those of them that are run first and without one. Both rise.
    open: Vec<usize>,
    pub(crate) sample: Vec<usize>,
}

/// What became of a task of the sample.
pub(crate) struct Sampled {
    task: usize,
    /// `None` below its floor.
    score: Option<i64>,
    gapless: bool,
}

impl<'a> Trial<'a> {
    /// `None` unless enough tasks are open to one to repay a sample.
    pub(crate) fn new(planner: &'a Planner, tasks: &[Task], want: Want) -> Option<Self> {
        let suits = want != Want::Bounds
            && planner.band.is_none()
            && planner.model.plain_scores().is_some()
            && !planner.problem::<u8>(&[], &[]).ends_in_last_column();
        let are_enough = |count: usize| {
            count > 0
                && planner
                    .policy
                    .chooses(Method::TrialBand, count >= costs::FEWEST_FOR_TRIAL)
        };
        if !suits || !are_enough(tasks.len()) {
            return None;
        }
        let is_open = |task: &Task| {
            let comparable = task.target.len() <= 4 * task.query.len()
                && task.query.len() <= 4 * task.target.len();
            task.known.is_none()
                && task.band == Band::Whole
                && comparable
                && few_edits(planner, task).is_none()
                && planner.lengths_bound(task.query, task.target)
        };
        let mut open = Vec::from_iter(0..tasks.len());
        open.retain(|&task| is_open(&tasks[task]));
        let sample = open
            .iter()
            .copied()
            .step_by(open.len().div_ceil(costs::TRIAL_SAMPLE).max(2))
            .collect();
        are_enough(open.len()).then_some(Self {
            planner,
            open,
            sample,
        })
    }

    pub(crate) fn note(&self, task: usize, outcome: &Outcome) -> Sampled {
        match outcome {
            Outcome::Scored(end) => Sampled {
                task,
                score: Some(end.score),
                gapless: false,
            },
            Outcome::Aligned(it) => {
                let gapless = it.cigar().count(Op::Insertion) + it.cigar().count(Op::Deletion) == 0;
                Sampled {
                    task,
                    score: Some(self.planner.model.units_reaching(it.score)),
                    gapless,
                }
            }
            Outcome::Below | Outcome::Guessed(_) | Outcome::Screened(_) => Sampled {
                task,
                score: None,
                gapless: false,
            },
        }
    }

    /// Whether so few alignments will have a gap that a first pass need keep nothing for tracebacks.
    pub(crate) fn is_mostly_gapless(&self, tasks: &[Task], sampled: &[Sampled]) -> bool {
        let gapped = sampled.iter().filter(|it| !it.gapless).count();
        self.planner.mode != Mode::Local
            && gapped * costs::SPARSE_TRACEBACKS <= sampled.len()
            && tasks.iter().all(|task| task.known.is_none())
    }

    /// Gives the open tasks a score to hope for, if the sample says that a trial would save work.
    pub(crate) fn give_hopes(&self, tasks: &mut [Task], sampled: &[Sampled]) {
        let Some(loss) = self.hoped_loss(tasks, sampled) else {
            return;
        };
        // Reads mostly have the lengths of the one before.
        let mut last = None;
        for &task in &self.open {
            let task = &mut tasks[task];
            let lengths = [task.query.len(), task.target.len()];
            let known = last
                .filter(|(known, _)| *known == lengths)
                .map(|(_, hope)| hope);
            let hope = known.unwrap_or_else(|| {
                hoped_score(&self.planner.problem(task.query, task.target), loss)
            });
            last = Some((lengths, hope));
            task.hope = Some(hope).filter(|&hope| Some(hope) > task.floor);
        }
    }

    /// The loss for each letter that is expected to leave the least work.
    fn hoped_loss(&self, tasks: &[Task], sampled: &[Sampled]) -> Option<f64> {
        let sample: Vec<(Problem, i64, Option<i64>)> = sampled
            .iter()
            .map(|it| (&tasks[it.task], it.score))
            .map(|(task, score)| {
                (
                    self.planner.problem(task.query, task.target),
                    task.least_score(),
                    score,
                )
            })
            .collect();
        let cells = |problem: &Problem, score: i64| {
            problem
                .within(problem.reach(score))
                .band
                .cells(problem.m(), problem.n())
                + costs::TRIAL_OVERHEAD * problem.n() as u64
        };
        let work_at = |loss: f64| -> u64 {
            let of_pair = |(problem, floor, score): &(Problem, i64, Option<i64>)| match hoped_score(
                problem, loss,
            ) {
                hope if hope <= *floor || *score >= Some(hope) => cells(problem, hope.max(*floor)),
                hope => cells(problem, hope) + cells(problem, score.unwrap_or(*floor)),
            };
            sample.iter().map(of_pair).sum()
        };
        let loss_of = |(problem, _, score): &(Problem, i64, Option<i64>)| {
            score.map(|score| (problem.highest_score() - score) as f64 / letters(problem))
        };
        let mut losses: Vec<f64> = sample.iter().filter_map(loss_of).collect();
        losses.sort_unstable_by(f64::total_cmp);
        let (work, loss) = losses
            .into_iter()
            .rev()
            .step_by(4)
            .map(|loss| (work_at(loss), loss))
            .min_by_key(|it| it.0)?;
        let without: u64 = sample
            .iter()
            .map(|(problem, floor, _)| cells(problem, *floor))
            .sum();
        self.planner
            .policy
            .chooses(
                Method::TrialBand,
                work as f64 <= costs::TRIAL_SHARE * without as f64,
            )
            .then_some(loss)
    }
}

fn letters(problem: &Problem) -> f64 {
    problem.m().min(problem.n()).max(1) as f64
}

#[inline]
fn hoped_score(problem: &Problem, loss: f64) -> i64 {
    problem.highest_score() - (loss * letters(problem)) as i64 - 1
}
