//! Where each word of one shape is in the queries.

use std::ops::Range;

use super::{
    Viewed, limits,
    words::{Classes, Shape},
};
use crate::{compare::AT_ONCE, costs, simd::prefetch};

/// The classes of all the queries, end to end with padding between them.
pub(super) struct QueryText {
    pub(super) classes: Vec<u8>,
    spans: Vec<Range<usize>>,
    /// For each window's length of the text, the query that has letters there, if any has. The padding parts them.
    owners: Vec<u32>,
}

impl QueryText {
    pub(super) fn new(queries: &[Viewed], classes: &Classes) -> Self {
        let mut text = Vec::new();
        let add = |query: &Viewed| classes.add(query.letters, 0..query.letters.len(), &mut text);
        let spans: Vec<_> = queries.iter().map(add).collect();
        let mut owners = Vec::new();
        for (query, span) in spans.iter().enumerate() {
            owners.resize(span.end.div_ceil(AT_ONCE), query as u32);
        }
        Self {
            classes: text,
            spans,
            owners,
        }
    }

    /// The number of the query that has this place, and the row there.
    #[inline]
    pub(super) fn locate(&self, place: usize) -> [usize; 2] {
        let query = self.owners[place / AT_ONCE] as usize;
        [query, place - self.spans[query].start]
    }
}

/// So many entries are copied whether a word has them or not, which spares a branch that cannot be foreseen.
const FEW: usize = 4;

pub(super) struct Table {
    /// Each word's first entry. One more word, which has none, stands for those that cannot be spelled.
    starts: Vec<u32>,
    /// Places in the text, which must be shorter than 2^32; and [`FEW`] more.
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
        let mut entries = vec![0; listed.len() + FEW];
        for &[word, place] in listed.iter().rev() {
            starts[word as usize] -= 1;
            entries[starts[word as usize] as usize] = place;
        }
        Self { starts, entries }
    }

    /// Fills `hits` with a place in the queries and one in the words' text, where the first word is at `start`.
    #[inline(always)]
    pub(super) fn list_hits(
        &self,
        words: &[u32],
        start: usize,
        stride: usize,
        hits: &mut Vec<[u32; 2]>,
    ) {
        let first_entry = |word: u32| self.starts[word as usize] as usize;
        let ahead = costs::WORDS_AHEAD * stride;
        hits.clear();
        for at in (0..words.len()).step_by(stride) {
            if let Some(&later) = words.get(at + 2 * ahead) {
                prefetch(&self.starts[later as usize]);
                prefetch(&self.entries[first_entry(words[at + ahead])]);
            }
            let entries = first_entry(words[at])..first_entry(words[at] + 1);
            let hit = |place: u32| [place, (start + at) as u32];
            let count = hits.len() + entries.len();
            for first in (entries.start..entries.end.max(entries.start + 1)).step_by(FEW) {
                let few: &[u32; FEW] = self.entries[first..]
                    .first_chunk()
                    .expect("the entries are padded");
                hits.extend_from_slice(&few.map(hit));
            }
            hits.truncate(count);
        }
    }
}
