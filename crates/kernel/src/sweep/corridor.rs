//! A guess at where the best path runs, from a chain of shared k-mers.
//!
//! Filling only a narrow corridor along the chain gives a score that some alignment reaches. That score is the floor
//! for the exact pass, so a poor guess costs time and never changes a result.

use antidiag_scoring::Alphabet;

use crate::{
    chain::{Anchor, Chain, Rules, Step},
    costs,
    model::Letter,
    problem::{Diagonals, Problem},
    scratch::{Scratch, Use},
};

pub(super) struct Corridor {
    /// Rising in both sequences. Only their starts count.
    anchors: Vec<Anchor>,
}

impl Corridor {
    /// `None` if there is nothing to go by.
    pub(super) fn find<L: Letter>(problem: &Problem<L>) -> Option<Self> {
        let (query, target) = (L::bytes(problem.query)?, L::bytes(problem.target)?);
        let is_dna = problem.model.scoring.alphabet() == Alphabet::Dna;
        let k = costs::corridor_kmer(query.len().max(target.len()), is_dna);
        let chain = longest_chain(&shared_kmers(query, target, k));
        let mut anchors = chain.map_or_else(Vec::new, |chain| chain.anchors);
        if !problem.free.query_start && !problem.free.target_start {
            anchors.insert(0, Anchor::new(0, 0, 0, 0));
        }
        if !problem.free.query_end && !problem.free.target_end {
            anchors.push(Anchor::new(query.len(), target.len(), 0, 0));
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
        let [from, mut to] = self.likely_columns(problem.m(), top, bottom);
        if bottom == problem.m() && !problem.free.target_end {
            to = problem.n();
        }
        let upper = problem.columns(top);
        let lower = problem.columns(bottom);
        let first = from
            .clamp(upper.0.saturating_sub(1), upper.1)
            .min(problem.n() - 1);
        let last = to.clamp(lower.0, lower.1).max(first + 1);
        [first, last]
    }

    /// Those that the anchors in and around a strip span, and some more.
    fn likely_columns(&self, m: usize, top: usize, bottom: usize) -> [usize; 2] {
        let above = self
            .anchors
            .partition_point(|anchor| anchor.row as usize <= top);
        let inside = self.anchors[above..]
            .iter()
            .take_while(|anchor| (anchor.row as usize) < bottom);
        let below = above + inside.count();
        let before = self.anchors[..above].last();
        let after = self.anchors.get(below);
        let around = &self.anchors[above.saturating_sub(1)..self.anchors.len().min(below + 1)];

        let diagonals = around
            .iter()
            .map(|anchor| Diagonals::one(anchor.diagonal()));
        let spanned = diagonals.fold(Diagonals::one(around[0].diagonal()), Diagonals::hull);
        let from = top as i64 + spanned.low;
        let from = before.map_or(from, |anchor| from.max(anchor.column.into()));
        let to = bottom as i64 + spanned.high;
        let to = after.map_or(to, |anchor| to.min(anchor.column.into()));

        let first_row = before.map_or(0, |anchor| anchor.row as usize);
        let last_row = after.map_or(m, |anchor| anchor.row as usize);
        let slack = costs::corridor_slack((last_row - first_row) / around.len()) as i64;
        [from - slack, to + slack].map(|column| column.max(0) as usize)
    }
}

/// The one with the most anchors, whatever its gaps.
fn longest_chain(anchors: &[Anchor]) -> Option<Chain> {
    let neighbours = Rules {
        look_back: costs::CORRIDOR_LOOK_BACK,
        cost: |step: Step| costs::are_neighbours(step).then_some(0),
    };
    let any_gap = Rules {
        look_back: costs::CORRIDOR_JOIN_LOOK_BACK,
        cost: |_| Some(0),
    };
    // Chance matches stand alone.
    let parts = neighbours.chains(anchors, 2).collect();
    any_gap.join(parts).into_iter().next()
}

/// Sampled k-mers of the target that occur just once among the query's samples, in target order. Each is worth 1.
fn shared_kmers(query: &[u8], target: &[u8], k: usize) -> Vec<Anchor> {
    let samples = Samples::new(query, k);
    let mut anchors = Vec::new();
    let mut column = 0;
    while let Some(kmer) = kmer_at(target, column, k) {
        if let Some(row) = samples.only_row(kmer) {
            anchors.push(Anchor::new(row, column, 0, 1));
            column += costs::CORRIDOR_SPACING;
        } else {
            column += costs::CORRIDOR_TARGET_STRIDE;
        }
    }
    anchors
}

/// `None` near the end, where its 128 bits would not fit.
#[inline(always)]
fn kmer_at(letters: &[u8], start: usize, k: usize) -> Option<u128> {
    let bytes = letters.get(start..)?.first_chunk()?;
    Some(u128::from_le_bytes(*bytes) << (u128::BITS as usize - 8 * k))
}

/// A hash table of some of the query's k-mers, in which a later one displaces an earlier.
struct Samples<'a> {
    query: &'a [u8],
    k: usize,
    /// A row, or one of the two marks. Neither is a row of any query, so no k-mer is found there.
    buckets: Scratch<u32>,
    bits: u32,
}

impl<'a> Samples<'a> {
    const EMPTY: u32 = u32::MAX;
    const REPEATED: u32 = u32::MAX - 1;

    fn new(query: &'a [u8], k: usize) -> Self {
        let stride = costs::corridor_query_stride(query.len());
        let bits = (2 * query.len() / stride).max(2).ilog2() + 1;
        let mut table = Scratch::new(Use::Letters, 1 << bits);
        let buckets = &mut *table;
        buckets.fill(Self::EMPTY);
        for row in (0..query.len()).step_by(stride) {
            let Some(kmer) = kmer_at(query, row, k) else {
                break;
            };
            let bucket = &mut buckets[hash(kmer, bits)];
            let is_repeated =
                *bucket == Self::REPEATED || kmer_at(query, *bucket as usize, k) == Some(kmer);
            *bucket = if is_repeated {
                Self::REPEATED
            } else {
                row as u32
            };
        }
        Self {
            query,
            k,
            buckets: table,
            bits,
        }
    }

    #[inline(always)]
    fn only_row(&self, kmer: u128) -> Option<usize> {
        let row = self.buckets[hash(kmer, self.bits)] as usize;
        (kmer_at(self.query, row, self.k) == Some(kmer)).then_some(row)
    }
}

/// Multiplicative hashing of both halves, by two odd constants with well-mixed bits.
#[inline(always)]
fn hash(kmer: u128, bits: u32) -> usize {
    const FACTORS: [u64; 2] = [0x9e37_79b9_7f4a_7c15, 0xd6e8_feb8_6659_fd93];
    let low = (kmer as u64).wrapping_mul(FACTORS[0]).rotate_left(31);
    let mixed = low ^ (kmer >> u64::BITS) as u64;
    (mixed.wrapping_mul(FACTORS[1]) >> (u64::BITS - bits)) as usize
}
