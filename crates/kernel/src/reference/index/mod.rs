//! Where each short word of DNA occurs in a set of targets: their positions, sorted by the letters that follow.
//!
//! A word of any length from [`SHORTEST_WORD`] to [`Plan::longest_word`] is one range of entries. Letters past a
//! target's end or from an ambiguity code on count as A. That can add false hits, and never loses a true one.
//!
//! An entry holds its position and the word there. A large reference keeps only the positions, in the same order, and
//! reads the words from its letters.

mod build;
mod halving;
mod locator;
mod sorter;
#[cfg(test)]
mod tests;

use std::ops::Range;

use antidiag_scoring::bases::{are_bases, is_base};

use self::{build::Text, locator::Locator};
pub(crate) use self::{halving::Halvings, locator::Location};
use super::sequences::Sequences;
use crate::{costs, pages::Pages, simd::prefetch};

/// The first letters of a word choose its partition, and so need no bits in an entry.
pub(crate) const SHORTEST_WORD: usize = 5;
const PARTITION_BITS: u32 = 2 * SHORTEST_WORD as u32;
/// The most letters that choose a bucket, which bounds the table of buckets to 1 GB.
const LONGEST_PREFIX: u32 = 14;
/// With sparser samples than this, no seed would be long enough to use them.
pub(super) const LONGEST_STRIDE: usize = 16;
/// An entry, and its share of the buckets and of the space in which it is sorted.
const ENTRY_BYTES: usize = 11;
/// The same for a position alone.
const POSITION_BYTES: usize = 5;

/// Up to 32 bases in two bits each, the first in the highest bits.
#[derive(Clone, Copy)]
pub(crate) struct Word(u64);

impl Word {
    const LETTERS: usize = u64::BITS as usize / 2;

    /// Of the first 32 letters. Those that a look-up uses must be bases.
    #[inline(always)]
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

    /// Of the letters from `start` on. Near their end it shifts the last whole word, which spares a copy.
    #[inline(always)]
    pub(crate) fn at(letters: &[u8], start: usize) -> Self {
        let earlier = start.min(letters.len().saturating_sub(Self::LETTERS));
        Self(Self::new(&letters[earlier..]).0 << (2 * (start - earlier)))
    }

    /// The other strand of its first `length` letters, which is at least 1.
    #[inline(always)]
    pub(crate) fn reverse_complement(self, length: usize) -> Self {
        const LOW_NIBBLES: u64 = 0x0f0f_0f0f_0f0f_0f0f;
        const LOW_LETTERS: u64 = 0x3333_3333_3333_3333;
        // A base and its complement differ in the higher of their two bits.
        const COMPLEMENT: u64 = 0xaaaa_aaaa_aaaa_aaaa;
        let bytes = (self.0 ^ COMPLEMENT).swap_bytes();
        let nibbles = (bytes & LOW_NIBBLES) << 4 | bytes >> 4 & LOW_NIBBLES;
        let letters = (nibbles & LOW_LETTERS) << 2 | nibbles >> 2 & LOW_LETTERS;
        Self(letters << (2 * (Self::LETTERS - length)))
    }

    /// As the index takes some letters: A from the first that is no base.
    #[inline]
    fn as_indexed(letters: &[u8]) -> Self {
        match letters.first_chunk::<{ Self::LETTERS }>() {
            Some(word) if are_bases(word) => Self::new(word),
            _ => {
                let bases = letters
                    .iter()
                    .take(Self::LETTERS)
                    .take_while(|&&letter| is_base(letter));
                Self::new(&letters[..bases.count()])
            }
        }
    }
}

/// The size and the precision of an index, which are known before it is built.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Plan {
    /// The letters of all the targets.
    pub(crate) letters: usize,
    /// Only every so-manieth position is listed.
    pub(crate) stride: usize,
    pub(crate) keeps_words: bool,
}

impl Plan {
    /// The most letters of which every position can be listed, since entries are numbered in 32 bits.
    pub(crate) const MOST_LETTERS: usize = u32::MAX as usize;

    /// An index of every position. There must be no more than [`Self::MOST_LETTERS`].
    pub(crate) fn dense(letters: usize) -> Self {
        Self {
            letters,
            stride: 1,
            keeps_words: letters <= costs::MOST_LETTERS_WITH_WORDS,
        }
    }

    /// The densest index that fits, if any does.
    pub(crate) fn within(letters: usize, bytes: usize) -> Option<Self> {
        if (1..=Self::MOST_LETTERS).contains(&letters) && Self::dense(letters).bytes() <= bytes {
            return Some(Self::dense(letters));
        }
        let most_entries = (bytes / ENTRY_BYTES).min(u32::MAX as usize / 2);
        let stride = letters.div_ceil(most_entries.max(1));
        let thinned = Self {
            letters,
            stride,
            keeps_words: true,
        };
        (2..=LONGEST_STRIDE).contains(&stride).then_some(thinned)
    }

    fn position_bits(self) -> u32 {
        // The lowest bits of a shifted word are empty anyway.
        (self.letters.ilog2() + 1).max(PARTITION_BITS)
    }

    pub(crate) fn longest_word(self) -> usize {
        SHORTEST_WORD + (u64::BITS - self.position_bits()) as usize / 2
    }

    pub(crate) fn bytes(self) -> usize {
        self.letters / self.stride
            * if self.keeps_words {
                ENTRY_BYTES
            } else {
                POSITION_BYTES
            }
    }

    /// A word without its first letters, above a position among all the targets' letters.
    #[inline(always)]
    fn entry(self, word: Word, position: usize) -> u64 {
        word.0 << PARTITION_BITS & u64::MAX << self.position_bits() | position as u64
    }
}

pub(crate) struct Index {
    pub(crate) plan: Plan,
    tables: Tables,
    prefix_bits: u32,
    locator: Locator,
}

/// What an index file stores. It may be damaged there, so no value of it is trusted to be in range.
pub(super) struct Tables {
    pub(super) entries: Entries,
    /// Where the entries of each prefix start, and where the last end. A bucket is about one cache line, or less.
    pub(super) buckets: Pages<u32>,
}

pub(super) enum Entries {
    WithWords(Pages<u64>),
    Positions(Pages<u32>),
}

impl Entries {
    #[inline(always)]
    fn len(&self) -> usize {
        match self {
            Self::WithWords(entries) => entries.len(),
            Self::Positions(positions) => positions.len(),
        }
    }
}

/// Told of each further share of a build that is done, from any thread.
pub(crate) type Progress<'a> = &'a (dyn Fn(f64) + Sync);

impl Index {
    pub(super) fn build(
        sequences: &Sequences,
        plan: Plan,
        threads: usize,
        progress: Progress,
    ) -> Self {
        let locator = Locator::new(sequences);
        let text = Text {
            sequences,
            locator: &locator,
            plan,
        };
        let tables = build::sort_words(text, threads, progress);
        Self::of(sequences, plan, tables).expect("a built index has whole letters for its prefixes")
    }

    /// `None` unless there is a bucket for each prefix of some length.
    pub(super) fn of(sequences: &Sequences, plan: Plan, tables: Tables) -> Option<Self> {
        let mut prefix_bits = (SHORTEST_WORD as u32..=LONGEST_PREFIX).map(|letters| 2 * letters);
        Some(Self {
            plan,
            prefix_bits: prefix_bits.find(|bits| (1 << bits) + 1 == tables.buckets.len())?,
            tables,
            locator: Locator::new(sequences),
        })
    }

    pub(super) fn tables(&self) -> &Tables {
        &self.tables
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
        prefetch(&self.tables.buckets[self.prefix(word)]);
    }

    /// The entries that share the word's prefix. This and [`Self::narrow`] each miss the cache, so it is fastest to
    /// take one step for many words before the next.
    #[inline]
    pub(crate) fn bucket(&self, word: Word, length: usize) -> Range<usize> {
        debug_assert!((SHORTEST_WORD..=self.plan.longest_word()).contains(&length));
        let free_bits = self.prefix_bits.saturating_sub(2 * length as u32);
        let first = self.prefix(word) >> free_bits << free_bits;
        let buckets = &*self.tables.buckets;
        let end = self
            .tables
            .entries
            .len()
            .min(buckets[first + (1 << free_bits)] as usize);
        end.min(buckets[first] as usize)..end
    }

    /// Asks the memory for what [`Self::narrow`] will read.
    #[inline]
    pub(crate) fn prefetch_entries(&self, bucket: &Range<usize>) {
        fn ends<T>(entries: &[T]) {
            if let Some((first, last)) = entries.first().zip(entries.last()) {
                prefetch(first);
                prefetch(last);
            }
        }
        match &self.tables.entries {
            Entries::WithWords(entries) => ends(&entries[bucket.clone()]),
            Entries::Positions(positions) => ends(&positions[bucket.clone()]),
        }
    }

    /// The lowest and the highest entry with the word's first `length` letters; `None` if those are all of its bucket.
    #[inline(always)]
    fn entries_of_word(&self, word: Word, length: usize) -> Option<[u64; 2]> {
        (2 * length as u32 > self.prefix_bits).then(|| {
            let free = u64::MAX >> (2 * length as u32 - PARTITION_BITS);
            let lowest = word.0 << PARTITION_BITS & !free;
            [lowest, lowest | free]
        })
    }

    /// The entries of a bucket that have the word's first `length` letters.
    #[inline(always)]
    pub(super) fn narrow(
        &self,
        sequences: &Sequences,
        bucket: Range<usize>,
        word: Word,
        length: usize,
    ) -> Range<usize> {
        let Some([lowest, highest]) = self.entries_of_word(word, length) else {
            return bucket;
        };
        let within = match &self.tables.entries {
            Entries::WithWords(entries) => between(&entries[bucket.clone()], lowest, highest),
            Entries::Positions(positions) => {
                self.between_by_letters(sequences, &positions[bucket.clone()], lowest, highest)
            }
        };
        bucket.start + within.start..bucket.start + within.end.max(within.start)
    }

    fn between_by_letters(
        &self,
        sequences: &Sequences,
        positions: &[u32],
        lowest: u64,
        highest: u64,
    ) -> Range<usize> {
        let text = Text {
            sequences,
            locator: &self.locator,
            plan: self.plan,
        };
        let in_range = |&position: &u32| (position as usize).min(self.plan.letters - 1);
        // A search would wait for one after the other.
        if positions.len() <= costs::LONGEST_PREFETCHED_BUCKET {
            positions
                .iter()
                .for_each(|position| text.prefetch(in_range(position)));
        }
        let before =
            positions.partition_point(|position| text.entry_at(in_range(position)) < lowest);
        let is_within = |position: &u32| text.entry_at(in_range(position)) <= highest;
        // Most words are rare, so the end is sought near the start first.
        let mut reach = 1;
        while positions.get(before + reach - 1).is_some_and(is_within) {
            reach *= 2;
        }
        let known = before + reach / 2;
        before
            ..known
                + positions[known..positions.len().min(before + reach - 1)]
                    .partition_point(is_within)
    }

    #[inline(always)]
    pub(crate) fn positions(&self, entries: Range<usize>) -> impl Iterator<Item = usize> {
        let (with_words, alone) = match &self.tables.entries {
            Entries::WithWords(all) => (&all[entries], &[][..]),
            Entries::Positions(all) => (&[][..], &all[entries]),
        };
        let mask = (1 << self.plan.position_bits()) - 1;
        let last = self.plan.letters - 1;
        let stored = move |at: usize| match with_words.get(at) {
            Some(entry) => (entry & mask) as usize,
            None => alone[at] as usize,
        };
        (0..with_words.len() + alone.len()).map(move |at| stored(at).min(last))
    }
}

/// The entries from `lowest` to `highest`.
#[inline(always)]
fn between(entries: &[u64], lowest: u64, highest: u64) -> Range<usize> {
    if entries.len() > costs::LONGEST_SCANNED_BUCKET {
        return entries.partition_point(|&entry| entry < lowest)
            ..entries.partition_point(|&entry| entry <= highest);
    }
    let mut within = 0..0;
    for &entry in entries {
        within.start += usize::from(entry < lowest);
        within.end += usize::from(entry <= highest);
    }
    within
}
