//! Rules places and whole targets out by the index, so that cost follows the candidates. [`crate::seed_proof`] has the
//! argument.
//!
//! A query is looked up in rounds. Each proves a budget for the loss, and chains its best clusters to real scores. Those
//! say how much of a budget is still of interest, which for most reads is less than the first round has proved.

mod budgets;
mod proposal;
mod round;
mod windows;

pub(super) use self::{
    budgets::Budgets,
    proposal::{Proposal, Question, WINDOW_BYTES, Workspace},
};
use self::{
    budgets::Claim,
    round::{Looked, Round},
};
use crate::{costs, decline::Decline, reference::Reference, seeds::lookups::SeededQuery};

#[derive(Clone, Copy)]
pub(super) struct Seeder<'a> {
    budgets: &'a Budgets<'a>,
    reference: Reference<'a>,
}

impl<'a> Seeder<'a> {
    /// If the searches so far, with these, have repaid the index. It is built now if it has not been.
    pub(super) fn new(
        budgets: &'a Budgets<'a>,
        questions: &[Question],
        space: &mut Workspace,
    ) -> Result<Self, Decline> {
        let reference = budgets
            .reference_if_repaid(questions, &mut space.proofs)
            .ok_or(Decline::IndexUnrepaid)?;
        Ok(Self { budgets, reference })
    }

    /// Starts the first look-ups of a later query.
    #[inline]
    pub(super) fn prefetch(&self, question: &Question, space: &mut Workspace) {
        let m = self.budgets.length(question);
        // A long query has enough look-ups of its own to keep the memory busy.
        if m >= costs::LONG_QUERY {
            return;
        }
        let Some(claim) = self.budgets.first_claim(question, &mut space.proofs) else {
            return;
        };
        let layout = claim.proof.layout;
        let key = SeededQuery {
            query: question.query,
            layout,
        };
        let early = space.ahead.push(self.reference, key, m);
        for (lookups, query) in early.iter_mut().zip(self.budgets.strands(question)) {
            lookups.start(self.reference.index, &self.budgets.losses, layout, query);
        }
    }

    /// What the rounds prove. If a later one fails, the last proposal stands.
    pub(super) fn propose(
        &self,
        question: &Question,
        space: &mut Workspace,
    ) -> Result<Proposal, Decline> {
        let budgets = self.budgets;
        let mut wanted = budgets.wanted(question);
        if wanted.is_some_and(|wanted| wanted < 0) {
            return Ok(Proposal::without_candidates(budgets.perfect(question)));
        }
        let mut proposal = Err(Decline::ThresholdTooLow);
        let mut unproved = 0..=budgets.first(question);
        let mut retreat = budgets.retreat(question);
        space.reached.clear();
        while let Some(claim) =
            budgets.affordable(question, unproved.clone(), wanted, &mut space.proofs)
        {
            let mut round = Round::new(budgets, self.reference, question, claim, space);
            // A query from a repeat first tries the least that can settle it, which needs only its rarest seeds.
            let least = retreat.map(|least| least.max(*unproved.start()));
            let least = least.filter(|&least| least < claim.budget);
            if least.is_some() {
                retreat = None;
            }
            match (round.look_up(least.is_some()), least) {
                (Err(reason), _) => return proposal.or(Err(reason)),
                (Ok(Looked::Crowded), Some(least)) => {
                    unproved = *unproved.start()..=least;
                    continue;
                }
                (Ok(_), _) => {}
            }
            match self.conclude(&mut round, question, claim, &mut wanted) {
                Ok(last) if last.complete || claim.budget < *unproved.end() => return Ok(last),
                Ok(so_far) => proposal = Ok(so_far),
                Err(reason) => return proposal.or(Err(reason)),
            }
            let next = claim.budget + 1;
            let grown = next * costs::BUDGET_GROWTH;
            unproved = next..=wanted.map_or(grown, |wanted| wanted.min(grown));
        }
        proposal
    }

    /// Turns a round's hits into a proposal. Its chains may lower the loss that is `wanted`.
    #[inline]
    fn conclude(
        &self,
        round: &mut Round,
        question: &Question,
        claim: Claim,
        wanted: &mut Option<i64>,
    ) -> Result<Proposal, Decline> {
        round.cluster(claim.budget);
        let to_beat = round.chain_best();
        if let Some(by_chains) =
            to_beat.and_then(|score| self.budgets.loss_of_rivals(question, score))
        {
            *wanted = Some(wanted.map_or(by_chains, |wanted| wanted.min(by_chains)));
        }
        let settled = wanted.filter(|&wanted| wanted <= round.complete_to());
        let proved = settled.unwrap_or(claim.budget);
        if proved != claim.budget {
            round.cluster(proved);
        }
        Ok(Proposal {
            candidates: windows::candidates(round)?,
            elsewhere: self.budgets.perfect(question) - proved - 1,
            complete: settled.is_some(),
        })
    }
}
