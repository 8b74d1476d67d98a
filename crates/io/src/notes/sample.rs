//! A second look at the first few queries, if they scored poorly: is it the other strand, or a rotated circle?
//!
//! The look takes time in proportion to the letters, and is cut short so that it stays far below that of the cells.

use std::ops::Range;

use antidiag_kernel::{Alphabet, Score, Scoring};
use antidiag_scoring::reverse_complement;

use super::{Side, words::Words};
use crate::comparison::Comparison;

/// The words of one query that are looked for, on each strand; and in the one pair that may be rotated.
const STRAND_WORDS: usize = 256;
const ROTATION_WORDS: usize = 8192;
/// The letters of the targets that are read: at least these, and one for so many of the job's cells.
const FEWEST_LETTERS: usize = 100_000;
const CELLS_PER_LETTER: u64 = 5000;
/// A strand is far better if it shares this many words more than this many times the other's.
const CLEAR_LEAD: usize = 4;
/// Within one input, so many sequences are tried as the first of a family.
const FAMILIES: usize = 4;
/// A rotation leaves this many words in line on either side of the origin.
const WORDS_BESIDE_ORIGIN: usize = 5;
const SHORTEST_CIRCLE: usize = 200;
/// The lengths of two copies of a circle differ by at most one part in so many.
const UNLIKE_LENGTHS: usize = 5;
/// Beyond that difference, a turn may miss the target's length by one part in so many.
const TURN_SLACK: usize = 10;
/// Two words are in line if their diagonals differ by no more than this.
const IN_LINE: usize = 50;

struct Sampled {
    query: usize,
    targets: Range<usize>,
    /// Its best score, and that hit's target.
    best: Option<(Score, usize)>,
}

pub struct Sample<'a> {
    outer: &'a dyn Side,
    inner: &'a dyn Side,
    queries: Vec<Sampled>,
    /// The letters of the targets that may be read.
    budget: usize,
}

impl<'a> Sample<'a> {
    /// The most that it looks at.
    pub const QUERIES: usize = 16;

    /// Each search is a query with some of the targets. `cells` are those of all the searches.
    pub fn new(
        [outer, inner]: [&'a dyn Side; 2],
        searches: &[(usize, Range<usize>)],
        cells: u64,
    ) -> Self {
        let searches = searches
            .iter()
            .filter(|(_, targets)| !targets.is_empty())
            .take(Self::QUERIES);
        Self {
            outer,
            inner,
            budget: FEWEST_LETTERS.max((cells / CELLS_PER_LETTER) as usize),
            queries: searches
                .map(|(query, targets)| Sampled {
                    query: *query,
                    targets: targets.clone(),
                    best: None,
                })
                .collect(),
        }
    }

    /// Takes the query, the target and the score of some hits, in the order of their queries.
    pub fn add(&mut self, hits: impl Iterator<Item = (usize, usize, Score)>) {
        let last = self.queries.last().map_or(0, |sampled| sampled.query);
        for (query, target, score) in hits.take_while(|(query, ..)| *query <= last) {
            for sampled in self
                .queries
                .iter_mut()
                .filter(|sampled| sampled.query == query)
            {
                sampled.best = sampled.best.max(Some((score, target)));
            }
        }
    }

    pub fn notes(&self, comparison: &Comparison, scoring: &Scoring) -> Vec<String> {
        if scoring.alphabet() != Alphabet::Dna || comparison.translation.is_some() {
            return Vec::new();
        }
        let reversed = match comparison.strands {
            Some(_) => None,
            None if comparison.one_input => self.odd_one_out(),
            None => self.other_strand(scoring),
        };
        let mut notes = Vec::from_iter(reversed.map(|name| {
            format!("'{name}' matches far better on the other strand, which was not tried; add --strand both")
        }));
        if !comparison.circular {
            notes.extend(self.rotated(scoring));
        }
        notes
    }

    /// About what share of a query's letters would have to be mismatches to explain its best score.
    fn shortfall(&self, scoring: &Scoring, sampled: &Sampled) -> f64 {
        let [matched, mismatched] = ['A', 'C'].map(|base| scoring.substitution('A', base).to_f64());
        let m = self.outer.letters(sampled.query).len() as f64;
        sampled.best.map_or(1.0, |(score, _)| {
            (matched * m - score.to_f64()) / (matched - mismatched) / m
        })
    }

    /// The name of a query that is reversed.
    fn other_strand(&self, scoring: &Scoring) -> Option<String> {
        const POOR: f64 = 0.1;
        let poor: Vec<&Sampled> = self
            .queries
            .iter()
            .filter(|it| self.shortfall(scoring, it) > POOR)
            .collect();
        let targets = poor.first()?.targets.start..poor.last()?.targets.end;
        let shared = self.shared_words(&poor, targets);
        let (reversed, _) = poor
            .iter()
            .zip(shared)
            .find(|(_, [forward, reverse])| leads(*reverse, *forward))?;
        Some(self.outer.name(reversed.query))
    }

    /// Within one input each of two sequences is reversed to the other, so the one to name is in the minority.
    fn odd_one_out(&self) -> Option<String> {
        let mut left = self.budget;
        let mut strangers = Vec::from_iter((0..self.inner.count()).map_while(|index| {
            let letters = self.inner.letters(index);
            let start = &letters[..letters.len().min(self.budget / FAMILIES)];
            left = left.checked_sub(start.len())?;
            Some((index, start))
        }));
        for _ in 0..FAMILIES {
            let &(first, letters) = strangers.first()?;
            let mut words = Words::for_text(letters.len());
            words.add(reverse_complement(letters), STRAND_WORDS, |_| 1);
            words.add(letters.iter().copied(), STRAND_WORDS, |_| 0);
            let mut alike = 0;
            let mut reversed = Vec::new();
            strangers.retain(|&(index, letters)| {
                let mut shared = [0; 2];
                words
                    .numbers_in(letters)
                    .for_each(|strand| shared[strand] += 1);
                let [forward, reverse] = shared;
                let is_alike = index == first || leads(forward, reverse);
                alike += usize::from(is_alike);
                reversed.extend(leads(reverse, forward).then_some(index));
                !is_alike
            });
            if let Some(&odd) = reversed.first() {
                return Some(
                    self.inner
                        .name(if reversed.len() > alike { first } else { odd }),
                );
            }
        }
        None
    }

    /// How many words each query shares with its targets, on the forward strand and on the reverse one.
    fn shared_words(&self, queries: &[&Sampled], targets: Range<usize>) -> Vec<[usize; 2]> {
        let Self { outer, inner, .. } = self;
        let mut left = self.budget;
        let mut words = Words::for_text(
            left.min(
                targets
                    .clone()
                    .map(|target| inner.letters(target).len())
                    .sum(),
            ),
        );
        // A word's number is twice that of its query, plus one on the reverse strand.
        for (at, sampled) in queries.iter().enumerate() {
            let reverse = reverse_complement(outer.letters(sampled.query));
            words.add(reverse, STRAND_WORDS, |_| 2 * at + 1);
        }
        for (at, sampled) in queries.iter().enumerate() {
            let forward = outer.letters(sampled.query).iter().copied();
            words.add(forward, STRAND_WORDS, |_| 2 * at);
        }
        let mut shared = vec![[0; 2]; queries.len()];
        for target in targets {
            let letters = inner.letters(target);
            for (number, _) in words.take_found(&letters[..left.min(letters.len())]) {
                let query = number / 2;
                let strand = number % 2;
                shared[query][strand] += usize::from(queries[query].targets.contains(&target));
            }
            left = left.saturating_sub(letters.len());
            if left == 0 {
                break;
            }
        }
        shared
    }

    fn rotated(&self, scoring: &Scoring) -> Option<String> {
        const IMPERFECT: f64 = 0.002;
        let sampled = self
            .queries
            .iter()
            .find(|it| self.shortfall(scoring, it) > IMPERFECT)?;
        let target = sampled
            .best
            .map_or(sampled.targets.start, |(_, target)| target);
        is_rotation(self.outer.letters(sampled.query), self.inner.letters(target)).then(|| {
            format!(
                "'{}' looks like '{}' rotated, as a circle that starts elsewhere; use `semiglobal --circular` or `local --circular`",
                self.outer.name(sampled.query),
                self.inner.name(target)
            )
        })
    }
}

/// Whether one strand shares far more words than the other.
fn leads(words: usize, of_other: usize) -> bool {
    words >= CLEAR_LEAD * (of_other + 2)
}

/// Whether the query's start lies later in the target than its end, and the two meet across the origin.
fn is_rotation(query: &[u8], target: &[u8]) -> bool {
    let n = target.len();
    let length_difference = query.len().abs_diff(n);
    if query.len() < SHORTEST_CIRCLE || UNLIKE_LENGTHS * length_difference > n {
        return false;
    }
    let mut words = Words::for_text(n);
    words.add(query.iter().copied(), ROTATION_WORDS, |end| end);
    // Each is a place in the query, and one in the target.
    let mut found = words.take_found(target);
    found.sort_unstable();
    let in_line =
        |a: &(usize, usize), b: &(usize, usize)| (b.1 + a.0).abs_diff(a.1 + b.0) <= IN_LINE;
    let runs: Vec<_> = found
        .chunk_by(in_line)
        .filter(|run| run.len() >= WORDS_BESIDE_ORIGIN)
        .collect();
    let [first, .., last] = runs[..] else {
        return false;
    };
    let (first_in_query, first_in_target) = first[0];
    let (last_in_query, last_in_target) = last[0];
    // Their diagonals lie one turn of the circle apart.
    let Some(turn) = (first_in_target + last_in_query).checked_sub(last_in_target + first_in_query)
    else {
        return false;
    };
    first_in_target > last_in_target && turn.abs_diff(n) <= n / TURN_SLACK + length_difference
}
