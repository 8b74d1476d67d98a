//! A guess at where the best path runs, from a chain of shared k-mers.
//!
//! Filling only a narrow corridor along the chain gives a score that some alignment reaches. That score is the floor
//! for the exact pass, so a poor guess costs time and never changes a result.

use antidiag_scoring::Alphabet;

use crate::{
    model::Letter,
    problem::Problem,
    scratch::{Scratch, Use},
};

/// A cell (i, j) at which both sequences continue with the same k-mer.
type Anchor = [u32; 2];

/// The target is sampled at this stride and the query at an odd one, so that every diagonal is sampled.
const TARGET_STRIDE: usize = 4;
/// Anchors closer than this add nothing.
const SPACING: usize = 24;
const REPEATED: u32 = u32::MAX;

pub(super) struct Corridor {
    /// Rising in both coordinates.
    anchors: Scratch<Anchor>,
}

impl Corridor {
    /// `None` if there is nothing to go by.
    pub(super) fn find<L: Letter>(problem: &Problem<L>) -> Option<Self> {
        let (query, target) = (L::bytes(problem.query)?, L::bytes(problem.target)?);
        let bits = query.len().max(target.len()).ilog2() as usize;
        let k = if problem.model.scoring.alphabet() == Alphabet::Dna {
            bits / 2 + 5
        } else {
            bits / 4 + 4
        };
        let chain = longest_chain(&shared_kmers(query, target, k.min(16)));
        let mut anchors = Scratch::new(Use::Small, 0);
        if !problem.free.query_start && !problem.free.target_start {
            anchors.push([0, 0]);
        }
        // Chance matches stand alone.
        let near = |a: Anchor, b: Anchor| {
            (b[0] - a[0]).abs_diff(b[1] - a[1]) <= 8 + (b[0] - a[0]).min(512) / 8
        };
        for (index, &anchor) in chain.iter().enumerate() {
            if index > 0 && near(chain[index - 1], anchor)
                || chain.get(index + 1).is_some_and(|&next| near(anchor, next))
            {
                anchors.push(anchor);
            }
        }
        if !problem.free.query_end && !problem.free.target_end {
            anchors.push([query.len() as u32, target.len() as u32]);
        }
        (!anchors.is_empty()).then_some(Self { anchors })
    }

    /// `first` and `last` for the strip of rows `top + 1 ..= bottom`.
    pub(super) fn columns<L: Letter>(
        &self,
        problem: &Problem<L>,
        top: usize,
        bottom: usize,
    ) -> [usize; 2] {
        let above = self
            .anchors
            .partition_point(|anchor| anchor[0] as usize <= top);
        let below = above
            + self.anchors[above..]
                .iter()
                .take_while(|anchor| (anchor[0] as usize) < bottom)
                .count();
        let around = &self.anchors[above.saturating_sub(1)..self.anchors.len().min(below + 1)];
        let diagonals = || around.iter().map(|&[i, j]| i64::from(j) - i64::from(i));
        let mut from = top as i64 + diagonals().fold(i64::MAX, i64::min);
        let mut to = bottom as i64 + diagonals().fold(i64::MIN, i64::max);
        let before = above.checked_sub(1).map(|index| self.anchors[index]);
        let after = self.anchors.get(below);
        from = before.map_or(from, |anchor| from.max(anchor[1].into()));
        to = after.map_or(to, |anchor| to.min(anchor[1].into()));
        // A path strays further where anchors are far apart.
        let unanchored =
            after.map_or(problem.m(), |a| a[0] as usize) - before.map_or(0, |a| a[0] as usize);
        let margin = 8 + (unanchored / around.len() / 8).min(160) as i64;
        if bottom == problem.m() && !problem.free.target_end {
            to = problem.n() as i64;
        }
        let upper = problem.columns(top);
        let lower = problem.columns(bottom);
        let first = ((from - margin).max(0) as usize)
            .clamp(upper.0.saturating_sub(1), upper.1)
            .min(problem.n() - 1);
        [
            first,
            ((to + margin).max(0) as usize)
                .clamp(lower.0, lower.1)
                .max(first + 1),
        ]
    }
}

/// Sampled k-mers of the target that occur just once among the query's samples, in target order.
fn shared_kmers(query: &[u8], target: &[u8], k: usize) -> Scratch<Anchor> {
    let query_stride = (query.len() >> 18).max(3) | 1;
    let bits = (2 * query.len() / query_stride).max(2).ilog2() + 1;
    let kmer = |letters: &[u8]| {
        letters
            .first_chunk()
            .map(|&bytes| u128::from_le_bytes(bytes) << (128 - 8 * k))
    };
    let bucket = |kmer: u128| {
        let mixed = (kmer as u64)
            .wrapping_mul(0x9e37_79b9_7f4a_7c15)
            .rotate_left(31)
            ^ (kmer >> 64) as u64;
        (mixed.wrapping_mul(0xd6e8_feb8_6659_fd93) >> (64 - bits)) as usize
    };
    // A bucket holds a position plus one.
    let mut table = Scratch::<u32>::new(Use::Letters, 1 << bits);
    let buckets = &mut *table;
    buckets.fill(0);
    let held = |entry: u32| query.get((entry as usize).wrapping_sub(1)..).and_then(kmer);
    for i in (0..query.len()).step_by(query_stride) {
        let Some(here) = kmer(&query[i..]) else { break };
        let entry = &mut buckets[bucket(here)];
        *entry = if *entry == REPEATED || held(*entry) == Some(here) {
            REPEATED
        } else {
            i as u32 + 1
        };
    }
    let mut anchors = Scratch::new(Use::Small, 0);
    let mut j = 0;
    while let Some(here) = target.get(j..).and_then(kmer) {
        let entry = buckets[bucket(here)];
        if held(entry) == Some(here) {
            anchors.push([entry - 1, j as u32]);
            j += SPACING;
        } else {
            j += TARGET_STRIDE;
        }
    }
    anchors
}

/// The longest subsequence that rises in the query too.
fn longest_chain(anchors: &[Anchor]) -> Scratch<Anchor> {
    // For each length, the anchor that ends a chain of that length lowest in the query.
    let mut tails = Scratch::<u32>::new(Use::Small, 0);
    let mut previous = Scratch::<u32>::new(Use::Small, anchors.len());
    for (index, anchor) in anchors.iter().enumerate() {
        let lower = |tail: &u32| anchors[*tail as usize][0] < anchor[0];
        let length = if tails.last().is_none_or(lower) {
            tails.len()
        } else {
            tails.partition_point(lower)
        };
        previous[index] = length.checked_sub(1).map_or(0, |shorter| tails[shorter]);
        tails.resize(tails.len().max(length + 1));
        tails[length] = index as u32;
    }
    let mut chain = Scratch::new(Use::Small, tails.len());
    let mut index = tails.last().map_or(0, |&tail| tail as usize);
    for link in chain.iter_mut().rev() {
        *link = anchors[index];
        index = previous[index] as usize;
    }
    chain
}
