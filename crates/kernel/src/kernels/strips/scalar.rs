//! The reference recurrence as a strip kernel, so that it too runs in linear memory. A step is one column.

use std::ops::Range;

use super::{Anchor, Edges, Encoding, Span, StripKernel};
use crate::{
    kernels::reference::{self, States},
    model::Letter,
    problem::{End, NONE, Problem},
    simd::Block,
};

const ROWS: usize = 64;

pub(crate) struct Scalar<'a, L>(pub(crate) &'a Problem<'a, L>);

#[derive(Clone)]
pub(crate) struct Front {
    corner: i64,
    column: [States; ROWS],
    best: Option<End>,
}

impl<L: Letter> StripKernel for Scalar<'_, L> {
    type Cell = i64;
    type Strip = Span;
    type Front = Front;
    const ROWS: usize = ROWS;
    const STEP_BLOCKS: usize = ROWS * size_of::<i64>() / size_of::<Block>();

    fn lag(_row: usize) -> usize {
        0
    }

    fn encoding(&self) -> Encoding {
        Encoding::Absolute { zero: 0 }
    }

    fn begin(&self, span: Span, corner: i64) -> (Span, Front, Anchor) {
        let problem = self.0;
        let mut column = [[NONE; 3]; ROWS];
        let gaps = &problem.model.gaps;
        let mut score = if span.top == 0 { 0 } else { corner };
        let padding = ROWS - (span.bottom - span.top);
        for (i, cell) in (span.top + 1..=span.bottom).zip(&mut column[padding..]) {
            score = if !problem.in_band(i, span.first) {
                NONE
            } else if problem.starts_anywhere {
                0
            } else if span.first > 0 {
                NONE
            } else if problem.free.query_start {
                0
            } else {
                let opening = gaps.opening(i) - gaps.opening(i - 1);
                score - problem.query[i - 1].insertion(problem.model) - opening
            };
            cell[0] = score;
        }
        let front = Front {
            corner,
            column,
            best: None,
        };
        let anchor = Anchor {
            column: span.first,
            score,
        };
        (span, front, anchor)
    }

    fn run(
        &self,
        span: &Span,
        front: &mut Front,
        steps: Range<usize>,
        edges: Edges<i64>,
        mut table: Option<&mut [Block]>,
    ) {
        let Edges { top, mut bottom } = edges;
        let padding = ROWS - (span.bottom - span.top);
        for (at, j) in steps.enumerate() {
            let above = top.map(|cells| cells.get(at).copied().unwrap_or(NONE));
            let column = &mut front.column[padding..];
            let below = reference::advance(self.0, span.top, j, front.corner, above, column);
            for (cells, state) in bottom
                .iter_mut()
                .zip(below)
                .filter(|(cells, _)| !cells.is_empty())
            {
                cells[at] = state;
            }
            front.corner = above[0];
            if self.0.ends_anywhere {
                let cells =
                    (span.top + 1..)
                        .zip(&*column)
                        .map(|(i, &[score, ..])| End { score, i, j });
                front.best = cells
                    .filter(|end| end.score >= span.floor)
                    .map(Some)
                    .fold(front.best, End::better);
            }
            if let Some(table) = &mut table {
                let stored: &mut [i64] =
                    bytemuck::cast_slice_mut(&mut table[at * Self::STEP_BLOCKS..]);
                for (stored, [h, ..]) in stored.iter_mut().zip(&front.column) {
                    *stored = *h;
                }
            }
        }
    }

    fn stored(&self, step: &[Block], row: usize) -> [i64; 2] {
        [bytemuck::cast_slice(step)[row]; 2]
    }

    fn last_column(&self, front: &Front, row: usize, _above: i64, _padding: bool) -> i64 {
        front.column[row][0]
    }

    fn best_cell(&self, front: &Front) -> Option<End> {
        front.best
    }
}
