//! What flows into a strip from its left border: the table's own, or one that is made up and cannot score too high.

use super::{Front, K, Vectors, lane_of};
use crate::{
    kernels::{
        recurrence::{TwoPieces, largest_step, zero},
        strips::{Anchor, Span, StripKernel},
    },
    simd::{Block, Cell, Lane},
};

impl<T: Lane, R: TwoPieces, const SHORT: bool> Vectors<'_, T, R, SHORT> {
    /// The state before the first step of a strip whose top left corner has the score `corner`.
    pub(super) fn first_front(&self, span: Span, corner: i64, staircase: bool) -> (Front, Anchor) {
        let problem = self.problem;
        let model = self.problem.model;
        let rows = Self::ROWS as i64;
        let height = (span.bottom - span.top) as i64;
        let first = span.first as i64;
        // How far the first row's left neighbour is inside the band.
        let inside = first - problem.band.low - (span.bottom as i64 - rows + 1);
        let all = |values: [i64; 2]| [values.map(|value| Block::splat(T::wrap(value))); K];
        let across = all([zero::<T>(); 2]);
        let down = all([zero::<T>(); 2]);
        let mut front = Front {
            across,
            down,
            short: [across.map(|[_, state]| state); 2],
            last_column: Default::default(),
            best: None,
        };
        let mut anchor = Anchor {
            column: span.first,
            score: 0,
        };
        if !R::ABSOLUTE && staircase {
            // Row r starts in column `first - r`, so the made-up border is a staircase down and to the left from the
            // corner. One step of it goes down by the least that a true table can (u = -open), and left against the
            // most that one can rise (v = largest_step). So every made-up score is at most the true one, which is
            // all that the tie rule asks of cells off the path. The bottom row begins at the staircase's foot, after
            // `rows` steps down and `rows - 1` steps left; the `extend` of one step down is not cancelled by one left.
            let step = largest_step(model);
            front.across = all([-model.gaps.open(), -2 * model.gaps.open()]);
            front.down = all([step, step - model.gaps.open()]);
            front.short = [front.across, front.down].map(|flows| flows.map(|[_, state]| state));
            self.cut_rows_after(inside >> 1, &mut front);
            anchor.column -= Self::ROWS - 1;
            anchor.score =
                corner - rows * model.gaps.open() - (rows - 1) * step - model.gaps.extend();
        } else if !R::ABSOLUTE {
            // The left border: the table's own in column 0, else one insertion down from the corner. That is a real
            // path, so it cannot score too high. Rows of padding get no step, so that they repeat the top row.
            let free = first == 0 && problem.free.query_start;
            let opening = if free || (first == 0 && span.top > 0) {
                0
            } else {
                model.gaps.open()
            };
            let last_in_band = inside.clamp(-1, rows - 1);
            // The steps of the first row and of those after it. Below the band, a free border goes on as a gap.
            let steps = if free {
                [model.gaps.extend(); 2]
            } else {
                [-opening, 0]
            }
            .map(T::wrap);
            let first_row = T::wrap(rows - height);
            let last_row = T::wrap(if free { last_in_band } else { rows });
            for ([u, e], rows) in front.across.iter_mut().zip(&self.rows) {
                for ((u, e), &row) in u
                    .lanes_mut()
                    .iter_mut()
                    .zip(e.lanes_mut())
                    .zip(rows.lanes::<T>())
                {
                    let step = if row == first_row { steps[0] } else { steps[1] };
                    *u = if row >= first_row && row <= last_row {
                        step
                    } else {
                        T::wrap(0)
                    };
                    *e = T::wrap((*u).into() - model.gaps.open());
                }
            }
            front.down = all([0, -model.gaps.open()]);
            anchor.score = corner
                - opening
                - model.gaps.extend()
                    * if free {
                        rows - 1 - last_in_band
                    } else {
                        height
                    };
            if SHORT {
                let gap_start = (!free).then_some(if first == 0 { 0 } else { span.top });
                if let Some(start) = gap_start {
                    anchor.score = corner - model.gaps.cost(span.bottom - start)
                        + model.gaps.cost(span.top - start);
                }
                self.add_short_piece(span, gap_start, &mut front);
            }
            self.cut_rows_after(last_in_band, &mut front);
        }
        (front, anchor)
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
            for gaps in [&mut front.across[k][1], &mut front.short[0][k]] {
                gaps.lanes_mut::<T>()
                    .iter_mut()
                    .zip(most.lanes())
                    .for_each(|(gap, &most)| *gap = Ord::min(*gap, most));
            }
        }
    }

    /// Gives the left border its second gap state. Unless the border is free, it is one gap from row `gap_start` down.
    ///
    /// That gap must have the cheaper piece at every length. The cells left of the span repeat the border only if no
    /// gap state from above beats its steps, and rows of padding hand down the state of either piece.
    fn add_short_piece(&self, span: Span, gap_start: Option<usize>, front: &mut Front) {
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
            front.short[0][k].lanes_mut::<T>()[lane] = T::wrap((*u).into() - gaps.opening(1));
        }
        front.short[1] = front.down.map(|[_, state]| state);
    }
}
