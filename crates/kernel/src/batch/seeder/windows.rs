//! From clusters of hits to the windows that the kernels fill.

use super::{Candidate, Question, Reached, Seeder, WINDOW_BYTES, Workspace};
use crate::{
    batch::pair::{Bounds, Seeded, Window},
    decline::Decline,
    problem::Diagonals,
    route::Method,
    seed_proof::Proof,
    seeds::{
        clusters::{self, Cluster},
        layouts,
    },
    tasks::task::Band,
};

impl Seeder<'_> {
    pub(super) fn windows(
        &self,
        question: &Question,
        space: &mut Workspace,
        proof: &Proof,
        m: usize,
    ) -> Result<Vec<Candidate>, Decline> {
        let width = |cluster: &Cluster| (cluster.band.high - cluster.band.low) as f64;
        let cycles: f64 = space
            .clusters
            .iter()
            .map(|(_, cluster)| layouts::window_cycles(m, width(cluster)))
            .sum();
        if space.clusters.len() > self.memory / WINDOW_BYTES
            || !self
                .planner
                .policy
                .chooses(Method::Seeds, cycles < question.scan)
        {
            return Err(Decline::CommonSeeds);
        }
        space
            .clusters
            .sort_unstable_by_key(|(strand, cluster)| (cluster.target, *strand, cluster.band.low));
        let clusters = std::mem::take(&mut space.clusters);
        let candidate = |same: &[(usize, Cluster)]| Candidate {
            target: same[0].1.target,
            strand: self.selection.strands.list()[same[0].0],
            windows: same
                .iter()
                .map(|(strand, cluster)| self.window(space, proof, m, *strand, cluster))
                .collect(),
        };
        let candidates = clusters
            .chunk_by(|a, b| (a.0, a.1.target) == (b.0, b.1.target))
            .map(candidate)
            .collect();
        space.clusters = clusters;
        Ok(candidates)
    }

    fn window(
        &self,
        space: &mut Workspace,
        proof: &Proof,
        m: usize,
        strand: usize,
        cluster: &Cluster,
    ) -> Window {
        let planner = self.planner;
        let seeds = &space.seeds[strand];
        let perfect = self.perfect(m);
        let hits = &seeds.hits[cluster.hits.clone()];
        let n = self.targets.sequence(cluster.target).len();
        let first = space
            .reached
            .partition_point(|reached| reached.target < cluster.target);
        let mut of_target = space.reached[first..]
            .iter()
            .take_while(|reached| reached.target == cluster.target);
        // A chain within the budget is an alignment of the one cluster that has its diagonals.
        let inside = |reached: &&Reached| {
            reached.strand == strand
                && cluster.band.contains(reached.diagonal)
                && perfect - reached.score <= cluster.budget
        };
        let at_least = of_target.find(inside).map(|reached| reached.score);
        let mut band = cluster.band;
        if let Some(reached) = at_least {
            let demand = self.demand(proof, seeds, perfect - reached, m);
            let mut narrower = None::<Diagonals>;
            clusters::find(hits, demand, &mut space.counts, |it| {
                narrower = Some(narrower.unwrap_or(it.band).hull(it.band))
            });
            band = band.intersection(
                narrower.expect("a chain's own alignment keeps the seeds that its score needs"),
            );
        }
        let spare = hits
            .len()
            .saturating_sub(seeds.used - proof.most_broken(cluster.budget));
        let [high_enough, low_enough] =
            [hits.len() - 1 - spare, spare].map(|at| hits[at].diagonal.into());
        let seeded = Seeded {
            high_enough,
            low_enough,
            reach: cluster.band,
        };
        let (columns, band) = if planner.aligns_inside_targets() {
            (
                cluster.band.low.max(0) as usize..n.min((cluster.band.high + m as i64) as usize),
                Band::Proven(band),
            )
        } else {
            (
                0..n,
                if self.is_global() {
                    Band::Proven(band)
                } else {
                    Band::Whole
                },
            )
        };
        Window {
            columns,
            band,
            bounds: Bounds {
                at_least,
                at_most: Some(perfect - cluster.least_loss),
            },
            seeded: Some(seeded),
        }
    }
}
