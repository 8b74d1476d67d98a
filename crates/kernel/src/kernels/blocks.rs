//! Where the blocks of a short read occur in a band: its letters, cut into words of one length, against 64 diagonals
//! at a time. No index is needed, so the words can be far shorter than seeds.

use antidiag_scoring::bases::is_base;
use fearless_simd::{Simd, prelude::*, u8x64};
use smallvec::SmallVec;

use crate::{
    model::PADDING,
    problem::Diagonals,
    scratch::{Scratch, Use},
    simd::{Isa, dispatch},
};

const LANES: usize = u64::BITS as usize;

#[derive(Clone, Copy)]
pub(crate) struct Blocks<'a> {
    pub(crate) query: &'a [u8],
    pub(crate) target: &'a [u8],
    /// It may reach past the table.
    pub(crate) band: Diagonals,
    /// The letters of a block. Those that are left at the query's end are in none.
    pub(crate) length: usize,
    /// Whether there may be letters that are no bases, and those are to match anything.
    pub(crate) forgives_unknown: bool,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Census {
    /// The blocks that occur on no diagonal.
    pub(crate) missing: usize,
    /// The diagonals on which two neighbouring blocks occur, and all between.
    pub(crate) paired: Option<Diagonals>,
}

/// A bit for each of 64 diagonals on which a block occurs, given the target's letters from the lowest on.
trait Comparer: Copy {
    fn occurrences(self, block: &[u8], letters: &[u8]) -> u64;
}

#[derive(Clone, Copy)]
struct OneByOne {
    are_sets: bool,
}

impl Comparer for OneByOne {
    fn occurrences(self, block: &[u8], letters: &[u8]) -> u64 {
        let is_match = |(&a, &b): (&u8, &u8)| if self.are_sets { a & b == 0 } else { a == b };
        let bit = |lane: usize| u64::from(block.iter().zip(&letters[lane..]).all(is_match)) << lane;
        (0..LANES).map(bit).sum()
    }
}

/// `SETS` says whether the [`Texts`] are sets.
#[derive(Clone, Copy)]
struct InVectors<S, const SETS: bool>(S);

impl<S: Simd, const SETS: bool> Comparer for InVectors<S, SETS> {
    #[inline(always)]
    fn occurrences(self, block: &[u8], letters: &[u8]) -> u64 {
        let letters = &letters[..block.len() + LANES - 1];
        let zero = u8x64::splat(self.0, 0);
        let mut different = zero;
        for (at, &letter) in block.iter().enumerate() {
            let ours = u8x64::splat(self.0, letter);
            let theirs = u8x64::from_slice(self.0, &letters[at..at + LANES]);
            different |= if SETS { ours & theirs } else { ours ^ theirs };
        }
        different.simd_eq(zero).to_bitmask()
    }
}

/// What is compared. If unknown letters are forgiven, the letters are *sets*: the query has each one's [`bit_of`], and the
/// target the bits of the bases that it excludes. Two letters then match if they share no bit.
#[derive(Clone, Copy)]
struct Texts<'a> {
    query: &'a [u8],
    /// The target's letters from the band's first on. Those outside the target match no base.
    letters: &'a [u8],
}

/// One bit for each base, and none for any other letter.
#[inline(always)]
fn bit_of(letter: u8) -> u8 {
    let if_it_is = |base: u8, bit: u8| if letter == base { bit } else { 0 };
    if_it_is(b'A', 1) | if_it_is(b'C', 2) | if_it_is(b'G', 4) | if_it_is(b'T', 8)
}

/// Whole pieces, of which the last overlaps its neighbour. A remainder would take longer than all of those.
#[inline(always)]
fn recode(letters: &[u8], out: &mut [u8], code: impl Fn(u8) -> u8) {
    const PIECE: usize = 32;
    let count = letters.len().min(out.len());
    let mut recode_some = |start: usize, length: usize| {
        for (out, &letter) in out[start..][..length]
            .iter_mut()
            .zip(&letters[start..][..length])
        {
            *out = code(letter);
        }
    };
    let Some(last) = count.checked_sub(PIECE) else {
        return recode_some(0, count);
    };
    for start in (0..count).step_by(PIECE) {
        recode_some(start.min(last), PIECE);
    }
}

impl Blocks<'_> {
    /// `None` as soon as more than `most_missing` are missing.
    pub(crate) fn census(&self, isa: Option<Isa>, most_missing: usize) -> Option<Census> {
        let are_sets = self.forgives_unknown;
        let Some(isa) = isa else {
            let mut copy = None;
            let texts = self.texts(&mut copy);
            return self.census_by(OneByOne { are_sets }, texts, self.length, most_missing);
        };
        dispatch!(isa, simd => {
            let mut copy = None;
            let texts = self.texts(&mut copy);
            if are_sets {
                self.census_unrolled(InVectors::<_, true>(simd), texts, most_missing)
            } else {
                self.census_unrolled(InVectors::<_, false>(simd), texts, most_missing)
            }
        })
    }

    /// With a length that the compiler knows, a block's letters stay in registers. These two are the usual ones.
    #[inline(always)]
    fn census_unrolled(
        &self,
        comparer: impl Comparer,
        texts: Texts,
        most_missing: usize,
    ) -> Option<Census> {
        match self.length {
            5 => self.census_by(comparer, texts, 5, most_missing),
            6 => self.census_by(comparer, texts, 6, most_missing),
            length => self.census_by(comparer, texts, length, most_missing),
        }
    }

    /// For each diagonal, from the lowest, the number of blocks that occur on it.
    pub(crate) fn votes(&self, isa: Option<Isa>) -> Vec<u16> {
        let mut copy = None;
        let texts = self.texts(&mut copy);
        let are_sets = self.forgives_unknown;
        match isa {
            Some(isa) if are_sets => {
                dispatch!(isa, simd => self.votes_by(InVectors::<_, true>(simd), texts))
            }
            Some(isa) => dispatch!(isa, simd => self.votes_by(InVectors::<_, false>(simd), texts)),
            None => self.votes_by(OneByOne { are_sets }, texts),
        }
    }

    /// `copy` is filled if the letters cannot be compared where they are.
    #[inline(always)]
    fn texts<'t>(&'t self, copy: &'t mut Option<Scratch<u8>>) -> Texts<'t> {
        let count = self.query.len() + self.band.width().next_multiple_of(LANES);
        let start = usize::try_from(self.band.low).ok();
        let inside = start.and_then(|start| self.target.get(start..start + count));
        if let Some(letters) = inside.filter(|_| !self.forgives_unknown) {
            return Texts {
                query: self.query,
                letters,
            };
        }
        let copy = copy.insert(Scratch::new(Use::Letters, self.query.len() + count));
        let (query, letters) = copy.split_at_mut(self.query.len());
        let before = ((-self.band.low).max(0) as usize).min(count);
        let own = self.target.get(start.unwrap_or(0)..).unwrap_or_default();
        if self.forgives_unknown {
            if inside.is_none() {
                letters.fill(u8::MAX);
            }
            let excluded = |letter: u8| if is_base(letter) { !bit_of(letter) } else { 0 };
            recode(self.query, query, bit_of);
            recode(own, &mut letters[before..], excluded);
        } else {
            letters.fill(PADDING);
            query.copy_from_slice(self.query);
            recode(own, &mut letters[before..], |letter| letter);
        }
        Texts { query, letters }
    }

    /// The bits of the band's last vector that are inside it.
    #[inline(always)]
    fn last_lanes(&self) -> u64 {
        u64::MAX >> (self.band.width().next_multiple_of(LANES) - self.band.width())
    }

    #[inline(always)]
    fn census_by(
        &self,
        comparer: impl Comparer,
        Texts { query, letters, .. }: Texts,
        length: usize,
        most_missing: usize,
    ) -> Option<Census> {
        #[derive(Clone, Copy)]
        struct Bits {
            inside: u64,
            last_block: u64,
            paired: u64,
        }
        let whole = Bits {
            inside: u64::MAX,
            last_block: 0,
            paired: 0,
        };
        let count = self.band.width().div_ceil(LANES);
        let mut vectors = SmallVec::<[Bits; 4]>::from_elem(whole, count);
        let vectors = &mut vectors[..];
        vectors[count - 1].inside = self.last_lanes();
        let mut missing = 0;
        for (number, block) in query.chunks_exact(length).enumerate() {
            let mut anywhere = 0;
            for (vector, bits) in vectors.iter_mut().enumerate() {
                let letters = &letters[number * length + vector * LANES..];
                let occurs = comparer.occurrences(block, letters) & bits.inside;
                bits.paired |= bits.last_block & occurs;
                bits.last_block = occurs;
                anywhere |= occurs;
            }
            missing += usize::from(anywhere == 0);
            if missing > most_missing {
                return None;
            }
        }
        let lowest = (self.band.low..).step_by(LANES);
        let with_pairs = vectors
            .iter()
            .zip(lowest)
            .filter(|(bits, _)| bits.paired != 0);
        let paired = with_pairs.map(|(bits, lowest)| Diagonals {
            low: lowest + i64::from(bits.paired.trailing_zeros()),
            high: lowest + i64::from(bits.paired.ilog2()),
        });
        Some(Census {
            missing,
            paired: paired.reduce(Diagonals::hull),
        })
    }

    #[inline(always)]
    fn votes_by(&self, comparer: impl Comparer, Texts { query, letters, .. }: Texts) -> Vec<u16> {
        let mut votes = vec![0; self.band.width().next_multiple_of(LANES)];
        for (vector, votes) in votes.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            for (number, block) in query.chunks_exact(self.length).enumerate() {
                let mut occurs =
                    comparer.occurrences(block, &letters[number * self.length + vector * LANES..]);
                while occurs != 0 {
                    votes[occurs.trailing_zeros() as usize] += 1;
                    occurs &= occurs - 1;
                }
            }
        }
        votes.truncate(self.band.width());
        votes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Simd;

    #[test]
    fn blocks_are_counted_as_by_brute_force() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let mut letters = |longest: usize| {
                Vec::from_iter((0..rng.usize(..longest)).map(|_| b"AAAAACCCN"[rng.usize(..9)]))
            };
            let [query, target] = [letters(60), letters(250)];
            let band = Diagonals::one(rng.i64(-80..280)).widened(rng.usize(..50));
            let length = rng.usize(3..9);
            let forgives_unknown = rng.bool();
            let blocks = Blocks {
                query: &query,
                target: &target,
                band,
                length,
                forgives_unknown,
            };
            let is_match = |row: usize, diagonal: i64| {
                let letter = usize::try_from(row as i64 + diagonal)
                    .ok()
                    .and_then(|column| target.get(column));
                letter == Some(&query[row])
                    || forgives_unknown && (query[row] == b'N' || letter == Some(&b'N'))
            };
            let occurs = |block: usize, diagonal: i64| {
                (0..length).all(|at| is_match(block * length + at, diagonal))
            };
            let all = || 0..query.len() / length;
            let diagonals = || band.low..=band.high;
            let has_pair = |&diagonal: &i64| {
                all()
                    .skip(1)
                    .any(|block| occurs(block - 1, diagonal) && occurs(block, diagonal))
            };
            let census = Census {
                missing: all()
                    .filter(|&block| !diagonals().any(|diagonal| occurs(block, diagonal)))
                    .count(),
                paired: diagonals()
                    .filter(has_pair)
                    .map(Diagonals::one)
                    .reduce(Diagonals::hull),
            };
            let votes = Vec::from_iter(
                diagonals()
                    .map(|diagonal| all().filter(|&block| occurs(block, diagonal)).count() as u16),
            );
            for isa in Simd::available().map(|simd| simd.resolve().unwrap()) {
                assert_eq!(blocks.census(isa, census.missing).as_ref(), Some(&census));
                assert!(census.missing == 0 || blocks.census(isa, census.missing - 1).is_none());
                assert_eq!(blocks.votes(isa), votes);
            }
        }
    }
}
