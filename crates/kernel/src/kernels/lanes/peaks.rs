//! The screen's result: upper bounds on local scores.

use super::{COLUMN_BLOCK, MOST_LANES};
use crate::{
    kernels::recurrence::zero,
    scratch::{Scratch, Use},
    simd::{Block, Isa, dispatch, transpose},
};

/// Upper bounds on local scores, for each pair of a group and each [`COLUMN_BLOCK`] of its columns.
pub(crate) struct Peaks {
    /// Squares of 32 lanes by 32 blocks of columns: all those of the first lanes, and then those of any further ones.
    blocks: Scratch<Block>,
    /// The length of each such part.
    part: usize,
}

impl Peaks {
    /// `fill` writes into each part, for each block of columns, the highest bound in every lane.
    pub(super) fn gather(
        isa: Isa,
        lanes: usize,
        columns: usize,
        fill: impl FnOnce(&mut [Block]),
    ) -> Self {
        let part = columns.div_ceil(COLUMN_BLOCK).next_multiple_of(MOST_LANES);
        let mut blocks = Scratch::new(Use::Table, part * lanes.div_ceil(MOST_LANES));
        fill(&mut blocks);
        dispatch!(isa, simd => for square in blocks.chunks_exact_mut(MOST_LANES) {
            transpose::<_, i8>(simd, square);
        });
        Self { blocks, part }
    }

    fn stretches(&self, lane: usize, columns: usize) -> impl Iterator<Item = (usize, &[i8])> {
        let count = columns.div_ceil(COLUMN_BLOCK);
        let first = lane / MOST_LANES * self.part + lane % MOST_LANES;
        (0..count).step_by(MOST_LANES).map(move |start| {
            let peaks = self.blocks[first + start].lanes();
            (start, &peaks[..MOST_LANES.min(count - start)])
        })
    }

    /// The highest of one pair's bounds. One that reaches the ceiling of 8-bit lanes bounds nothing.
    pub(crate) fn highest(&self, lane: usize, columns: usize) -> i64 {
        let peaks = self
            .stretches(lane, columns)
            .map(|(_, peaks)| highest(peaks));
        i64::from(peaks.fold(i8::MIN, i8::max)) - zero::<i8>()
    }

    /// The blocks of columns in which one pair's bound exceeds `score`.
    pub(crate) fn above(
        &self,
        lane: usize,
        columns: usize,
        score: i64,
    ) -> impl Iterator<Item = usize> {
        let exceeds = move |peak: i8| i64::from(peak) - zero::<i8>() > score;
        let stretches = self
            .stretches(lane, columns)
            .filter(move |(_, peaks)| exceeds(highest(peaks)));
        stretches.flat_map(move |(start, peaks)| {
            (start..)
                .zip(peaks)
                .filter(move |(_, peak)| exceeds(**peak))
                .map(|(block, _)| block)
        })
    }
}

fn highest(peaks: &[i8]) -> i8 {
    // Even the oldest vector instructions have a maximum of unsigned bytes.
    const SIGN: u8 = 0x80;
    let unsigned = peaks.iter().map(|&peak| peak as u8 ^ SIGN);
    (unsigned.fold(0, u8::max) ^ SIGN) as i8
}
