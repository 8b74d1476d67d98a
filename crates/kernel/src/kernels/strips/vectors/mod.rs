//! Anti-diagonal strips held in registers, for any exact recurrence.
//!
//! Rows are dealt in turn to K vectors, from the highest lane down. A row's upper neighbour is then the same lane of
//! the vector before, and only one vector a step needs a lane shift. With two vectors of four lanes:
//!
//! ```text
//!              lane 0  1  2  3                 columns:  t-7 ...  t-1  t
//! vector 0:   row   6  4  2  0  <- top row      row 0                  *
//! vector 1:   row   7  5  3  1                  row 1              *
//!                   |                            ...          ...
//!              bottom row                       row 7     *
//! ```

mod borders;
mod letters;
mod start;
mod tile;

use std::{marker::PhantomData, ops::Range};

use self::{borders::Borders, letters::Letters, start::LeftBorder, tile::Tile};
use super::{Anchor, Edges, Encoding, Span, StripKernel};
use crate::{
    kernels::recurrence::{TwoPieces, ceiling, zero},
    problem::{End, Problem},
    scratch::{Scratch, Use},
    simd::{Block, Isa, Lane},
};

/// One vector would wait for its lane shift; three spill from the 16 registers of AVX2, and make narrow spans wider.
const K: usize = 2;
/// Steps whose substitution scores are laid out, or whose local scores are searched, at one time.
const TILE: usize = 128;

/// A tile's substitution scores, for each vector and step.
type Scores = [[Block; TILE]; K];

/// `SHORT` says that gaps have a second piece.
pub(crate) struct Vectors<'a, T, R, const SHORT: bool> {
    isa: Isa,
    problem: &'a Problem<'a>,
    letters: Letters<'a, T>,
    /// Each lane's row.
    rows: [Block; K],
    recurrence: PhantomData<fn(R)>,
}

pub(crate) struct Strip {
    span: Span,
    query: [Block; K],
    /// What enters each row at its left border.
    left: [Block; K],
    borders: Borders,
}

#[derive(Clone)]
pub(crate) struct Front {
    across: [[Block; 2]; K],
    down: [[Block; 2]; K],
    /// The short piece's states.
    short_across: [Block; K],
    short_down: [Block; K],
    /// The vertical differences in the table's last column.
    last_column: [Block; K],
    best: Option<End>,
}

#[inline(always)]
fn row_of<T: Lane>(k: usize, lane: usize) -> usize {
    (T::LANES - 1 - lane) * K + k
}

#[inline(always)]
fn lane_of<T: Lane>(row: usize) -> usize {
    T::LANES - 1 - row / K
}

impl<'a, T: Lane, R: TwoPieces, const SHORT: bool> Vectors<'a, T, R, SHORT> {
    pub(crate) fn new(isa: Isa, problem: &'a Problem<'a>) -> Self {
        let mut rows = [Block::default(); K];
        for (k, vector) in rows.iter_mut().enumerate() {
            for (lane, row) in vector.lanes_mut().iter_mut().enumerate() {
                *row = T::wrap(row_of::<T>(k, lane) as i64);
            }
        }
        Self {
            isa,
            problem,
            letters: Letters::new(isa, problem, R::bias(problem.model)),
            rows,
            recurrence: PhantomData,
        }
    }
}

impl<T: Lane, R: TwoPieces, const SHORT: bool> StripKernel for Vectors<'_, T, R, SHORT> {
    type Cell = T;
    type Strip = Strip;
    type Front = Front;
    const ROWS: usize = K * T::LANES;
    const STEP_BLOCKS: usize = K * R::STORED;

    #[inline(always)]
    fn lag(row: usize) -> usize {
        row
    }

    fn encoding(&self) -> Encoding {
        if R::ABSOLUTE {
            Encoding::Absolute { zero: zero::<T>() }
        } else {
            Encoding::Differences
        }
    }

    fn begin(&self, span: Span, corner: i64) -> (Strip, Front, Anchor) {
        // The triangle left of the span costs least if it is simply filled, from scores that cannot be too high.
        let staircase = span.bottom - span.top == Self::ROWS && span.first >= Self::ROWS;
        let problem = self.problem;
        let border = LeftBorder::<T>::new(problem, &self.rows, span, corner);
        let (front, anchor) = border.first_front::<R, SHORT>(staircase);
        let strip = Strip {
            span,
            query: self.letters.of_strip(problem.m() - span.bottom),
            left: front.across.map(|[step, _]| step),
            borders: Borders::new::<R>(problem, span, Self::ROWS, staircase),
        };
        (strip, front, anchor)
    }

    fn run(
        &self,
        strip: &Strip,
        front: &mut Front,
        steps: Range<usize>,
        edges: Edges<T>,
        mut table: Option<&mut [Block]>,
    ) {
        let mut buffers = Scratch::<Scores>::new(Use::Tile, 1 + R::STORED);
        let (scores, spare) = buffers.split_at_mut(1);
        let scores = &mut scores[0];
        let spare = spare.as_flattened_mut().as_flattened_mut();
        let Edges {
            top,
            bottom: [bottom_first, bottom_second, bottom_short],
        } = edges;
        // Only the buffers limit a tile.
        let buffered = R::ABSOLUTE || self.problem.free.query_end || !self.letters.are_uniform();
        let mut at = 0;
        let longest = if buffered { TILE } else { steps.len() };
        while at < steps.len() {
            let rest = steps.start + at..steps.end;
            let (tile_steps, met) = strip.borders.tile(rest, Self::ROWS, longest);
            let count = tile_steps.len();
            let ends_wanted = !R::ABSOLUTE
                && table.is_none()
                && self.problem.free.query_end
                && tile_steps.end > self.problem.n();
            let stored = match &mut table {
                Some(table) => Some(&mut table[at * Self::STEP_BLOCKS..]),
                None => (R::ABSOLUTE || ends_wanted).then_some(&mut *spare),
            };
            let bottom = [
                &mut bottom_first[at..],
                &mut bottom_second[at..],
                bottom_short.get_mut(at..).unwrap_or_default(),
            ];
            let top = top.map(|cells| cells.get(at..).unwrap_or_default());
            let tile = Tile {
                kernel: self,
                strip,
                steps: tile_steps,
                met,
            };
            tile.fill(front, scores, Edges { top, bottom }, stored);
            if ends_wanted {
                tile.keep_last_column(front, spare);
            }
            at += count;
        }
    }

    #[inline(always)]
    fn stored(&self, step: &[Block], row: usize) -> [i64; 2] {
        let get = |vector: usize| step[vector + row % K].lanes::<T>()[lane_of::<T>(row)].into();
        if R::ABSOLUTE {
            [get(0) - zero::<T>(); 2]
        } else {
            [get(K), get(0)].map(|step| step - self.problem.model.gaps.extend())
        }
    }

    fn last_column(&self, front: &Front, row: usize, above: i64, padding: bool) -> i64 {
        let step: i64 = front.last_column[row % K].lanes::<T>()[lane_of::<T>(row)].into();
        let bias = if padding {
            0
        } else {
            self.problem.model.gaps.extend()
        };
        above + step - bias
    }

    fn best_cell(&self, front: &Front) -> Option<End> {
        front.best
    }

    fn ceiling(&self) -> i64 {
        if R::ABSOLUTE {
            ceiling::<T>()
        } else {
            i64::MAX
        }
    }
}
