//! Searches of many long buckets, a step of each in turn. Each step misses the cache, and so none waits for its last.

use std::{hint::select_unpredictable, ops::Range};

use smallvec::SmallVec;

use super::{Entries, Index, Word};
use crate::{costs, simd::prefetch};

/// The search for the first entry of a word, and for the first after it.
struct Halving<K> {
    key: K,
    lowest: u64,
    highest: u64,
    /// Each of the two lies at most `span` beyond its base.
    bases: [usize; 2],
    span: usize,
}

/// Each search has a key, by which its result is given back.
pub(crate) struct Halvings<'a, K> {
    index: &'a Index,
    entries: &'a [u64],
    open: SmallVec<[Halving<K>; 16]>,
}

impl<'a, K: Copy> Halvings<'a, K> {
    #[inline]
    pub(crate) fn new(index: &'a Index) -> Self {
        let entries = match &index.tables.entries {
            Entries::WithWords(entries) => &entries[..],
            Entries::Positions(_) => &[],
        };
        Self {
            index,
            entries,
            open: SmallVec::new(),
        }
    }

    /// Takes on what [`Index::narrow`] would do, if that would halve the bucket.
    #[inline(always)]
    pub(crate) fn take(
        &mut self,
        key: K,
        bucket: &Range<usize>,
        word: Word,
        length: usize,
    ) -> bool {
        if bucket.len() <= costs::LONGEST_SCANNED_BUCKET || self.entries.is_empty() {
            return false;
        }
        let Some([lowest, highest]) = self.index.entries_of_word(word, length) else {
            return false;
        };
        prefetch(&self.entries[bucket.start + bucket.len() / 2]);
        self.open.push(Halving {
            key,
            lowest,
            highest,
            bases: [bucket.start; 2],
            span: bucket.len(),
        });
        true
    }

    #[inline]
    pub(crate) fn finish(&mut self, mut receive: impl FnMut(K, Range<usize>)) {
        let entries = self.entries;
        while !self.open.is_empty() {
            self.open.retain(|halving| {
                let Halving {
                    lowest,
                    highest,
                    bases: [start, end],
                    ..
                } = *halving;
                let half = halving.span / 2;
                let is_before = entries[start + half] < lowest;
                let is_not_after = entries[end + half] <= highest;
                if half == 0 {
                    let start = start + usize::from(is_before);
                    receive(
                        halving.key,
                        start..start.max(end + usize::from(is_not_after)),
                    );
                    return false;
                }
                halving.span -= half;
                halving.bases = [
                    select_unpredictable(is_before, start + half, start),
                    select_unpredictable(is_not_after, end + half, end),
                ];
                for base in halving.bases {
                    prefetch(&entries[base + halving.span / 2]);
                }
                true
            });
        }
    }
}
