//! The cells that a group fills: a staircase that holds every pair's band.
//!
//! ```text
//!   ########....          Each sweep covers the rows that the band has in any of its columns.
//!   ############          Above a step the border is made up of one deletion, and to its left of
//!   ....########          one insertion. Both are real paths, so no cell scores too high.
//! ```

use std::ops::Range;

use super::SWEEP;
use crate::problem::{Diagonals, Problem};

#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    pub(crate) band: Diagonals,
}

impl Shape {
    #[inline]
    pub(crate) fn of(problem: &Problem) -> Self {
        let (rows, columns) = (problem.m(), problem.n());
        debug_assert!(problem.in_band(0, 0) && problem.in_band(rows, columns));
        // A last column is read from top to bottom, so all of it must be there.
        let band = if problem.ends_in_last_column() {
            Diagonals::of_table(rows, columns)
        } else {
            problem.band
        };
        Self {
            rows,
            columns,
            band,
        }
    }

    #[inline]
    pub(crate) fn union(self, other: Self) -> Self {
        let (rows, columns) = (self.rows.max(other.rows), self.columns.max(other.columns));
        Self {
            rows,
            columns,
            band: self.band.hull(other.band),
        }
    }

    /// The rows, counted from 0, of the sweep over the `width` columns after `j`.
    #[inline(always)]
    pub(super) fn rows_after(&self, j: usize, width: usize) -> Range<usize> {
        j.saturating_sub(self.band.high as usize)
            ..self
                .rows
                .min(j + width + self.band.low.unsigned_abs() as usize)
    }

    /// Whether it has made-up borders.
    #[inline]
    pub(super) fn has_steps(&self) -> bool {
        !self
            .band
            .covers(Diagonals::of_table(self.rows, self.columns))
    }

    /// The most rows in a sweep.
    #[inline]
    pub(crate) fn height(&self) -> usize {
        self.rows
            .min((self.band.high - self.band.low) as usize + SWEEP)
    }

    #[inline]
    pub(crate) fn cells(&self) -> u64 {
        self.band.widened(SWEEP / 2).cells(self.rows, self.columns)
    }
}
