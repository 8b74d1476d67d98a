//! What a group keeps for its tracebacks: the edges of square tiles, from which any tile can be filled again.
//!
//! That is a sixteenth of what the cells would take, and only the one tile that paths are crossing is ever stored.

use std::ops::Range;

use fearless_simd::Simd;

use super::{COLUMN_BLOCK, SWEEP, shape::Shape};
use crate::{
    kernels::recurrence::Flow,
    problem::End,
    scratch::{Scratch, Use},
    simd::{Block, Lane, prefetch},
};

/// The rows and the columns of a tile. A tile starts where the letters of its columns are transposed.
pub(super) const TILE: usize = COLUMN_BLOCK;

/// A tile, by its stripe of columns and its tier of rows.
#[derive(Clone, Copy)]
pub(super) struct Tile {
    pub(super) stripe: usize,
    pub(super) tier: usize,
}

impl Tile {
    /// The one that holds cell (i, j).
    #[inline(always)]
    pub(super) fn of(i: usize, j: usize) -> Self {
        Self {
            stripe: (j - 1) / TILE,
            tier: (i - 1) / TILE,
        }
    }

    /// Orders by stripe, then tier. The limits on a group's rows and on its traceback's bytes keep both small.
    #[inline(always)]
    pub(super) fn rank(self) -> i32 {
        debug_assert!(self.stripe < 1 << 15 && self.tier < 1 << 16);
        (self.stripe << 16 | self.tier) as i32
    }
}

/// The part of a tile that is to be filled again.
#[derive(Clone, Copy)]
pub(super) struct Region {
    pub(super) tile: Tile,
    /// For each [`SWEEP`] of its columns, the last row that is needed; 0 if none is. They never rise.
    last_rows: [usize; TILE / SWEEP],
}

impl Region {
    /// The cells that these cells of one tile depend on.
    #[inline(always)]
    pub(super) fn before(cells: impl Iterator<Item = End>) -> Self {
        let mut region = Self {
            tile: Tile { stripe: 0, tier: 0 },
            last_rows: [0; TILE / SWEEP],
        };
        for End { i, j, .. } in cells {
            region.tile = Tile::of(i, j);
            let last_row = &mut region.last_rows[(j - 1) % TILE / SWEEP];
            *last_row = i.max(*last_row);
        }
        for sweep in (1..TILE / SWEEP).rev() {
            region.last_rows[sweep - 1] = region.last_rows[sweep - 1].max(region.last_rows[sweep]);
        }
        region
    }

    /// Of the sweep after column `j`.
    #[inline(always)]
    pub(super) fn last_row(&self, j: usize) -> usize {
        self.last_rows[j % TILE / SWEEP]
    }
}

pub(super) struct TileEdges {
    pub(super) shape: Shape,
    pub(super) sweep_width: usize,
    /// For each stripe, what enters the rows of its first sweep.
    lefts: Scratch<[Block; 2]>,
    /// For each sweep and each tier that it meets, what enters its columns.
    tops: Scratch<[Block; 2]>,
    /// The last cell of each sweep, in absolute scores.
    corners: Scratch<Block>,
    /// For each sweep and each tier that it meets, its best absolute score.
    peaks: Scratch<Block>,
}

fn most_tiers(shape: &Shape) -> usize {
    shape.height().div_ceil(TILE) + 1
}

/// The work space for the tracebacks of a group of this shape.
pub(crate) fn traceback_bytes(shape: &Shape) -> usize {
    let stripes = shape.columns.div_ceil(TILE);
    let edges = stripes.saturating_mul(shape.height() + TILE * (most_tiers(shape) + 1));
    edges
        .saturating_add(edges / 8 + 2 * TILE * TILE)
        .saturating_mul(size_of::<[Block; 2]>())
}

impl TileEdges {
    pub(super) fn new(shape: Shape, sweep_width: usize) -> Self {
        let columns = shape.columns.next_multiple_of(SWEEP);
        Self {
            shape,
            sweep_width,
            lefts: Scratch::new(Use::Edges, columns.div_ceil(TILE) * shape.height()),
            tops: Scratch::new(Use::Edges, columns * most_tiers(&shape)),
            corners: Scratch::new(Use::Small, columns / SWEEP),
            peaks: Scratch::new(Use::Edges, columns / SWEEP * most_tiers(&shape)),
        }
    }

    #[inline(always)]
    fn left_range(&self, j: usize, rows: Range<usize>) -> Range<usize> {
        let start = j / TILE * self.shape.height() + rows.start
            - self.shape.rows_after(j, self.sweep_width).start;
        start..start + rows.len()
    }

    #[inline(always)]
    fn top_range(&self, j: usize, row: usize) -> Range<usize> {
        let tier = row / TILE - self.shape.rows_after(j, self.sweep_width).start / TILE;
        let start = j * most_tiers(&self.shape) + tier * self.sweep_width;
        start..start + self.sweep_width
    }

    #[inline(always)]
    pub(super) fn left(&self, j: usize, rows: Range<usize>) -> &[[Block; 2]] {
        &self.lefts[self.left_range(j, rows)]
    }

    #[inline(always)]
    fn left_mut(&mut self, j: usize, rows: Range<usize>) -> &mut [[Block; 2]] {
        let range = self.left_range(j, rows);
        &mut self.lefts[range]
    }

    #[inline(always)]
    pub(super) fn top(&self, j: usize, row: usize) -> &[[Block; 2]] {
        &self.tops[self.top_range(j, row)]
    }

    #[inline(always)]
    fn top_mut(&mut self, j: usize, row: usize) -> &mut [[Block; 2]] {
        let range = self.top_range(j, row);
        &mut self.tops[range]
    }

    /// Keeps what enters these rows of one tile in the sweep after column `j`, where that is on the tile's edge.
    #[inline(always)]
    pub(super) fn keep<S: Simd, T: Lane, const C: usize>(
        &mut self,
        j: usize,
        rows: Range<usize>,
        column: &[[Block; 2]],
        down: &[Flow<S, T>; C],
    ) {
        let row = rows.start;
        if j.is_multiple_of(TILE) {
            self.left_mut(j, rows.clone())
                .copy_from_slice(&column[rows]);
        }
        self.prefetch_next_left(j, row);
        if row.is_multiple_of(TILE) {
            for (kept, flow) in self.top_mut(j, row)[..C].iter_mut().zip(down) {
                *kept = [Block::of(flow[0]), Block::of(flow[1])];
            }
        }
    }

    #[inline(always)]
    fn prefetch_lefts(&self, start: usize) {
        if let Some(lefts) = self.lefts.get(start..start + self.sweep_width) {
            lefts.iter().for_each(prefetch);
        }
    }

    /// Asks the memory for a sweep's share of the blocks in which the next stripe will keep this tier's left edge.
    #[inline(always)]
    fn prefetch_next_left(&self, j: usize, row: usize) {
        let start = self.left_range(j, row..row).start + self.shape.height() + j % TILE;
        self.prefetch_lefts(start);
    }

    /// Asks the memory for a sweep's share of the edges of the tile above this row, to which most paths go on.
    #[inline(always)]
    pub(super) fn prefetch_above(&self, j: usize, row: usize) {
        let Some(above) = row
            .checked_sub(TILE)
            .filter(|&it| it >= self.shape.rows_after(j, self.sweep_width).start)
        else {
            return;
        };
        let start = self.left_range(j, above..above).start + j % TILE;
        self.prefetch_lefts(start);
        self.top(j, above).iter().for_each(prefetch);
    }

    #[inline(always)]
    pub(super) fn peak(&self, j: usize, row: usize) -> &Block {
        &self.peaks[self.top_range(j, row).start / SWEEP]
    }

    #[inline(always)]
    pub(super) fn peak_mut(&mut self, j: usize, row: usize) -> &mut Block {
        let index = self.top_range(j, row).start / SWEEP;
        &mut self.peaks[index]
    }

    #[inline(always)]
    pub(super) fn corner(&self, j: usize) -> Block {
        self.corners[j / SWEEP]
    }

    #[inline(always)]
    pub(super) fn corner_mut(&mut self, j: usize) -> &mut Block {
        &mut self.corners[j / SWEEP]
    }
}
