//! Where each word of one shape is in the queries.

use std::ops::Range;

use super::{
    Viewed, limits,
    words::{Classes, Shape},
};
use crate::{compare::AT_ONCE, costs, pages::Pages, simd::prefetch};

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
const FEW: usize = 8;

pub(super) struct Table {
    /// Each word's first entry. One more word, which has none, stands for those that cannot be spelled.
    starts: Pages<u32>,
    /// Places in the text, which must be shorter than 2^32; and [`FEW`] more.
    entries: Pages<u32>,
}

impl Table {
    pub(super) fn new(text: &QueryText, shape: &Shape) -> Self {
        let listed = listed_words(text, shape);
        let mut pages = Pages::zeroed(shape.words() + 2);
        // Each word's number is first that of its end, and falls as its entries are put in.
        let starts: &mut [u32] = pages.as_mut();
        for (at, &[word, _]) in listed.iter().enumerate() {
            if let Some(&[later, _]) = listed.get(at + costs::WORDS_AHEAD) {
                prefetch(&starts[later as usize]);
            }
            starts[word as usize] += 1;
        }
        let mut end = 0;
        for start in starts.iter_mut() {
            end += *start;
            *start = end;
        }
        let mut entries = Pages::zeroed(listed.len() + FEW);
        let places = entries.as_mut();
        for (at, &[word, place]) in listed.iter().enumerate().rev() {
            if let Some(later) = at.checked_sub(costs::WORDS_AHEAD) {
                prefetch(&starts[listed[later][0] as usize]);
            }
            starts[word as usize] -= 1;
            places[starts[word as usize] as usize] = place;
        }
        Self {
            starts: pages,
            entries,
        }
    }

    /// Writes hits to the start of `hits`, and counts them. Each is a place in the queries and one in the words' text,
    /// where the first word is at `start`.
    #[inline(always)]
    pub(super) fn list_hits(
        &self,
        words: &[u32],
        start: usize,
        stride: usize,
        hits: &mut Vec<[u32; 2]>,
    ) -> usize {
        let starts = &*self.starts;
        let entries = &*self.entries;
        let ahead = costs::WORDS_AHEAD * stride;
        let mut count = 0;
        for at in (0..words.len()).step_by(stride) {
            if let Some(&later) = words.get(at + 2 * ahead) {
                prefetch(&starts[later as usize]);
                prefetch(&entries[starts[words[at + ahead] as usize] as usize]);
            }
            let word = words[at] as usize;
            let first = starts[word] as usize;
            let more = starts[word + 1] as usize - first;
            if hits.len() < count + more + FEW {
                hits.resize(2 * (count + more + FEW), [0; 2]);
            }
            let mut copied = 0;
            loop {
                let places = &entries[first + copied..][..FEW];
                for (hit, &place) in hits[count + copied..][..FEW].iter_mut().zip(places) {
                    *hit = [place, (start + at) as u32];
                }
                copied += FEW;
                if copied >= more {
                    break;
                }
            }
            count += more;
        }
        count
    }
}

/// Each word of the queries with its place, in the order of the places. A word that a query repeats is listed only a few
/// times for it.
fn listed_words(text: &QueryText, shape: &Shape) -> Vec<[u32; 2]> {
    let mut listed: Vec<[u32; 2]> = Vec::with_capacity(text.classes.len());
    let mut words = Vec::new();
    let mut counts = Pages::zeroed(shape.words());
    let in_query: &mut [u8] = counts.as_mut();
    for span in &text.spans {
        shape.spell(&text.classes, span.clone(), &mut words);
        let most = limits::most_places_of_word(span.len(), shape.words()).min(u8::MAX.into());
        let first = listed.len();
        for (at, (&word, place)) in words.iter().zip(span.clone()).enumerate() {
            let later = words.get(at + costs::WORDS_AHEAD);
            later
                .and_then(|&word| in_query.get(word as usize))
                .inspect(|count| prefetch(*count));
            let count = in_query.get_mut(word as usize);
            if let Some(count) = count.filter(|count| usize::from(**count) < most) {
                *count += 1;
                listed.push([word, place as u32]);
            }
        }
        for &[word, _] in &listed[first..] {
            in_query[word as usize] = 0;
        }
    }
    listed
}
