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

impl Cluster {
    fn absorb(&mut self, later: &Self) {
        self.hits.end = self.hits.end.max(later.hits.end);
        self.band = self.band.hull(later.band);
        self.least_loss = self.least_loss.min(later.least_loss);
    }
}

/// What a cluster must hold.
#[derive(Clone, Copy)]
pub(crate) struct Demand<'a> {
    pub(crate) proof: &'a Proof,
    /// The number of seeds whose hits are listed.
    pub(crate) seeds: usize,
    pub(crate) budget: i64,
    /// Bands of one target that are further apart than this stay apart. `None` if all are joined.
    pub(crate) apart_from: Option<i64>,
}

/// The drifts that a budget allows. In a tandem repeat thousands of hits in a row ask for the same, which takes
/// divisions, so the last is remembered.
struct Drifts<'a> {
    demand: Demand<'a>,
    broken: usize,
    drift: usize,
}

impl Drifts<'_> {
    #[inline]
    fn with_broken(&mut self, broken: usize) -> usize {
        if self.broken != broken {
            self.broken = broken;
            self.drift = self.demand.proof.drift(self.demand.budget, broken);
        }
        self.drift
    }
}

/// Whether `other`, which comes after `lowest`, is at most so many diagonals above it.
#[inline(always)]
fn is_within(lowest: &SeedHit, other: &SeedHit, drift: usize) -> bool {
    other.target == lowest.target
        && i64::from(other.diagonal) - i64::from(lowest.diagonal) <= drift as i64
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
    let kept = demand.seeds - demand.proof.most_broken(demand.budget);
    let widest = demand.proof.drift(demand.budget, 0);
    let mut drifts = Drifts {
        demand,
        broken: 0,
        drift: widest,
    };
    let mut open: Option<Cluster> = None;
    // `counts` and `distinct` describe `hits[lowest..end]`.
    let mut end = 0;
    let mut distinct = 0;
    for (lowest, hit) in hits.iter().enumerate() {
        while let Some(next) = hits.get(end).filter(|next| is_within(hit, next, widest)) {
            distinct += usize::from(counts[next.seed as usize] == 0);
            counts[next.seed as usize] += 1;
            end += 1;
        }
        let first_on_diagonal = lowest == 0 || !is_within(&hits[lowest - 1], hit, 0);
        if distinct >= kept
            && first_on_diagonal
            && let Some(next) = starting_at(hits, lowest..end, distinct, kept, &mut drifts)
        {
            // A later band can reach further down than its own, so a cluster stays open for the widest drift.
            let lowest_reach = i64::from(hit.diagonal) - widest as i64;
            let joins = |last: &Cluster| {
                let distance = lowest_reach - last.band.high;
                last.target == next.target
                    && demand.apart_from.is_none_or(|apart| distance <= apart)
            };
            match &mut open {
                Some(last) if joins(last) => last.absorb(&next),
                _ => open.replace(next).into_iter().for_each(&mut found),
            }
        }
        counts[hit.seed as usize] -= 1;
        distinct -= usize::from(counts[hit.seed as usize] == 0);
    }
    if let Some(last) = open {
        found(last);
    }
}

/// The cluster of the alignments whose lowest hit is the first of `above`, which has hits of `distinct` seeds.
/// `None` if fewer than `kept` lie within the drift that is left to them.
#[inline(always)]
fn starting_at(
    hits: &[SeedHit],
    above: Range<usize>,
    distinct: usize,
    kept: usize,
    drifts: &mut Drifts,
) -> Option<Cluster> {
    let demand = drifts.demand;
    let lowest = &hits[above.start];
    let drift = drifts.with_broken(demand.seeds - distinct);
    if !is_within(lowest, &hits[above.start + kept - 1], drift) {
        return None;
    }
    let near = hits[above.clone()].partition_point(|other| is_within(lowest, other, drift));
    let broken = demand.seeds - distinct.min(near);
    Some(Cluster {
        target: lowest.target as usize,
        hits: above.start..above.start + near,
        band: Diagonals::one(lowest.diagonal.into()).widened(drifts.with_broken(broken)),
        least_loss: demand.proof.least_loss(broken),
        budget: demand.budget,
    })
}
