//! What flows into a strip from its left border: the table's own, or one that is made up and cannot score too high.

use std::marker::PhantomData;

use super::{Front, K, lane_of};
use crate::{
    kernels::{
        recurrence::{Recurrence, largest_step, zero},
        strips::{Anchor, Span},
    },
    problem::Problem,
    simd::{Block, Cell, Lane},
};

pub(super) struct LeftBorder<'a, T> {
    problem: &'a Problem<'a>,
    /// Each lane's row.
    rows: &'a [Block; K],
    span: Span,
    /// The score of the strip's top left corner.
    corner: i64,
    cell: PhantomData<T>,
}

impl<'a, T: Lane> LeftBorder<'a, T> {
    const ROWS: usize = K * T::LANES;

    pub(super) fn new(
        problem: &'a Problem<'a>,
        rows: &'a [Block; K],
        span: Span,
        corner: i64,
    ) -> Self {
        Self {
            problem,
            rows,
            span,
            corner,
            cell: PhantomData,
        }
    }

    /// The state before the strip's first step.
    pub(super) fn first_front<R: Recurrence, const SHORT: bool>(
        &self,
        staircase: bool,
    ) -> (Front, Anchor) {
        let zeros = Self::in_all_rows([zero::<T>(); 2]);
        let mut front = Front {
            across: zeros,
            down: zeros,
            short_across: gap_states(zeros),
            short_down: gap_states(zeros),
            last_column: Default::default(),
            best: None,
        };
        let anchor = if R::ABSOLUTE {
            Anchor {
                column: self.span.first,
                score: 0,
            }
        } else if staircase {
            self.staircase(&mut front)
        } else {
            self.straight::<SHORT>(&mut front)
        };
        (front, anchor)
    }

    fn in_all_rows(flow: [i64; 2]) -> [[Block; 2]; K] {
        [flow.map(|value| Block::splat(T::wrap(value))); K]
    }

    /// How far the first row's left neighbour is inside the band.
    fn inside_band(&self) -> i64 {
        let first_row = self.span.bottom as i64 - Self::ROWS as i64 + 1;
        self.span.first as i64 - self.problem.band.low - first_row
    }

    /// Row r starts in column `first - r`, so the made-up border is a staircase down and to the left from the
    /// corner. One step of it goes down by the least that a true table can (u = -open), and left against the
    /// most that one can rise (v = largest_step). So every made-up score is at most the true one, which is
    /// all that the tie rule asks of cells off the path. The bottom row begins at the staircase's foot, after
    /// `rows` steps down and `rows - 1` steps left; the `extend` of one step down is not cancelled by one left.
    fn staircase(&self, front: &mut Front) -> Anchor {
        let model = self.problem.model;
        let open = model.gaps.open();
        let rows = Self::ROWS as i64;
        let step = largest_step(model);
        front.across = Self::in_all_rows([-open, -2 * open]);
        front.down = Self::in_all_rows([step, step - open]);
        front.short_across = gap_states(front.across);
        front.short_down = gap_states(front.down);
        self.cut_rows_after(self.inside_band() >> 1, front);
        Anchor {
            column: self.span.first - (Self::ROWS - 1),
            score: self.corner - rows * open - (rows - 1) * step - model.gaps.extend(),
        }
    }

    /// The table's own border in column 0, else one insertion down from the corner. That is a real path, so it cannot
    /// score too high.
    fn straight<const SHORT: bool>(&self, front: &mut Front) -> Anchor {
        let span = self.span;
        let gaps = &self.problem.model.gaps;
        let rows = Self::ROWS as i64;
        let last_in_band = self.inside_band().clamp(-1, rows - 1);
        front.down = Self::in_all_rows([0, -gaps.open()]);
        let score = if span.first == 0 && self.problem.free.query_start {
            // Below the band, a free border goes on as a gap.
            self.set_steps(gaps.extend(), gaps.extend(), last_in_band, front);
            if SHORT {
                self.add_short_piece(None, front);
            }
            self.corner - gaps.extend() * (rows - 1 - last_in_band)
        } else {
            let gap_start = if span.first == 0 { 0 } else { span.top };
            let opening = if gap_start < span.top { 0 } else { gaps.open() };
            self.set_steps(-opening, 0, rows, front);
            if SHORT {
                self.add_short_piece(Some(gap_start), front);
                self.corner - gaps.cost(span.bottom - gap_start) + gaps.cost(span.top - gap_start)
            } else {
                self.corner - opening - gaps.extend() * (span.bottom - span.top) as i64
            }
        };
        self.cut_rows_after(last_in_band, front);
        Anchor {
            column: span.first,
            score,
        }
    }

    /// Sets the vertical differences of the span's first row, and of those after it up to `last_row`. Rows of padding
    /// get no step, so that they repeat the top row.
    fn set_steps(&self, first_step: i64, later_step: i64, last_row: i64, front: &mut Front) {
        let open = self.problem.model.gaps.open();
        let height = self.span.bottom - self.span.top;
        let first_row = T::wrap((Self::ROWS - height) as i64);
        let last_row = T::wrap(last_row);
        let first_step = T::wrap(first_step);
        let later_step = T::wrap(later_step);
        for ([u, e], rows) in front.across.iter_mut().zip(self.rows) {
            let flows = u.lanes_mut().iter_mut().zip(e.lanes_mut());
            for ((u, e), &row) in flows.zip(rows.lanes::<T>()) {
                let step = if row == first_row {
                    first_step
                } else {
                    later_step
                };
                let has_step = row >= first_row && row <= last_row;
                *u = if has_step { step } else { T::wrap(0) };
                *e = T::wrap((*u).into() - open);
            }
        }
    }

    /// Lets no deletion enter the rows after `last` from their left border, which is outside the band.
    fn cut_rows_after(&self, last: i64, front: &mut Front) {
        let last = T::wrap(last.clamp(-1, Self::ROWS as i64));
        for (k, rows) in self.rows.iter().enumerate() {
            let mut most = Block::default();
            for (most, &row) in most.lanes_mut().iter_mut().zip(rows.lanes::<T>()) {
                *most = if row > last {
                    <T as Cell>::MIN
                } else {
                    <T as Cell>::MAX
                };
            }
            for gaps in [&mut front.across[k][1], &mut front.short_across[k]] {
                for (gap, &most) in gaps.lanes_mut::<T>().iter_mut().zip(most.lanes()) {
                    *gap = Ord::min(*gap, most);
                }
            }
        }
    }

    /// Gives the left border its second gap state. Unless the border is free, it is one gap from row `gap_start` down.
    ///
    /// That gap must have the cheaper piece at every length. The cells left of the span repeat the border only if no
    /// gap state from above beats its steps, and rows of padding hand down the state of either piece.
    fn add_short_piece(&self, gap_start: Option<usize>, front: &mut Front) {
        let span = self.span;
        let gaps = &self.problem.model.gaps;
        for row in 0..Self::ROWS {
            let i = (span.bottom + 1 + row).saturating_sub(Self::ROWS);
            let k = row % K;
            let lane = lane_of::<T>(row);
            let [u, e] = front.across[k]
                .each_mut()
                .map(|block| &mut block.lanes_mut::<T>()[lane]);
            if let Some(start) = gap_start.filter(|_| i > span.top) {
                let step = gaps.opening(i - start - 1) - gaps.opening(i - start);
                *u = T::wrap(step);
                *e = T::wrap(step - gaps.open());
            }
            front.short_across[k].lanes_mut::<T>()[lane] = T::wrap((*u).into() - gaps.opening(1));
        }
        front.short_down = gap_states(front.down);
    }
}

#[inline]
fn gap_states(flows: [[Block; 2]; K]) -> [Block; K] {
    flows.map(|[_, state]| state)
}
