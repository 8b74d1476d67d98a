//! Where each pattern may end: by the index of neighbours, by the filter, or anywhere, whichever costs least.

use std::ops::Range;

use antidiag_scoring::Alphabet;

use crate::{
    costs,
    kernels::{
        filter::{CLASSES, MOST_ROWS, PASS_ROWS, Suffix, TILE, Tile},
        neighbours::{self, Folding, GRAMS, GramTable},
    },
    model::{Letter, Model},
    route::{Method, Route},
    simd::Isa,
    tasks::planner::Planner,
};

/// Random DNA is within k edits of 3k + 4 letters about once in a thousand positions.
fn filtered_rows(length: usize, k: usize) -> usize {
    length
        .min(MOST_ROWS)
        .min((3 * k + 4).next_multiple_of(PASS_ROWS))
}

/// With more edits than this, the filter would pass nearly everything.
pub(super) fn filter_pays(length: usize, k: usize) -> bool {
    5 * k < 2 * filtered_rows(length, k)
}

/// The letters as the filter and the index see them.
pub(super) struct Letters {
    isa: Isa,
    class_of: [u8; 256],
    /// For each letter, the classes that it matches.
    classes_matched: [u16; 128],
    folding: Folding,
}

impl Letters {
    /// The patterns must be ASCII.
    pub(super) fn new(isa: Isa, model: &Model, patterns: &[&[u8]]) -> Self {
        let mut class_of: [u8; 256] = std::array::from_fn(|byte| (byte % CLASSES) as u8);
        if model.scoring.alphabet() == Alphabet::Dna {
            (0..)
                .zip(b"ACGTNRYKMSWBDHVX")
                .for_each(|(class, &letter)| class_of[usize::from(letter)] = class);
        }
        let classes_matched = std::array::from_fn(|letter| {
            let matched = (0..128).filter(|&other| (letter as u8).matches(other, model));
            matched.fold(0, |classes, other| {
                classes | 1 << class_of[usize::from(other)]
            })
        });
        Self {
            isa,
            class_of,
            classes_matched,
            folding: Folding::new(patterns, |a, b| a.matches(b, model)),
        }
    }
}

struct Pattern {
    length: usize,
    k: usize,
    /// None if the filter would pass nearly everything.
    suffix: Option<Suffix>,
    indexed: bool,
}

pub(super) struct Proposer<'a> {
    letters: &'a Letters,
    patterns: Vec<Pattern>,
    warm_up: usize,
    index: Option<GramTable<'a>>,
    /// With more candidates than this in a tile, the index is the slower way.
    most_candidates: usize,
}

impl<'a> Proposer<'a> {
    pub(super) fn new(
        planner: &Planner,
        letters: &'a Letters,
        patterns: &[&[u8]],
        limits: &[usize],
        text_length: usize,
    ) -> Self {
        let mut proposer = Self {
            letters,
            patterns: Vec::new(),
            warm_up: 0,
            index: None,
            most_candidates: 0,
        };
        let mut indexed = Vec::new();
        let mut saving = 0.0;
        let mut room = costs::MOST_GRAMS;
        for (number, (&pattern, &k)) in patterns.iter().zip(limits).enumerate() {
            let length = pattern.len();
            let rows = filtered_rows(length, k);
            let suffix = (k < rows
                && planner
                    .policy
                    .chooses(Method::FindFilter, filter_pays(length, k)))
            .then(|| {
                proposer.warm_up = proposer.warm_up.max(rows + k);
                let classes = pattern[length - rows..]
                    .iter()
                    .map(|&letter| letters.classes_matched[usize::from(letter)]);
                Suffix::new(&Vec::from_iter(classes))
            });
            let usual_cost = if suffix.is_some() {
                costs::FILTER_PASS * rows.div_ceil(PASS_ROWS) as f64
            } else {
                costs::exact_search(length, k)
            };
            let gram_cost =
                costs::candidate(length, k) / GRAMS as f64 + costs::GRAM / text_length as f64;
            let cuts = (0..3)
                .filter(|_| 3 * k < length)
                .map(|edits| neighbours::cut(length, k, edits));
            let fewest = cuts
                .map(|cut| (letters.folding.grams(pattern, &cut), cut))
                .min_by(|a, b| a.0.total_cmp(&b.0));
            if let Some((grams, pieces)) = fewest.filter(|(grams, _)| {
                planner
                    .policy
                    .chooses(Method::FindIndex, grams * gram_cost < usual_cost)
                    && *grams < room
            }) {
                saving += usual_cost - grams * gram_cost;
                room -= grams;
                proposer.most_candidates +=
                    (TILE as f64 * usual_cost / costs::candidate(0, 0)) as usize;
                indexed.push((number, pattern, k, pieces));
            }
            proposer.patterns.push(Pattern {
                length,
                k,
                suffix,
                indexed: false,
            });
        }
        let pays = saving > costs::GRAM_SCAN + costs::GRAM_TABLE / text_length as f64;
        if !indexed.is_empty() && planner.policy.chooses(Method::FindIndex, pays) {
            indexed
                .iter()
                .for_each(|(number, ..)| proposer.patterns[*number].indexed = true);
            proposer.index = Some(GramTable::new(&letters.folding, &indexed));
        }
        proposer
    }

    pub(super) fn route(&self, pattern: usize) -> Route {
        match &self.patterns[pattern] {
            Pattern { indexed: true, .. } => Method::FindIndex.into(),
            Pattern {
                suffix: Some(_), ..
            } => Method::FindFilter.into(),
            _ => Method::BitStrips.into(),
        }
    }

    /// For each pattern, the stretches of `ends` (counted from 0) that it may have an end in, in order and apart.
    pub(super) fn stretches(&self, text: &[u8], ends: Range<usize>) -> Vec<Vec<Range<usize>>> {
        let mut stretches = vec![Vec::<Range<usize>>::new(); self.patterns.len()];
        let mut add = |number: usize, stretch: Range<usize>| match stretches[number].last_mut() {
            Some(last) if stretch.start < last.end + self.patterns[number].length.max(1) => {
                last.end = last.end.max(stretch.end);
            }
            _ => stretches[number].push(stretch),
        };
        let mut filtered = Vec::new();
        for start in ends.clone().step_by(TILE) {
            let some_ends = start..ends.end.min(start + TILE);
            let found = self
                .index
                .as_ref()
                .and_then(|it| it.candidates(text, some_ends.clone(), self.most_candidates));
            let mut tile = None;
            for (number, pattern) in self.patterns.iter().enumerate() {
                match &pattern.suffix {
                    _ if pattern.indexed && found.is_some() => {}
                    None => add(number, some_ends.clone()),
                    Some(suffix) => {
                        let Letters { isa, class_of, .. } = self.letters;
                        let new =
                            || Tile::new(*isa, &text[..ends.end], start, self.warm_up, class_of);
                        tile.get_or_insert_with(new)
                            .candidates(suffix, pattern.k, &mut filtered);
                        filtered.sort_unstable();
                        filtered.drain(..).for_each(|end| add(number, end - 1..end));
                    }
                }
            }
            let mut found = found.unwrap_or_default();
            found.sort_unstable_by_key(|(_, stretch)| stretch.start);
            found
                .into_iter()
                .for_each(|(number, stretch)| add(number, stretch));
        }
        stretches
    }
}
