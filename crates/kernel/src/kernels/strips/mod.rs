//! Kernels for one long pair. Each fills a strip of rows from left to right, and sees the rest of the table only as
//! the row above and the row that it leaves below. Which cells to fill is the business of [`crate::sweep`].
//!
//! Work advances in steps. At step `t` the strip's row `r` is at column `t - lag(r)`, so that the cells of one step do
//! not depend on each other.

mod bits;
mod scalar;
mod vectors;

use std::ops::Range;

pub(crate) use self::{bits::Bits, scalar::Scalar, vectors::Vectors};
use crate::{
    problem::End,
    simd::{Block, Cell},
};

/// Cells that a kernel may read past the last step that it is asked for.
pub(crate) const OVERREAD: usize = 32;
/// Cells of the bottom row, past the last step, that it may overwrite with anything.
pub(crate) const OVERWRITE: usize = 3;

/// The cells of rows `top + 1 ..= bottom` and columns `first + 1 ..= last`. Only the strip at the very top may have
/// fewer rows than the kernel; it is padded above.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub(crate) top: usize,
    pub(crate) bottom: usize,
    pub(crate) first: usize,
    pub(crate) last: usize,
    /// Local scores below this need not be located.
    pub(crate) floor: i64,
}

/// What the cells of a row mean.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Encoding {
    /// v and f of [`super::recurrence::Differences`].
    Differences,
    /// H and F, each plus `zero`.
    Absolute { zero: i64 },
}

/// Where a strip's bottom row begins: a column, and H there.
pub(crate) struct Anchor {
    pub(crate) column: usize,
    pub(crate) score: i64,
}

/// The rows that a run of steps reads and writes, with one cell for each step. Arrays that are not in use are empty.
pub(crate) struct Edges<'a, T> {
    pub(crate) top: [&'a [T]; 3],
    pub(crate) bottom: [&'a mut [T]; 3],
}

pub(crate) trait StripKernel: Sync {
    type Cell: Cell;
    /// What stays the same along a strip.
    type Strip;
    /// What changes from step to step.
    type Front: Clone;

    const ROWS: usize;
    /// Whether rows have an array for each gap piece, for insertions in progress.
    const AFFINE: bool = true;
    /// Blocks that a step stores for the traceback.
    const STEP_BLOCKS: usize;

    fn lag(row: usize) -> usize;

    fn encoding(&self) -> Encoding;

    /// Sets up a strip whose top left corner has the score `corner`.
    fn begin(&self, span: Span, corner: i64) -> (Self::Strip, Self::Front, Anchor);

    fn run(
        &self,
        strip: &Self::Strip,
        front: &mut Self::Front,
        steps: Range<usize>,
        edges: Edges<Self::Cell>,
        table: Option<&mut [Block]>,
    );

    /// One row of a stored step: its vertical and horizontal difference or, in the absolute encoding, H twice.
    fn stored(&self, step: &[Block], row: usize) -> [i64; 2];

    /// After the last step of a strip that reaches the last column: H of `row` there, given H of the row above.
    /// Asked only if the query's end is free, and never in local alignment.
    fn last_column(&self, front: &Self::Front, row: usize, above: i64, padding: bool) -> i64;

    /// In local alignment, the strip's best cell so far, if it reaches the span's floor.
    fn best_cell(&self, _front: &Self::Front) -> Option<End> {
        None
    }

    /// A score that reaches this has overflowed.
    fn ceiling(&self) -> i64 {
        i64::MAX
    }
}
