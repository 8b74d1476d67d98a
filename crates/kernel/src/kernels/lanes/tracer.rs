//! The tracebacks of a group. They go through the tiles together, from the last to the first, so that each tile that a
//! path crosses is filled again once, and is in the cache while it is read.
//!
//! They follow the tie rule of [`crate::traceback`], but read from each cell how far its two gap states lie behind, and
//! not H. That needs no look at any neighbour, which may lie in another tile.

use std::marker::PhantomData;

use super::{
    Refill, SWEEP,
    cells::{Cell, LaneCells, index_in_tile},
    tiles::{Region, TILE, Tile, TileEdges},
};
use crate::{
    compare::common_suffix,
    kernels::recurrence::{Recurrence, zero},
    problem::{End, Problem},
    scratch::{Scratch, Use},
    simd::{Block, Lane},
    trail::Trail,
    values::{alignment::Alignment, cigar::Op},
};

pub(crate) struct Tracer<'a, T, R> {
    problems: &'a [Problem<'a>],
    edges: TileEdges,
    refill: Refill<'a>,
    /// The present tile.
    cells: Scratch<Block>,
    kernel: PhantomData<fn(T, R)>,
}

/// One lane's way back.
struct Walker<'a> {
    lane: usize,
    problem: &'a Problem<'a>,
    /// The cell that it is in, and its end's score. Until there is a trail, a cell of a local end's tile.
    at: End,
    /// It lags behind by the pairs since the last gap.
    trail: Option<Trail<'a>>,
    /// The gap that it has come into this cell by, which may open here or further on.
    gap: Option<Op>,
    /// Where differences are rare, runs of identical letters are skipped without a look at their cells.
    skips_identical: bool,
    done: bool,
}

impl<'a> Walker<'a> {
    /// One that has yet to find its end in the tile of `at`.
    #[inline(always)]
    fn near(lane: usize, problem: &'a Problem<'a>, at: End) -> Self {
        Self {
            lane,
            problem,
            at,
            trail: None,
            gap: None,
            skips_identical: false,
            done: false,
        }
    }

    #[inline(always)]
    fn from_end(lane: usize, problem: &'a Problem<'a>, end: End) -> Self {
        let mut walker = Self::near(lane, problem, end);
        walker.set_out();
        walker
    }

    /// Starts its trail in the cell that it is in.
    #[inline(always)]
    fn set_out(&mut self) {
        let trail = self.trail.insert(Trail::new(self.problem, self.at));
        self.skips_identical = trail.identical_is_best && self.problem.is_close(self.at.score);
    }

    fn tile(&self) -> Option<Tile> {
        let End { i, j, .. } = self.at;
        let walks_on =
            !self.done && i > 0 && j > 0 && (self.trail.is_none() || self.problem.in_band(i, j));
        walks_on.then(|| Tile::of(i, j))
    }

    /// `None` if it has left its band.
    #[inline]
    fn finish(self) -> Option<Alignment> {
        let mut trail = self.trail?;
        if !self.problem.in_band(self.at.i, self.at.j) {
            return None;
        }
        trail.pairs(trail.i - self.at.i);
        Some(trail.finish())
    }
}

impl<'a, T: Lane, R: Recurrence> Tracer<'a, T, R> {
    pub(super) fn new(problems: &'a [Problem<'a>], edges: TileEdges, refill: Refill<'a>) -> Self {
        Self {
            problems,
            edges,
            refill,
            cells: Scratch::new(Use::Table, TILE * TILE * R::TRACED),
            kernel: PhantomData,
        }
    }

    /// Traces each of these lanes from the end that the group found for it.
    ///
    /// There is no alignment if the path leaves the pair's own band, which the group may have exceeded. A path that stays
    /// inside is the band's own: the band's table is no higher anywhere, and the same along the path.
    pub(crate) fn trace(mut self, ends: &[(usize, End)]) -> Vec<Option<Alignment>> {
        debug_assert!(ends.len() <= u32::BITS as usize);
        let mut walkers: Vec<Walker> = ends
            .iter()
            .map(|&(lane, end)| self.start(lane, end))
            .collect();
        // Each walker that is on its way, and the rank of its tile.
        let (mut active, mut ranks): (Vec<usize>, Vec<i32>) = walkers
            .iter()
            .enumerate()
            .filter_map(|(at, walker)| Some((at, walker.tile()?.rank())))
            .unzip();
        while let Some(rank) = ranks.iter().copied().max() {
            // A bit for each position in `active` whose walker is in this tile.
            let in_tile = ranks
                .iter()
                .rev()
                .fold(0, |in_tile, &own| in_tile << 1 | u32::from(own == rank));
            // From the last, so that removing one moves none that is still to come.
            let positions = || {
                std::iter::successors(in_tile.checked_ilog2(), |&last| {
                    (in_tile & ((1 << last) - 1)).checked_ilog2()
                })
            };
            let region =
                Region::before(positions().map(|position| walkers[active[position as usize]].at));
            (self.refill)(&self.edges, region, &mut self.cells);
            for position in positions().map(|position| position as usize) {
                let walker = &mut walkers[active[position]];
                if walker.trail.is_none() {
                    walker.at = self
                        .first_cell(walker.lane, walker.at)
                        .expect("the tile holds its own peak");
                    walker.set_out();
                }
                self.cross(walker, region.tile);
                match walker.tile() {
                    Some(next) => ranks[position] = next.rank(),
                    None => {
                        active.swap_remove(position);
                        ranks.swap_remove(position);
                    }
                }
            }
        }
        walkers.into_iter().map(Walker::finish).collect()
    }

    fn start(&mut self, lane: usize, end: End) -> Walker<'a> {
        let problem = &self.problems[lane];
        if !R::ABSOLUTE {
            return Walker::from_end(lane, problem, end);
        }
        if end.score == 0 {
            return Walker::from_end(lane, problem, End { i: 0, j: 0, ..end });
        }
        // A local end is the first cell that holds the score, in the sweep in which the score was first seen.
        let corners = self.corners_with_score(lane, end);
        if let [corner] = corners[..] {
            return Walker::near(lane, problem, corner);
        }
        let mut best = None;
        for corner in corners {
            let region = Region::before([corner].into_iter());
            (self.refill)(&self.edges, region, &mut self.cells);
            best = End::better(best, self.first_cell(lane, corner));
        }
        Walker::from_end(lane, problem, best.expect("the sweep holds its own peak"))
    }

    /// The last cell of each tier of the end's sweep whose peak is the end's score.
    #[inline]
    fn corners_with_score(&self, lane: usize, end: End) -> Vec<End> {
        let before = (end.j - 1) / SWEEP * SWEEP;
        let peak = T::wrap(end.score + zero::<T>());
        let rows = self.edges.shape.rows_after(before, SWEEP);
        let last_row = rows.end.min(end.i);
        let has_peak = |tier: &usize| {
            let peaks = self.edges.peak(before, rows.start.max(tier * TILE));
            peaks.lanes::<T>()[lane] == peak
        };
        let corner = |tier: usize| End {
            i: last_row.min(tier * TILE + TILE),
            ..end
        };
        let tiers = rows.start / TILE..last_row.div_ceil(TILE);
        tiers.filter(has_peak).map(corner).collect()
    }

    /// The first cell with this score, among those of the corner's sweep and tile that come no later than the corner.
    fn first_cell(&self, lane: usize, corner: End) -> Option<End> {
        let before = (corner.j - 1) / SWEEP * SWEEP;
        let stored = self.lane(lane);
        let rows = self.edges.shape.rows_after(before, SWEEP);
        let tile_top = (corner.i - 1) / TILE * TILE;
        let first_row = rows.start.max(tile_top) + 1;
        for j in before + 1..=corner.j {
            if let Some(down) = stored.first_with_score(
                index_in_tile(first_row, j),
                corner.i + 1 - first_row,
                corner.score,
            ) {
                return Some(End {
                    i: first_row + down,
                    j,
                    ..corner
                });
            }
        }
        None
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> LaneCells<'_, T, R> {
        LaneCells::new(&self.cells, lane)
    }

    /// Walks until the path leaves the tile or its band, or starts.
    fn cross(&self, walker: &mut Walker, tile: Tile) {
        let Some(trail) = &mut walker.trail else {
            return;
        };
        let problem = walker.problem;
        let End { mut i, mut j, .. } = walker.at;
        let open = problem.model.gaps.open();
        let cells = self.lane(walker.lane);
        let top = tile.tier * TILE;
        let left = tile.stripe * TILE;
        while i > top && j > left && problem.in_band(i, j) {
            let index = index_in_tile(i, j);
            let diagonal = j as i64 - i as i64;
            let here = cells.at(index);
            let gap = match walker.gap.take() {
                Some(Op::Deletion) if here.continues_deletion(open) => Op::Deletion,
                Some(Op::Insertion) if here.continues_insertion(open) => Op::Insertion,
                _ if here.score == Some(0) => {
                    walker.done = true;
                    break;
                }
                _ if here.is_paired() => {
                    let run = if walker.skips_identical {
                        let most = here
                            .score
                            .map_or(i, |score| (score / problem.model.best) as usize);
                        common_suffix(&problem.query[..i], &problem.target[..j], most).max(1)
                    } else {
                        cells.run(index, TILE + 1, (i - top).min(j - left), Cell::is_paired)
                    };
                    i -= run;
                    j -= run;
                    continue;
                }
                _ if here.over_deletion <= here.over_insertion => Op::Deletion,
                _ => Op::Insertion,
            };
            let length = if gap == Op::Deletion {
                let room = (j - left).min((diagonal - problem.band.low) as usize + 1);
                cells.run(index, 1, room, |cell| cell.continues_deletion(open))
            } else {
                let room = (i - top).min((problem.band.high - diagonal) as usize + 1);
                cells.run(index, TILE, room, |cell| cell.continues_insertion(open))
            };
            trail.pairs(trail.i - i);
            trail.step(gap, length);
            i = trail.i;
            j = trail.j;
            walker.gap = Some(gap);
        }
        walker.at.i = i;
        walker.at.j = j;
    }
}
