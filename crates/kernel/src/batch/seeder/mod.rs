//! Rules places and whole targets out by the index, so that cost follows the candidates. [`crate::seed_proof`] has the argument.
//!
//! A query is looked up in rounds. Each proves a budget for the loss, and chains its best clusters to real scores. Those
//! say how much of a budget is still of interest, which for most reads is less than the first round has proved.

mod budgets;
mod windows;

use std::{collections::BTreeMap, ops::Range};

use antidiag_scoring::Alphabet;

use super::{pair::Window, selection::Selection};
use crate::{
    costs,
    decline::Decline,
    reference::{index::Plan, targets::Targets},
    route::Method,
    seed_proof::{Losses, Proof},
    seeds::{clusters, path},
    seeds::{
        clusters::{Cluster, Demand},
        hits::{Scope, Seeds},
        lookups::Ahead,
    },
    tasks::planner::Planner,
    values::{alignment::Strand, mode::FreeEnds, strands::Stranded},
};

/// What a hit and a window take while a query is looked up.
const HIT_BYTES: usize = 64;
pub(super) const WINDOW_BYTES: usize = 512;

/// What seeds have proved of one search.
pub(super) struct Proposal {
    /// By target, then strand.
    pub(super) candidates: Vec<Candidate>,
    /// No alignment outside their windows scores more.
    pub(super) elsewhere: i64,
    /// Whether that is too little to be kept.
    pub(super) complete: bool,
}

pub(super) struct Candidate {
    pub(super) target: usize,
    pub(super) strand: Strand,
    pub(super) windows: Vec<Window>,
}

/// One query with its targets.
pub(super) struct Question<'a> {
    pub(super) query: usize,
    pub(super) ranges: &'a [Range<usize>],
    pub(super) threshold: Option<i64>,
    /// What a scan of its pairs would cost, in cycles.
    pub(super) scan: f64,
}

/// A score that a chain has reached, and a diagonal of its alignment.
struct Reached {
    target: usize,
    strand: usize,
    diagonal: i64,
    score: i64,
}

/// One thread's buffers.
#[derive(Default)]
pub(super) struct Workspace {
    seeds: [Seeds; 2],
    /// Each with the number of its strand.
    clusters: Vec<(usize, Cluster)>,
    counts: Vec<u32>,
    reached: Vec<Reached>,
    ahead: Ahead,
    /// By the query's length, the budget and the index's stride.
    proofs: BTreeMap<(usize, i64, usize), Option<(Proof, f64)>>,
}

#[derive(Clone, Copy)]
pub(super) struct Seeder<'a> {
    planner: &'a Planner,
    selection: Selection,
    queries: &'a Stranded<'a>,
    targets: &'a Targets<'a>,
    losses: Losses,
    plan: Plan,
    /// Bytes for one query.
    memory: usize,
}

impl<'a> Seeder<'a> {
    /// Why seeds would not be exact for this aligner, if they would not.
    pub(super) fn unsupported(planner: &Planner) -> Option<Decline> {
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

    pub(super) fn new(
        planner: &'a Planner,
        selection: Selection,
        (queries, targets): (&'a Stranded<'a>, &'a Targets<'a>),
        memory: usize,
    ) -> Result<Self, Decline> {
        let plan = targets
            .index_plan(planner.max_memory / 2)
            .filter(|_| targets.len() <= u32::MAX as usize);
        let plan = plan.ok_or(Decline::IndexTooLarge)?;
        let losses = Losses::new(&planner.model, planner.mode.free_ends(), targets.slots())?;
        Ok(Self {
            planner,
            selection,
            queries,
            targets,
            losses,
            plan,
            memory,
        })
    }

    /// A seeder for the index, if the searches so far, with these, have repaid it. It is then built now, unless another
    /// aligner has built it since this one was planned. So only the index itself can say how dense it is.
    pub(super) fn indexed(&self, questions: &[Question], space: &mut Workspace) -> Option<Self> {
        let building = costs::INDEX + costs::INDEXED_LETTER * self.plan.letters as f64;
        let mut promising = questions.iter().filter(|question| {
            let (m, budget) = self.first_budget(question);
            budget < 0
                || self
                    .affordable(space, question, m, (0..budget, self.wanted(question, m)))
                    .is_some()
        });
        let repaid = self.targets.index_bytes() > 0
            || promising.any(|question| {
                let sure_saving = question.scan - question.scan / costs::SEEDS_MUST_SAVE;
                self.planner.policy.chooses(
                    Method::Seeds,
                    self.targets.count_scans(sure_saving) > building,
                )
            });
        let index = repaid.then(|| {
            self.planner
                .ledger
                .time(Method::Seeds, 0, || self.targets.index(self.plan))
        })?;
        Some(Self {
            plan: index.words.plan,
            ..*self
        })
    }

    /// Starts the first look-ups of a later query.
    #[inline]
    pub(super) fn prefetch(&self, question: &Question, space: &mut Workspace) {
        let index = self.targets.index(self.plan);
        let (m, budget) = self.first_budget(question);
        // A long query has enough look-ups of its own to keep the memory busy.
        if m < costs::LONG_QUERY
            && let Some((Proof { layout, .. }, _)) =
                self.affordable(space, question, m, (0..budget, self.wanted(question, m)))
        {
            let early = space
                .ahead
                .push((self.targets, index), (question.query, layout), m);
            for (lookups, query) in early.iter_mut().zip(self.strands(question)) {
                lookups.start(index, &self.losses, layout, query);
            }
        }
    }

    fn is_global(&self) -> bool {
        self.planner.mode.free_ends() == FreeEnds::NONE
    }

    fn perfect(&self, m: usize) -> i64 {
        self.losses.gain * m as i64
    }

    pub(super) fn propose(
        &self,
        question: &Question,
        space: &mut Workspace,
    ) -> Result<Proposal, Decline> {
        let (m, mut next_budget) = self.first_budget(question);
        let perfect = self.perfect(m);
        if next_budget < 0 {
            return Ok(Proposal {
                candidates: Vec::new(),
                elsewhere: perfect,
                complete: true,
            });
        }
        let mut wanted = self.wanted(question, m);
        let mut unproved = 0;
        let mut proposal = Err(Decline::ThresholdTooLow);
        let mut has_retreated = false;
        space.reached.clear();
        while let Some((proof, budget)) =
            self.affordable(space, question, m, (unproved..next_budget, wanted))
        {
            // A query from a repeat first tries the least that can settle it, which needs only its rarest seeds.
            let least = unproved.max(self.selection.margin).max(1);
            let may_retreat = least < budget
                && !std::mem::replace(&mut has_retreated, true)
                && self.places(question).is_some();
            match self.look_up(question, space, (&proof, budget), may_retreat) {
                Ok(false) => {
                    next_budget = least;
                    continue;
                }
                Err(reason) => return proposal.or(Err(reason)),
                Ok(true) => {}
            }
            self.cluster(space, &proof, budget, m);
            if let Some(to_beat) = self.chain_best(question, space, &proof) {
                wanted = Some(
                    wanted
                        .unwrap_or(i64::MAX)
                        .min(perfect - to_beat + self.selection.margin),
                );
            }
            let strands = self.selection.strands.list().len();
            let complete_to = space.seeds[..strands]
                .iter()
                .map(|seeds| seeds.complete_to)
                .fold(i64::MAX, i64::min);
            let settled = wanted.filter(|&wanted| wanted <= complete_to);
            if let Some(wanted) = settled.filter(|&wanted| wanted != budget) {
                self.cluster(space, &proof, wanted, m);
            }
            match self.windows(question, space, &proof, m) {
                Ok(candidates) => {
                    let elsewhere = perfect - settled.unwrap_or(budget) - 1;
                    proposal = Ok(Proposal {
                        candidates,
                        elsewhere,
                        complete: settled.is_some(),
                    });
                }
                Err(reason) => return proposal.or(Err(reason)),
            }
            if settled.is_some() || budget < next_budget {
                break;
            }
            unproved = budget + 1;
            next_budget = wanted
                .unwrap_or(i64::MAX)
                .min(unproved * costs::BUDGET_GROWTH);
        }
        proposal
    }

    fn strands(&self, question: &Question) -> impl Iterator<Item = &'a [u8]> {
        let queries = self.queries;
        let query = question.query;
        self.selection
            .strands
            .list()
            .iter()
            .map(move |&strand| queries.get(query, strand))
    }

    /// False if it has retreated from so many hits.
    fn look_up(
        &self,
        question: &Question,
        space: &mut Workspace,
        (proof, budget): (&Proof, i64),
        may_retreat: bool,
    ) -> Result<bool, Decline> {
        let index = self.targets.index(self.plan);
        let layout = proof.layout;
        debug_assert_eq!(
            index.words.plan, self.plan,
            "the seeds are laid out for this very index"
        );
        let all_seeds = &mut space.seeds[..self.selection.strands.list().len()];
        if let Some(early) = space.ahead.take((question.query, layout)) {
            all_seeds
                .iter_mut()
                .zip(early)
                .for_each(|(seeds, early)| std::mem::swap(&mut seeds.lookups, early));
        } else {
            for (seeds, query) in all_seeds.iter_mut().zip(self.strands(question)) {
                seeds.lookups.start(index, &self.losses, layout, query);
            }
        }
        all_seeds
            .iter_mut()
            .for_each(|seeds| seeds.lookups.find_buckets(index));
        let mut hits = 0;
        for seeds in all_seeds.iter_mut() {
            seeds.lookups.find_entries(index);
            hits += seeds
                .choose(proof, budget, self.is_global())
                .ok_or(Decline::AmbiguousSeeds)?;
        }
        if may_retreat && hits > costs::CROWDED_HITS * layout.count {
            return Ok(false);
        }
        let pays = costs::SEEDS_MUST_SAVE * hits as f64 * costs::SEED_HIT < question.scan;
        if hits > self.memory / HIT_BYTES || !self.planner.policy.chooses(Method::Seeds, pays) {
            return Err(Decline::CommonSeeds);
        }
        let scope = Scope {
            targets: self.targets,
            index,
            ranges: question.ranges,
            global: self.is_global(),
        };
        for (seeds, query) in all_seeds.iter_mut().zip(self.strands(question)) {
            seeds.gather(&scope, proof, budget, query.len());
        }
        space.counts.resize(space.counts.len().max(layout.count), 0);
        Ok(true)
    }

    fn demand<'p>(&self, proof: &'p Proof, seeds: &Seeds, budget: i64, m: usize) -> Demand<'p> {
        // Bands that are more than the query's length apart have no column in common.
        let join_within = if self.planner.aligns_inside_targets() {
            m as i64
        } else {
            i64::MAX
        };
        Demand {
            proof,
            seeds: seeds.used,
            budget,
            join_within,
        }
    }

    fn cluster(&self, space: &mut Workspace, proof: &Proof, budget: i64, m: usize) {
        space.clusters.clear();
        for (strand, seeds) in space.seeds[..self.selection.strands.list().len()]
            .iter()
            .enumerate()
        {
            let demand = self.demand(proof, seeds, budget, m);
            clusters::find(&seeds.hits, demand, &mut space.counts, |cluster| {
                space.clusters.push((strand, cluster))
            });
        }
    }

    /// Chains the most promising clusters. Returns a score that every kept pair will reach, if they show one.
    fn chain_best(&self, question: &Question, space: &mut Workspace, proof: &Proof) -> Option<i64> {
        let places = self.places(question)?;
        let count = places
            .saturating_add(costs::SPARE_CHAINS)
            .min(space.clusters.len());
        let promise = |(strand, cluster): &(usize, Cluster)| {
            (
                cluster.least_loss,
                cluster.target,
                *strand,
                cluster.band.low,
            )
        };
        if count < space.clusters.len() {
            space.clusters.select_nth_unstable_by_key(count, promise);
        }
        space.clusters[..count].sort_unstable_by_key(promise);
        let mut to_beat = None;
        for (strand, cluster) in &space.clusters[..count] {
            let query = self
                .queries
                .get(question.query, self.selection.strands.list()[*strand]);
            if Some(self.perfect(query.len()) - cluster.least_loss) <= to_beat {
                break;
            }
            let problem = self
                .planner
                .problem(query, self.targets.sequence(cluster.target));
            let end = path::score(
                &problem,
                proof.layout,
                &space.seeds[*strand].hits[cluster.hits.clone()],
            );
            let diagonal = end.j as i64 - end.i as i64;
            space.reached.push(Reached {
                target: cluster.target,
                strand: *strand,
                diagonal,
                score: end.score,
            });
            if places == 1 {
                to_beat = to_beat.max(Some(end.score));
            }
        }
        space
            .reached
            .sort_unstable_by_key(|reached| (reached.target, -reached.score));
        let best_of_each = space
            .reached
            .chunk_by(|a, b| a.target == b.target)
            .map(|of_target| of_target[0].score);
        if places == 1 {
            return best_of_each.max();
        }
        let mut scores: Vec<i64> = best_of_each.collect();
        scores.sort_unstable();
        scores
            .len()
            .checked_sub(places)
            .map(|last_kept| scores[last_kept])
    }
}
