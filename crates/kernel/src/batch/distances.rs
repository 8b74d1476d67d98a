//! Global edit distances and common subsequences of one query with many targets, straight from the bit lanes. They are
//! so cheap that making a pair for each target would cost more, so only the pairs that can be kept are made.

use std::{collections::BinaryHeap, ops::Range, slice};

use fearless_simd::Simd;

use super::selection::Selection;
use crate::{
    costs,
    kernels::{
        bit_lanes::{BitQuery, BitTargets, Group, LANES},
        gram_sets::near_lanes,
        waves::FewEdits,
        words::{Lcs, Myers},
    },
    reference::targets::Targets,
    route::Method,
    simd::dispatch,
    tasks::{planner::Planner, single::UnitCosts, task::Task, waves::few_edits},
    values::{mode::FreeEnds, strand::Strand, strands::Stranded},
};

/// A pair that can be kept. Its score is missing if the lanes cannot take its target, or were spared it.
#[derive(Clone, Copy)]
pub(super) struct Measured {
    pub(super) target: usize,
    pub(super) strand: Strand,
    pub(super) scored: Option<(i64, Method)>,
}

/// About how many pairs were ruled out before they came to the lanes.
#[derive(Clone, Copy, Default)]
pub(super) struct RuledOut {
    pub(super) by_grams: usize,
    pub(super) by_few_edits: usize,
}

/// What rules groups out for one query of `m` letters.
struct Sieve<'a> {
    planes: &'a BitTargets,
    m: usize,
    grams: Vec<u64>,
    telling_edits: i64,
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
        let costs = UnitCosts::of(&planner.problem::<u8>(&[], &[]))
            .filter(|_| suits && targets.len() <= u32::MAX as usize)?;
        Some(Self {
            planner,
            selection,
            queries,
            targets,
            costs,
        })
    }

    /// The cycles of a search on one strand, if the bit lanes should take it.
    pub(super) fn cycles(
        &self,
        query: &[u8],
        (count, letters): (usize, usize),
        threshold: Option<i64>,
    ) -> Option<f64> {
        let fills_lanes =
            count >= LANES / 2 && count >= self.targets.len() / costs::SPARSEST_TARGETS;
        let pays = fills_lanes && query.len().max(letters / count) <= costs::LONGEST_IN_BIT_LANES;
        if !query.is_ascii() || !self.planner.policy.chooses(Method::BitLanes, pays) {
            return None;
        }
        let most = threshold.map_or(i64::MAX, |floor| {
            self.costs.most_edits(floor, query.len() + letters / count)
        });
        Some(match most <= self.telling_edits(query.len()) {
            true => {
                count as f64
                    * (costs::GRAM_SET_PAIR
                        + costs::GRAM_SET_WORD * self.targets.gram_hash().words as f64)
            }
            false => {
                query.len() as f64 * letters as f64 * costs::BIT_LANE_CELL
                    + count as f64 * costs::BIT_LANE_PAIR
            }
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

    /// The pairs that can be kept, by target and then strand. The ranges must rise.
    pub(super) fn measure(
        &self,
        query: usize,
        ranges: &[Range<usize>],
        threshold: Option<i64>,
    ) -> (Vec<Measured>, RuledOut) {
        let strands = self.selection.strands.list();
        // Each target may come once for each strand.
        let winners = self
            .selection
            .top_by_score()
            .map(|top| top.saturating_mul(strands.len()));
        let (best, list, ruled_out) = Default::default();
        let mut kept = Kept {
            ranges,
            floor: threshold,
            winners,
            best,
            list,
            ruled_out,
        };
        for &strand in strands {
            self.measure_strand(self.queries.get(query, strand), strand, &mut kept);
        }
        let Kept {
            mut list,
            floor,
            ruled_out,
            ..
        } = kept;
        list.retain(|measured| {
            measured
                .scored
                .is_none_or(|(score, _)| Some(score) >= floor)
        });
        put_in_order(&mut list);
        (list, ruled_out)
    }

    fn measure_strand(&self, query: &[u8], strand: Strand, kept: &mut Kept) {
        let planes = self.targets.bit_planes();
        let isa = self.planner.isa.expect("only vector kernels have lanes");
        let span = kept.ranges[0].start..kept.ranges[kept.ranges.len() - 1].end;
        let m = query.len();
        let mut lanes = BitQuery::new(isa, &self.planner.model, query, planes);
        let sieve = Sieve {
            planes,
            m,
            grams: planes.hash.set_of(query),
            telling_edits: self.telling_edits(m),
        };
        let mut waves = FewEdits::new();
        let mut groups = planes.groups(span.clone()).iter();
        while let Some((group, near)) =
            dispatch!(isa, simd => self.next_near(simd, &mut groups, &sieve, kept))
        {
            let limit = near.and_then(|near| self.few_edits_if_cheaper(query, (group, near), kept));
            if let Some((near, limit)) = near.zip(limit) {
                self.take_near_members((query, strand), (group, near), (&mut waves, limit), kept);
                kept.ruled_out.by_grams += group
                    .members
                    .len()
                    .saturating_sub(near.count_ones() as usize);
                continue;
            }
            let most = self.most_edits(m, group, kept);
            let edits = match self.costs {
                UnitCosts::Edits => lanes.edits::<Myers>(group, most as usize),
                UnitCosts::Lcs => lanes.edits::<Lcs>(group, most as usize),
            };
            for (&target, edits) in group
                .members
                .iter()
                .zip(edits)
                .filter(|(_, edits)| i64::from(*edits) <= most)
            {
                let score = self.costs.score(
                    edits.into(),
                    m + self.targets.sequence(target as usize).len(),
                );
                kept.add(target as usize, strand, Some((score, Method::BitLanes)));
            }
        }
        let left_out = &planes.left_out[planes
            .left_out
            .partition_point(|&target| target < span.start)..];
        left_out
            .iter()
            .take_while(|&&target| target < span.end)
            .for_each(|&target| kept.add(target, strand, None));
    }

    #[inline(always)]
    fn most_edits(&self, m: usize, group: &Group, kept: &Kept) -> i64 {
        kept.floor.map_or(i64::MAX, |floor| {
            self.costs.most_edits(floor, m + group.longest)
        })
    }

    /// The next group that its lengths and its grams do not rule out. If the grams were asked, it comes with a bit for
    /// each member that they leave.
    #[inline(always)]
    fn next_near<'g, S: Simd>(
        &self,
        simd: S,
        groups: &mut slice::Iter<'g, Group>,
        sieve: &Sieve,
        kept: &mut Kept,
    ) -> Option<(&'g Group, Option<u32>)> {
        let Sieve { planes, m, .. } = *sieve;
        for group in groups {
            let most = self.most_edits(m, group, kept);
            if most < m.abs_diff(m.max(group.shortest).min(group.longest)) as i64 {
                continue;
            }
            if most > sieve.telling_edits {
                return Some((group, None));
            }
            let most_lacking = most as u64 * planes.hash.length as u64;
            match near_lanes(simd, &sieve.grams, planes.gram_sets(group), most_lacking) {
                0 => kept.ruled_out.by_grams += group.members.len(),
                near => return Some((group, Some(near))),
            }
        }
        None
    }

    /// Whether members that are taken one by one are left to their pairs. One that is kept would need its waves again
    /// for the traceback, which costs more than a pair does unless the edits are very few.
    fn leaves_to_pairs(&self, limit: usize, kept: &Kept) -> bool {
        self.selection.traces()
            && kept.winners.is_none()
            && costs::few_edits(limit) > costs::SCANNED_PAIR
    }

    /// The limit on edits, if the members that have a bit in `near` cost less one by one than the whole group does.
    #[inline]
    fn few_edits_if_cheaper(
        &self,
        query: &[u8],
        (group, near): (&Group, u32),
        kept: &Kept,
    ) -> Option<usize> {
        // Of a target only its letters matter, and those of every member are ASCII.
        let limit = few_edits(
            self.planner,
            &Task {
                floor: kept.floor,
                ..Task::new(query, &[])
            },
        )?;
        let each = if self.leaves_to_pairs(limit, kept) {
            costs::SCANNED_PAIR
        } else {
            costs::few_edits(limit)
        };
        let cells = LANES * group.longest * group.longest.min(u32::BITS as usize + limit);
        let together = cells as f64 * costs::BIT_LANE_CELL + LANES as f64 * costs::BIT_LANE_PAIR;
        (f64::from(near.count_ones()) * each <= together).then_some(limit)
    }

    fn take_near_members(
        &self,
        (query, strand): (&[u8], Strand),
        (group, near): (&Group, u32),
        (waves, limit): (&mut FewEdits, usize),
        kept: &mut Kept,
    ) {
        let as_pairs = self.leaves_to_pairs(limit, kept);
        let lanes = std::iter::successors(Some(near), |left| Some(left & left.wrapping_sub(1)))
            .map(u32::trailing_zeros);
        for target in lanes
            .map_while(|lane| group.members.get(lane as usize))
            .map(|&target| target as usize)
        {
            if as_pairs {
                kept.add(target, strand, None);
            } else if let Some(distance) =
                waves.distance(query, self.targets.sequence(target), limit)
            {
                kept.add(target, strand, Some((-(distance as i64), Method::FewEdits)));
            } else {
                kept.ruled_out.by_few_edits += 1;
            }
        }
    }
}

/// By target and then strand. If neighbouring targets each come once, every pair's place is known.
fn put_in_order(list: &mut [Measured]) {
    let first = list.iter().map(|it| it.target).min().unwrap_or(0);
    let is_dense = |it: &Measured| it.target - first < list.len() && it.strand == list[0].strand;
    if list.iter().all(is_dense) {
        for measured in Vec::from(&*list) {
            list[measured.target - first] = measured;
        }
    } else {
        list.sort_unstable_by_key(|measured| (measured.target, measured.strand));
    }
    debug_assert!(list.is_sorted_by(|a, b| (a.target, a.strand) < (b.target, b.strand)));
}

/// The pairs of one search that can still be kept.
struct Kept<'r> {
    ranges: &'r [Range<usize>],
    floor: Option<i64>,
    winners: Option<usize>,
    /// Minus the scores that are sure to fill the winners so far, so that the lowest is on top.
    best: BinaryHeap<i64>,
    list: Vec<Measured>,
    ruled_out: RuledOut,
}

impl Kept<'_> {
    /// A group can hold targets that are not the search's.
    #[inline]
    fn add(&mut self, target: usize, strand: Strand, scored: Option<(i64, Method)>) {
        let score = scored.map(|(score, _)| score);
        let range = self
            .ranges
            .get(self.ranges.partition_point(|range| range.end <= target));
        if !range.is_some_and(|range| range.contains(&target))
            || score.is_some() && score < self.floor
        {
            return;
        }
        self.list.push(Measured {
            target,
            strand,
            scored,
        });
        if let Some((score, winners)) = score.zip(self.winners) {
            self.best.push(-score);
            if self.best.len() > winners {
                self.best.pop();
            }
            self.floor = self.floor.max(
                self.best
                    .peek()
                    .filter(|_| self.best.len() == winners)
                    .map(|lowest| -lowest),
            );
        }
    }
}
