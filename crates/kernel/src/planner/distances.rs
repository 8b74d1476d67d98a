//! Global edit distances and common subsequences of one query with many targets, straight from the bit lanes. They are
//! so cheap that making a pair for each target would cost more, so only the pairs that can be kept are made.

use std::{collections::BinaryHeap, ops::Range};

use super::{selection::Selection, settings::Planner, single::UnitCosts};
use crate::{
    costs,
    kernels::{
        bit_lanes::{BitQuery, BitTargets, LANES},
        words::{Lcs, Myers},
    },
    route::Method,
    targets::Targets,
    values::{alignment::Strand, mode::FreeEnds, strands::Stranded},
};

/// A pair that can be kept. Its score is missing if the lanes cannot take its target.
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
    pub(super) fn cycles(&self, query: &[u8], count: usize, letters: usize) -> Option<f64> {
        let fills_lanes = count >= LANES / 2 && count >= self.targets.len() / costs::SPARSEST_TARGETS;
        let pays = fills_lanes && query.len().max(letters / count) <= costs::LONGEST_IN_BIT_LANES;
        let cycles = query.len() as f64 * letters as f64 * costs::BIT_LANE_CELL + count as f64 * costs::BIT_LANE_PAIR;
        (query.is_ascii() && self.planner.policy.chooses(Method::BitLanes, pays)).then_some(cycles)
    }

    /// By target, then strand. The ranges must rise.
    pub(super) fn measure(&self, query: usize, ranges: &[Range<usize>], threshold: Option<i64>) -> Vec<Measured> {
        let (planner, strands) = (self.planner, self.selection.strands.list());
        let (planes, isa) = (self.targets.bit_planes(), planner.isa.expect("only vector kernels have lanes"));
        let is_wanted = |target: &usize| {
            ranges.get(ranges.partition_point(|it| it.end <= *target)).is_some_and(|it| it.contains(target))
        };
        let span = ranges[0].start..ranges[ranges.len() - 1].end;
        let mut on_strands: Vec<_> = strands
            .iter()
            .map(|&it| (it, BitQuery::new(isa, &planner.model, self.queries.get(query, it), planes)))
            .collect();
        let (m, mut floor, mut found) = (self.queries.get(query, Strand::Forward).len(), threshold, Vec::new());
        // The scores that are sure to fill the places so far, the lowest on top. Each target may come once for each strand.
        let (places, mut best) =
            (self.selection.top_by_score().map(|top| top.saturating_mul(strands.len())), BinaryHeap::new());
        for group in planes.groups(span.clone()) {
            let most = floor.map_or(i64::MAX, |floor| self.costs.most_edits(floor, m + group.longest));
            if most < m.abs_diff(m.clamp(group.shortest, group.longest)) as i64 {
                continue;
            }
            for (strand, lanes) in &mut on_strands {
                let edits = match self.costs {
                    UnitCosts::Edits => lanes.edits::<Myers>(group, most as usize),
                    UnitCosts::Lcs => lanes.edits::<Lcs>(group, most as usize),
                };
                if edits.iter().fold(i32::MAX, |least, &edits| least.min(edits)) as i64 > most {
                    continue;
                }
                for (target, edits) in group
                    .members
                    .iter()
                    .map(|&it| it as usize)
                    .zip(edits)
                    .filter(|(_, edits)| i64::from(*edits) <= most)
                {
                    let score = self.costs.score(edits.into(), m + self.targets.sequence(target).len());
                    if Some(score) >= floor && is_wanted(&target) {
                        found.push(Measured { target, strand: *strand, score: Some(score) });
                        best.extend(places.map(|_| -score));
                        if places.is_some_and(|places| best.len() > places) {
                            best.pop();
                        }
                        floor = floor.max(best.peek().filter(|_| places == Some(best.len())).map(|lowest| -lowest));
                    }
                }
            }
        }
        found.retain(|measured| measured.score >= floor);
        let left_out = &planes.left_out[planes.left_out.partition_point(|&target| target < span.start)..];
        for target in left_out.iter().copied().take_while(|&target| target < span.end).filter(is_wanted) {
            found.extend(strands.iter().map(|&strand| Measured { target, strand, score: None }));
        }
        found.sort_unstable_by_key(|measured| (measured.target, measured.strand));
        found
    }
}
