//! A band for pairs that have no useful floor, from what a sample of their batch has lost.
//!
//! Lanes fill only the band that a hoped-for score would prove. If they reach that score, the result is exact. If not,
//! what they did reach is a real score, and proves a wider band for a second try.

use super::{
    settings::Planner,
    task::{Band, Outcome, Task},
};
use crate::{costs, problem::Problem, route::Method};

impl Planner {
    /// The tasks that a trial band could serve, if there are enough to repay a sample.
    pub(super) fn open_to_trial(&self, tasks: &[Task]) -> Vec<usize> {
        let suits = self.band.is_none()
            && self.model.plain_scores().is_some()
            && !self.problem::<u8>(&[], &[]).ends_in_last_column();
        if !suits || !self.policy.chooses(Method::TrialBand, tasks.len() >= costs::FEWEST_FOR_TRIAL) {
            return Vec::new();
        }
        let is_open = |task: &Task| {
            let comparable = task.target.len() <= 4 * task.query.len() && task.query.len() <= 4 * task.target.len();
            task.known.is_none()
                && task.band == Band::Whole
                && comparable
                && self.few_edits(task).is_none()
                && self.lengths_bound(task.query, task.target)
        };
        let open: Vec<usize> = (0..tasks.len()).filter(|&task| is_open(&tasks[task])).collect();
        if self.policy.chooses(Method::TrialBand, open.len() >= costs::FEWEST_FOR_TRIAL) { open } else { Vec::new() }
    }

    /// The loss for each letter to hope for, if the sample says that a trial would save work.
    pub(super) fn hoped_loss<'t>(&self, sample: impl Iterator<Item = (&'t Task<'t>, &'t Outcome)>) -> Option<f64> {
        let score_of = |outcome: &Outcome| match outcome {
            Outcome::Scored(end) => Some(end.score),
            Outcome::Aligned(alignment) => Some(self.model.units_reaching(alignment.score)),
            Outcome::Below | Outcome::Guessed(_) | Outcome::Screened(_) => None,
        };
        let sample: Vec<(Problem, i64, Option<i64>)> = sample
            .map(|(task, outcome)| (self.problem(task.query, task.target), task.least_score(), score_of(outcome)))
            .collect();
        let cells = |problem: &Problem, score: i64| {
            problem.within(problem.reach(score)).band.cells(problem.m(), problem.n())
                + costs::TRIAL_OVERHEAD * problem.n() as u64
        };
        let work_at = |loss: f64| -> u64 {
            let of_pair = |(problem, floor, score): &(Problem, i64, Option<i64>)| match hoped_score(problem, loss) {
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
        let (work, loss) =
            losses.into_iter().rev().step_by(4).map(|loss| (work_at(loss), loss)).min_by_key(|it| it.0)?;
        let without: u64 = sample.iter().map(|(problem, floor, _)| cells(problem, *floor)).sum();
        self.policy.chooses(Method::TrialBand, work as f64 <= costs::TRIAL_SHARE * without as f64).then_some(loss)
    }
}

fn letters(problem: &Problem) -> f64 {
    problem.m().min(problem.n()).max(1) as f64
}

#[inline]
pub(super) fn hoped_score(problem: &Problem, loss: f64) -> i64 {
    problem.highest_score() - (loss * letters(problem)) as i64 - 1
}
