//! A second look at the first few queries, if they scored poorly: is it the other strand, or a rotated circle?
//!
//! The look takes time in proportion to the letters, and is cut short so that it stays far below that of the cells.

use std::ops::Range;

use antidiag_io::output::Context;
use antidiag_kernel::{Alphabet, Hit, Score};
use antidiag_scoring::reverse_complement;

use super::words::Words;
use crate::jobs::Job;

const QUERIES: usize = 16;
/// The words of one query that are looked for, on each strand; and in the one pair that may be rotated.
const STRAND_WORDS: usize = 256;
const ROTATION_WORDS: usize = 8192;
/// The letters of the targets that are read: at least these, and one for so many of the job's cells.
const FEWEST_LETTERS: usize = 100_000;
const CELLS_PER_LETTER: u64 = 5000;
/// A strand is far better if it shares this many words more than this many times the other's.
const CLEAR_LEAD: usize = 4;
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

pub(crate) struct Sample<'a> {
    job: &'a Job,
    queries: Vec<Sampled>,
}

impl<'a> Sample<'a> {
    pub(crate) fn new(job: &'a Job) -> Self {
        let searches = job
            .searches
            .iter()
            .filter(|(_, targets)| !targets.is_empty())
            .take(QUERIES);
        Self {
            job,
            queries: searches
                .map(|(query, targets)| Sampled {
                    query: *query,
                    targets: targets.clone(),
                    best: None,
                })
                .collect(),
        }
    }

    pub(crate) fn add(&mut self, hits: &[Hit]) {
        let last = self.queries.last().map_or(0, |sampled| sampled.query);
        for hit in hits.iter().take_while(|hit| hit.query <= last) {
            for sampled in self
                .queries
                .iter_mut()
                .filter(|sampled| sampled.query == hit.query)
            {
                sampled.best = sampled.best.max(Some((hit.score, hit.target)));
            }
        }
    }

    pub(crate) fn notes(&self, context: &Context) -> Vec<String> {
        if context.scoring.alphabet() != Alphabet::Dna {
            return Vec::new();
        }
        let mut notes = Vec::new();
        if context.comparison.strands.is_none() {
            notes.extend(self.other_strand(context));
        }
        if !context.comparison.circular {
            notes.extend(self.rotated(context));
        }
        notes
    }

    /// About what share of a query's letters would have to be mismatches to explain its best score.
    fn shortfall(&self, context: &Context, sampled: &Sampled) -> f64 {
        let [matched, mismatched] =
            ['A', 'C'].map(|base| context.scoring.substitution('A', base).to_f64());
        let m = self.job.outer.letters(sampled.query).len() as f64;
        sampled.best.map_or(1.0, |(score, _)| {
            (matched * m - score.to_f64()) / (matched - mismatched) / m
        })
    }

    fn other_strand(&self, context: &Context) -> Option<String> {
        const POOR: f64 = 0.1;
        let poor: Vec<&Sampled> = self
            .queries
            .iter()
            .filter(|it| self.shortfall(context, it) > POOR)
            .collect();
        let targets = poor.first()?.targets.start..poor.last()?.targets.end;
        let shared = self.shared_words(&poor, targets);
        let (reversed, _) = poor
            .iter()
            .zip(shared)
            .find(|(_, [forward, reverse])| *reverse >= CLEAR_LEAD * (forward + 2))?;
        let name = self.job.outer.get(reversed.query).name;
        Some(format!(
            "'{name}' matches far better on the other strand, which was not tried; add --strand both"
        ))
    }

    /// How many words each query shares with its targets, on the forward strand and on the reverse one.
    fn shared_words(&self, queries: &[&Sampled], targets: Range<usize>) -> Vec<[usize; 2]> {
        let Job { outer, inner, .. } = self.job;
        let mut left = FEWEST_LETTERS.max((self.job.cells() / CELLS_PER_LETTER) as usize);
        let mut words = Words::for_text(left.min(inner.letters_in(0..inner.len())));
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

    fn rotated(&self, context: &Context) -> Option<String> {
        const IMPERFECT: f64 = 0.002;
        let sampled = self
            .queries
            .iter()
            .find(|it| self.shortfall(context, it) > IMPERFECT)?;
        let query = self.job.outer.get(sampled.query);
        let best_target = sampled.best.map(|(_, target)| target);
        let target = self
            .job
            .inner
            .get(best_target.unwrap_or(sampled.targets.start));
        is_rotation(query.letters, target.letters).then(|| {
            format!("'{}' looks like '{}' rotated, as a circle that starts elsewhere; use `semiglobal --circular` or `local --circular`", query.name, target.name)
        })
    }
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
