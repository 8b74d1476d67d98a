//! Finds a query's seeds in the index. Each step misses the cache, so it asks the memory for what the next will read,
//! and the first look-ups of a short query start a few queries early.

use std::ops::Range;

use antidiag_scoring::bases::{are_bases, is_base};

use crate::{
    costs,
    reference::{
        Reference,
        index::{Halvings, Index, Word},
    },
    seed_proof::{Layout, Losses},
    simd::prefetch_start,
};

const RING: usize = costs::PREFETCHED_QUERIES + 1;

/// One word of one seed.
pub(crate) struct Lookup {
    pub(crate) seed: u32,
    /// The word's start in the query.
    pub(crate) row: usize,
    word: Word,
    pub(crate) entries: Range<usize>,
}

/// A seed that the proof can count.
pub(crate) struct UsableSeed {
    pub(crate) hits: usize,
    /// Its part of [`Lookups::list`].
    pub(crate) lookups: Range<usize>,
}

/// What the look-ups know so far.
#[derive(Clone, Copy, Default, PartialEq)]
enum Step {
    Words,
    Buckets,
    #[default]
    Entries,
}

/// The look-ups of a query on one strand.
#[derive(Default)]
pub(crate) struct Lookups {
    pub(crate) list: Vec<Lookup>,
    pub(crate) usable: Vec<UsableSeed>,
    word_length: usize,
    step: Step,
}

impl Lookups {
    pub(crate) fn start(&mut self, index: &Index, losses: &Losses, layout: Layout, query: &[u8]) {
        let stride = index.plan.stride;
        let all_bases = are_bases(query);
        let is_hopeless = |&letter: &u8| !is_base(letter) && losses.is_hopeless(letter);
        self.word_length = layout.length + 1 - stride;
        self.step = Step::Words;
        self.list.clear();
        self.usable.clear();
        for seed in 0..layout.count {
            let start = layout.start_of(seed);
            let first = self.list.len();
            let letters = &query[start..start + layout.length];
            if all_bases || are_bases(letters) {
                for row in start..start + stride {
                    let word = Word::at(query, row);
                    index.prefetch_bucket(word);
                    self.list.push(Lookup {
                        seed: seed as u32,
                        row,
                        word,
                        entries: 0..0,
                    });
                }
            } else if !letters.iter().any(is_hopeless) {
                // It could be kept at a place that the index does not list.
                continue;
            }
            self.usable.push(UsableSeed {
                hits: 0,
                lookups: first..self.list.len(),
            });
        }
    }

    pub(crate) fn find_buckets(&mut self, index: &Index) {
        if self.step != Step::Words {
            return;
        }
        for lookup in &mut self.list {
            lookup.entries = index.bucket(lookup.word, self.word_length);
            index.prefetch_entries(&lookup.entries);
        }
        self.step = Step::Buckets;
    }

    pub(crate) fn find_entries(&mut self, reference: Reference) {
        self.find_buckets(reference.index);
        if self.step != Step::Buckets {
            return;
        }
        let mut halvings = Halvings::new(reference.index);
        for (number, lookup) in self.list.iter_mut().enumerate() {
            if !halvings.take(number, &lookup.entries, lookup.word, self.word_length) {
                lookup.entries =
                    reference.narrow(lookup.entries.clone(), lookup.word, self.word_length);
            }
        }
        halvings.finish(|number, entries| self.list[number].entries = entries);
        for seed in &mut self.usable {
            let words = &self.list[seed.lookups.clone()];
            seed.hits = words.iter().map(|lookup| lookup.entries.len()).sum();
        }
        self.step = Step::Entries;
    }

    /// Asks the memory for the letters that a query of `m` would meet at its first seed that has just one hit.
    fn prefetch_letters(&self, reference: Reference, m: usize) {
        let Some(lookup) = self.list.iter().find(|lookup| lookup.entries.len() == 1) else {
            return;
        };
        for position in reference.index.positions(lookup.entries.clone()) {
            let hit = reference.locate(position);
            let first_column = hit.column.saturating_sub(lookup.row);
            let letters = &reference.sequences.get(hit.target)[first_column..];
            prefetch_start(&letters[..m.min(letters.len())]);
        }
    }
}

/// A query's number, and where its seeds lie.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct SeededQuery {
    pub(crate) query: usize,
    pub(crate) layout: Layout,
}

/// Look-ups that have started early.
#[derive(Default)]
pub(crate) struct Ahead {
    ring: [Early; RING],
    latest: usize,
}

#[derive(Default)]
struct Early {
    /// Until the look-ups are taken.
    key: Option<SeededQuery>,
    length: usize,
    strands: [Lookups; 2],
}

impl Ahead {
    /// Takes the look-ups so far one step on, and gives those that a further query of `length` letters is to start.
    pub(crate) fn push(
        &mut self,
        reference: Reference,
        key: SeededQuery,
        length: usize,
    ) -> &mut [Lookups; 2] {
        let earlier = &mut self.ring[(self.latest + RING - 1) % RING];
        for lookups in &mut earlier.strands {
            if lookups.step == Step::Buckets {
                lookups.find_entries(reference);
                lookups.prefetch_letters(reference, earlier.length);
            }
        }
        for lookups in &mut self.ring[self.latest].strands {
            lookups.find_buckets(reference.index);
        }
        self.latest = (self.latest + 1) % RING;
        let next = &mut self.ring[self.latest];
        next.key = Some(key);
        next.length = length;
        &mut next.strands
    }

    /// The look-ups of this query and these seeds, if they have been started.
    pub(crate) fn take(&mut self, key: SeededQuery) -> Option<&mut [Lookups; 2]> {
        let early = self.ring.iter_mut().find(|early| early.key == Some(key))?;
        early.key = None;
        Some(&mut early.strands)
    }
}
