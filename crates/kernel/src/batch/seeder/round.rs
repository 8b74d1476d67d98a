//! One round of one query: its seeds' hits, their clusters, and the scores that the best of those reach.

use super::{
    budgets::{Budgets, Claim},
    proposal::{HIT_BYTES, Question, Reached, StrandedCluster, Workspace},
};
use crate::{
    costs,
    decline::Decline,
    reference::Reference,
    route::Method,
    seeds::{
        clusters::{self, Demand},
        hits::{Scope, Seeds},
        lookups::SeededQuery,
        path,
    },
    values::strand::Strand,
};

pub(super) enum Looked {
    /// The hits are listed.
    Gathered,
    /// There are so many that a lower budget should be tried first.
    Crowded,
}

pub(super) struct Round<'r> {
    pub(super) budgets: &'r Budgets<'r>,
    pub(super) reference: Reference<'r>,
    pub(super) question: &'r Question<'r>,
    pub(super) claim: Claim,
    pub(super) space: &'r mut Workspace,
    pub(super) strands: &'static [Strand],
    /// The query's length.
    pub(super) m: usize,
}

impl<'r> Round<'r> {
    #[inline]
    pub(super) fn new(
        budgets: &'r Budgets<'r>,
        reference: Reference<'r>,
        question: &'r Question<'r>,
        claim: Claim,
        space: &'r mut Workspace,
    ) -> Self {
        let strands = budgets.inputs.selection.strands.list();
        let m = budgets.length(question);
        Self {
            budgets,
            reference,
            question,
            claim,
            space,
            strands,
            m,
        }
    }

    fn seeds(&mut self) -> &mut [Seeds] {
        &mut self.space.seeds[..self.strands.len()]
    }

    pub(super) fn look_up(&mut self, may_retreat: bool) -> Result<Looked, Decline> {
        let Claim { proof, budget } = self.claim;
        self.start_lookups();
        let hits = self.choose_seeds().ok_or(Decline::AmbiguousSeeds)?;
        if may_retreat && hits > costs::CROWDED_HITS * proof.layout.count {
            return Ok(Looked::Crowded);
        }
        let pays = costs::SEEDS_MUST_SAVE * hits as f64 * costs::SEED_HIT < self.question.scan;
        let fits = hits <= self.budgets.memory / HIT_BYTES;
        if !fits
            || !self
                .budgets
                .inputs
                .planner
                .policy
                .chooses(Method::Seeds, pays)
        {
            return Err(Decline::CommonSeeds);
        }
        let scope = Scope {
            reference: self.reference,
            ranges: self.question.ranges,
            global: self.budgets.is_global(),
        };
        let m = self.m;
        for seeds in self.seeds() {
            seeds.gather(&scope, &proof, budget, m);
        }
        let counts = &mut self.space.counts;
        counts.resize(counts.len().max(proof.layout.count), 0);
        Ok(Looked::Gathered)
    }

    /// Takes over those that have started early, if there are such.
    fn start_lookups(&mut self) {
        let layout = self.claim.proof.layout;
        let key = SeededQuery {
            query: self.question.query,
            layout,
        };
        let all_seeds = self.space.seeds[..self.strands.len()].iter_mut();
        if let Some(early) = self.space.ahead.take(key) {
            for (seeds, early) in all_seeds.zip(early) {
                std::mem::swap(&mut seeds.lookups, early);
            }
        } else {
            for (seeds, query) in all_seeds.zip(self.budgets.strands(self.question)) {
                seeds
                    .lookups
                    .start(self.reference.index, &self.budgets.losses, layout, query);
            }
        }
    }

    /// The number of the chosen seeds' hits on all strands, unless one has too few seeds.
    fn choose_seeds(&mut self) -> Option<usize> {
        let reference = self.reference;
        let Claim { proof, budget } = self.claim;
        let spare = if self.budgets.is_global() {
            costs::SPARE_FAMILY_HITS
        } else {
            costs::SPARE_SEED_HITS
        };
        for seeds in self.seeds() {
            seeds.lookups.find_buckets(reference.index);
        }
        let mut hits = 0;
        for seeds in self.seeds() {
            seeds.lookups.find_entries(reference);
            hits += seeds.choose(&proof, budget, spare)?;
        }
        Some(hits)
    }

    /// The greatest budget for which no strand lacks a hit.
    pub(super) fn complete_to(&self) -> i64 {
        let [first, second] = &self.space.seeds;
        match self.strands {
            [_] => first.complete_to,
            _ => first.complete_to.min(second.complete_to),
        }
    }

    /// Bands that are more than the query's length apart have no column in common, and can be windows of their own.
    pub(super) fn apart_from(&self) -> Option<i64> {
        self.budgets
            .inputs
            .planner
            .aligns_inside_targets()
            .then_some(self.m as i64)
    }

    pub(super) fn cluster(&mut self, budget: i64) {
        let apart_from = self.apart_from();
        let Workspace {
            seeds,
            clusters,
            counts,
            ..
        } = self.space;
        clusters.clear();
        for (strand, seeds) in seeds[..self.strands.len()].iter().enumerate() {
            let demand = Demand {
                proof: &self.claim.proof,
                seeds: seeds.used,
                budget,
                apart_from,
            };
            let keep = |cluster| clusters.push(StrandedCluster { strand, cluster });
            clusters::find(&seeds.hits, demand, counts, keep);
        }
    }

    /// Chains the most promising clusters. Returns a score that every kept pair will reach, if they show one.
    pub(super) fn chain_best(&mut self) -> Option<i64> {
        let winners = self.budgets.winners(self.question)?;
        let count = self.put_most_promising_first(winners.saturating_add(costs::SPARE_CHAINS));
        let perfect = self.budgets.perfect(self.question);
        let mut to_beat = None;
        for candidate in &self.space.clusters[..count] {
            if Some(perfect - candidate.cluster.least_loss) <= to_beat {
                break;
            }
            let reached = self.chain(candidate);
            if winners == 1 {
                to_beat = to_beat.max(Some(reached.score));
            }
            self.space.reached.push(reached);
        }
        let reached = &mut self.space.reached;
        reached.sort_unstable_by_key(|reached| (reached.target, -reached.score));
        score_of_last_winner(reached, winners)
    }

    /// Sorts up to `wanted` clusters to the front, and gives their number.
    fn put_most_promising_first(&mut self, wanted: usize) -> usize {
        let clusters = &mut self.space.clusters;
        let promise = |StrandedCluster { strand, cluster }: &StrandedCluster| {
            (
                cluster.least_loss,
                cluster.target,
                *strand,
                cluster.band.low,
            )
        };
        if wanted < clusters.len() {
            clusters.select_nth_unstable_by_key(wanted, promise);
        }
        let count = wanted.min(clusters.len());
        clusters[..count].sort_unstable_by_key(promise);
        count
    }

    fn chain(&self, candidate: &StrandedCluster) -> Reached {
        let &StrandedCluster {
            strand,
            ref cluster,
        } = candidate;
        let inputs = &self.budgets.inputs;
        let query = inputs
            .queries
            .get(self.question.query, self.strands[strand]);
        let problem = inputs
            .planner
            .problem(query, self.reference.sequences.get(cluster.target));
        let hits = &self.space.seeds[strand].hits[cluster.hits.clone()];
        let end = path::score(&problem, self.claim.proof.layout, hits);
        Reached {
            target: cluster.target,
            strand,
            diagonal: end.j as i64 - end.i as i64,
            score: end.score,
        }
    }
}

/// The score that so many targets reach, if they do. `reached` is by target, the best first.
fn score_of_last_winner(reached: &[Reached], winners: usize) -> Option<i64> {
    let by_target = reached.chunk_by(|a, b| a.target == b.target);
    let best_of_each = by_target.map(|of_target| of_target[0].score);
    if winners == 1 {
        return best_of_each.max();
    }
    let mut scores = Vec::from_iter(best_of_each);
    scores.sort_unstable();
    let last_winner = scores.len().checked_sub(winners)?;
    scores.get(last_winner).copied()
}
