//! A lower bound on edit distance, from which short words two sequences hold (after Ukkonen, 1992).
//!
//! Each word of q letters is hashed to a bit. An edit destroys at most q words, and a bit that only the query has
//! stands for at least one destroyed word. So k edits leave at most `q * k` such bits, however words collide.

use antidiag_scoring::bases::base_code;
use fearless_simd::{prelude::*, u64x4};

use crate::{costs, simd::Block};

pub(crate) const WORDS_PER_VECTOR: usize = size_of::<Block>() / size_of::<u64>();

#[derive(Clone, Copy)]
pub(crate) struct GramHash {
    /// The letters in a gram, and the 64-bit words in a set.
    pub(crate) length: usize,
    pub(crate) words: usize,
    /// Whether two bits of each letter tell it from the others, as they do for the four bases.
    of_bases: bool,
}

impl GramHash {
    pub(crate) fn new(mean_length: usize, of_bases: bool) -> Self {
        let words = ((costs::GRAM_SET_BITS_PER_LETTER * mean_length as f64 / 64.0).ceil() as usize)
            .next_power_of_two()
            .min(costs::MOST_GRAM_SET_WORDS);
        let bits = (64 * words).ilog2() as usize;
        Self {
            length: bits.div_ceil(if of_bases { 2 } else { 4 }),
            words,
            of_bases,
        }
    }

    pub(crate) fn set_of(self, letters: &[u8]) -> Vec<u64> {
        /// Odd, and with no pattern in its bits.
        const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;
        let mut set = vec![0; self.words];
        let bits = (64 * self.words).ilog2();
        let mut gram = 0_u64;
        let per_letter = if self.of_bases { 2 } else { 8 };
        for (at, &letter) in letters.iter().enumerate() {
            let code = if self.of_bases {
                base_code(letter)
            } else {
                letter
            };
            gram = (gram << per_letter | u64::from(code)) & ((1 << (per_letter * self.length)) - 1);
            let bit = if self.of_bases {
                gram % (1 << bits)
            } else {
                gram.wrapping_mul(MIXER) >> (u64::BITS - bits)
            };
            set[bit as usize / 64] |= u64::from(at + 1 >= self.length) << (bit % 64);
        }
        set
    }

    /// The most edits at which a set still rules out most unrelated sequences. They lack over half of its bits.
    pub(crate) fn telling_edits(self, letters: usize) -> usize {
        let bits = (64 * self.words) as f64;
        let density = 1.0 - (-(letters.saturating_sub(self.length - 1) as f64) / bits).exp();
        (costs::GRAM_SET_SURE_SHARE * bits * density * (1.0 - density)) as usize / self.length
    }
}

/// A bit for each lane whose set lacks at most `most` of the query's bits. `sets` has each word of all the lanes.
#[inline(always)]
pub(crate) fn near_lanes<S: Simd, const VECTORS: usize>(
    simd: S,
    query: &[u64],
    sets: &[[Block; VECTORS]],
    most: u64,
) -> u32 {
    let mut lacking = [u64x4::splat(simd, 0); VECTORS];
    for (&word, lanes) in query.iter().zip(sets) {
        for (count, own) in lacking.iter_mut().zip(lanes) {
            *count += (!own.load::<_, u64x4<_>>(simd) & word).count_ones();
        }
    }
    let mut near = 0;
    for count in lacking.into_iter().rev() {
        near = near << WORDS_PER_VECTOR | count.simd_le(most).to_bitmask() as u32;
    }
    near
}
