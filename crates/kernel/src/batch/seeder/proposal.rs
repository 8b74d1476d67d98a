//! What the seeder is asked, what it answers, and the buffers that it works in.

use std::{collections::BTreeMap, ops::Range};

use crate::{
    batch::pair::Window,
    seeds::{clusters::Cluster, hits::Seeds, layouts::PricedProof, lookups::Ahead},
    values::strand::Strand,
};

/// What a hit and a window take while a query is looked up.
pub(super) const HIT_BYTES: usize = 64;
pub(crate) const WINDOW_BYTES: usize = 512;

/// One query with its targets.
pub(crate) struct Question<'a> {
    pub(crate) query: usize,
    pub(crate) ranges: &'a [Range<usize>],
    pub(crate) threshold: Option<i64>,
    /// What a scan of its pairs would cost, in cycles.
    pub(crate) scan: f64,
}

/// What seeds have proved of one search.
pub(crate) struct Proposal {
    /// By target, then strand.
    pub(crate) candidates: Vec<Candidate>,
    /// No alignment outside their windows scores more.
    pub(crate) elsewhere: i64,
    /// Whether that is too little to be kept.
    pub(crate) complete: bool,
}

impl Proposal {
    /// For a query whose perfect score is below its threshold.
    pub(super) fn without_candidates(perfect: i64) -> Self {
        Self {
            candidates: Vec::new(),
            elsewhere: perfect,
            complete: true,
        }
    }
}

pub(crate) struct Candidate {
    pub(crate) target: usize,
    pub(crate) strand: Strand,
    pub(crate) windows: Vec<Window>,
}

/// A cluster, and the number of its strand among those that are tried.
pub(super) struct StrandedCluster {
    pub(super) strand: usize,
    pub(super) cluster: Cluster,
}

/// A score that a chain has reached, and a diagonal of its alignment.
pub(super) struct Reached {
    pub(super) target: usize,
    pub(super) strand: usize,
    pub(super) diagonal: i64,
    pub(super) score: i64,
}

/// The cheapest proof for each length of a query and each budget.
pub(super) type Proofs = BTreeMap<(usize, i64), Option<PricedProof>>;

/// One thread's buffers, for one batch.
#[derive(Default)]
pub(crate) struct Workspace {
    pub(super) seeds: [Seeds; 2],
    pub(super) clusters: Vec<StrandedCluster>,
    pub(super) counts: Vec<u32>,
    /// By target, the best first.
    pub(super) reached: Vec<Reached>,
    pub(super) ahead: Ahead,
    pub(super) proofs: Proofs,
}
