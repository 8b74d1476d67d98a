//! The tracebacks of a group. They move left together, a stripe at a time, so that they share the tiles that they
//! cross while those are in the cache.

use std::marker::PhantomData;

use super::{
    Refill, SWEEP,
    tiles::{MOST_HELD, TILE, Tile, TileEdges},
};
use crate::{
    Alignment,
    kernels::recurrence::{Recurrence, zero},
    problem::{End, Problem},
    scratch::{Scratch, Use},
    simd::{Block, Lane},
    traceback::{Table, Walk},
};

pub(crate) struct Tracer<'a, T, R> {
    problems: &'a [Problem<'a>],
    edges: TileEdges,
    refill: Refill<'a>,
    /// The tile in each slot of `cells`.
    held: Vec<Tile>,
    cells: Scratch<Block>,
    /// For each tile, by stripe and then tier, its slot.
    slots: Vec<Option<u8>>,
    tiers: usize,
    /// The stripe that the walks are in. No tile to its right is needed again.
    stripe: usize,
    evictions: usize,
    kernel: PhantomData<fn(T, R)>,
}

impl<'a, T: Lane, R: Recurrence> Tracer<'a, T, R> {
    const TILE_BLOCKS: usize = TILE * TILE * R::STORED;

    pub(super) fn new(problems: &'a [Problem<'a>], edges: TileEdges, refill: Refill<'a>) -> Self {
        let (tiers, stripes) = (edges.shape.rows.div_ceil(TILE), edges.shape.columns.div_ceil(TILE));
        let (held, slots, cells) = (Vec::new(), vec![None; tiers * stripes], Scratch::new(Use::Table, 0));
        Self { problems, edges, refill, held, cells, slots, tiers, stripe: stripes, evictions: 0, kernel: PhantomData }
    }

    /// Traces each of these lanes from the end that the group found for it. There is no alignment if the path leaves
    /// the pair's own band: the group may have filled more than that.
    pub(crate) fn trace(mut self, ends: &[(usize, End)]) -> Vec<Option<Alignment>> {
        let problems = self.problems;
        let mut walks: Vec<Option<Walk>> = ends.iter().map(|_| None).collect();
        for stripe in (0..self.stripe).rev() {
            self.stripe = stripe;
            for (walk, &(lane, end)) in walks.iter_mut().zip(ends) {
                if end.j > stripe * TILE || stripe == 0 {
                    let mut view = LaneView { problem: &problems[lane], tracer: &mut self, lane };
                    let walk = walk.get_or_insert_with(|| Walk::new(&problems[lane], view.exact_end(end)));
                    walk.follow_to_column(&mut view, stripe * TILE);
                }
            }
        }
        walks.into_iter().map(|walk| walk.filter(Walk::is_sound).map(Walk::finish)).collect()
    }

    #[cold]
    fn load(&mut self, tile: Tile) -> u8 {
        let slot = match self.held.iter().position(|held| held.stripe > self.stripe) {
            Some(passed) => passed,
            None if self.held.len() < MOST_HELD => {
                self.held.push(tile);
                self.cells.resize(self.held.len() * Self::TILE_BLOCKS);
                self.held.len() - 1
            }
            None => {
                self.evictions += 1;
                self.evictions % MOST_HELD
            }
        };
        let evicted = std::mem::replace(&mut self.held[slot], tile);
        self.slots[evicted.stripe * self.tiers + evicted.tier] = None;
        self.slots[tile.stripe * self.tiers + tile.tier] = Some(slot as u8);
        (self.refill)(&self.edges, tile, &mut self.cells[slot * Self::TILE_BLOCKS..][..Self::TILE_BLOCKS]);
        slot as u8
    }
}

struct LaneView<'t, 'a, T, R> {
    tracer: &'t mut Tracer<'a, T, R>,
    lane: usize,
    problem: &'a Problem<'a>,
}

impl<T: Lane, R: Recurrence> LaneView<'_, '_, T, R> {
    /// The column before the sweep that has column `j`.
    #[inline(always)]
    fn sweep_start(&self, j: usize) -> usize {
        (j - 1) & !(self.tracer.edges.sweep_width - 1)
    }

    /// Whether row `i` lies above the cells that were filled in column `j`.
    #[inline(always)]
    fn is_above(&self, i: usize, j: usize) -> bool {
        i <= self.sweep_start(j).saturating_sub(self.tracer.edges.shape.band.high as usize)
    }

    #[inline(always)]
    fn stored(&mut self, i: usize, j: usize, which: usize) -> i64 {
        let (tile, start) = (Tile { stripe: (j - 1) / TILE, tier: (i - 1) / TILE }, self.sweep_start(j));
        let tracer = &mut *self.tracer;
        debug_assert!(tracer.edges.shape.rows_after(start, tracer.edges.sweep_width).contains(&(i - 1)));
        let slot = tracer.slots[tile.stripe * tracer.tiers + tile.tier].unwrap_or_else(|| tracer.load(tile));
        let cell = start % TILE * TILE + (i - 1) % TILE * tracer.edges.sweep_width + (j - 1 - start);
        let block = (usize::from(slot) * TILE * TILE + cell) * R::STORED + which;
        tracer.cells[block].lanes::<T>()[self.lane % T::LANES].into()
    }

    #[inline(always)]
    fn absolute(&mut self, i: usize, j: usize) -> i64 {
        if j == 0 || self.is_above(i, j) { 0 } else { self.stored(i, j, 0) - zero::<T>() }
    }

    /// A local end is the first cell that holds the score, in the sweep in which the score was first seen.
    fn exact_end(&mut self, end: End) -> End {
        if !R::ABSOLUTE {
            return end;
        }
        if end.score == 0 {
            return End { score: 0, i: 0, j: 0 };
        }
        let start = self.sweep_start(end.j);
        let rows = self.tracer.edges.shape.rows_after(start, SWEEP);
        // A score needs at least this many rows.
        let first = (rows.start + 1).max((end.score / self.problem.model.best) as usize);
        let mut cells = (start + 1..=end.j).flat_map(|j| (first..=rows.end.min(end.i)).map(move |i| (i, j)));
        let (i, j) = cells.find(|&(i, j)| self.absolute(i, j) == end.score).expect("the sweep holds its own peak");
        End { i, j, ..end }
    }
}

impl<T: Lane, R: Recurrence> Table for LaneView<'_, '_, T, R> {
    #[inline(always)]
    fn vertical_step(&mut self, i: usize, j: usize) -> i64 {
        if R::ABSOLUTE {
            self.absolute(i, j) - self.absolute(i - 1, j)
        } else {
            self.stored(i, j, 1) - self.problem.model.gaps.extend()
        }
    }

    #[inline(always)]
    fn horizontal_step(&mut self, i: usize, j: usize) -> i64 {
        let gaps = &self.problem.model.gaps;
        if R::ABSOLUTE {
            self.absolute(i, j) - self.absolute(i, j - 1)
        } else if !self.is_above(i, j) {
            self.stored(i, j, 0) - gaps.extend()
        } else if i == 0 {
            self.problem.top_border(j) - self.problem.top_border(j - 1)
        } else {
            let deleted = j - self.sweep_start(j);
            gaps.cost(deleted - 1) - gaps.cost(deleted)
        }
    }

    #[inline(always)]
    fn diagonal_step(&mut self, i: usize, j: usize) -> i64 {
        if R::ABSOLUTE {
            self.absolute(i, j) - self.absolute(i - 1, j - 1)
        } else {
            self.vertical_step(i, j) + self.horizontal_step(i - 1, j)
        }
    }
}
