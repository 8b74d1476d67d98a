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

/// Which of 32 neighbouring words the queries have, and how many they have before those.
#[derive(Clone, Copy, Default)]
struct Census {
    present: u32,
    before: u32,
}

const WORDS_IN_CENSUS: u32 = u32::BITS;

/// Most words are in no query. Only the others get a number and a start, so the table mostly stays in the cache.
pub(super) struct Table {
    /// One more word, which is absent, stands for those that cannot be spelled.
    censuses: Vec<Census>,
    /// The first entry of each word that is present, and then their end.
    starts: Vec<u32>,
    /// Places in the text, which must be shorter than 2^32; and [`FEW`] more.
    entries: Pages<u32>,
}

/// The hits of some words.
#[derive(Default)]
pub(super) struct Hits {
    /// The number of each word that is present, and its place.
    words: Vec<[u32; 2]>,
    /// Only the first `count` are hits. Each is a place in the queries and one in the words' text.
    list: Vec<[u32; 2]>,
    count: usize,
}

impl Hits {
    #[inline(always)]
    pub(super) fn as_mut(&mut self) -> &mut [[u32; 2]] {
        &mut self.list[..self.count]
    }
}

impl Table {
    pub(super) fn new(text: &QueryText, shape: &Shape) -> Self {
        let mut listed = listed_words(text, shape);
        let mut censuses = vec![Census::default(); shape.words() / WORDS_IN_CENSUS as usize + 1];
        for &[word, _] in &listed {
            censuses[(word / WORDS_IN_CENSUS) as usize].present |= 1 << (word % WORDS_IN_CENSUS);
        }
        let mut present = 0;
        for census in &mut censuses {
            census.before = present;
            present += census.present.count_ones();
        }
        for [word, _] in &mut listed {
            (*word, _) = number_of(&censuses, *word);
        }
        // Each word's start is first its end, and falls as its entries are put in.
        let mut starts = vec![0; present as usize + 1];
        for &[number, _] in &listed {
            starts[number as usize] += 1;
        }
        let mut end = 0;
        for start in &mut starts {
            end += *start;
            *start = end;
        }
        let mut entries = Pages::zeroed(listed.len() + FEW);
        let places = entries.as_mut();
        for &[number, place] in listed.iter().rev() {
            starts[number as usize] -= 1;
            places[starts[number as usize] as usize] = place;
        }
        Self {
            censuses,
            starts,
            entries,
        }
    }

    /// Of every `stride`-th word. The first is at `start` in its text.
    #[inline(always)]
    pub(super) fn list_hits(&self, words: &[u32], start: usize, stride: usize, hits: &mut Hits) {
        hits.words.resize(words.len(), [0; 2]);
        let mut present = 0;
        for (&word, place) in words.iter().zip(start as u32..).step_by(stride) {
            let (number, is_present) = number_of(&self.censuses, word);
            prefetch(&self.starts[number as usize]);
            hits.words[present] = [number, place];
            present += usize::from(is_present);
        }
        let words = &hits.words[..present];
        let entries = &*self.entries;
        let mut count = 0;
        for (at, &[number, place]) in words.iter().enumerate() {
            if let Some(&[later, _]) = words.get(at + costs::WORDS_AHEAD) {
                prefetch(&entries[self.starts[later as usize] as usize]);
            }
            let first = self.starts[number as usize] as usize;
            let more = self.starts[number as usize + 1] as usize - first;
            if hits.list.len() < count + more + FEW {
                hits.list.resize(2 * (count + more + FEW), [0; 2]);
            }
            for copied in (0..more).step_by(FEW) {
                let few: [u32; FEW] = *entries[first + copied..]
                    .first_chunk()
                    .expect("the entries are padded");
                hits.list[count + copied..][..FEW].copy_from_slice(&few.map(|own| [own, place]));
            }
            count += more;
        }
        hits.count = count;
    }
}

/// How many of the words before this one are present, and whether it is.
#[inline(always)]
fn number_of(censuses: &[Census], word: u32) -> (u32, bool) {
    let Census { present, before } = censuses[(word / WORDS_IN_CENSUS) as usize];
    let bit = 1 << (word % WORDS_IN_CENSUS);
    (
        before + (present & (bit - 1)).count_ones(),
        present & bit != 0,
    )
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
