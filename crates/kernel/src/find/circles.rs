//! Occurrences on a circle. It is written twice, and only ends in the second turn count: each of those has a whole
//! turn before it, and each place on the circle is one of them.

use super::{Wanted, find, plateaus::Plateau};
use crate::tasks::planner::Planner;

/// Two turns, and one more letter, which shows whether the last end lies in a valley.
pub(crate) fn unrolled(circle: &[u8]) -> Vec<u8> {
    [circle, circle, &circle[..circle.len().min(1)]].concat()
}

/// As `find`, in texts that are `unrolled`.
pub(crate) fn find_on_circles(
    planner: &Planner,
    patterns: &[&[u8]],
    distinct: usize,
    texts: &[&[u8]],
    wanted: Wanted,
) -> Vec<Plateau> {
    let turn = |text: usize| texts[text].len() / 2;
    // A pattern that may need more than a turn does not get the last letter: a better end there would hide the
    // best of those that count.
    let is_tight = |pattern: &[u8], text: usize| turn(text) <= 2 * pattern.len();
    let mut found = find(planner, patterns, distinct, texts, wanted);
    found.retain(|it| !is_tight(patterns[it.pattern], it.text));
    let longest = patterns
        .iter()
        .copied()
        .max_by_key(|pattern| pattern.len())
        .unwrap_or_default();
    let small = Vec::from_iter((0..texts.len()).filter(|&text| is_tight(longest, text)));
    if !small.is_empty() {
        let two_turns = Vec::from_iter(small.iter().map(|&text| &texts[text][..2 * turn(text)]));
        let in_small = find(planner, patterns, distinct, &two_turns, wanted).into_iter();
        let in_small = in_small.map(|it| Plateau {
            text: small[it.text],
            ..it
        });
        found.extend(in_small.filter(|it| is_tight(patterns[it.pattern], it.text)));
    }
    found
        .into_iter()
        .filter_map(|it| in_second_turn(it, turn(it.text), wanted.every_end()))
        .collect()
}

/// What counts of a plateau. A site counts whole where it ends, unless it goes all the way round.
fn in_second_turn(found: Plateau, turn: usize, every_end: bool) -> Option<Plateau> {
    let (first, last) = (turn + 1, 2 * turn);
    if every_end || found.first <= first && found.last > last {
        Some(found.ending(found.first.max(first), found.last.min(last)))
            .filter(|it| it.first <= it.last)
    } else {
        (first..=last).contains(&found.last).then_some(found)
    }
}
