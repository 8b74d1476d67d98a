//! Lists the hits of as few of a query's seeds as a budget needs.

use std::ops::Range;

use super::lookups::Lookups;
use crate::{
    costs,
    reference::targets::{Indexed, Targets},
    seed_proof::Proof,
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
        u64::from(self.target) << 32 | u64::from(self.diagonal.cast_unsigned() ^ 1 << 31)
    }
}

/// What is to be searched.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub(crate) targets: &'a Targets<'a>,
    pub(crate) index: &'a Indexed,
    /// Rising and apart.
    pub(crate) ranges: &'a [Range<usize>],
    /// Whether alignments run from corner to corner.
    pub(crate) global: bool,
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
    /// Hits as a seed and its place among all the targets' letters, and their number in hashed bins of diagonals.
    raw: Vec<(usize, u32)>,
    bins: Vec<u8>,
}

impl Seeds {
    /// Chooses the rarest seeds, one more than the budget can break, and further ones while they are cheap: each of
    /// those asks one more hit of a window. Returns the number of their hits, or `None` if there are too few seeds.
    pub(crate) fn choose(&mut self, proof: &Proof, budget: i64, global: bool) -> Option<usize> {
        let needed = proof.most_broken(budget) + 1;
        let all = self
            .lookups
            .usable
            .iter()
            .map(|(hits, _)| hits)
            .sum::<usize>();
        let spare = if global {
            costs::SPARE_FAMILY_HITS
        } else {
            costs::SPARE_SEED_HITS
        };
        let allowance = |needed_hits: usize| (1 + spare) * (needed_hits + proof.layout.count);
        self.used = self.lookups.usable.len();
        if needed > self.used || all <= allowance(0) {
            return (needed <= self.used).then_some(all);
        }
        self.lookups
            .usable
            .sort_unstable_by_key(|(hits, lookups)| (*hits, lookups.start));
        let mut total: usize = self.lookups.usable[..needed]
            .iter()
            .map(|(hits, _)| hits)
            .sum();
        let most = allowance(total);
        self.used = needed;
        while let Some((hits, _)) = self
            .lookups
            .usable
            .get(self.used)
            .filter(|(hits, _)| total + hits <= most)
        {
            total = total + hits;
            self.used = self.used + 1;
        }
        Some(total)
    }

    /// Lists the hits of the chosen seeds that an alignment within the budget can keep.
    pub(crate) fn gather(&mut self, scope: &Scope, proof: &Proof, budget: i64, m: usize) {
        let layout = proof.layout;
        let ranges = scope.ranges;
        let span = scope
            .targets
            .positions(ranges[0].start..ranges[ranges.len() - 1].end);
        self.raw.clear();
        for lookup in self.lookups.usable[..self.used]
            .iter()
            .flat_map(|(_, lookups)| &self.lookups.list[lookups.clone()])
        {
            let into_seed = lookup.row - layout.start_of(lookup.seed as usize);
            let starts = scope
                .index
                .words
                .positions(lookup.entries.clone())
                .map(|at| at.wrapping_sub(into_seed));
            self.raw.extend(
                starts
                    .filter(|start| span.contains(start))
                    .map(|start| (start, lookup.seed)),
            );
        }
        let kept = self.used - proof.most_broken(budget);
        let drift = proof.drift(budget, 0);
        let thinned = kept > 1 && self.raw.len() >= costs::MANY_HITS;
        if thinned {
            self.drop_lonely(kept, drift, |(start, seed)| {
                start + m - layout.start_of(seed as usize)
            });
        }
        self.complete_to = if thinned || scope.global {
            budget
        } else {
            proof.least_loss(self.used) - 1
        };
        self.hits.clear();
        if self.raw.len() >= costs::HITS_FOR_RADIX_SORT {
            // This leaves only a few hits at the targets' ends out of order, which the stable sort below mends quickly.
            sort_by_digits(&mut self.raw, span.end + m, |(start, seed)| {
                start + m - layout.start_of(seed as usize)
            });
        }
        for &(start, seed) in &self.raw {
            let (target, column) = scope.targets.locate(scope.index, start);
            let n = scope.targets.sequence(target).len();
            let diagonal = column as i64 - layout.start_of(seed as usize) as i64;
            let wanted =
                || ranges[ranges.partition_point(|range| range.end <= target)].contains(&target);
            let corners_are_near = || {
                (diagonal.unsigned_abs() + diagonal.abs_diff(n as i64 - m as i64)) as usize <= drift
            };
            if column + layout.length <= n
                && (ranges.len() == 1 || wanted())
                && (!scope.global || corners_are_near())
            {
                self.hits.push(SeedHit {
                    target: target as u32,
                    diagonal: diagonal as i32,
                    seed,
                });
            }
        }
        match self.raw.len() >= costs::HITS_FOR_RADIX_SORT {
            true => self.hits.sort_by_key(SeedHit::key),
            false => self.hits.sort_unstable_by_key(SeedHit::key),
        }
    }

    /// Drops, without sorting, most hits that have fewer than `kept` within `drift` diagonals. Such hits lie in two
    /// neighbouring bins. Bins that share a counter can only spare a hit.
    fn drop_lonely(
        &mut self,
        kept: usize,
        drift: usize,
        diagonal_of: impl Fn((usize, u32)) -> usize,
    ) {
        const COUNTERS_PER_HIT: usize = 16;
        let shift = (drift + 1).next_power_of_two().ilog2();
        let mask = (COUNTERS_PER_HIT * self.raw.len()).next_power_of_two() - 1;
        self.bins.clear();
        self.bins.resize(mask + 1, 0);
        let bins = &mut self.bins[..=mask];
        for &hit in &self.raw {
            let bin = &mut bins[diagonal_of(hit) >> shift & mask];
            *bin = bin.saturating_add(1);
        }
        self.raw.retain(|&hit| {
            let bin = diagonal_of(hit) >> shift;
            let beside = bins[bin.wrapping_sub(1) & mask].max(bins[(bin + 1) & mask]);
            usize::from(bins[bin & mask].saturating_add(beside)) >= kept.min(u8::MAX.into())
        });
    }
}

/// A radix sort by a key of at most `highest`.
fn sort_by_digits<T: Copy>(items: &mut Vec<T>, highest: usize, key: impl Fn(T) -> usize) {
    const DIGIT_BITS: u32 = 10;
    let mut other = items.clone();
    for shift in (0..=highest.ilog2()).step_by(DIGIT_BITS as usize) {
        let digit = |item: T| (key(item) >> shift) % (1 << DIGIT_BITS);
        let mut places = [0; 1 << DIGIT_BITS];
        items.iter().for_each(|&item| places[digit(item)] += 1);
        places
            .iter_mut()
            .fold(0, |before, place| before + std::mem::replace(place, before));
        for &item in items.iter() {
            other[places[digit(item)]] = item;
            places[digit(item)] += 1;
        }
        std::mem::swap(items, &mut other);
    }
}
