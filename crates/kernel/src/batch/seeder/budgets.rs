//! How much loss each round of look-ups is to allow for, and whether an index is worth building. It needs none itself.

use std::ops::RangeInclusive;

use antidiag_scoring::Alphabet;

use super::proposal::{Proofs, Question};
use crate::{
    batch::inputs::Inputs,
    costs,
    decline::Decline,
    reference::{Reference, index::Plan},
    route::Method,
    seed_proof::{Losses, Proof},
    seeds::layouts,
    tasks::planner::Planner,
    values::{mode::FreeEnds, strand::Strand},
};

/// A budget, and seeds that can prove it.
#[derive(Clone, Copy)]
pub(super) struct Claim {
    pub(super) proof: Proof,
    pub(super) budget: i64,
}

pub(crate) struct Budgets<'a> {
    pub(super) inputs: Inputs<'a>,
    pub(super) losses: Losses,
    plan: Plan,
    /// Bytes for one query.
    pub(super) memory: usize,
}

impl<'a> Budgets<'a> {
    /// Why seeds would not be exact for this aligner, if they would not.
    pub(crate) fn unsupported(planner: &Planner) -> Option<Decline> {
        if planner.isa.is_none() {
            Some(Decline::ScalarReference)
        } else if planner.model.scoring.alphabet() != Alphabet::Dna {
            Some(Decline::NotDna)
        } else if planner.band.is_some() {
            Some(Decline::Banded)
        } else if planner.model.letter_gaps {
            Some(Decline::LetterGaps)
        } else {
            None
        }
    }

    pub(crate) fn new(inputs: Inputs<'a>, memory: usize) -> Result<Self, Decline> {
        let Inputs {
            planner, targets, ..
        } = inputs;
        let hits_can_number_them = u32::try_from(targets.len()).is_ok();
        let plan = targets
            .index_plan(planner.max_memory / 2)
            .filter(|_| hits_can_number_them);
        Ok(Self {
            inputs,
            plan: plan.ok_or(Decline::IndexTooLarge)?,
            losses: Losses::new(&planner.model, planner.mode.free_ends(), targets.slots())?,
            memory,
        })
    }

    /// The targets with the planned index, once it is built or the scans that it could spare would have paid for it.
    pub(super) fn reference_if_repaid(
        &self,
        questions: &[Question],
        proofs: &mut Proofs,
    ) -> Option<Reference<'a>> {
        let Inputs {
            planner, targets, ..
        } = self.inputs;
        let building = costs::INDEX + costs::INDEXED_LETTER * self.plan.letters as f64;
        let repays = |question: &Question| {
            let sure_saving = question.scan - question.scan / costs::SEEDS_MUST_SAVE;
            let spared = targets.count_scans(sure_saving);
            planner.policy.chooses(Method::Seeds, spared > building)
        };
        let mut promising = questions.iter().filter(|question| {
            self.first(question) < 0 || self.first_claim(question, proofs).is_some()
        });
        let is_repaid = targets.has_index(self.plan) || promising.any(repays);
        is_repaid.then(|| {
            planner
                .ledger
                .time(Method::Seeds, 0, || targets.reference(self.plan))
        })
    }

    pub(super) fn is_global(&self) -> bool {
        self.inputs.planner.mode.free_ends() == FreeEnds::NONE
    }

    #[inline]
    pub(super) fn length(&self, question: &Question) -> usize {
        self.inputs
            .queries
            .get(question.query, Strand::Forward)
            .len()
    }

    /// The query on each strand that is tried.
    #[inline]
    pub(super) fn strands(&self, question: &Question) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        let queries = self.inputs.queries;
        let query = question.query;
        let strands = self.inputs.selection.strands.list();
        strands
            .iter()
            .map(move |&strand| queries.get(query, strand))
    }

    #[inline]
    pub(super) fn perfect(&self, question: &Question) -> i64 {
        self.losses.gain * self.length(question) as i64
    }

    /// The greatest loss that is of interest, before any chain has been scored.
    #[inline]
    pub(super) fn wanted(&self, question: &Question) -> Option<i64> {
        Some(self.perfect(question) - question.threshold?)
    }

    /// How far behind a winner a loser may be and still be of interest; `None` if every one is.
    #[inline]
    fn rival_range(&self) -> Option<i64> {
        self.inputs.selection.rivals.range()
    }

    /// The greatest loss that is still of interest once the winners reach this score.
    #[inline]
    pub(super) fn loss_of_rivals(&self, question: &Question, score: i64) -> Option<i64> {
        Some(self.perfect(question) - score + self.rival_range()?)
    }

    /// How many targets a search keeps, if a score that enough of them reach is a threshold for all.
    #[inline]
    pub(super) fn winners(&self, question: &Question) -> Option<usize> {
        match question.ranges {
            [only] if only.len() == 1 => Some(1),
            _ => self.inputs.selection.top_by_score(),
        }
    }

    /// The least budget that can settle a search, if a perfect alignment can.
    #[inline]
    pub(super) fn retreat(&self, question: &Question) -> Option<i64> {
        self.winners(question)?;
        Some(self.rival_range()?.max(1))
    }

    /// The budget of the first round.
    #[inline]
    pub(super) fn first(&self, question: &Question) -> i64 {
        let by_length = self.length(question) / costs::LETTERS_PER_FIRST_BROKEN_SEED;
        let differences = costs::FIRST_BROKEN_SEEDS.max(by_length as i64);
        let modest = differences * self.losses.of_one_difference();
        match self.wanted(question) {
            Some(wanted) if self.winners(question).is_none() => wanted,
            Some(wanted) => wanted.min(modest),
            None => modest,
        }
    }

    #[inline]
    pub(super) fn first_claim(&self, question: &Question, proofs: &mut Proofs) -> Option<Claim> {
        self.affordable(
            question,
            0..=self.first(question),
            self.wanted(question),
            proofs,
        )
    }

    /// The greatest of these budgets, roughly, whose proof is expected to cost less than a scan. One below the loss that
    /// is `wanted` may not spare the scan, and so must cost far less.
    pub(super) fn affordable(
        &self,
        question: &Question,
        budgets: RangeInclusive<i64>,
        wanted: Option<i64>,
        proofs: &mut Proofs,
    ) -> Option<Claim> {
        let m = self.length(question);
        let strands = self.inputs.selection.strands.list().len() as f64;
        // No layout proves more than a difference in every letter.
        let most = m as i64 * self.losses.of_one_difference();
        let mut budget = most.min(*budgets.end());
        while budget >= *budgets.start() {
            let cheapest =
                || layouts::cheapest(&self.losses, self.plan, m, budget, self.is_global());
            if let Some(priced) = *proofs.entry((m, budget)).or_insert_with(cheapest) {
                let settles = wanted.is_some_and(|wanted| budget >= wanted);
                let saving = if settles {
                    costs::SEEDS_MUST_SAVE
                } else {
                    costs::A_GAMBLE_MUST_SAVE
                };
                let pays = saving * strands * costs::round_of_seeds(priced.cycles) < question.scan;
                if self.inputs.planner.policy.chooses(Method::Seeds, pays) {
                    return Some(Claim {
                        proof: priced.proof,
                        budget,
                    });
                }
            }
            budget -= budget / costs::BUDGET_STEPS + 1;
        }
        None
    }
}
