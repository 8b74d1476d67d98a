//! Lists the hits of as few of a query's seeds as a budget needs.

use std::ops::Range;

use super::{
    lookups::{Lookups, UsableSeed},
    sorting::sort_by_digits,
};
use crate::{
    costs,
    reference::{Reference, index::Location},
    seed_proof::{Layout, Proof},
};

/// A place at which a seed may be kept.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct SeedHit {
    pub(crate) target: u32,
    pub(crate) diagonal: i32,
    pub(crate) seed: u32,
}

impl SeedHit {
    /// Orders by target, then diagonal.
    #[inline]
    fn key(&self) -> u64 {
        let unsigned_diagonal = (self.diagonal ^ i32::MIN).cast_unsigned();
        u64::from(self.target) << u32::BITS | u64::from(unsigned_diagonal)
    }
}

/// A hit before its target is known.
#[derive(Clone, Copy)]
struct RawHit {
    /// The seed's start among the letters of all the targets.
    position: usize,
    seed: u32,
}

impl RawHit {
    /// Its diagonal in a table of all the targets, plus `m` so that it is not negative.
    #[inline]
    fn diagonal(self, layout: Layout, m: usize) -> usize {
        self.position + m - layout.start_of(self.seed as usize)
    }
}

/// What is to be searched.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub(crate) reference: Reference<'a>,
    /// The targets. They rise, and lie apart.
    pub(crate) ranges: &'a [Range<usize>],
    /// Whether alignments run from corner to corner.
    pub(crate) global: bool,
}

impl Scope<'_> {
    /// From the first target's start to the last one's end.
    fn span(&self) -> Range<usize> {
        let targets = self.ranges[0].start..self.ranges[self.ranges.len() - 1].end;
        self.reference.sequences.positions(targets)
    }

    /// For a target within the span.
    #[inline]
    fn includes(&self, target: usize) -> bool {
        let range = || &self.ranges[self.ranges.partition_point(|range| range.end <= target)];
        self.ranges.len() == 1 || range().contains(&target)
    }
}

/// The seeds of a query on one strand.
#[derive(Default)]
pub(crate) struct Seeds {
    pub(crate) lookups: Lookups,
    /// The first so many usable seeds are in use.
    pub(crate) used: usize,
    /// By target, then diagonal.
    pub(crate) hits: Vec<SeedHit>,
    /// The greatest budget for which `hits` lacks nothing.
    pub(crate) complete_to: i64,
    raw: Vec<RawHit>,
    /// The number of hits in hashed bins of diagonals.
    bins: Vec<u8>,
}

fn total_hits(seeds: &[UsableSeed]) -> usize {
    seeds.iter().map(|seed| seed.hits).sum()
}

impl Seeds {
    /// Chooses the rarest seeds, one more than the budget can break, and further ones with up to `spare` times their hits: each of
    /// those asks one more hit of a window. Returns the number of their hits, or `None` if there are too few seeds.
    pub(crate) fn choose(&mut self, proof: &Proof, budget: i64, spare: usize) -> Option<usize> {
        let usable = &mut self.lookups.usable;
        let needed = proof.most_broken(budget) + 1;
        if needed > usable.len() {
            return None;
        }
        let allowance = |needed_hits: usize| (1 + spare) * (needed_hits + proof.layout.count);
        let all = total_hits(usable);
        if all <= allowance(0) {
            self.used = usable.len();
            return Some(all);
        }
        usable.sort_unstable_by_key(|seed| (seed.hits, seed.lookups.start));
        let mut total = total_hits(&usable[..needed]);
        let most = allowance(total);
        self.used = needed;
        while let Some(next) = usable
            .get(self.used)
            .filter(|next| total + next.hits <= most)
        {
            total += next.hits;
            self.used += 1;
        }
        Some(total)
    }

    /// Lists the hits of the chosen seeds that an alignment within the budget can keep.
    pub(crate) fn gather(&mut self, scope: &Scope, proof: &Proof, budget: i64, m: usize) {
        let layout = proof.layout;
        self.list_raw_hits(scope, layout);

        let kept = self.used - proof.most_broken(budget);
        let drift = proof.drift(budget, 0);
        let thinned = kept > 1 && self.raw.len() >= costs::MANY_HITS;
        if thinned {
            self.drop_lonely(kept, drift, |hit| hit.diagonal(layout, m));
        }
        self.complete_to = if thinned || scope.global {
            budget
        } else {
            proof.least_loss(self.used) - 1
        };

        if self.raw.len() < costs::HITS_FOR_RADIX_SORT {
            self.locate_hits(scope, layout, drift, m);
            self.hits.sort_unstable_by_key(SeedHit::key);
        } else {
            // This leaves only a few hits at the targets' ends out of order, which a stable sort mends quickly.
            sort_by_digits(&mut self.raw, scope.span().end + m, |hit| {
                hit.diagonal(layout, m)
            });
            self.locate_hits(scope, layout, drift, m);
            self.hits.sort_by_key(SeedHit::key);
        }
    }

    #[inline]
    fn list_raw_hits(&mut self, scope: &Scope, layout: Layout) {
        let span = scope.span();
        self.raw.clear();
        for usable in &self.lookups.usable[..self.used] {
            for lookup in &self.lookups.list[usable.lookups.clone()] {
                let seed = lookup.seed;
                let into_seed = lookup.row - layout.start_of(seed as usize);
                let words = scope.reference.index.positions(lookup.entries.clone());
                let starts = words.map(|word| word.wrapping_sub(into_seed));
                let in_span = starts.filter(|start| span.contains(start));
                self.raw
                    .extend(in_span.map(|position| RawHit { position, seed }));
            }
        }
    }

    /// Drops, without sorting, most hits that have fewer than `kept` within `drift` diagonals. Such hits lie in two
    /// neighbouring bins. Bins that share a counter can only spare a hit.
    fn drop_lonely(&mut self, kept: usize, drift: usize, diagonal_of: impl Fn(RawHit) -> usize) {
        let shift = (drift + 1).next_power_of_two().ilog2();
        let mask = (costs::COUNTERS_PER_HIT * self.raw.len()).next_power_of_two() - 1;
        self.bins.clear();
        self.bins.resize(mask + 1, 0);
        let bins = &mut self.bins[..=mask];
        for &hit in &self.raw {
            let bin = &mut bins[diagonal_of(hit) >> shift & mask];
            *bin = bin.saturating_add(1);
        }
        let enough = u8::try_from(kept).unwrap_or(u8::MAX);
        // Which hits stay cannot be foreseen, so each is copied without a branch.
        let mut staying = 0;
        for at in 0..self.raw.len() {
            let hit = self.raw[at];
            let bin = diagonal_of(hit) >> shift;
            let beside = bins[bin.wrapping_sub(1) & mask].max(bins[(bin + 1) & mask]);
            self.raw[staying] = hit;
            staying += usize::from(bins[bin & mask].saturating_add(beside) >= enough);
        }
        self.raw.truncate(staying);
    }

    /// Keeps the raw hits that lie wholly in a target of the scope, and within reach of its corners if those count.
    #[inline]
    fn locate_hits(&mut self, scope: &Scope, layout: Layout, drift: usize, m: usize) {
        self.hits.clear();
        for &RawHit { position, seed } in &self.raw {
            let Location { target, column } = scope.reference.locate(position);
            let n = scope.reference.sequences.get(target).len();
            let diagonal = column as i64 - layout.start_of(seed as usize) as i64;
            let detour = || diagonal.unsigned_abs() + diagonal.abs_diff(n as i64 - m as i64);
            let is_in_reach = !scope.global || detour() <= drift as u64;
            if column + layout.length <= n && is_in_reach && scope.includes(target) {
                self.hits.push(SeedHit {
                    target: target as u32,
                    diagonal: diagonal as i32,
                    seed,
                });
            }
        }
    }
}
