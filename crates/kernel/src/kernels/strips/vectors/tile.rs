//! Some steps of a strip that all meet the same borders: the inner loop, and the choice among its copies.

use std::ops::Range;

use fearless_simd::{Simd, prelude::*};

use super::{
    Front, K, Scores, Strip, TILE, Vectors,
    borders::{self, Met},
    lane_of, row_of,
};
use crate::{
    kernels::{
        recurrence::{Flow, Gaps, TwoPieces, Vector, zero},
        strips::{Edges, OVERWRITE, StripKernel},
    },
    problem::End,
    simd::{Block, Cell, Lane, dispatch},
};

pub(super) struct Tile<'a, T, R, const SHORT: bool> {
    pub(super) kernel: &'a Vectors<'a, T, R, SHORT>,
    pub(super) strip: &'a Strip,
    pub(super) steps: Range<usize>,
    pub(super) met: Met,
}

impl<T: Lane, R: TwoPieces, const SHORT: bool> Tile<'_, T, R, SHORT> {
    const ROWS: usize = Vectors::<T, R, SHORT>::ROWS;
    const STEP_BLOCKS: usize = Vectors::<T, R, SHORT>::STEP_BLOCKS;

    pub(super) fn fill(
        &self,
        front: &mut Front,
        scores: &mut Scores,
        edges: Edges<T>,
        table: Option<&mut [Block]>,
    ) {
        let Self {
            kernel,
            strip,
            ref steps,
            met,
        } = *self;
        let compare = kernel.letters.are_uniform() && !met.more_than_band();
        if !compare {
            kernel.letters.score(&strip.query, steps, scores);
            dispatch!(kernel.isa, simd => borders::mark::<_, T>(simd, strip, &kernel.rows, steps, met, scores));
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
                dispatch!(kernel.isa, simd => {
                    let best = Self::advance::<_, $compare, $left, $right, $store>(simd, kernel, strip, steps.clone(), front, scores, edges, $table);
                    if R::ABSOLUTE {
                        self.locate(simd, front, $table, best.reduce_max());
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

    /// The inner loop. Returns the best local scores.
    ///
    /// `LEFT` and `RIGHT` say which edges of the band it meets: no gap may lead back in from a cell beyond them.
    /// With `COMPARE` it compares letters itself, in the shadow of the lane shift's latency, and ignores `scores`.
    ///
    /// The kernel and the strip are parameters of their own, which tells the compiler that no store changes them.
    #[inline(always)]
    #[expect(clippy::too_many_arguments)]
    fn advance<
        S: Simd,
        const COMPARE: bool,
        const LEFT: bool,
        const RIGHT: bool,
        const STORE: bool,
    >(
        simd: S,
        kernel: &Vectors<T, R, SHORT>,
        strip: &Strip,
        steps: Range<usize>,
        front: &mut Front,
        scores: &Scores,
        edges: Edges<T>,
        table: &mut [Block],
    ) -> Vector<S, T> {
        let step = steps.start;
        let count = if COMPARE {
            steps.len()
        } else {
            steps.len().min(TILE)
        };
        let gaps = [
            Gaps::<S, T>::new(simd, kernel.problem.model),
            Gaps::short::<R>(simd, kernel.problem.model),
        ];
        let floor = T::splat(simd, zero::<T>());
        let mut short_e = [floor; K];
        let mut short_f = [floor; K];
        let lowest = T::splat(simd, <T as Cell>::MIN.into());
        let cut = if R::ABSOLUTE { floor } else { lowest };
        let mut across: [Flow<S, T>; K] = [[floor; 2]; K];
        let mut down: [Flow<S, T>; K] = [[floor; 2]; K];
        // The steps at which each row enters the band, and leaves it.
        let mut band = [[floor; 2]; K];
        for k in 0..K {
            across[k] = [front.across[k][0].load(simd), front.across[k][1].load(simd)];
            down[k] = [front.down[k][0].load(simd), front.down[k][1].load(simd)];
            short_e[k] = front.short_across[k].load(simd);
            short_f[k] = front.short_down[k].load(simd);
            let [left, right] = &strip.borders.band;
            band[k] = [
                left.reached::<S, T>(simd, &kernel.rows[k], step),
                right.reached::<S, T>(simd, &kernel.rows[k], step),
            ];
        }
        let [top_first, top_second, top_short] = edges.top;
        let top_short = if SHORT { top_short } else { top_second };
        let tops = top_first
            .windows(T::LANES)
            .zip(top_second.windows(T::LANES))
            .zip(top_short.windows(T::LANES));
        // With these lengths no store needs a check of its own.
        let [bottom_first, bottom_second, bottom_short] = edges.bottom;
        let bottom_first = &mut bottom_first[..count + OVERWRITE];
        let bottom_second = &mut bottom_second[..count + OVERWRITE];
        let bottom_short = &mut bottom_short[..if SHORT { count + OVERWRITE } else { 0 }];
        let mut table = table.chunks_exact_mut(Self::STEP_BLOCKS);
        let mut comparisons = kernel.letters.comparisons(simd, step);
        // Compared a step ahead: the compiler otherwise takes them for the slowest input, and lengthens the true chain.
        let mut compared = [floor; K];
        if COMPARE {
            compared = comparisons.next(&strip.query);
        }
        let mut best = floor;
        let mut clock = T::splat(simd, 0);
        for (at, ((top_first, top_second), top_short)) in (0..count).zip(tops) {
            let Some(stored) = (if STORE {
                table.next()
            } else {
                Some(&mut [][..])
            }) else {
                break;
            };
            let mut above = [
                down[K - 1][0].slide::<1>(T::load(simd, top_first)),
                down[K - 1][1].slide::<1>(T::load(simd, top_second)),
            ];
            if SHORT {
                let mut above = short_f[K - 1].slide::<1>(T::load(simd, top_short));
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
                    let main = [&mut across[k], &mut down[k]];
                    let short = [&mut short_e[k], &mut short_f[k]];
                    R::cell_of_two(&gaps, score, main, short);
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
            hand_down::<S, T>(down[K - 1][0], &mut bottom_first[at..]);
            hand_down::<S, T>(down[K - 1][1], &mut bottom_second[at..]);
            if SHORT {
                hand_down::<S, T>(short_f[K - 1], &mut bottom_short[at..]);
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
                front.short_across[k] = Block::of(short_e[k]);
                front.short_down[k] = Block::of(short_f[k]);
            }
        }
        best
    }

    /// Finds the cells of a stored tile that hold its best local score.
    #[inline(always)]
    fn locate<S: Simd>(&self, simd: S, front: &mut Front, tile: &[Block], best: T) {
        let Self { kernel, strip, .. } = *self;
        let span = &strip.span;
        let steps = self.steps.clone();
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
                    if j <= kernel.problem.n() && kernel.problem.in_band(i, j) {
                        front.best = End::better(front.best, Some(End { score, i, j }));
                        break;
                    }
                    lanes &= lanes - 1;
                }
            }
        }
    }

    /// Picks the table's last column out of a stored tile.
    pub(super) fn keep_last_column(&self, front: &mut Front, tile: &[Block]) {
        let kernel = self.kernel;
        let steps = self.steps.clone();
        for (step, stored) in steps.zip(tile.chunks_exact(Self::STEP_BLOCKS)) {
            if let Some(row) = step.checked_sub(kernel.problem.n()) {
                let k = row % K;
                let lane = lane_of::<T>(row);
                front.last_column[k].lanes_mut::<T>()[lane] = stored[K + k].lanes()[lane];
            }
        }
    }
}

/// Stores the bottom row's cell, which is in lane 0. A few lanes are quicker to store than one, and the next steps
/// overwrite the others.
#[inline(always)]
fn hand_down<S: Simd, T: Lane>(vector: Vector<S, T>, cells: &mut [T]) {
    cells[..=OVERWRITE].copy_from_slice(&vector.as_slice()[..=OVERWRITE]);
}
