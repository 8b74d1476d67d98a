//! How much loss each round of look-ups is to allow for.

use std::ops::Range;

use super::{Question, Seeder, Workspace};
use crate::{costs, route::Method, seed_proof::Proof, seeds::layouts, values::alignment::Strand};

impl Seeder<'_> {
    /// The greatest loss that is of interest, before any chain has been scored.
    pub(super) fn wanted(&self, question: &Question, m: usize) -> Option<i64> {
        question
            .threshold
            .map(|threshold| self.perfect(m) - threshold)
    }

    /// How many targets a search keeps, if a score that enough of them reach is a threshold for all.
    pub(super) fn places(&self, question: &Question) -> Option<usize> {
        let one_target = question.ranges.len() == 1 && question.ranges[0].len() == 1;
        if one_target {
            Some(1)
        } else {
            self.selection.top_by_score()
        }
    }

    /// The query's length, and the budget of the first round.
    pub(super) fn first_budget(&self, question: &Question) -> (usize, i64) {
        let m = self.queries.get(question.query, Strand::Forward).len();
        let differences =
            costs::FIRST_BROKEN_SEEDS.max((m / costs::LETTERS_PER_FIRST_BROKEN_SEED) as i64);
        let modest = differences * self.losses.of_one_difference();
        let budget = match self.wanted(question, m) {
            Some(wanted) if self.places(question).is_none() => wanted,
            Some(wanted) => wanted.min(modest),
            None => modest,
        };
        (m, budget)
    }

    /// The greatest budget in `above.start ..= above.end`, roughly, whose proof is expected to cost less than a scan.
    /// One below the loss that is `wanted` may not spare the scan, and so must cost far less.
    pub(super) fn affordable(
        &self,
        space: &mut Workspace,
        question: &Question,
        m: usize,
        (above, wanted): (Range<i64>, Option<i64>),
    ) -> Option<(Proof, i64)> {
        let strands = self.selection.strands.list().len() as f64;
        // No layout proves more than a difference in every letter.
        let mut budget = above.end.min(m as i64 * self.losses.of_one_difference());
        while budget >= above.start {
            let cheapest =
                || layouts::cheapest(&self.losses, self.plan, m, budget, self.is_global());
            let settles = wanted.is_some_and(|wanted| budget >= wanted);
            let saving = if settles {
                costs::SEEDS_MUST_SAVE
            } else {
                costs::A_GAMBLE_MUST_SAVE
            };
            if let Some((proof, cycles)) = *space
                .proofs
                .entry((m, budget, self.plan.stride))
                .or_insert_with(cheapest)
                && self.planner.policy.chooses(
                    Method::Seeds,
                    saving * strands * costs::round_of_seeds(cycles) < question.scan,
                )
            {
                return Some((proof, budget));
            }
            budget -= budget / 8 + 1;
        }
        None
    }
}
