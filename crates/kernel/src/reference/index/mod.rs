//! Where each short word of DNA occurs in a set of targets: their positions, sorted by the letters that follow.
//!
//! A word of any length from [`SHORTEST_WORD`] to [`Plan::longest_word`] is one range of entries. Letters past a
//! target's end or from an ambiguity code on count as A. That can add false hits, and never loses a true one.

mod build;
mod locator;
mod pages;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub(crate) use self::locator::Location;
use self::{locator::Locator, pages::Pages};
use super::sequences::Sequences;
use crate::{costs, simd::prefetch};

/// The first letters of a word choose its partition, and so need no bits in an entry.
pub(crate) const SHORTEST_WORD: usize = 5;
const PARTITION_BITS: u32 = 2 * SHORTEST_WORD as u32;
/// The most letters that choose a bucket, which bounds the table of buckets to 256 MB.
const LONGEST_PREFIX: u32 = 13;
/// With sparser samples than this, no seed would be long enough to use them.
pub(super) const LONGEST_STRIDE: usize = 16;
/// An entry, and its share of the buckets and of the space in which it is sorted.
const ENTRY_BYTES: usize = 11;

/// Up to 32 bases in two bits each, the first in the highest bits.
#[derive(Clone, Copy)]
pub(crate) struct Word(u64);

impl Word {
    const LETTERS: usize = u64::BITS as usize / 2;

    /// Of the first 32 letters. Those that a look-up uses must be bases.
    #[inline]
    pub(crate) fn new(letters: &[u8]) -> Self {
        let mut padded = [0; Self::LETTERS];
        let letters = letters.first_chunk().unwrap_or_else(|| {
            padded[..letters.len()].copy_from_slice(letters);
            &padded
        });
        // `base_code` of eight letters at once.
        let eight_codes = |letters: &[u8; 8]| {
            let codes = u64::from_be_bytes(*letters) >> 1 & 0x0303_0303_0303_0303;
            let pairs = (codes | codes >> 6) & 0x000f_000f_000f_000f;
            let fours = (pairs | pairs >> 12) & 0x0000_00ff_0000_00ff;
            (fours | fours >> 24) & 0xffff
        };
        Self(
            letters
                .as_chunks()
                .0
                .iter()
                .fold(0, |word, letters| word << 16 | eight_codes(letters)),
        )
    }
}

/// The size and the precision of an index, which are known before it is built.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Plan {
    /// The letters of all the targets.
    pub(crate) letters: usize,
    /// Only every so-manieth position is listed.
    pub(crate) stride: usize,
}

impl Plan {
    /// The most letters of which every position can be listed, since entries are numbered in 32 bits.
    pub(crate) const MOST_LETTERS: usize = u32::MAX as usize;

    /// The densest index that fits, if any does.
    pub(crate) fn within(letters: usize, bytes: usize) -> Option<Self> {
        let most_entries = (bytes / ENTRY_BYTES).min(u32::MAX as usize / 2);
        let stride = letters.div_ceil(most_entries.max(1));
        (1..=LONGEST_STRIDE)
            .contains(&stride)
            .then_some(Self { letters, stride })
    }

    fn position_bits(self) -> u32 {
        // The lowest bits of a shifted word are empty anyway.
        (self.letters.ilog2() + 1).max(PARTITION_BITS)
    }

    pub(crate) fn longest_word(self) -> usize {
        SHORTEST_WORD + (u64::BITS - self.position_bits()) as usize / 2
    }

    pub(crate) fn bytes(self) -> usize {
        self.letters / self.stride * ENTRY_BYTES
    }
}

pub(crate) struct Index {
    pub(crate) plan: Plan,
    /// A word without its first letters, above a position among all the targets' letters.
    entries: Pages<u64>,
    /// Where the entries of each prefix start, and where the last end. A bucket is about one cache line.
    buckets: Pages<u32>,
    prefix_bits: u32,
    locator: Locator,
}

impl Index {
    pub(super) fn build(sequences: &Sequences, plan: Plan, threads: usize) -> Self {
        let sorted = build::sort_words(sequences, plan, threads);
        Self {
            plan,
            entries: sorted.entries,
            buckets: sorted.buckets,
            prefix_bits: sorted.prefix_bits,
            locator: Locator::new(sequences),
        }
    }

    #[inline]
    pub(super) fn locate(&self, sequences: &Sequences, position: usize) -> Location {
        self.locator.locate(sequences, position)
    }

    #[inline]
    fn prefix(&self, word: Word) -> usize {
        (word.0 >> (u64::BITS - self.prefix_bits)) as usize
    }

    /// Asks the memory for what [`Self::bucket`] will read.
    #[inline]
    pub(crate) fn prefetch_bucket(&self, word: Word) {
        prefetch(&self.buckets[self.prefix(word)]);
    }

    /// The entries that share the word's prefix. This and [`Self::narrow`] each miss the cache, so it is fastest to
    /// take one step for many words before the next.
    #[inline]
    pub(crate) fn bucket(&self, word: Word, length: usize) -> Range<usize> {
        debug_assert!((SHORTEST_WORD..=self.plan.longest_word()).contains(&length));
        let free_bits = self.prefix_bits.saturating_sub(2 * length as u32);
        let first = self.prefix(word) >> free_bits << free_bits;
        self.buckets[first] as usize..self.buckets[first + (1 << free_bits)] as usize
    }

    /// Asks the memory for what [`Self::narrow`] will read.
    #[inline]
    pub(crate) fn prefetch_entries(&self, bucket: &Range<usize>) {
        let entries = &self.entries[bucket.clone()];
        entries
            .first()
            .into_iter()
            .chain(entries.last())
            .for_each(prefetch);
    }

    /// The entries of a bucket that have the word's first `length` letters.
    #[inline]
    pub(crate) fn narrow(&self, bucket: Range<usize>, word: Word, length: usize) -> Range<usize> {
        if 2 * length as u32 <= self.prefix_bits {
            return bucket;
        }
        let free = u64::MAX >> (2 * length as u32 - PARTITION_BITS);
        let lowest = word.0 << PARTITION_BITS & !free;
        let entries = &self.entries[bucket.clone()];
        let (before, through) = if entries.len() <= costs::LONGEST_SCANNED_BUCKET {
            let count = |(before, through), &entry: &u64| {
                (
                    before + usize::from(entry < lowest),
                    through + usize::from(entry <= lowest | free),
                )
            };
            entries.iter().fold((0, 0), count)
        } else {
            (
                entries.partition_point(|&entry| entry < lowest),
                entries.partition_point(|&entry| entry <= lowest | free),
            )
        };
        bucket.start + before..bucket.start + through
    }

    #[inline]
    pub(crate) fn positions(&self, entries: Range<usize>) -> impl Iterator<Item = usize> {
        let mask = (1 << self.plan.position_bits()) - 1;
        self.entries[entries]
            .iter()
            .map(move |entry| (entry & mask) as usize)
    }
}
