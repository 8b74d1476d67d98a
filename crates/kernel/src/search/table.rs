//! Where each word of one shape is in the queries.

use std::ops::Range;

use super::{
    Viewed, limits,
    words::{Classes, Shape},
};
use crate::simd::prefetch;

/// The classes of all the queries, end to end with padding between them.
pub(super) struct QueryText {
    pub(super) classes: Vec<u8>,
    spans: Vec<Range<usize>>,
}

impl QueryText {
    pub(super) fn new(queries: &[Viewed], classes: &Classes) -> Self {
        let mut text = Vec::new();
        let add = |query: &Viewed| classes.add(query.letters, 0..query.letters.len(), &mut text);
        let spans = queries.iter().map(add).collect();
        Self {
            classes: text,
            spans,
        }
    }

    /// The number of the query that has this place, and the row there.
    #[inline]
    pub(super) fn locate(&self, place: usize) -> [usize; 2] {
        let query = self.spans.partition_point(|span| span.end <= place);
        [query, place - self.spans[query].start]
    }
}

pub(super) struct Table {
    /// Each word's first entry. One more word, which has none, stands for those that cannot be spelled.
    starts: Vec<u32>,
    /// Places in the text, which must be shorter than 2^32.
    entries: Vec<u32>,
}

impl Table {
    pub(super) fn new(text: &QueryText, shape: &Shape) -> Self {
        let mut listed: Vec<[u32; 2]> = Vec::new();
        let mut words = Vec::new();
        let mut in_query = vec![0_u8; shape.words()];
        for span in &text.spans {
            shape.spell(&text.classes, span.clone(), &mut words);
            let most = limits::most_places_of_word(span.len(), shape.words()).min(u8::MAX.into());
            let first = listed.len();
            for (&word, place) in words.iter().zip(span.clone()) {
                let count = in_query.get_mut(word as usize);
                if let Some(count) = count.filter(|count| usize::from(**count) < most) {
                    *count += 1;
                    listed.push([word, place as u32]);
                }
            }
            listed[first..]
                .iter()
                .for_each(|&[word, _]| in_query[word as usize] = 0);
        }
        // Each word's number is first that of its end, and falls as its entries are put in.
        let mut starts = vec![0_u32; shape.words() + 2];
        listed
            .iter()
            .for_each(|&[word, _]| starts[word as usize] += 1);
        for word in 1..starts.len() {
            starts[word] += starts[word - 1];
        }
        let mut entries = vec![0; listed.len()];
        for &[word, place] in listed.iter().rev() {
            starts[word as usize] -= 1;
            entries[starts[word as usize] as usize] = place;
        }
        Self { starts, entries }
    }

    #[inline(always)]
    pub(super) fn prefetch_bucket(&self, word: u32) {
        prefetch(&self.starts[word as usize]);
    }

    #[inline(always)]
    pub(super) fn prefetch_places(&self, word: u32) {
        self.entries
            .get(self.starts[word as usize] as usize)
            .inspect(|first| prefetch(*first));
    }

    #[inline(always)]
    pub(super) fn places(&self, word: u32) -> &[u32] {
        &self.entries[self.starts[word as usize] as usize..self.starts[word as usize + 1] as usize]
    }
}
