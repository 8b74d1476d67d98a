//! The tracebacks of a group. They go through the tiles together, from the last to the first, so that each tile that a
//! path crosses is filled again once, and is in the cache while it is read.
//!
//! They follow the tie rule of [`crate::traceback`], but read from each cell how far its two gap states lie behind, and
//! not H. That needs no look at any neighbour, which may lie in another tile.

use std::marker::PhantomData;

use super::{
    Refill, SWEEP,
    tiles::{Region, TILE, Tile, TileEdges},
};
use crate::{
    kernels::recurrence::{Recurrence, zero},
    problem::{End, Problem},
    scratch::{Scratch, Use},
    simd::{Block, Lane},
    trail::{Trail, common_suffix},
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
    done: bool,
}

impl Walker<'_> {
    fn tile(&self) -> Option<Tile> {
        let End { i, j, .. } = self.at;
        let walks_on = !self.done && i > 0 && j > 0 && (self.trail.is_none() || self.problem.in_band(i, j));
        walks_on.then(|| Tile { stripe: (j - 1) / TILE, tier: (i - 1) / TILE })
    }
}

impl<'a, T: Lane, R: Recurrence> Tracer<'a, T, R> {
    pub(super) fn new(problems: &'a [Problem<'a>], edges: TileEdges, refill: Refill<'a>) -> Self {
        Self { problems, edges, refill, cells: Scratch::new(Use::Table, TILE * TILE * R::MARGINS), kernel: PhantomData }
    }

    /// Traces each of these lanes from the end that the group found for it.
    ///
    /// There is no alignment if the path leaves the pair's own band, which the group may have exceeded. A path that stays
    /// inside is the band's own: the band's table is no higher anywhere, and the same along the path.
    pub(crate) fn trace(mut self, ends: &[(usize, End)]) -> Vec<Option<Alignment>> {
        let mut walkers: Vec<Walker> = ends.iter().map(|&(lane, end)| self.start(lane, end)).collect();
        // Each walker that is on its way, and the rank of its tile.
        let (mut active, mut ranks): (Vec<usize>, Vec<i32>) =
            walkers.iter().enumerate().filter_map(|(at, walker)| Some((at, walker.tile()?.rank()))).unzip();
        while let Some(rank) = ranks.iter().copied().max() {
            let here = ranks.iter().rev().fold(0, |here, &own| here << 1 | u32::from(own == rank));
            // From the last, so that removing one moves none that is still to come.
            let places =
                || std::iter::successors(here.checked_ilog2(), |&last| (here & ((1 << last) - 1)).checked_ilog2());
            let cells = places().map(|place| walkers[active[place as usize]].at);
            let (last_row, last_column) = cells.fold((0, 0), |(i, j), at| (i.max(at.i), j.max(at.j)));
            let tile = Tile { stripe: (last_column - 1) / TILE, tier: (last_row - 1) / TILE };
            (self.refill)(&self.edges, Region { tile, last_row, last_column }, &mut self.cells);
            for place in places().map(|place| place as usize) {
                let walker = &mut walkers[active[place]];
                if walker.trail.is_none() {
                    walker.at = self.first_cell(walker.lane, walker.at).expect("the tile holds its own peak");
                    walker.trail = Some(Trail::new(walker.problem, walker.at));
                }
                self.cross(walker, tile);
                match walker.tile() {
                    Some(next) => ranks[place] = next.rank(),
                    None => _ = (active.swap_remove(place), ranks.swap_remove(place)),
                }
            }
        }
        let finish = |walker: Walker| {
            let mut trail = walker.trail.filter(|_| walker.problem.in_band(walker.at.i, walker.at.j))?;
            trail.pairs(trail.i - walker.at.i);
            Some(trail.finish())
        };
        walkers.into_iter().map(finish).collect()
    }

    fn start(&mut self, lane: usize, end: End) -> Walker<'a> {
        let problem = &self.problems[lane];
        let walker = |at: End, exact: bool| Walker {
            lane,
            problem,
            at,
            trail: exact.then(|| Trail::new(problem, at)),
            gap: None,
            done: false,
        };
        if !R::ABSOLUTE {
            return walker(end, true);
        }
        if end.score == 0 {
            return walker(End { score: 0, i: 0, j: 0 }, true);
        }
        // A local end is the first cell that holds the score, in the sweep in which the score was first seen.
        let (before, peak) = ((end.j - 1) / SWEEP * SWEEP, T::wrap(end.score + zero::<T>()));
        let rows = self.edges.shape.rows_after(before, SWEEP);
        let tiers = (rows.start / TILE..rows.end.min(end.i).div_ceil(TILE))
            .filter(|tier| self.edges.peak(before, rows.start.max(tier * TILE)).lanes::<T>()[lane] == peak);
        let corners: Vec<End> =
            tiers.map(|tier| End { i: (tier * TILE + TILE).min(rows.end).min(end.i), ..end }).collect();
        if let [corner] = corners[..] {
            return walker(corner, false);
        }
        let mut best = None;
        for corner in corners {
            let tile = Tile { stripe: before / TILE, tier: (corner.i - 1) / TILE };
            (self.refill)(&self.edges, Region { tile, last_row: corner.i, last_column: corner.j }, &mut self.cells);
            best = End::better(best, self.first_cell(lane, corner));
        }
        walker(best.expect("the sweep holds its own peak"), true)
    }

    /// The first cell with this score, among those of the corner's sweep and tile that come no later than the corner.
    fn first_cell(&self, lane: usize, corner: End) -> Option<End> {
        let (before, value) = ((corner.j - 1) / SWEEP * SWEEP, T::wrap(corner.score + zero::<T>()));
        let first_row = self.edges.shape.rows_after(before, SWEEP).start.max((corner.i - 1) / TILE * TILE) + 1;
        let mut cells =
            (before + 1..=corner.j).flat_map(|j| (first_row..=corner.i).map(move |i| End { i, j, ..corner }));
        cells.find(|cell| self.cells[Self::place(cell.i, cell.j) + R::MARGINS - 1].lanes::<T>()[lane] == value)
    }

    #[inline(always)]
    fn place(i: usize, j: usize) -> usize {
        ((i - 1) % TILE * TILE + (j - 1) % TILE) * R::MARGINS
    }

    /// Walks until the path leaves the tile or its band, or starts.
    fn cross(&self, walker: &mut Walker, tile: Tile) {
        let Some(trail) = &mut walker.trail else { return };
        let (problem, End { score, mut i, mut j }) = (walker.problem, walker.at);
        let (open, best, lane) = (problem.model.gaps.open(), problem.model.best, walker.lane % T::LANES);
        let cells = &self.cells[..TILE * TILE * R::MARGINS];
        // Where differences are rare, runs of identical letters are skipped without a look at their cells.
        let skips = trail.identical_is_best && problem.is_close(score);
        while i > tile.tier * TILE && j > tile.stripe * TILE && problem.in_band(i, j) {
            let read = |which: usize| -> i64 { cells[Self::place(i, j) + which].lanes::<T>()[lane].into() };
            // How far a pair of letters is ahead of a deletion, and of an insertion; and how far H is ahead of the pair.
            let (over_deletion, over_insertion) = (read(0), read(1));
            let lead = -over_deletion.min(over_insertion).min(0);
            let gap = match walker.gap.take() {
                Some(Op::Deletion) if lead + over_deletion < open => Op::Deletion,
                Some(Op::Insertion) if lead + over_insertion < open => Op::Insertion,
                _ if R::ABSOLUTE && read(2) == zero::<T>() => {
                    walker.done = true;
                    break;
                }
                _ if lead == 0 && !skips => {
                    let room = (i - tile.tier * TILE).min(j - tile.stripe * TILE);
                    let diagonal = cells[..Self::place(i, j) + R::MARGINS].rchunks((TILE + 1) * R::MARGINS).take(room);
                    let pair_leads = |cell: &&[Block]| {
                        let read =
                            |which: usize| -> i64 { cell[cell.len() - R::MARGINS + which].lanes::<T>()[lane].into() };
                        read(0) | read(1) >= 0 && !(R::ABSOLUTE && read(2) == zero::<T>())
                    };
                    let run = diagonal.take_while(pair_leads).count();
                    (i, j) = (i - run, j - run);
                    continue;
                }
                _ if lead == 0 => {
                    let most = if R::ABSOLUTE { ((read(2) - zero::<T>()) / best) as usize } else { i };
                    let run = common_suffix(&problem.query[..i], &problem.target[..j], most).max(1);
                    (i, j) = (i - run, j - run);
                    continue;
                }
                _ if over_deletion <= over_insertion => Op::Deletion,
                _ => Op::Insertion,
            };
            trail.pairs(trail.i - i);
            let (room, stride, state) = match gap {
                Op::Deletion => {
                    ((j - tile.stripe * TILE).min((j as i64 - i as i64 - problem.band.low) as usize + 1), 1, 0)
                }
                _ => ((i - tile.tier * TILE).min((problem.band.high + i as i64 - j as i64) as usize + 1), TILE, 1),
            };
            let goes_on = |back: &usize| {
                let cell = &cells[Self::place(i, j) - back * stride * R::MARGINS..][..2];
                let margins: [i64; 2] = [0, 1].map(|which| cell[which].lanes::<T>()[lane].into());
                margins[state] - margins[0].min(margins[1]).min(0) < open
            };
            trail.step(gap, 1 + (1..room).take_while(goes_on).count());
            (i, j, walker.gap) = (trail.i, trail.j, Some(gap));
        }
        (walker.at.i, walker.at.j) = (i, j);
    }
}
