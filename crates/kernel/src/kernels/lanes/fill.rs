//! The sweeps over a group's table.

use std::{marker::PhantomData, ops::Range};

use fearless_simd::{Simd, prelude::*};

use super::{
    MOST_LANES,
    ends::Ends,
    scores::{Scores, Visit},
    shape::Shape,
    sweep::{Flows, Sweeper},
    tiles::{Region, TILE, TileEdges},
};
use crate::{
    kernels::recurrence::{Flow, Recurrence, Vector, zero},
    problem::{End, Problem},
    scratch::{Scratch, Use},
    simd::{Block, Lane},
};

/// What enters a table along a border.
#[derive(Clone, Copy)]
struct Border {
    first: [Block; 2],
    rest: [Block; 2],
}

impl Border {
    /// One that costs nothing, or one that is a single gap.
    fn new<T: Lane, R: Recurrence>(problem: &Problem, free: bool) -> Self {
        let open = problem.model.gaps.open();
        let extend = problem.model.gaps.extend();
        let values = match (R::ABSOLUTE, free) {
            (true, _) => [[zero::<T>(); 2]; 2],
            (false, true) => [[extend, extend - open]; 2],
            (false, false) => [[-open, -2 * open], [0, -open]],
        };
        let [first, rest] = values.map(|flow| flow.map(|value| Block::splat(T::wrap(value))));
        Self { first, rest }
    }
}

pub(super) struct Filler<'a, T, R, X, const C: usize> {
    problems: &'a [Problem<'a>],
    shape: Shape,
    scores: X,
    /// What leaves each row to the right.
    column: Scratch<[Block; 2]>,
    left: Border,
    top: Border,
    made_up: Border,
    kernel: PhantomData<fn(T, R)>,
}

impl<'a, T: Lane, R: Recurrence, X: Scores, const C: usize> Filler<'a, T, R, X, C> {
    #[inline(always)]
    pub(super) fn new<S: Simd>(simd: S, problems: &'a [Problem<'a>], shape: Shape) -> Self {
        let first = &problems[0];
        Self {
            problems,
            shape,
            scores: X::new::<S, T>(simd, problems, shape.rows, R::bias(first.model)),
            column: Scratch::new(Use::Row, shape.rows),
            left: Border::new::<T, R>(first, first.free.query_start),
            top: Border::new::<T, R>(first, first.free.target_start),
            made_up: Border::new::<T, R>(first, false),
            kernel: PhantomData,
        }
    }

    /// Fills the whole shape, and finds each pair's best end.
    #[inline(always)]
    pub(super) fn pass<S: Simd>(
        &mut self,
        simd: S,
        mut edges: Option<&mut TileEdges>,
    ) -> [End; MOST_LANES] {
        let shape = self.shape;
        let sweeper = Sweeper::<S, T>::new(simd, self.problems[0].model, &self.shape);
        let floor = T::splat(simd, zero::<T>());
        let mut ends = Ends::new::<T>(self.problems, shape, shape.rows_after(0, C).end);
        let mut peak = floor;
        let mut bottom = 0;
        let mut corner = floor;
        for j in (0..shape.columns).step_by(C) {
            let rows = shape.rows_after(j, C);
            if rows.end > bottom {
                self.enter_rows(j, bottom..rows.end, Block::of(corner));
                if !R::ABSOLUTE && j > 0 {
                    ends.descend::<T>(bottom..rows.end);
                }
                bottom = rows.end;
            }
            self.scores
                .advance::<S, T, C>(simd, self.problems, j, Visit::Once);
            let mut down = self.entering_from_above(simd, j, rows.start);
            let column = &mut self.column[..shape.rows];
            let view = self.scores.view::<C>(shape.rows);
            let mut best = floor;
            let mut last_rows = [Block::default(); C];
            let mut at = rows.start;
            for (last_row, lanes) in ends.last_rows() {
                let stop = rows.end.min(*last_row);
                while at < stop {
                    let mut until = stop;
                    if let Some(edges) = &mut edges {
                        until = stop.min(at / TILE * TILE + TILE);
                        // A tile at a time, so that the stores drain while its cells are filled.
                        edges.keep::<S, T, C>(j, at..until, column, &down);
                    }
                    let flows = Flows {
                        column: &mut *column,
                        down: &mut down,
                    };
                    let best_here =
                        sweeper.sweep::<R, X, C, false>(&view, at..until, flows, &mut [], j);
                    if R::ABSOLUTE
                        && let Some(edges) = &mut edges
                    {
                        *edges.peak_mut(j, at) = Block::of(best_here);
                    }
                    best = best.max(best_here);
                    at = until;
                }
                if !R::ABSOLUTE {
                    keep_in_lanes::<S, T, C>(simd, lanes, &down, &mut last_rows);
                }
                if at == rows.end {
                    break;
                }
            }
            corner = down[C - 1][0];
            if !R::ABSOLUTE {
                ends.pass_columns::<T, C>(j, &last_rows);
                if C == 1 {
                    ends.close_columns::<T>(j + 1, column);
                }
            } else if best.simd_gt(peak).any_true() {
                peak = peak.max(best);
                ends.raise::<T>(j + C, &Block::of(peak));
            }
            if R::ABSOLUTE
                && let Some(edges) = &mut edges
            {
                *edges.corner_mut(j) = Block::of(corner);
            }
        }
        ends.finish()
    }

    /// Fills one tile again from its edges, and stores its cells: by row, then column.
    #[inline(always)]
    pub(super) fn refill<S: Simd>(
        &mut self,
        simd: S,
        edges: &TileEdges,
        region: Region,
        cells: &mut [Block],
    ) {
        let shape = self.shape;
        let sweeper = Sweeper::<S, T>::new(simd, self.problems[0].model, &self.shape);
        let first_row = region.tile.tier * TILE;
        let first_column = region.tile.stripe * TILE;
        let in_tile = |j: usize, rows: Range<usize>| {
            rows.start.max(first_row)..rows.end.min(region.last_row(j))
        };
        let mut bottom = shape.rows_after(first_column, C).end;
        let entered = in_tile(first_column, shape.rows_after(first_column, C));
        if !entered.is_empty() {
            self.column[entered.clone()].copy_from_slice(edges.left(first_column, entered));
        }
        for j in (first_column..shape.columns.min(first_column + TILE))
            .step_by(C)
            .take_while(|&j| region.last_row(j) > 0)
        {
            let rows = shape.rows_after(j, C);
            if rows.end > bottom {
                let corner = if R::ABSOLUTE {
                    edges.corner(j - C)
                } else {
                    Block::default()
                };
                self.enter_rows(j, bottom..rows.end, corner);
                bottom = rows.end;
            }
            let rows = in_tile(j, rows);
            if rows.is_empty() && j > first_column {
                continue;
            }
            edges.prefetch_above(j, first_row);
            self.scores
                .advance::<S, T, C>(simd, self.problems, j, Visit::ByTile);
            let mut down = self.entering_from_above(simd, j, rows.start);
            if rows.start == first_row && !rows.is_empty() {
                for (flow, kept) in down.iter_mut().zip(edges.top(j, first_row)) {
                    *flow = [kept[0].load(simd), kept[1].load(simd)];
                }
            }
            let skipped = (rows.start - first_row).min(TILE - 1) * TILE;
            let column = &mut self.column[..shape.rows];
            let view = self.scores.view::<C>(shape.rows);
            let flows = Flows {
                column,
                down: &mut down,
            };
            let cells = &mut cells[skipped * R::TRACED..];
            sweeper.sweep::<R, X, C, true>(&view, rows, flows, cells, j);
        }
    }

    /// Gives rows their left border, when a sweep after column `j` is the first to reach them. In absolute scores a
    /// row also needs its `corner`, the last cell of the sweep before.
    #[inline(always)]
    fn enter_rows(&mut self, j: usize, rows: Range<usize>, corner: Block) {
        let border = if j == 0 { &self.left } else { &self.made_up };
        let entering = &mut self.column[rows];
        for row in entering.iter_mut() {
            *row = border.rest;
        }
        entering[0] = if R::ABSOLUTE {
            [corner, border.first[1]]
        } else {
            border.first
        };
    }

    /// What enters the sweep after column `j` from the border above its first row.
    #[inline(always)]
    fn entering_from_above<S: Simd>(&self, simd: S, j: usize, first_row: usize) -> [Flow<S, T>; C] {
        let border = if first_row == 0 {
            &self.top
        } else {
            &self.made_up
        };
        let mut down = [[border.rest[0].load(simd), border.rest[1].load(simd)]; C];
        if j == 0 || first_row > 0 {
            down[0] = [border.first[0].load(simd), border.first[1].load(simd)];
        }
        down
    }
}

/// Overwrites `steps` with the horizontal differences in `down`, in the lanes of a mask.
#[inline(always)]
fn keep_in_lanes<S: Simd, T: Lane, const C: usize>(
    simd: S,
    mask: &Block,
    down: &[Flow<S, T>; C],
    steps: &mut [Block; C],
) {
    let mask: Vector<S, T> = mask.load(simd);
    for (steps, flow) in steps.iter_mut().zip(down) {
        *steps = Block::of((flow[0] & mask) | (steps.load::<S, Vector<S, T>>(simd) & !mask));
    }
}
