//! Global edit distances and common subsequences of one query with many targets, straight from the bit lanes. They are
//! so cheap that making a pair for each target would cost more, so only the pairs that can be kept are made.

use std::{collections::BinaryHeap, ops::Range};

use super::{selection::Selection, settings::Planner, single::UnitCosts};
use crate::{
    costs,
    kernels::{
        bit_lanes::{BitQuery, BitTargets, Group, LANES},
        gram_sets::near_lanes,
        words::{Lcs, Myers},
    },
    route::Method,
    targets::Targets,
    values::{alignment::Strand, mode::FreeEnds, strands::Stranded},
};

/// A pair that can be kept. Its score is missing if the lanes cannot take its target, or it was alone in its group.
pub(super) struct Measured {
    pub(super) target: usize,
    pub(super) strand: Strand,
    pub(super) score: Option<i64>,
}

#[derive(Clone, Copy)]
pub(super) struct Distances<'a> {
    planner: &'a Planner,
    selection: Selection,
    queries: &'a Stranded<'a>,
    targets: &'a Targets<'a>,
    costs: UnitCosts,
}

impl<'a> Distances<'a> {
    /// `None` unless the bit lanes are exact for this aligner, and the targets' planes fit the memory bound.
    pub(super) fn new(
        planner: &'a Planner,
        selection: Selection,
        queries: &'a Stranded<'a>,
        targets: &'a Targets<'a>,
    ) -> Option<Self> {
        let global = planner.mode.free_ends() == FreeEnds::NONE && planner.band.is_none();
        let bytes = BitTargets::bytes(targets.len(), targets.positions(0..targets.len()).len());
        let suits = global && planner.lengths_bound(&[], &[]) && bytes <= planner.max_memory / 4;
        let costs =
            UnitCosts::of(&planner.problem::<u8>(&[], &[])).filter(|_| suits && targets.len() <= u32::MAX as usize)?;
        Some(Self { planner, selection, queries, targets, costs })
    }

    /// The cycles of a search on one strand, if the bit lanes should take it.
    pub(super) fn cycles(&self, query: &[u8], (count, letters): (usize, usize), threshold: Option<i64>) -> Option<f64> {
        let fills_lanes = count >= LANES / 2 && count >= self.targets.len() / costs::SPARSEST_TARGETS;
        let pays = fills_lanes && query.len().max(letters / count) <= costs::LONGEST_IN_BIT_LANES;
        if !query.is_ascii() || !self.planner.policy.chooses(Method::BitLanes, pays) {
            return None;
        }
        let most = threshold.map_or(i64::MAX, |floor| self.costs.most_edits(floor, query.len() + letters / count));
        Some(match most <= self.telling_edits(query.len()) {
            true => {
                count as f64 * (costs::GRAM_SET_PAIR + costs::GRAM_SET_WORD * self.targets.gram_hash().words as f64)
            }
            false => query.len() as f64 * letters as f64 * costs::BIT_LANE_CELL + count as f64 * costs::BIT_LANE_PAIR,
        })
    }

    /// Up to this many edits, the sets of grams are asked first. They are exact only if just identical letters match.
    fn telling_edits(&self, m: usize) -> i64 {
        let policy = self.planner.policy;
        match self.planner.model.uniform.is_some() && policy.allows(Method::GramSets) {
            true if policy.forces(Method::GramSets) => i32::MAX.into(),
            true => self.targets.gram_hash().telling_edits(m) as i64,
            false => -1,
        }
    }

    /// By target, then strand; and the number of pairs that their grams ruled out. The ranges must rise.
    pub(super) fn measure(
        &self,
        query: usize,
        ranges: &[Range<usize>],
        threshold: Option<i64>,
    ) -> (Vec<Measured>, usize) {
        let (planner, strands) = (self.planner, self.selection.strands.list());
        let (planes, isa) = (self.targets.bit_planes(), planner.isa.expect("only vector kernels have lanes"));
        let (span, m) = (ranges[0].start..ranges[ranges.len() - 1].end, self.queries.get(query, Strand::Forward).len());
        // Each target may come once for each strand.
        let places = self.selection.top_by_score().map(|top| top.saturating_mul(strands.len()));
        let mut kept = Kept { ranges, floor: threshold, places, best: BinaryHeap::new(), list: Vec::new() };
        let (telling_edits, mut ruled_out) = (self.telling_edits(m), 0);
        for &strand in strands {
            let letters = self.queries.get(query, strand);
            let (mut lanes, grams) = (BitQuery::new(isa, &planner.model, letters, planes), planes.hash.set_of(letters));
            for group in planes.groups(span.clone()) {
                let most = kept.floor.map_or(i64::MAX, |floor| self.costs.most_edits(floor, m + group.longest));
                if most < m.abs_diff(m.clamp(group.shortest, group.longest)) as i64 {
                    continue;
                }
                if most <= telling_edits {
                    let near =
                        near_lanes(isa, &grams, planes.gram_sets(group), most as u64 * planes.hash.length as u64);
                    if near == 0 || places.is_none() && self.are_cheaper_as_pairs(near.count_ones(), group, most) {
                        ruled_out += group.members.len().saturating_sub(near.count_ones() as usize);
                        let members = group.members.iter().enumerate().take_while(|(lane, _)| near >> lane != 0);
                        members
                            .filter(|(lane, _)| near >> lane & 1 == 1)
                            .for_each(|(_, &it)| kept.add(it as usize, strand, None));
                        continue;
                    }
                }
                let edits = match self.costs {
                    UnitCosts::Edits => lanes.edits::<Myers>(group, most as usize),
                    UnitCosts::Lcs => lanes.edits::<Lcs>(group, most as usize),
                };
                for (&target, edits) in group.members.iter().zip(edits).filter(|(_, edits)| i64::from(*edits) <= most) {
                    let letters = m + self.targets.sequence(target as usize).len();
                    kept.add(target as usize, strand, Some(self.costs.score(edits.into(), letters)));
                }
            }
            let left_out = &planes.left_out[planes.left_out.partition_point(|&target| target < span.start)..];
            left_out.iter().take_while(|&&target| target < span.end).for_each(|&target| kept.add(target, strand, None));
        }
        let Kept { mut list, floor, .. } = kept;
        list.retain(|measured| measured.score.is_none() || measured.score >= floor);
        list.sort_unstable_by_key(|measured| (measured.target, measured.strand));
        (list, ruled_out)
    }

    /// Whether a few of a group's targets cost less as ordinary pairs than the whole group does here.
    fn are_cheaper_as_pairs(&self, count: u32, group: &Group, most: i64) -> bool {
        let cells = LANES * group.longest * group.longest.min(u32::BITS as usize + most as usize);
        // One that is kept would be filled again for its traceback anyway, and most that come this far are kept.
        let pair = if self.selection.traces() { costs::NEAR_PAIR / 3.0 } else { costs::NEAR_PAIR };
        f64::from(count) * pair < cells as f64 * costs::BIT_LANE_CELL + LANES as f64 * costs::BIT_LANE_PAIR
    }
}

/// The pairs of one search that can still be kept.
struct Kept<'r> {
    ranges: &'r [Range<usize>],
    floor: Option<i64>,
    places: Option<usize>,
    /// Minus the scores that are sure to fill the places so far, so that the lowest is on top.
    best: BinaryHeap<i64>,
    list: Vec<Measured>,
}

impl Kept<'_> {
    /// A group can hold targets that are not the search's.
    #[inline]
    fn add(&mut self, target: usize, strand: Strand, score: Option<i64>) {
        let range = self.ranges.get(self.ranges.partition_point(|range| range.end <= target));
        if !range.is_some_and(|range| range.contains(&target)) || score.is_some() && score < self.floor {
            return;
        }
        self.list.push(Measured { target, strand, score });
        if let Some((score, places)) = score.zip(self.places) {
            self.best.push(-score);
            if self.best.len() > places {
                self.best.pop();
            }
            self.floor = self.floor.max(self.best.peek().filter(|_| self.best.len() == places).map(|lowest| -lowest));
        }
    }
}
