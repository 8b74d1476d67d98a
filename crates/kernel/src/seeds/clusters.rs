//! From hits to the bands of diagonals in which an alignment within a budget can lie.

use std::ops::Range;

use super::hits::SeedHit;
use crate::{problem::Diagonals, seed_proof::Proof};

#[derive(Clone)]
pub(crate) struct Cluster {
    pub(crate) target: usize,
    /// Its hits, which every alignment in it keeps some of.
    pub(crate) hits: Range<usize>,
    pub(crate) band: Diagonals,
    /// The loss of its best alignment is at least this. It holds those up to `budget`.
    pub(crate) least_loss: i64,
    pub(crate) budget: i64,
}

/// What a cluster must hold.
#[derive(Clone, Copy)]
pub(crate) struct Demand<'a> {
    pub(crate) proof: &'a Proof,
    /// The number of seeds whose hits are listed.
    pub(crate) seeds: usize,
    pub(crate) budget: i64,
    /// Bands of one target that are no further apart than this are joined.
    pub(crate) join_within: i64,
}

/// Gives `found` the clusters in order. `counts` has a zero for each seed, before and after.
///
/// Each hit is tried as the lowest that an alignment keeps. That alignment keeps only hits within its drift above, so
/// it breaks every seed that has none there, which in turn leaves it less drift.
pub(crate) fn find(
    hits: &[SeedHit],
    demand: Demand,
    counts: &mut [u32],
    mut found: impl FnMut(Cluster),
) {
    let Demand {
        proof,
        seeds,
        budget,
        ..
    } = demand;
    let kept = seeds - proof.most_broken(budget);
    let widest = proof.drift(budget, 0) as i64;
    // In a tandem repeat thousands of hits in a row ask for the same drift, which takes divisions.
    let mut known_drift = (0, widest as usize);
    let mut drift_of = |broken: usize| {
        if known_drift.0 != broken {
            known_drift = (broken, proof.drift(budget, broken));
        }
        known_drift.1
    };
    let mut present: Option<Cluster> = None;
    // `counts` and `distinct` describe `hits[lowest..end]`.
    let mut end = 0;
    let mut distinct = 0;
    for (lowest, hit) in hits.iter().enumerate() {
        let within = |other: &SeedHit, drift: i64| {
            other.target == hit.target
                && i64::from(other.diagonal) - i64::from(hit.diagonal) <= drift
        };
        while let Some(next) = hits.get(end).filter(|next| within(next, widest)) {
            distinct += usize::from(counts[next.seed as usize] == 0);
            counts[next.seed as usize] += 1;
            end += 1;
        }
        let first_on_diagonal = lowest == 0
            || hits[lowest - 1].diagonal != hit.diagonal
            || hits[lowest - 1].target != hit.target;
        if distinct >= kept && first_on_diagonal {
            let drift = drift_of(seeds - distinct);
            if within(&hits[lowest + kept - 1], drift as i64) {
                let near =
                    lowest + hits[lowest..end].partition_point(|other| within(other, drift as i64));
                let broken = seeds - distinct.min(near - lowest);
                let band = Diagonals::one(hit.diagonal.into()).widened(drift_of(broken));
                let next = Cluster {
                    target: hit.target as usize,
                    hits: lowest..near,
                    band,
                    least_loss: proof.least_loss(broken),
                    budget,
                };
                match &mut present {
                    // A later band can reach further down than its own, so a cluster stays open for the widest drift.
                    Some(last)
                        if last.target == next.target
                            && i64::from(hit.diagonal) - widest - last.band.high
                                <= demand.join_within =>
                    {
                        last.hits.end = last.hits.end.max(next.hits.end);
                        last.band = last.band.hull(band);
                        last.least_loss = last.least_loss.min(next.least_loss);
                    }
                    _ => present.replace(next).into_iter().for_each(&mut found),
                }
            }
        }
        counts[hit.seed as usize] -= 1;
        distinct -= usize::from(counts[hit.seed as usize] == 0);
    }
    present.into_iter().for_each(found);
}
