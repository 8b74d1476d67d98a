//! A group's letters, transposed: a vector for each position, and a lane for each pair.

use fearless_simd::{Simd, prelude::*, u8x32};

use super::{COLUMN_BLOCK, MOST_LANES};
use crate::{
    kernels::lookup::Side,
    problem::Problem,
    scratch::{Scratch, Use},
    simd::{Block, CACHE_LINE, Lane, prefetch, transpose},
};

/// The letters of one sequence that are dealt at a time.
const LETTERS: usize = size_of::<Block>();

/// Fills `out` with one side's letters from position `start` on.
#[inline(always)]
fn deal<S: Simd, T: Lane>(
    simd: S,
    problems: &[Problem],
    side: Side,
    start: usize,
    padding: u8,
    out: &mut [Block],
) {
    for (square, start) in out
        .chunks_exact_mut(LETTERS)
        .zip((start..).step_by(LETTERS))
    {
        square[problems.len()..].fill(Block([padding; LETTERS]));
        for (block, problem) in square.iter_mut().zip(problems) {
            let letters = if side == Side::Query {
                problem.query
            } else {
                problem.target
            };
            // The processor does not follow so many sequences by itself.
            if let Some(ahead) = letters.get(start + CACHE_LINE) {
                prefetch(ahead);
            }
            let left = letters.len().saturating_sub(start);
            let whole = letters.get(start..).and_then(<[u8]>::first_chunk);
            match (whole, letters.last_chunk()) {
                (Some(whole), _) => block.0 = *whole,
                // The last letters are read as a whole block and shifted, which spares a call to copy a few bytes.
                (None, Some(last)) => {
                    let sources = u8x32::from_fn(simd, |byte| byte as u8) + (LETTERS - left) as u8;
                    let shifted = u8x32::load_array_ref(simd, last).swizzle_dyn(sources);
                    *block = Block::of(
                        sources
                            .simd_lt(LETTERS as u8)
                            .select(shifted, u8x32::splat(simd, padding)),
                    );
                }
                (None, None) => {
                    block.0 = [padding; LETTERS];
                    block.0[..left].copy_from_slice(&letters[letters.len() - left..]);
                }
            }
        }
        transpose::<S, i8>(simd, square);
        if T::LANES < MOST_LANES {
            for block in square {
                *block = Block::of(block.load::<S, u8x32<S>>(simd).widen().0);
            }
        }
    }
}

#[inline(always)]
pub(super) fn dealt_queries<S: Simd, T: Lane>(
    simd: S,
    problems: &[Problem],
    rows: usize,
    padding: u8,
) -> Scratch<Block> {
    let mut queries = Scratch::new(Use::Letters, rows.next_multiple_of(LETTERS));
    deal::<S, T>(simd, problems, Side::Query, 0, padding, &mut queries);
    queries
}

/// The targets' letters in one block of columns. Tiles of one stripe are filled again in a row, and share them.
#[derive(Default)]
pub(super) struct DealtTargets {
    pub(super) letters: [Block; COLUMN_BLOCK],
    start: Option<usize>,
}

impl DealtTargets {
    #[inline(always)]
    pub(super) fn reach<S: Simd, T: Lane>(
        &mut self,
        simd: S,
        problems: &[Problem],
        j: usize,
        padding: u8,
    ) {
        if j.is_multiple_of(COLUMN_BLOCK) && self.start != Some(j) {
            self.start = Some(j);
            deal::<S, T>(simd, problems, Side::Target, j, padding, &mut self.letters);
        }
    }
}
