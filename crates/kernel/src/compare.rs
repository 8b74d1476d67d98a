//! Letters of two sequences, compared many at a time.

use fearless_simd::{Level, prelude::*, u8x16};

/// The most letters that [`differences`] compares.
pub(crate) const AT_ONCE: usize = u64::BITS as usize;
/// The letters in a vector that every processor has.
const VECTOR: usize = 16;

/// A bit for each of `count` pairs of letters that differ, the lowest for `a[i]` against `b[j]`.
#[inline(always)]
pub(crate) fn differences(sequences: [&[u8]; 2], starts: [usize; 2], count: usize) -> u64 {
    debug_assert!((1..=AT_ONCE).contains(&count));
    let bits = in_window::<AT_ONCE>(sequences, starts)
        .unwrap_or_else(|| in_short_sequences(sequences, starts, count));
    bits & u64::MAX >> (AT_ONCE - count)
}

/// For up to `WIDTH` pairs. Near the end of a sequence the window starts earlier, so that it is still whole vectors.
#[inline(always)]
fn in_window<const WIDTH: usize>([a, b]: [&[u8]; 2], [i, j]: [usize; 2]) -> Option<u64> {
    let early = WIDTH.saturating_sub((a.len() - i).min(b.len() - j));
    let a = &a[i.checked_sub(early)?..][..WIDTH];
    let b = &b[j.checked_sub(early)?..][..WIDTH];
    let mut same = 0;
    for at in (0..WIDTH).step_by(VECTOR) {
        same |= fearless_simd::dispatch!(Level::baseline(), simd => {
            u8x16::from_slice(simd, &a[at..at + VECTOR]).simd_eq(u8x16::from_slice(simd, &b[at..at + VECTOR])).to_bitmask()
        }) << at;
    }
    Some((!same & u64::MAX >> (AT_ONCE - WIDTH)) >> early)
}

fn in_short_sequences([a, b]: [&[u8]; 2], [i, j]: [usize; 2], count: usize) -> u64 {
    let one_by_one = |at: usize| {
        let pairs = a[i + at..].iter().zip(&b[j + at..]).take(VECTOR);
        pairs
            .rev()
            .fold(0, |bits, (a, b)| bits << 1 | u64::from(a != b))
    };
    let from =
        |at: usize| in_window::<VECTOR>([a, b], [i + at, j + at]).unwrap_or_else(|| one_by_one(at));
    (0..count)
        .step_by(VECTOR)
        .fold(0, |bits, at| bits | from(at) << at)
}

/// A bit for each of `count` letters of canonical DNA from `start` on that is no base. `None` if fewer than a window of
/// letters are left.
#[inline(always)]
pub(crate) fn unknown_letters(letters: &[u8], start: usize, count: usize) -> Option<u64> {
    let window = letters.get(start..)?.first_chunk::<AT_ONCE>()?;
    let mut bases = 0;
    for at in (0..AT_ONCE).step_by(VECTOR) {
        bases |= fearless_simd::dispatch!(Level::baseline(), simd => {
            let letters = u8x16::from_slice(simd, &window[at..at + VECTOR]);
            // As `is_base`.
            ((letters | 2).simd_eq(b'C') | letters.simd_eq(b'G') | letters.simd_eq(b'T')).to_bitmask()
        }) << at;
    }
    Some(!bases & u64::MAX >> (AT_ONCE - count))
}

/// How many of the `count` pairs of letters from `a[i]` and `b[j]` on differ.
#[inline(always)]
pub(crate) fn count_different(sequences: [&[u8]; 2], [i, j]: [usize; 2], count: usize) -> usize {
    let mut done = 0;
    let mut different = 0;
    while done < count {
        let bits = differences(sequences, [i + done, j + done], AT_ONCE.min(count - done));
        different += bits.count_ones() as usize;
        done += AT_ONCE;
    }
    different
}

/// The length of the longest common prefix.
#[inline]
pub(crate) fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let mut length = 0;
    for (a, b) in a.as_chunks::<16>().0.iter().zip(b.as_chunks::<16>().0) {
        let different = u128::from_le_bytes(*a) ^ u128::from_le_bytes(*b);
        if different != 0 {
            return length + different.trailing_zeros() as usize / 8;
        }
        length += 16;
    }
    let rest = a[length..].iter().zip(&b[length..]);
    length + rest.take_while(|(a, b)| a == b).count()
}

/// The length of the longest common suffix, up to `limit`.
#[inline(always)]
pub(crate) fn common_suffix(mut a: &[u8], mut b: &[u8], limit: usize) -> usize {
    let mut length = 0;
    while let (Some((a_rest, a_word)), Some((b_rest, b_word))) =
        (a.split_last_chunk(), b.split_last_chunk())
    {
        let different = u64::from_le_bytes(*a_word) ^ u64::from_le_bytes(*b_word);
        let same = different.leading_zeros() as usize / 8;
        length += same;
        if same < 8 || length >= limit {
            return length.min(limit);
        }
        a = a_rest;
        b = b_rest;
    }
    let rest = a.iter().rev().zip(b.iter().rev());
    length += rest.take_while(|(a, b)| a == b).count();
    length.min(limit)
}
