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

use std::{marker::PhantomData, ops::Range};

use fearless_simd::{Simd, prelude::*};

use self::{
    borders::{Borders, Line, Met, NEVER},
    letters::Letters,
};
use super::{Anchor, Edges, Encoding, Span, StripKernel};
use crate::{
    kernels::recurrence::{Flow, Gaps, TwoPieces, Vector, ceiling, zero},
    problem::{End, Problem},
    scratch::{Scratch, Use},
    simd::{Block, Cell, Isa, Lane, dispatch},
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
    /// The short piece's states that flow across and down.
    short: [[Block; K]; 2],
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
            vector
                .lanes_mut()
                .iter_mut()
                .enumerate()
                .for_each(|(lane, row)| *row = T::wrap(row_of::<T>(k, lane) as i64));
        }
        Self {
            isa,
            problem,
            letters: Letters::new(isa, problem, R::bias(problem.model)),
            rows,
            recurrence: PhantomData,
        }
    }

    /// The inner loop, over a tile that starts at `step`. Returns the best local scores.
    ///
    /// `LEFT` and `RIGHT` say which edges of the band it meets: no gap may lead back in from a cell beyond them.
    /// With `COMPARE` it compares letters itself, in the shadow of the lane shift's latency, and ignores `scores`.
    #[inline(always)]
    fn steps<
        S: Simd,
        const COMPARE: bool,
        const LEFT: bool,
        const RIGHT: bool,
        const STORE: bool,
    >(
        &self,
        simd: S,
        (strip, step): (&Strip, usize),
        front: &mut Front,
        scores: &Scores,
        edges: Edges<T>,
        table: &mut [Block],
    ) -> Vector<S, T> {
        let gaps = [
            Gaps::<S, T>::new(simd, self.problem.model),
            Gaps::short::<R>(simd, self.problem.model),
        ];
        let floor = T::splat(simd, zero::<T>());
        let [mut short_e, mut short_f] = [[floor; K]; 2];
        let lowest = T::splat(simd, <T as Cell>::MIN.into());
        let cut = if R::ABSOLUTE { floor } else { lowest };
        let [mut across, mut down, mut band]: [[Flow<S, T>; K]; 3] = [[[floor; 2]; K]; 3];
        for k in 0..K {
            across[k] = [front.across[k][0].load(simd), front.across[k][1].load(simd)];
            down[k] = [front.down[k][0].load(simd), front.down[k][1].load(simd)];
            short_e[k] = front.short[0][k].load(simd);
            short_f[k] = front.short[1][k].load(simd);
            let [left, right] = &strip.borders.band;
            band[k] = [
                left.reached::<S, T>(simd, &self.rows[k], step),
                right.reached::<S, T>(simd, &self.rows[k], step),
            ];
        }
        let Edges {
            top,
            bottom: [bottom_first, bottom_second, bottom_short],
        } = edges;
        let top_short = top[2];
        let tops = top[0].windows(T::LANES).zip(top[1].windows(T::LANES));
        let rows = (0..if COMPARE { usize::MAX } else { TILE })
            .zip(tops)
            .zip(bottom_first.iter_mut().zip(bottom_second));
        let mut table = table.chunks_exact_mut(Self::STEP_BLOCKS);
        let mut comparisons = self.letters.comparisons(simd, step);
        // Compared a step ahead: the compiler otherwise takes them for the slowest input, and lengthens the true chain.
        let mut compared = [floor; K];
        if COMPARE {
            compared = comparisons.next(&strip.query);
        }
        let mut best = floor;
        let mut clock = T::splat(simd, 0);
        for ((at, top), bottom) in rows {
            let Some(stored) = (if STORE {
                table.next()
            } else {
                Some(&mut [][..])
            }) else {
                break;
            };
            let mut above = [
                down[K - 1][0].slide::<1>(T::load(simd, top.0)),
                down[K - 1][1].slide::<1>(T::load(simd, top.1)),
            ];
            if SHORT {
                let mut above =
                    short_f[K - 1].slide::<1>(T::load(simd, &top_short[at..at + T::LANES]));
                short_f
                    .iter_mut()
                    .for_each(|state| std::mem::swap(state, &mut above));
            }
            for k in 0..K {
                (down[k], above) = (above, down[k]);
                let mut score = if COMPARE {
                    compared[k]
                } else {
                    scores[k][at].load(simd)
                };
                let before_band = clock.simd_lt(band[k][0]);
                let in_band = clock.simd_lt(band[k][1]);
                if COMPARE && LEFT {
                    score = before_band.select(lowest, score);
                }
                if COMPARE && RIGHT {
                    score = in_band.select(score, lowest);
                }
                if SHORT {
                    R::cell_of_two(
                        &gaps,
                        score,
                        (
                            [&mut across[k], &mut down[k]],
                            [&mut short_e[k], &mut short_f[k]],
                        ),
                    );
                } else {
                    R::cell::<S, T>(&gaps[0], score, &mut across[k], &mut down[k]);
                }
                if LEFT {
                    across[k][1] = before_band.select(cut, across[k][1]);
                    short_e[k] = before_band.select(cut, short_e[k]);
                }
                if RIGHT {
                    down[k][1] = in_band.select(down[k][1], cut);
                    short_f[k] = in_band.select(short_f[k], cut);
                }
                if R::ABSOLUTE {
                    best = best.max(down[k][0]);
                }
                if STORE {
                    stored[k] = Block::of(down[k][0]);
                    if !R::ABSOLUTE {
                        stored[K + k] = Block::of(across[k][0]);
                    }
                }
            }
            (*bottom.0, *bottom.1) = (down[K - 1][0][0], down[K - 1][1][0]);
            if SHORT {
                bottom_short[at] = short_f[K - 1][0];
            }
            clock += T::wrap(1);
            if COMPARE {
                compared = comparisons.next(&strip.query);
            }
        }
        for k in 0..K {
            front.across[k] = [Block::of(across[k][0]), Block::of(across[k][1])];
            front.down[k] = [Block::of(down[k][0]), Block::of(down[k][1])];
            if SHORT {
                (front.short[0][k], front.short[1][k]) =
                    (Block::of(short_e[k]), Block::of(short_f[k]));
            }
        }
        best
    }

    /// Finds the cells of a stored tile that hold its best local score.
    #[inline(always)]
    fn locate<S: Simd>(
        &self,
        simd: S,
        span: &Span,
        front: &mut Front,
        steps: Range<usize>,
        tile: &[Block],
        best: T,
    ) {
        let score = best.into() - zero::<T>();
        let improves =
            |end: End| score > end.score || score == end.score && steps.start < end.j + Self::ROWS;
        if score < span.floor.max(1) || !front.best.is_none_or(improves) {
            return;
        }
        for (step, vectors) in steps.zip(tile.chunks_exact(K)) {
            for (k, vector) in vectors.iter().enumerate() {
                // The lowest lane is in the earliest column.
                let mut lanes = vector
                    .load::<S, Vector<S, T>>(simd)
                    .simd_eq(best)
                    .to_bitmask();
                while lanes != 0 {
                    let row = row_of::<T>(k, lanes.trailing_zeros() as usize);
                    let i = (span.bottom + 1 + row).saturating_sub(Self::ROWS);
                    let j = step.saturating_sub(row);
                    if j <= self.problem.n() && self.problem.in_band(i, j) {
                        front.best = End::better(front.best, Some(End { score, i, j }));
                        break;
                    }
                    lanes &= lanes - 1;
                }
            }
        }
    }

    /// Picks the table's last column out of a stored tile.
    fn keep_last_column(&self, front: &mut Front, steps: Range<usize>, tile: &[Block]) {
        for (step, stored) in steps.zip(tile.chunks_exact(Self::STEP_BLOCKS)) {
            if let Some(row) = step.checked_sub(self.problem.n()) {
                let k = row % K;
                let lane = lane_of::<T>(row);
                front.last_column[k].lanes_mut::<T>()[lane] = stored[K + k].lanes()[lane];
            }
        }
    }

    fn tile(
        &self,
        (strip, steps): (&Strip, Range<usize>),
        front: &mut Front,
        met: Met,
        scores: &mut Scores,
        edges: Edges<T>,
        table: Option<&mut [Block]>,
    ) {
        let compare = self.letters.are_uniform() && !met.more_than_band();
        if !compare {
            self.letters.score(&strip.query, &steps, scores);
            dispatch!(self.isa, simd => borders::mark::<_, T>(simd, strip, &self.rows, &steps, met, scores));
        }
        macro_rules! steps {
            ($store:literal, $table:expr) => {
                match (compare, met.band) {
                    (true, [false, false]) => steps!(true, false, false, $store, $table),
                    // Two pieces are rarer, and get fewer copies of the loop.
                    (true, [true, false]) if !SHORT => steps!(true, true, false, $store, $table),
                    (true, [false, true]) if !SHORT => steps!(true, false, true, $store, $table),
                    (true, _) => steps!(true, true, true, $store, $table),
                    (false, [false, false]) => steps!(false, false, false, $store, $table),
                    (false, _) => steps!(false, true, true, $store, $table),
                }
            };
            ($compare:literal, $left:literal, $right:literal, $store:literal, $table:expr) => {
                dispatch!(self.isa, simd => {
                    let best = self.steps::<_, $compare, $left, $right, $store>(simd, (strip, steps.start), front, scores, edges, $table);
                    if R::ABSOLUTE {
                        self.locate(simd, &strip.span, front, steps, $table, best.reduce_max());
                    }
                })
            };
        }
        match table {
            Some(table) => steps!(true, table),
            None if R::ABSOLUTE => unreachable!("local scores are always stored, to be searched"),
            None => steps!(false, &mut []),
        }
    }

    fn borders(&self, span: Span, staircase: bool) -> Borders {
        let problem = self.problem;
        let model = self.problem.model;
        let top_row = span.bottom as i64 - Self::ROWS as i64 + 1;
        let band = [
            Line {
                by_column: -NEVER,
                by_diagonal: top_row + problem.band.low,
            },
            // Rows of padding have the band of row 0.
            Line {
                by_column: problem.band.high + 1,
                by_diagonal: top_row + problem.band.high + 1,
            },
        ];
        Borders {
            span: Line::column(if staircase {
                -NEVER
            } else {
                span.first as i64 + 1
            }),
            band: if problem.is_banded() {
                band
            } else {
                [-NEVER, NEVER].map(Line::column)
            },
            table: Line::column(if R::ABSOLUTE {
                problem.n() as i64 + 1
            } else {
                NEVER
            }),
            padding: Self::ROWS - (span.bottom - span.top),
            padding_score: match (R::ABSOLUTE, problem.free.target_start) {
                (true, _) => 0,
                (_, true) => model.gaps.extend(),
                (_, false) => -model.gaps.open(),
            },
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
        let (front, anchor) = self.first_front(span, corner, staircase);
        let query = self.letters.of_strip(problem.m() - span.bottom);
        let left = front.across.map(|[step, _]| step);
        (
            Strip {
                span,
                query,
                left,
                borders: self.borders(span, staircase),
            },
            front,
            anchor,
        )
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
            let (tile, met) = strip
                .borders
                .tile(steps.start + at..steps.end, Self::ROWS, longest);
            let ends_wanted = !R::ABSOLUTE
                && table.is_none()
                && self.problem.free.query_end
                && tile.end > self.problem.n();
            let stored = match &mut table {
                Some(table) => Some(&mut table[at * Self::STEP_BLOCKS..]),
                None => (R::ABSOLUTE || ends_wanted).then_some(&mut *spare),
            };
            let bottom = [
                &mut bottom_first[at..at + tile.len()],
                &mut bottom_second[at..],
                bottom_short.get_mut(at..).unwrap_or_default(),
            ];
            self.tile(
                (strip, tile.clone()),
                front,
                met,
                scores,
                Edges {
                    top: top.map(|cells| cells.get(at..).unwrap_or_default()),
                    bottom,
                },
                stored,
            );
            at += tile.len();
            if ends_wanted {
                self.keep_last_column(front, tile, spare);
            }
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
        above + step
            - if padding {
                0
            } else {
                self.problem.model.gaps.extend()
            }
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
