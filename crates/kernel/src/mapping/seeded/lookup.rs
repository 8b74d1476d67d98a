//! Finds a read's seeds in the index. Each step misses the cache, so it asks the memory for what the next will read, and
//! is best taken for many seeds before the next.

use std::ops::Range;

use antidiag_scoring::bases::are_bases;

use super::read::Read;
use crate::{
    reference::{
        Reference,
        index::{Halvings, Index, Word},
    },
    values::strand::Strand,
};

/// A word of the read. Its two strands are chosen or skipped together, so that neither hides a rival on the other.
#[derive(Clone)]
pub(super) struct Seed {
    /// On the read as given.
    pub(super) span: Range<usize>,
    words: [Word; 2],
    /// By strand.
    pub(super) entries: [Range<usize>; 2],
}

impl Seed {
    /// The first step. `None` unless its letters are bases.
    #[inline(always)]
    pub(super) fn new(index: &Index, read: &Read, span: Range<usize>) -> Option<Self> {
        if !read.is_plain && !are_bases(&read.on(Strand::Forward)[span.clone()]) {
            return None;
        }
        let forward = Word::at(read.on(Strand::Forward), span.start);
        let words = [forward, forward.reverse_complement(span.len())];
        for word in words {
            index.prefetch_bucket(word);
        }
        Some(Self {
            span,
            words,
            entries: [0..0, 0..0],
        })
    }

    #[inline(always)]
    pub(super) fn find_buckets(&mut self, index: &Index, read: &Read) {
        for &strand in read.strands {
            let bucket = index.bucket(self.words[strand as usize], self.span.len());
            index.prefetch_entries(&bucket);
            self.entries[strand as usize] = bucket;
        }
    }

    /// Asks the memory for what [`Self::entries_in`] will read first.
    #[inline]
    pub(super) fn prefetch_in(&self, other: Reference) {
        for word in self.words {
            other.index.prefetch_bucket(word);
        }
    }

    /// All steps at once, in another index.
    #[inline]
    pub(super) fn entries_in(&self, other: Reference, strand: Strand) -> Range<usize> {
        other.entries(self.words[strand as usize], self.span.len())
    }

    #[inline]
    pub(super) fn hits(&self) -> usize {
        self.entries[0].len() + self.entries[1].len()
    }
}

/// The second and the third step.
#[inline]
pub(super) fn find_all(reference: Reference, read: &Read, seeds: &mut [Seed]) {
    seeds
        .iter_mut()
        .for_each(|seed| seed.find_buckets(reference.index, read));
    find_entries(reference, seeds);
}

/// The third step.
#[inline]
pub(super) fn find_entries(reference: Reference, seeds: &mut [Seed]) {
    let mut halvings = Halvings::new(reference.index);
    for (number, seed) in seeds.iter_mut().enumerate() {
        let length = seed.span.len();
        for (strand, (entries, &word)) in seed.entries.iter_mut().zip(&seed.words).enumerate() {
            if !halvings.take((number, strand), entries, word, length) {
                *entries = reference.narrow(entries.clone(), word, length);
            }
        }
    }
    halvings.finish(|(number, strand), entries| seeds[number].entries[strand] = entries);
}
