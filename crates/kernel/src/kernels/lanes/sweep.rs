//! The inner loop: down some rows of C neighbouring columns.
//!
//! Tables in [`Differences`](crate::kernels::recurrence::Differences) keep that form in memory, where its range does not
//! grow with the lengths. But a cell takes nine operations in differences and six in scores, so a sweep adds them up to
//! scores for a few rows at a time, and takes differences again of what it hands on.

use std::ops::Range;

use fearless_simd::{Simd, prelude::*};

use super::{SWEEP, scores::Scores, shape::Shape, tiles::TILE};
use crate::{
    kernels::recurrence::{Flow, Gaps, Recurrence, Vector, zero},
    model::Model,
    simd::{Block, Lane},
};

/// How far scores can be counted from one cell in lanes of `T`.
///
/// Take the cell diagonally before some rows and columns as the origin, with `extend` added for each row and column.
///
/// - The best path to a cell up to k rows and k columns on has at most k pairs beyond the origin's row or column, and
///   each gains at most `best + 2 * extend`. Where the path leaves those, one gap leads to the origin instead, or two if
///   the origin lies on a made-up border. So the cell is at most `k * (best + 2 * extend) + 2 * open` above the origin.
/// - Two gaps lead from the origin to any cell, on a made-up border too, so no H is below `origin - 2 * open`. The
///   other values are an H less one opening, or an H plus one pair, which is at least `worst + 2 * extend`. So none is
///   below `origin - 2 * open - max(open, -worst - 2 * extend)`, and the origin is put that far above the lane's minimum.
#[derive(Clone, Copy)]
struct Stretch {
    /// The lane value of the origin.
    origin: i64,
    rows: usize,
}

impl Stretch {
    /// `None` if not even a sweep's columns fit.
    #[inline]
    fn of<T: Lane>(model: &Model, shape: &Shape) -> Option<Self> {
        let open = model.gaps.open();
        let bias = 2 * model.gaps.extend();
        let origin = T::MIN.into() + 2 * open + open.max(-model.worst - bias);
        let gaps_to_origin = if shape.has_steps() { 2 } else { 1 };
        let room = T::MAX.into() - origin - gaps_to_origin * open;
        let step = (model.best + bias).max(1);
        (room >= SWEEP as i64 * step).then(|| Self {
            origin,
            rows: (room / step) as usize,
        })
    }
}

pub(super) struct Sweeper<S: Simd, T: Lane> {
    simd: S,
    gaps: Gaps<S, T>,
    open: Vector<S, T>,
    stretch: Option<Stretch>,
}

/// What leaves each row to the right, and each of the sweep's columns downwards.
pub(super) struct Flows<'f, S: Simd, T: Lane, const C: usize> {
    pub(super) column: &'f mut [[Block; 2]],
    pub(super) down: &'f mut [Flow<S, T>; C],
}

impl<S: Simd, T: Lane> Sweeper<S, T> {
    #[inline(always)]
    pub(super) fn new(simd: S, model: &Model, shape: &Shape) -> Self {
        let open = T::splat(simd, model.gaps.open());
        Self {
            simd,
            gaps: Gaps::new(simd, model),
            open,
            stretch: Stretch::of::<T>(model, shape),
        }
    }

    /// Returns the best absolute score. With `STORE`, each cell's leads go to `cells`, which has whole rows of a tile,
    /// from its `first_column` on.
    #[inline(always)]
    pub(super) fn sweep<R: Recurrence, X: Scores, const C: usize, const STORE: bool>(
        &self,
        view: &X::View<'_, C>,
        rows: Range<usize>,
        Flows { column, down }: Flows<S, T, C>,
        cells: &mut [Block],
        first_column: usize,
    ) -> Vector<S, T> {
        let rows = rows.start..rows.end.min(column.len());
        let stored = first_column % TILE / C * C * R::TRACED;
        let mut stored_rows = cells
            .chunks_exact_mut(TILE * R::TRACED)
            .map(|row| &mut row[stored..][..C * R::TRACED]);
        // One column would not repay the four operations a row that change its form.
        let Some(stretch) = self.stretch.filter(|_| !R::ABSOLUTE && C > 1) else {
            return self.as_they_are::<R, X, C, STORE>(
                view,
                rows,
                Flows { column, down },
                &mut stored_rows,
            );
        };
        let mut start = rows.start;
        while start < rows.end {
            let end = rows.end.min(start + stretch.rows);
            self.in_scores::<X, C, STORE>(
                view,
                start..end,
                stretch.origin,
                Flows { column, down },
                &mut stored_rows,
            );
            start = end;
        }
        T::splat(self.simd, zero::<T>())
    }

    #[inline(always)]
    fn as_they_are<'c, R: Recurrence, X: Scores, const C: usize, const STORE: bool>(
        &self,
        view: &X::View<'_, C>,
        rows: Range<usize>,
        Flows { column, down }: Flows<S, T, C>,
        stored_rows: &mut impl Iterator<Item = &'c mut [Block]>,
    ) -> Vector<S, T> {
        let simd = self.simd;
        let mut best = T::splat(self.simd, zero::<T>());
        for i in rows {
            let Some(stored) = (if STORE {
                stored_rows.next()
            } else {
                Some(&mut [][..])
            }) else {
                break;
            };
            let mut across: Flow<S, T> = [column[i][0].load(simd), column[i][1].load(simd)];
            let scores: [Vector<S, T>; C] = X::row(simd, view, i);
            for c in 0..C {
                if STORE {
                    let leads = R::leads::<S, T>(scores[c], &across, &down[c]);
                    stored[c * R::TRACED] = Block::of(leads[0]);
                    stored[c * R::TRACED + 1] = Block::of(leads[1]);
                }
                R::cell::<S, T>(&self.gaps, scores[c], &mut across, &mut down[c]);
                if R::ABSOLUTE {
                    best = best.max(down[c][0]);
                }
                if STORE && R::ABSOLUTE {
                    stored[c * R::TRACED + 2] = Block::of(down[c][0]);
                }
            }
            column[i] = [Block::of(across[0]), Block::of(across[1])];
        }
        best
    }

    /// The rows of one [`Stretch`], from differences to differences.
    #[inline(always)]
    fn in_scores<'c, X: Scores, const C: usize, const STORE: bool>(
        &self,
        view: &X::View<'_, C>,
        rows: Range<usize>,
        origin: i64,
        Flows { column, down }: Flows<S, T, C>,
        stored_rows: &mut impl Iterator<Item = &'c mut [Block]>,
    ) {
        let simd = self.simd;
        let mut front = Front::<S, T, C>::new(T::splat(simd, origin), down, self.open);
        for i in rows {
            let Some(stored) = (if STORE {
                stored_rows.next()
            } else {
                Some(&mut [][..])
            }) else {
                break;
            };
            let scores: [Vector<S, T>; C] = X::row(simd, view, i);
            let mut row = front.enter(simd, &column[i]);
            for c in 0..C {
                let leads = front.cell(&mut row, c, scores[c]);
                if STORE {
                    stored[2 * c] = Block::of(leads[0]);
                    stored[2 * c + 1] = Block::of(leads[1]);
                }
            }
            column[i] = front.leave(&row);
        }
        front.hand_down(down);
    }
}

/// The scores along the last row that a sweep has filled.
struct Front<S: Simd, T: Lane, const C: usize> {
    /// H to the left of the sweep, and H and F in each of its columns.
    left: Vector<S, T>,
    above: [Vector<S, T>; C],
    inserted: [Vector<S, T>; C],
    open: Vector<S, T>,
}

/// What the next cell of a row takes from its left: the H diagonally before it, and its E.
struct Row<S: Simd, T: Lane> {
    diagonal: Vector<S, T>,
    deleted: Vector<S, T>,
}

impl<S: Simd, T: Lane, const C: usize> Front<S, T, C> {
    #[inline(always)]
    fn new(origin: Vector<S, T>, down: &[Flow<S, T>; C], open: Vector<S, T>) -> Self {
        let mut above = [origin; C];
        let mut inserted = [origin; C];
        let mut before = origin;
        for c in 0..C {
            above[c] = add::<S, T>(before, down[c][0]);
            inserted[c] = add::<S, T>(before, down[c][1]);
            before = above[c];
        }
        Self {
            left: origin,
            above,
            inserted,
            open,
        }
    }

    /// Starts the next row from the differences that enter it.
    #[inline(always)]
    fn enter(&mut self, simd: S, [step, gap]: &[Block; 2]) -> Row<S, T> {
        let row = Row {
            diagonal: self.left,
            deleted: add::<S, T>(self.left, gap.load(simd)),
        };
        self.left = add::<S, T>(self.left, step.load(simd));
        row
    }

    /// Returns the cell's [`Recurrence::leads`].
    #[inline(always)]
    fn cell(&mut self, row: &mut Row<S, T>, c: usize, score: Vector<S, T>) -> [Vector<S, T>; 2] {
        let paired = add::<S, T>(row.diagonal, score);
        let leads = [paired - row.deleted, paired - self.inserted[c]];
        let h = paired.max(self.inserted[c]).max(row.deleted);
        let opened = h - self.open;
        debug_assert!(
            opened.simd_le(h).all_true(),
            "a stretch's scores fit their lanes"
        );
        row.deleted = row.deleted.max(opened);
        self.inserted[c] = self.inserted[c].max(opened);
        row.diagonal = std::mem::replace(&mut self.above[c], h);
        leads
    }

    /// The differences that leave a row whose last cell has just been filled.
    #[inline(always)]
    fn leave(&self, row: &Row<S, T>) -> [Block; 2] {
        [
            Block::of(self.above[C - 1] - row.diagonal),
            Block::of(row.deleted - row.diagonal),
        ]
    }

    #[inline(always)]
    fn hand_down(self, down: &mut [Flow<S, T>; C]) {
        let mut before = self.left;
        for (c, flow) in down.iter_mut().enumerate() {
            *flow = [self.above[c] - before, self.inserted[c] - before];
            before = self.above[c];
        }
    }
}

#[inline(always)]
fn add<S: Simd, T: Lane>(score: Vector<S, T>, step: Vector<S, T>) -> Vector<S, T> {
    debug_assert!(
        score.saturating_add(step).simd_eq(score + step).all_true(),
        "a stretch's scores fit their lanes"
    );
    score + step
}
