//! Where a pattern can end in a text: Myers' recurrence in bytes, with a chunk of the text in each of 32 lanes.
//!
//! If a pattern ends somewhere within k edits then so does each of its suffixes, so only as many rows are filled as
//! make chance hits rare, as in Sassy2. Letters are folded into 16 classes, for one byte shuffle a step; that too can
//! only add candidates.
//!
//! ```text
//! lane 0: [ warm-up | chunk 0 ]                          a pass carries 16 rows, as two bytes,
//! lane 1:           [ warm-up | chunk 1 ]   ...          along all the lanes' steps
//! ```

use fearless_simd::{Simd, i8x16, i8x32, prelude::*, u8x32};

use crate::{
    costs,
    scratch::{Scratch, Use},
    simd::{Block, Isa, dispatch, transpose},
};

pub(crate) const CLASSES: usize = 16;
/// Rows in a pass.
pub(crate) const PASS_ROWS: usize = 16;
/// Distances must fit a signed byte.
pub(crate) const MOST_ROWS: usize = 112;
const LANES: usize = 32;
/// The most ends that a tile covers.
pub(crate) const TILE: usize = LANES * costs::FILTER_LANE_LETTERS;

/// A pattern's last rows: for each byte of eight rows and each class, the rows that match.
pub(crate) struct Suffix {
    bytes: Vec<[i8; CLASSES]>,
    /// Rows above the pattern's start, which match everything.
    padding: usize,
}

impl Suffix {
    /// `classes` has, for each of the pattern's last letters, the set of classes that it matches.
    pub(crate) fn new(classes: &[u16]) -> Self {
        let padding = classes.len().next_multiple_of(PASS_ROWS) - classes.len();
        let rows = [&[u16::MAX; PASS_ROWS][..padding], classes].concat();
        let byte = |rows: &[u16], class: usize| {
            rows.iter()
                .rev()
                .fold(0, |byte, set| byte << 1 | (set >> class & 1) as i8)
        };
        Self {
            bytes: rows
                .chunks(8)
                .map(|rows| std::array::from_fn(|class| byte(rows, class)))
                .collect(),
            padding,
        }
    }
}

/// A stretch of text, transposed.
pub(crate) struct Tile {
    isa: Isa,
    steps: Scratch<Block>,
    /// The horizontal differences between passes.
    carries: Scratch<[Block; 2]>,
    /// Steps with a hit, each with its lanes.
    hits: Scratch<[u32; 2]>,
    start: usize,
    end: usize,
    chunk: usize,
    warm_up: usize,
}

impl Tile {
    /// Covers the ends after `start`, up to [`TILE`] of them. No occurrence of a suffix may be longer than `warm_up`.
    pub(crate) fn new(
        isa: Isa,
        text: &[u8],
        start: usize,
        warm_up: usize,
        class_of: &[u8; 256],
    ) -> Self {
        let end = text.len().min(start + TILE);
        let chunk = (end - start).div_ceil(LANES);
        let mut steps =
            Scratch::<Block>::new(Use::Letters, (warm_up + chunk).next_multiple_of(LANES));
        let mut classes = Scratch::<u8>::new(Use::Row, LANES * chunk + steps.len());
        let missing = warm_up.saturating_sub(start);
        let from = start.saturating_sub(warm_up);
        classes.fill(0);
        for (to, &letter) in classes[missing..].iter_mut().zip(&text[from..end]) {
            *to = class_of[usize::from(letter)];
        }
        dispatch!(isa, simd => for (index, square) in steps.chunks_exact_mut(LANES).enumerate() {
            for (lane, block) in square.iter_mut().enumerate() {
                block.0.copy_from_slice(&classes[lane * chunk + index * LANES..][..LANES]);
            }
            transpose::<_, i8>(simd, square);
        });
        steps.resize(warm_up + chunk);
        Self {
            isa,
            carries: Scratch::new(Use::Row, steps.len()),
            hits: Scratch::new(Use::Small, steps.len()),
            steps,
            start,
            end,
            chunk,
            warm_up,
        }
    }

    /// Adds to `ends`, in no order, each end (from 1) at which the suffix may lie within `k` edits.
    pub(crate) fn candidates(&mut self, suffix: &Suffix, k: usize, ends: &mut Vec<usize>) {
        let passes = suffix.bytes.len() / 2;
        for pass in 0..passes {
            macro_rules! pass {
                ($first:literal, $last:literal) => {
                    dispatch!(self.isa, simd => self.pass::<_, $first, $last>(simd, suffix, pass, k, ends))
                };
            }
            match (pass == 0, pass + 1 == passes) {
                (true, true) => pass!(true, true),
                (true, false) => pass!(true, false),
                (false, true) => pass!(false, true),
                (false, false) => pass!(false, false),
            }
        }
    }

    /// Horizontal differences travel as masks: [the distance does not rise, it falls].
    #[inline(always)]
    fn pass<S: Simd, const FIRST: bool, const LAST: bool>(
        &mut self,
        simd: S,
        suffix: &Suffix,
        pass: usize,
        k: usize,
        ends: &mut Vec<usize>,
    ) {
        let zero = i8x32::splat(simd, 0);
        let mut tables = [zero; 2];
        let mut rises = [zero; 2];
        let mut falls = [zero; 2];
        for byte in 0..2 {
            tables[byte] =
                i8x32::block_splat(i8x16::from_slice(simd, &suffix.bytes[2 * pass + byte]));
            let padding = suffix.padding.saturating_sub(PASS_ROWS * pass + 8 * byte);
            rises[byte] = i8x32::splat(simd, (-1_i8).unbounded_shl(padding as u32));
        }
        let rows = 8 * suffix.bytes.len() - suffix.padding;
        // The distance less k + 1, so that a hit is a sign bit.
        let mut excess = i8x32::splat(simd, rows as i8 - k.min(MOST_ROWS) as i8 - 1);
        let hits = &mut self.hits[..];
        let mut count = 0;
        for (step, (classes, carries)) in self.steps.iter().zip(self.carries.iter_mut()).enumerate()
        {
            let classes: u8x32<S> = classes.load(simd);
            let mut carry = if FIRST {
                [!zero, zero]
            } else {
                [carries[0].load(simd), carries[1].load(simd)]
            };
            for byte in 0..2 {
                let matches = tables[byte].swizzle_dyn_within_blocks(classes);
                let free_downward = matches | falls[byte];
                let seeds = if FIRST && byte == 0 {
                    matches
                } else {
                    matches | (carry[1] & 1)
                };
                let sum = (seeds & rises[byte]) + rises[byte];
                let horizontal = [
                    (sum | (rises[byte] | seeds)) & !falls[byte],
                    rises[byte] & (!sum | seeds),
                ];
                let above = [
                    horizontal[0] + horizontal[0] - carry[0],
                    horizontal[1] + horizontal[1] - carry[1],
                ];
                rises[byte] = above[1] | (above[0] & !free_downward);
                falls[byte] = free_downward & !above[0];
                carry = [
                    horizontal[0].simd_lt(zero).to_vector(),
                    horizontal[1].simd_lt(zero).to_vector(),
                ];
            }
            if LAST {
                excess += carry[0] + carry[1] + 1;
                let lanes = excess.simd_lt(zero).to_bitmask() as u32;
                if lanes != 0 {
                    hits[count] = [step as u32, lanes];
                    count += 1;
                }
            } else {
                *carries = [Block::of(carry[0]), Block::of(carry[1])];
            }
        }
        self.add_ends(count, ends);
    }

    /// Turns the first `count` hits into ends in the text.
    #[inline(always)]
    fn add_ends(&self, count: usize, ends: &mut Vec<usize>) {
        for &[step, mut lanes] in &self.hits[..count] {
            let Some(in_chunk) = (step as usize).checked_sub(self.warm_up) else {
                continue;
            };
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize;
                let end = self.start + lane * self.chunk + in_chunk + 1;
                if end <= self.end {
                    ends.push(end);
                }
                lanes &= lanes - 1;
            }
        }
    }
}
