//! The stored cells of a tile, as one lane's traceback reads them.

use std::marker::PhantomData;

use super::tiles::TILE;
use crate::{
    kernels::recurrence::{Recurrence, zero},
    simd::{Block, Lane},
};

/// The number of cell (i, j) in its tile, which goes by rows.
#[inline(always)]
pub(super) fn index_in_tile(i: usize, j: usize) -> usize {
    (i - 1) % TILE * TILE + (j - 1) % TILE
}

#[derive(Clone, Copy)]
pub(super) struct Cell {
    /// How far a pair of letters is ahead of a deletion, and of an insertion.
    pub(super) over_deletion: i64,
    pub(super) over_insertion: i64,
    /// H, in local alignment.
    pub(super) score: Option<i64>,
}

impl Cell {
    /// Whether the tie rule takes a pair of letters here.
    #[inline(always)]
    pub(super) fn is_paired(self) -> bool {
        self.over_deletion | self.over_insertion >= 0 && self.score != Some(0)
    }

    /// Whether a deletion that leaves this cell was open before it: both other ways lead by less than an opening.
    #[inline(always)]
    pub(super) fn continues_deletion(self, open: i64) -> bool {
        self.over_deletion - self.over_insertion.min(0) < open && open > 0
    }

    #[inline(always)]
    pub(super) fn continues_insertion(self, open: i64) -> bool {
        self.over_insertion - self.over_deletion.min(0) < open && open > 0
    }
}

pub(super) struct LaneCells<'c, T, R> {
    blocks: &'c [Block],
    lane: usize,
    kernel: PhantomData<fn(T, R)>,
}

impl<'c, T: Lane, R: Recurrence> LaneCells<'c, T, R> {
    #[inline(always)]
    pub(super) fn new(blocks: &'c [Block], lane: usize) -> Self {
        Self {
            blocks: &blocks[..TILE * TILE * R::TRACED],
            lane: lane % T::LANES,
            kernel: PhantomData,
        }
    }

    #[inline(always)]
    pub(super) fn at(&self, index: usize) -> Cell {
        // The remainder changes nothing, and spares the bounds checks.
        let first = index % (TILE * TILE) * R::TRACED;
        let read = |which: usize| self.blocks[first + which].lanes::<T>()[self.lane].into();
        Cell {
            over_deletion: read(0),
            over_insertion: read(1),
            score: R::ABSOLUTE.then(|| read(2) - zero::<T>()),
        }
    }

    /// How far down from `index` the first of so many `rows` has this local score.
    #[inline(always)]
    pub(super) fn first_with_score(&self, index: usize, rows: usize, score: i64) -> Option<usize> {
        let column = index % TILE * R::TRACED + R::TRACED - 1;
        let value = T::wrap(score + zero::<T>());
        let mut rows = self
            .blocks
            .chunks_exact(TILE * R::TRACED)
            .skip(index / TILE)
            .take(rows);
        rows.position(|row| row[column].lanes::<T>()[self.lane] == value)
    }

    /// The length of a run of up to `most` cells that starts at `index` and goes back by `stride` while it `goes_on`.
    #[inline(always)]
    pub(super) fn run(
        &self,
        index: usize,
        stride: usize,
        most: usize,
        goes_on: impl Fn(Cell) -> bool,
    ) -> usize {
        (1..most)
            .find(|back| !goes_on(self.at(index - back * stride)))
            .unwrap_or(most)
    }
}
