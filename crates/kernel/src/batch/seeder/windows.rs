//! From clusters of hits to the windows that the kernels fill.

use super::{
    proposal::{Candidate, Reached, StrandedCluster, WINDOW_BYTES},
    round::Round,
};
use crate::{
    batch::pair::{Bounds, Seeded, Window},
    decline::Decline,
    problem::Diagonals,
    route::Method,
    seeds::{
        clusters::{self, Demand},
        layouts,
    },
    tasks::task::Band,
};

/// The round's clusters as windows, unless there are so many that a scan is better.
pub(super) fn candidates(round: &mut Round) -> Result<Vec<Candidate>, Decline> {
    if !are_worth_filling(round) {
        return Err(Decline::CommonSeeds);
    }
    let mut clusters = std::mem::take(&mut round.space.clusters);
    let pair_of = |it: &StrandedCluster| (it.cluster.target, it.strand);
    clusters.sort_unstable_by_key(|it| (pair_of(it), it.cluster.band.low));
    let candidate = |of_pair: &[StrandedCluster]| Candidate {
        target: of_pair[0].cluster.target,
        strand: round.strands[of_pair[0].strand],
        windows: of_pair.iter().map(|it| window(round, it)).collect(),
    };
    let candidates = clusters
        .chunk_by(|a, b| pair_of(a) == pair_of(b))
        .map(candidate)
        .collect();
    round.space.clusters = clusters;
    Ok(candidates)
}

fn are_worth_filling(round: &Round) -> bool {
    let clusters = &round.space.clusters;
    let cycles = |it: &StrandedCluster| {
        let Diagonals { low, high } = it.cluster.band;
        layouts::window_cycles(round.m, (high - low) as f64)
    };
    let pays = clusters.iter().map(cycles).sum::<f64>() < round.question.scan;
    let fits = clusters.len() <= round.budgets.memory / WINDOW_BYTES;
    fits && round
        .budgets
        .inputs
        .planner
        .policy
        .chooses(Method::Seeds, pays)
}

fn window(round: &mut Round, stranded: &StrandedCluster) -> Window {
    let cluster = &stranded.cluster;
    let at_least = reached_inside(round, stranded);
    let band = match at_least {
        Some(score) => band_reaching(round, stranded, score),
        None => cluster.band,
    };
    let n = round.reference.sequences.get(cluster.target).len();
    let inside_targets = round.budgets.inputs.planner.aligns_inside_targets();
    let columns = if inside_targets {
        cluster.band.low.max(0) as usize..n.min((cluster.band.high + round.m as i64) as usize)
    } else {
        0..n
    };
    let takes_band = inside_targets || round.budgets.is_global();
    let at_most = Some(round.budgets.perfect(round.question) - cluster.least_loss);
    Window {
        columns,
        band: if takes_band {
            Band::Proven(band)
        } else {
            Band::Whole
        },
        bounds: Bounds { at_least, at_most },
        seeded: Some(seeded(round, stranded)),
    }
}

/// The best score that a chain has reached in a cluster. One within the budget is an alignment of the one cluster that
/// has its diagonals.
fn reached_inside(round: &Round, stranded: &StrandedCluster) -> Option<i64> {
    let StrandedCluster { strand, cluster } = stranded;
    let least = round.budgets.perfect(round.question) - cluster.budget;
    let all = &round.space.reached;
    let first = all.partition_point(|reached| reached.target < cluster.target);
    let mut of_target = all[first..]
        .iter()
        .take_while(|reached| reached.target == cluster.target);
    let is_inside = |reached: &&Reached| {
        reached.strand == *strand
            && cluster.band.contains(reached.diagonal)
            && reached.score >= least
    };
    of_target.find(is_inside).map(|reached| reached.score)
}

/// The part of a cluster's band that holds its alignments with at least a score that one of them reaches.
fn band_reaching(round: &mut Round, stranded: &StrandedCluster, score: i64) -> Diagonals {
    let seeds = &round.space.seeds[stranded.strand];
    let demand = Demand {
        proof: &round.claim.proof,
        seeds: seeds.used,
        budget: round.budgets.perfect(round.question) - score,
        apart_from: round.apart_from(),
    };
    let hits = &seeds.hits[stranded.cluster.hits.clone()];
    let mut hull: Option<Diagonals> = None;
    clusters::find(hits, demand, &mut round.space.counts, |part| {
        hull = Some(hull.unwrap_or(part.band).hull(part.band));
    });
    let hull = hull.expect("a chain's own alignment keeps the seeds that its score needs");
    stranded.cluster.band.intersection(hull)
}

fn seeded(round: &Round, stranded: &StrandedCluster) -> Seeded {
    let cluster = &stranded.cluster;
    let seeds = &round.space.seeds[stranded.strand];
    let hits = &seeds.hits[cluster.hits.clone()];
    let kept = seeds.used - round.claim.proof.most_broken(cluster.budget);
    let spare = hits.len().saturating_sub(kept);
    Seeded {
        high_enough: hits[hits.len() - 1 - spare].diagonal.into(),
        low_enough: hits[spare].diagonal.into(),
        reach: cluster.band,
    }
}
