//! Every end within a distance: a fast method proposes, and an exact kernel decides.

use std::{borrow::Cow, ops::Range};

use rayon::prelude::*;

use super::{
    plateaus::{Gaps, Plateau, Reducer},
    propose::{Letters, Proposer},
};
use crate::{
    kernels::{filter::TILE, short_pattern::WordPattern},
    model::Letter,
    route::Route,
    tasks::{planner::Planner, single::last_row},
};

/// A thread takes this much of the text and this many patterns at a time.
const SEGMENT: usize = 8 * TILE;
const PATTERNS: usize = 256;

/// The texts are scanned end to end as one, so that short ones fill the lanes too.
pub(super) struct Scan<'a> {
    planner: &'a Planner,
    patterns: &'a [&'a [u8]],
    joined: Cow<'a, [u8]>,
    /// Where each text starts, and the last one ends.
    starts: Vec<usize>,
    reducer: Reducer,
    gaps: Gaps,
    ascii: bool,
    /// None if the fast methods do not apply.
    letters: Option<Letters>,
}

impl<'a> Scan<'a> {
    pub(super) fn new(
        planner: &'a Planner,
        patterns: &'a [&'a [u8]],
        texts: &[&'a [u8]],
        reducer: Reducer,
        gaps: Gaps,
    ) -> Self {
        let joined = if let [text] = texts {
            Cow::Borrowed(*text)
        } else {
            Cow::Owned(texts.concat())
        };
        let starts = std::iter::once(0).chain(texts.iter().scan(0, |end, text| {
            Some(*end + text.len()).inspect(|&next| *end = next)
        }));
        let ascii = patterns
            .iter()
            .all(|pattern| planner.bytes_are_letters(pattern, &[]))
            && planner.bytes_are_letters(&[], &joined);
        let letters = planner
            .isa
            .filter(|_| ascii)
            .map(|isa| Letters::new(isa, &planner.model, patterns));
        Self {
            planner,
            patterns,
            joined,
            starts: starts.collect(),
            reducer,
            gaps,
            ascii,
            letters,
        }
    }

    /// The plateaus of some patterns, each within its own limit, in the (text, pattern) that are `wanted`.
    pub(super) fn plateaus(
        &self,
        patterns: &[(usize, usize)],
        wanted: &(dyn Fn(usize, usize) -> bool + Sync),
    ) -> Vec<Plateau> {
        let longest = self
            .patterns
            .iter()
            .map(|pattern| pattern.len())
            .fold(0, usize::max);
        // Characters of several bytes have no fixed positions, so such texts are not cut.
        let segments = shares(
            self.joined.len(),
            if self.ascii {
                SEGMENT.max(8 * longest)
            } else {
                usize::MAX
            },
        );
        let per_share =
            (patterns.len() * segments.len() / rayon::current_num_threads()).clamp(16, PATTERNS);
        let scan = |some: &[(usize, usize)]| {
            let (letters, limits): (Vec<_>, Vec<_>) = some
                .iter()
                .map(|&(pattern, limit)| (self.patterns[pattern], limit))
                .unzip();
            let proposer = self
                .letters
                .as_ref()
                .map(|it| Proposer::new(self.planner, it, &letters, &limits, self.joined.len()));
            let route = |pattern: usize| {
                proposer
                    .as_ref()
                    .map_or(Route::default(), |it| it.route(pattern))
            };
            self.planner.ledger.count(
                (0..some.len()).map(|pattern| (route(pattern), self.starts.len() as u64 - 1)),
            );
            let as_word = |letters: &&[u8]| {
                WordPattern::new(letters, &self.planner.model).filter(|_| self.letters.is_some())
            };
            let words = Vec::from_iter(letters.iter().map(as_word));
            let scan_segment = |ends: &Range<usize>| {
                let proposed = match &proposer {
                    Some(proposer) => proposer.stretches(&self.joined, ends.clone()),
                    None => vec![vec![ends.clone()]; some.len()],
                };
                let mut found = Vec::new();
                for ((&limited, word), stretches) in some.iter().zip(&words).zip(&proposed) {
                    self.decide(limited, word.as_ref(), stretches, wanted, &mut found);
                }
                found
            };
            self.reducer.join(
                segments
                    .par_iter()
                    .with_max_len(1)
                    .flat_map_iter(scan_segment)
                    .collect(),
            )
        };
        patterns
            .par_chunks(per_share)
            .with_max_len(1)
            .flat_map_iter(scan)
            .collect()
    }

    fn decide(
        &self,
        (pattern, widest): (usize, usize),
        word: Option<&WordPattern>,
        stretches: &[Range<usize>],
        wanted: &dyn Fn(usize, usize) -> bool,
        found: &mut Vec<Plateau>,
    ) {
        let letters = self.patterns[pattern];
        // The text that is being searched, its limit so far, and the number of the plateaus before it.
        let mut present = None;
        let mut limit = widest;
        let mut earlier = 0;
        for stretch in stretches {
            let first = self.starts.partition_point(|&start| start <= stretch.start) - 1;
            let texts =
                (first..self.starts.len() - 1).take_while(|&text| self.starts[text] < stretch.end);
            for text in texts.filter(|&text| wanted(text, pattern)) {
                let origin = self.starts[text];
                let end = stretch.end.min(self.starts[text + 1]);
                let after = stretch.start.max(origin) - origin;
                let from = after.saturating_sub(letters.len() + widest);
                if present.replace(text) != Some(text) {
                    limit = widest;
                    earlier = found.len();
                }
                let most = limit;
                let mut visit = |j: usize, distance: usize| {
                    if distance <= limit && from + j > after {
                        if self.reducer.best_only && distance < limit {
                            found.truncate(earlier);
                            limit = distance;
                        }
                        let one_end = Plateau {
                            text,
                            pattern,
                            first: from + j,
                            last: from + j,
                            distance,
                            on_slope: false,
                        };
                        self.reducer.push(found, earlier + 1, one_end);
                    }
                };
                let window = &self.joined[origin + from..end];
                match word {
                    _ if self.gaps == Gaps::None => {
                        self.count_mismatches(letters, window, most, visit)
                    }
                    Some(word) => word.distances(window, visit),
                    None => last_row(
                        self.planner,
                        letters,
                        window,
                        -(most as i64),
                        &mut |j, score| visit(j, -score as usize),
                    ),
                }
            }
        }
    }

    /// Shows `visit` each end with the substitutions of the window that ends there, or some number above `most`.
    /// Edits are never more than those, so whatever proposes ends within `most` edits misses none of these.
    fn count_mismatches(
        &self,
        pattern: &[u8],
        text: &[u8],
        most: usize,
        visit: impl FnMut(usize, usize),
    ) {
        fn count<L: Letter>(
            pattern: &[L],
            text: &[L],
            differ: impl Fn(L, L) -> bool,
            most: usize,
            mut visit: impl FnMut(usize, usize),
        ) {
            for end in pattern.len().max(1)..=text.len() {
                let pairs = pattern.iter().zip(&text[end - pattern.len()..]);
                visit(
                    end,
                    pairs
                        .filter(|(a, b)| differ(**a, **b))
                        .take(most + 1)
                        .count(),
                );
            }
        }
        let chars = |letters| Vec::from_iter(String::from_utf8_lossy(letters).chars());
        match self.ascii {
            true => count(
                pattern,
                text,
                |a, b| !a.matches(b, &self.planner.model),
                most,
                visit,
            ),
            false => count(&chars(pattern), &chars(text), |a, b| a != b, most, visit),
        }
    }
}

fn shares(total: usize, size: usize) -> Vec<Range<usize>> {
    (0..total)
        .step_by(size)
        .map(|start| start..total.min(start.saturating_add(size)))
        .collect()
}
