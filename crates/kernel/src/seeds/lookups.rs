//! Finds a query's seeds in the index. Each step misses the cache, so it asks the memory for what the next will read,
//! and the first look-ups of a short query start a few queries early.

use std::ops::Range;

use antidiag_scoring::bases::{are_bases, is_base};

use crate::{
    costs,
    reference::{
        index::Word,
        targets::{Indexed, Targets},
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
    /// For each seed that the proof can count: its number of hits, and its part of the list.
    pub(crate) usable: Vec<(usize, Range<usize>)>,
    word_length: usize,
    step: Step,
}

impl Lookups {
    pub(crate) fn start(&mut self, index: &Indexed, losses: &Losses, layout: Layout, query: &[u8]) {
        let stride = index.words.plan.stride;
        let all_bases = are_bases(query);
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
                    let word = Word::new(&query[row..]);
                    index.words.prefetch_bucket(word);
                    self.list.push(Lookup {
                        seed: seed as u32,
                        row,
                        word,
                        entries: 0..0,
                    });
                }
            } else if !letters
                .iter()
                .any(|&letter| !is_base(letter) && losses.is_hopeless(letter))
            {
                // It could be kept at a place that the index does not list.
                continue;
            }
            self.usable.push((0, first..self.list.len()));
        }
    }

    pub(crate) fn find_buckets(&mut self, index: &Indexed) {
        if self.step != Step::Words {
            return;
        }
        for lookup in &mut self.list {
            lookup.entries = index.words.bucket(lookup.word, self.word_length);
            index.words.prefetch_entries(&lookup.entries);
        }
        self.step = Step::Buckets;
    }

    pub(crate) fn find_entries(&mut self, index: &Indexed) {
        self.find_buckets(index);
        if self.step != Step::Buckets {
            return;
        }
        for lookup in &mut self.list {
            lookup.entries =
                index
                    .words
                    .narrow(lookup.entries.clone(), lookup.word, self.word_length);
        }
        for (hits, lookups) in &mut self.usable {
            *hits = self.list[lookups.clone()]
                .iter()
                .map(|lookup| lookup.entries.len())
                .sum();
        }
        self.step = Step::Entries;
    }

    /// Asks the memory for the letters that a query of `m` would meet at its first seed that has just one hit.
    fn prefetch_letters(&self, targets: &Targets, index: &Indexed, m: usize) {
        let Some(lookup) = self.list.iter().find(|lookup| lookup.entries.len() == 1) else {
            return;
        };
        for position in index.words.positions(lookup.entries.clone()) {
            let (target, column) = targets.locate(index, position);
            let letters = &targets.sequence(target)[column.saturating_sub(lookup.row)..];
            prefetch_start(&letters[..m.min(letters.len())]);
        }
    }
}

/// Look-ups that have started early.
#[derive(Default)]
pub(crate) struct Ahead {
    /// A ring, and the place of the latest in it.
    queries: [Early; RING],
    latest: usize,
}

#[derive(Default)]
struct Early {
    /// The query's number and its seeds, until the look-ups are taken.
    key: Option<(usize, Layout)>,
    length: usize,
    strands: [Lookups; 2],
}

impl Ahead {
    /// Takes the look-ups so far one step on, and gives those that a further query of `length` letters is to start.
    pub(crate) fn push(
        &mut self,
        (targets, index): (&Targets, &Indexed),
        key: (usize, Layout),
        length: usize,
    ) -> &mut [Lookups; 2] {
        let earlier = &mut self.queries[(self.latest + RING - 1) % RING];
        for lookups in earlier
            .strands
            .iter_mut()
            .filter(|lookups| lookups.step == Step::Buckets)
        {
            lookups.find_entries(index);
            lookups.prefetch_letters(targets, index, earlier.length);
        }
        self.queries[self.latest]
            .strands
            .iter_mut()
            .for_each(|lookups| lookups.find_buckets(index));
        self.latest = (self.latest + 1) % RING;
        let next = &mut self.queries[self.latest];
        next.key = Some(key);
        next.length = length;
        &mut next.strands
    }

    /// The look-ups of this query and these seeds, if they have been started.
    pub(crate) fn take(&mut self, key: (usize, Layout)) -> Option<&mut [Lookups; 2]> {
        let early = self
            .queries
            .iter_mut()
            .find(|early| early.key == Some(key))?;
        early.key = None;
        Some(&mut early.strands)
    }
}
