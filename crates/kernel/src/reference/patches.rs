//! The words of a reference that hold one or two unknown letters, which its index does not list.
//!
//! A *patch* is a stretch around such letters, with bases in their place. There is one for each choice of bases, and all
//! have an index of their own. So a seed that is found in neither index differs from the reference in a base, or lies
//! on at least three unknown letters.

use std::{borrow::Cow, ops::Range};

use super::{
    Reference,
    index::{Index, Location, Plan, SHORTEST_WORD},
    sequences::Sequences,
    unknown::UnknownRuns,
};

/// The most unknown letters in a word that is listed, and the most letters.
pub(crate) const MOST_PATCHED: usize = 2;
pub(crate) const LONGEST_PATCHED_WORD: usize = 24;
/// A reference gets no patches if they would have more letters than this.
const MOST_LETTERS: usize = 1 << 22;

pub(crate) struct Patches {
    sequences: Sequences<'static>,
    index: Index,
    origins: Vec<Origin>,
    /// For each position of the patches, the most letters from it on that hold no unknown one.
    known_ahead: Vec<u8>,
}

#[derive(Clone)]
struct Origin {
    target: usize,
    columns: Range<usize>,
    /// Those of its unknown letters. They are equal if it has just one.
    unknown: [usize; MOST_PATCHED],
}

impl Patches {
    /// `None` if none is needed, or too many are.
    pub(super) fn new(sequences: &Sequences, runs: &UnknownRuns) -> Option<Self> {
        let mut letters: Vec<Cow<[u8]>> = Vec::new();
        let mut origins = Vec::new();
        let mut known_ahead = Vec::new();
        for (target, record) in sequences.all().iter().enumerate() {
            for origin in stretches(target, record.len(), runs.in_sequence(target)) {
                for patch in origin.patches(record) {
                    known_ahead.extend(origin.known_ahead());
                    letters.push(patch.into());
                    origins.push(origin.clone());
                }
                if known_ahead.len() > MOST_LETTERS {
                    return None;
                }
            }
        }
        let sequences = Sequences::new(letters);
        let total = known_ahead.len();
        let plan = Plan::dense(total);
        let index = (total > 0).then(|| Index::build(&sequences, plan, 1, &|_| {}))?;
        debug_assert!(plan.longest_word() >= LONGEST_PATCHED_WORD);
        Some(Self {
            sequences,
            index,
            origins,
            known_ahead,
        })
    }

    #[inline]
    pub(crate) fn reference(&self) -> Reference<'_> {
        Reference {
            sequences: &self.sequences,
            index: &self.index,
        }
    }

    /// Where a word of the patches lies in the reference, unless it has only bases there.
    #[inline]
    pub(crate) fn locate(&self, position: usize, length: usize) -> Option<Location> {
        if length <= self.known_ahead[position].into() {
            return None;
        }
        let in_patch = self.reference().locate(position);
        let origin = &self.origins[in_patch.target];
        Some(Location {
            target: origin.target,
            column: origin.columns.start + in_patch.column,
        })
    }
}

impl Origin {
    /// See [`Patches::known_ahead`]. It goes no higher than a word is long.
    fn known_ahead(&self) -> impl Iterator<Item = u8> {
        self.columns.clone().map(|column| {
            let ahead = self.unknown.iter().filter_map(|it| it.checked_sub(column));
            ahead.fold(LONGEST_PATCHED_WORD, usize::min) as u8
        })
    }

    fn patches(&self, record: &[u8]) -> impl Iterator<Item = Vec<u8>> {
        let [first, second] = self.unknown.map(|column| column - self.columns.start);
        let choices = b"ACGT"
            .iter()
            .flat_map(|a| b"ACGT".iter().map(move |b| (a, b)));
        choices
            .filter(move |(a, b)| first != second || a == b)
            .map(move |(&a, &b)| {
                let mut patch = record[self.columns.clone()].to_vec();
                patch[first] = a;
                patch[second] = b;
                patch
            })
    }
}

/// For each unknown letter: the stretch of the words in which it is the first, and at most the next one follows.
fn stretches(target: usize, length: usize, runs: &[Range<usize>]) -> Vec<Origin> {
    let reach = LONGEST_PATCHED_WORD - 1;
    let before = |column: usize| {
        let run = runs[..runs.partition_point(|run| run.start < column)].last()?;
        Some(run.end.min(column) - 1)
    };
    let after = |column: usize| {
        let run = runs.get(runs.partition_point(|run| run.end <= column + 1))?;
        Some(run.start.max(column + 1))
    };
    // A word that has its first unknown letter elsewhere in a run has three.
    let firsts = runs.iter().flat_map(|run| {
        let last_ones = run.end.saturating_sub(MOST_PATCHED).max(run.start + 1)..run.end;
        std::iter::once(run.start).chain(last_ones)
    });
    let stretch = |first: usize| {
        let last = after(first)
            .filter(|next| next - first <= reach)
            .unwrap_or(first);
        let start = before(first)
            .map_or(0, |other| other + 1)
            .max(first.saturating_sub(reach));
        let end = after(last).unwrap_or(length).min(first + reach + 1);
        Origin {
            target,
            columns: start..end,
            unknown: [first, last],
        }
    };
    firsts
        .map(stretch)
        .filter(|origin| origin.columns.len() >= SHORTEST_WORD)
        .collect()
}

#[cfg(test)]
mod tests {
    use antidiag_scoring::bases::is_base;

    use super::*;
    use crate::reference::index::Word;

    #[test]
    fn every_word_with_one_or_two_unknown_letters_is_found() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut piece = || match rng.u8(..12) {
            0 => vec![b'N'; *rng.choice(&[1, 1, 1, 2, 3, 4, 6, 7, 8, 40]).unwrap()],
            _ => vec![*rng.choice(b"ACGT").unwrap()],
        };
        let records = [0, 1].map(|_| Cow::from(Vec::from_iter((0..1500).flat_map(|_| piece()))));
        let sequences = Sequences::new(records.to_vec());
        let patches = Patches::new(&sequences, &UnknownRuns::new(&sequences)).unwrap();
        let mut found = 0;
        for (target, record) in records.iter().enumerate() {
            for length in [SHORTEST_WORD, 11, LONGEST_PATCHED_WORD] {
                for (column, letters) in record.windows(length).enumerate() {
                    if !(1..=MOST_PATCHED)
                        .contains(&letters.iter().filter(|&&letter| !is_base(letter)).count())
                    {
                        continue;
                    }
                    let filled = letters.iter().map(|&letter| {
                        if is_base(letter) {
                            letter
                        } else {
                            *rng.choice(b"ACGT").unwrap()
                        }
                    });
                    let word = Word::new(&Vec::from_iter(filled));
                    let reference = patches.reference();
                    let positions = reference.index.positions(reference.entries(word, length));
                    let mut hits =
                        positions.filter_map(|position| patches.locate(position, length));
                    assert!(
                        hits.any(|hit| (hit.target, hit.column) == (target, column)),
                        "{column} {length}"
                    );
                    found += 1;
                }
            }
        }
        assert!(found > 1000, "{found}");
    }
}
