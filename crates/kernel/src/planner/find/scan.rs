//! Every end within a distance: a fast method proposes, and an exact kernel decides.

use std::{borrow::Cow, ops::Range};

use rayon::prelude::*;

use super::propose::{Letters, Proposer};
use crate::{
    kernels::{filter::TILE, word::WordPattern},
    planner::settings::Planner,
    route::Route,
};

/// A thread takes this much of the text and this many patterns at a time.
const SEGMENT: usize = 8 * TILE;
const PATTERNS: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Occurrence {
    pub(crate) text: usize,
    /// An index among the patterns on all their strands.
    pub(crate) pattern: usize,
    /// In letters, from 1.
    pub(crate) end: usize,
    pub(crate) distance: usize,
}

/// The texts are scanned end to end as one, so that short ones fill the lanes too.
pub(super) struct Scan<'a> {
    planner: &'a Planner,
    patterns: &'a [&'a [u8]],
    joined: Cow<'a, [u8]>,
    /// Where each text starts, and the last one ends.
    starts: Vec<usize>,
    /// Whether an end can be dropped once a better one of its pattern and text is known.
    best_only: bool,
    ascii: bool,
    /// None if the fast methods do not apply.
    letters: Option<Letters>,
}

impl<'a> Scan<'a> {
    pub(super) fn new(planner: &'a Planner, patterns: &'a [&'a [u8]], texts: &[&'a [u8]], best_only: bool) -> Self {
        let joined = if let [text] = texts { Cow::Borrowed(*text) } else { Cow::Owned(texts.concat()) };
        let starts = std::iter::once(0)
            .chain(texts.iter().scan(0, |end, text| Some(*end + text.len()).inspect(|&next| *end = next)));
        let ascii = patterns.iter().all(|pattern| planner.bytes_are_letters(pattern, &[]))
            && planner.bytes_are_letters(&[], &joined);
        let letters = planner.isa.filter(|_| ascii).map(|isa| Letters::new(isa, &planner.model, patterns));
        Self { planner, patterns, joined, starts: starts.collect(), best_only, ascii, letters }
    }

    /// The ends within each pattern's `limit`, in no order, for the (text, pattern) that are `wanted`.
    pub(super) fn ends(
        &self,
        limit: &(dyn Fn(&[u8]) -> usize + Sync),
        wanted: &(dyn Fn(usize, usize) -> bool + Sync),
    ) -> Vec<Occurrence> {
        let longest = self.patterns.iter().map(|pattern| pattern.len()).fold(0, usize::max);
        // Characters of several bytes have no fixed positions, so such texts are not cut.
        let segments = shares(self.joined.len(), if self.ascii { SEGMENT.max(8 * longest) } else { usize::MAX });
        let per_share = (self.patterns.len() * segments.len() / rayon::current_num_threads()).clamp(16, PATTERNS);
        let scan = |some: Range<usize>| {
            let patterns = &self.patterns[some.clone()];
            let limits: Vec<usize> = patterns.iter().map(|pattern| limit(pattern)).collect();
            let proposer =
                self.letters.as_ref().map(|it| Proposer::new(self.planner, it, patterns, &limits, self.joined.len()));
            let route = |pattern: usize| proposer.as_ref().map_or(Route::default(), |it| it.route(pattern));
            self.planner
                .ledger
                .count((0..patterns.len()).map(|pattern| (route(pattern), self.starts.len() as u64 - 1)));
            let scan_segment = |ends: &Range<usize>| {
                let proposed = match &proposer {
                    Some(proposer) => proposer.stretches(&self.joined, ends.clone()),
                    None => vec![vec![ends.clone()]; patterns.len()],
                };
                let mut found = Vec::new();
                for (number, stretches) in proposed.iter().enumerate().filter(|(_, stretches)| !stretches.is_empty()) {
                    self.decide(some.start + number, limits[number], stretches, wanted, &mut found);
                }
                found
            };
            segments.par_iter().with_max_len(1).flat_map_iter(scan_segment).collect::<Vec<_>>()
        };
        shares(self.patterns.len(), per_share).into_par_iter().with_max_len(1).flat_map_iter(scan).collect()
    }

    fn decide(
        &self,
        pattern: usize,
        mut limit: usize,
        stretches: &[Range<usize>],
        wanted: &dyn Fn(usize, usize) -> bool,
        found: &mut Vec<Occurrence>,
    ) {
        let (letters, widest) = (self.patterns[pattern], limit);
        let word = WordPattern::new(letters, &self.planner.model).filter(|_| self.letters.is_some());
        let (mut last_text, mut earlier) = (usize::MAX, 0);
        for stretch in stretches {
            let first = self.starts.partition_point(|&start| start <= stretch.start) - 1;
            for text in (first..self.starts.len() - 1)
                .take_while(|&text| self.starts[text] < stretch.end)
                .filter(|&text| wanted(text, pattern))
            {
                let (origin, end) = (self.starts[text], stretch.end.min(self.starts[text + 1]));
                let after = stretch.start.max(origin) - origin;
                let from = after.saturating_sub(letters.len() + widest);
                if std::mem::replace(&mut last_text, text) != text {
                    (limit, earlier) = (widest, found.len());
                }
                let floor = -(limit as i64);
                let mut visit = |j: usize, distance: usize| {
                    if distance <= limit && from + j > after {
                        if self.best_only && distance < limit {
                            found.truncate(earlier);
                            limit = distance;
                        }
                        found.push(Occurrence { text, pattern, end: from + j, distance });
                    }
                };
                let window = &self.joined[origin + from..end];
                match &word {
                    Some(word) => word.distances(window, visit),
                    None => self.planner.last_row(letters, window, floor, &mut |j, score| visit(j, -score as usize)),
                }
            }
        }
    }
}

fn shares(total: usize, size: usize) -> Vec<Range<usize>> {
    (0..total).step_by(size).map(|start| start..total.min(start.saturating_add(size))).collect()
}
