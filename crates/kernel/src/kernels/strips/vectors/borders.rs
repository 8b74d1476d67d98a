//! The cells of a strip that are not the table's: left of its span, above row 1, past the last column, or outside the
//! band. They are filled like any other, with substitution scores chosen so that they do no harm.
//!
//! | Cells | Their score | Effect |
//! |---|---|---|
//! | left of the span | their row's vertical difference | they repeat the left border |
//! | rows of padding | the top border's step | they repeat the top border |
//! | outside the band | the lowest | only gaps enter them; the inner loop cuts those that would lead back in |
//! | past the last column, in local alignment | the lowest | they never hold the best score |

use std::ops::Range;

use fearless_simd::{Simd, prelude::*};

use super::{K, Scores, Strip};
use crate::{
    kernels::{
        recurrence::{Recurrence, Vector},
        strips::Span,
    },
    problem::Problem,
    simd::{Block, Cell, Lane},
};

/// Steps within a tile are counted in a signed byte.
const BORDER_TILE: usize = 120;
/// Further than any step, with room to add rows to it.
const NEVER: i64 = 1 << 40;

/// A line through the strip. At step t, row r is in column `t - r` and on diagonal `t - 2r`, less a constant.
#[derive(Clone, Copy)]
pub(super) struct Line {
    /// Row r reaches it at the later of the steps `by_column + r` and `by_diagonal + 2r`.
    by_column: i64,
    by_diagonal: i64,
}

impl Line {
    fn column(by_column: i64) -> Self {
        Self {
            by_column,
            by_diagonal: -NEVER,
        }
    }

    fn reached_by(&self, row: usize) -> i64 {
        (self.by_column + row as i64).max(self.by_diagonal + 2 * row as i64)
    }

    /// The step at which each of these rows reaches it, counted from `step`; negative if it has, and saturated.
    #[inline(always)]
    pub(super) fn reached<S: Simd, T: Lane>(
        &self,
        simd: S,
        rows: &Block,
        step: usize,
    ) -> Vector<S, T> {
        let column = self.by_column - step as i64;
        let diagonal = self.by_diagonal - step as i64;
        let mut terms = [rows.load::<S, Vector<S, T>>(simd); 3];
        for (term, value) in terms
            .iter_mut()
            .zip([column, diagonal / 2, diagonal - diagonal / 2])
        {
            *term = term.saturating_add(T::splat(simd, value.clamp(-128, 127)));
        }
        terms[0].max(terms[1].saturating_add(terms[2]))
    }
}

pub(super) struct Borders {
    /// The first cells that are the span's, that are in the band, that are past the band, and that are past the table.
    span: Line,
    pub(super) band: [Line; 2],
    table: Line,
    padding: usize,
    padding_score: i64,
}

/// Which borders a tile meets.
#[derive(Clone, Copy)]
pub(super) struct Met {
    span: bool,
    pub(super) band: [bool; 2],
    table: bool,
    padding: bool,
}

impl Met {
    pub(super) fn more_than_band(&self) -> bool {
        self.span || self.table || self.padding
    }
}

impl Borders {
    /// For a strip of so many `rows`. Left of a `staircase` the cells are filled like the span's own.
    #[inline]
    pub(super) fn new<R: Recurrence>(
        problem: &Problem,
        span: Span,
        rows: usize,
        staircase: bool,
    ) -> Self {
        let gaps = &problem.model.gaps;
        let top_row = span.bottom as i64 - rows as i64 + 1;
        let band = if problem.is_banded() {
            let left = Line {
                by_column: -NEVER,
                by_diagonal: top_row + problem.band.low,
            };
            // Rows of padding have the band of row 0.
            let right = Line {
                by_column: problem.band.high + 1,
                by_diagonal: top_row + problem.band.high + 1,
            };
            [left, right]
        } else {
            [-NEVER, NEVER].map(Line::column)
        };
        let span_start = if staircase {
            -NEVER
        } else {
            span.first as i64 + 1
        };
        let table_end = if R::ABSOLUTE {
            problem.n() as i64 + 1
        } else {
            NEVER
        };
        let padding_score = if R::ABSOLUTE {
            0
        } else if problem.free.target_start {
            gaps.extend()
        } else {
            -gaps.open()
        };
        Self {
            span: Line::column(span_start),
            band,
            table: Line::column(table_end),
            padding: rows - (span.bottom - span.top),
            padding_score,
        }
    }

    /// The next tile of these steps, cut so that it meets the same borders throughout.
    pub(super) fn tile(
        &self,
        steps: Range<usize>,
        rows: usize,
        longest: usize,
    ) -> (Range<usize>, Met) {
        let changes = [
            self.span.reached_by(rows - 1),
            self.band[0].reached_by(rows - 1),
            self.band[1].reached_by(0),
            self.table.reached_by(0),
        ];
        let [span, left, right, table] = changes.map(|change| change > steps.start as i64);
        let met = Met {
            span,
            band: [left, !right],
            table: !table,
            padding: self.padding > 0,
        };
        let meets_any = met.more_than_band() || met.band != [false; 2];
        let length = if meets_any { BORDER_TILE } else { longest };
        let furthest = steps.end.min(steps.start + length);
        let end = changes
            .into_iter()
            .filter(|&change| change > steps.start as i64)
            .fold(furthest as i64, i64::min);
        (steps.start..end as usize, met)
    }
}

/// Overwrites the scores of the tile's cells that are not the table's.
#[inline(always)]
pub(super) fn mark<S: Simd, T: Lane>(
    simd: S,
    strip: &Strip,
    rows: &[Block; K],
    tile: &Range<usize>,
    met: Met,
    scores: &mut Scores,
) {
    let borders = &strip.borders;
    let lowest = T::splat(simd, <T as Cell>::MIN.into());
    for (k, scores) in scores.iter_mut().enumerate() {
        let scores = &mut scores[..tile.len()];
        let rows = &rows[k];
        let step = tile.start;
        if met.band[0] {
            let reached = borders.band[0].reached::<S, T>(simd, rows, step);
            overwrite::<S, T, true>(simd, scores, reached, lowest);
        }
        if met.table {
            let reached = borders.table.reached::<S, T>(simd, rows, step);
            overwrite::<S, T, false>(simd, scores, reached, lowest);
        }
        if met.padding {
            let padded = rows
                .load::<S, Vector<S, T>>(simd)
                .simd_lt(T::splat(simd, borders.padding as i64));
            let until = padded.select(T::splat(simd, BORDER_TILE as i64), lowest);
            overwrite::<S, T, true>(simd, scores, until, T::splat(simd, borders.padding_score));
        }
        if met.band[1] {
            let reached = borders.band[1].reached::<S, T>(simd, rows, step);
            overwrite::<S, T, false>(simd, scores, reached, lowest);
        }
        if met.span {
            let reached = borders.span.reached::<S, T>(simd, rows, step);
            overwrite::<S, T, true>(simd, scores, reached, strip.left[k].load(simd));
        }
    }
}

/// In each lane, the steps before `reached`, or else those from it on.
#[inline(always)]
fn overwrite<S: Simd, T: Lane, const BEFORE: bool>(
    simd: S,
    scores: &mut [Block],
    reached: Vector<S, T>,
    value: Vector<S, T>,
) {
    let mut clock = T::splat(simd, 0);
    for block in scores {
        let before = clock.simd_lt(reached);
        let score = block.load::<S, Vector<S, T>>(simd);
        *block = Block::of(if BEFORE {
            before.select(value, score)
        } else {
            before.select(score, value)
        });
        clock += T::wrap(1);
    }
}
