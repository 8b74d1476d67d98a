//! From a read's chosen place to its parts: that one, and places for the letters that it leaves.

use std::ops::Range;

use super::{
    choice::{self, Choice},
    limits,
    place::Place,
    rules::Rules,
    search::{Search, Space},
};
use crate::{
    mapping::seeded::part::{Findings, Part},
    ranges::{between, shared},
    values::reads::Proved,
};

/// `space` is for further searches.
#[inline]
pub(super) fn findings(
    search: &Search,
    chosen: Option<Choice>,
    contenders: &[usize],
    rules: &Rules,
    space: &mut Space,
) -> Findings {
    let setting = search.setting;
    let list = &search.space.places.list;
    let Some(chosen) = chosen else {
        return Findings {
            parts: Vec::new(),
            others: Vec::new(),
            absence: if search.proves_absence() {
                Proved::Whole
            } else {
                Proved::None
            },
        };
    };
    // An optimum under other clip costs is still the best for its own letters.
    let has_own_costs = setting
        .clip_cost
        .is_none_or(|cost| cost == search.read.clip_cost);
    let level = if has_own_costs {
        Proved::Whole
    } else {
        Proved::Part
    };
    let mut parts = Vec::with_capacity(1);
    add_part(search, chosen, level, &mut parts);
    let span = list[chosen.number].span(&search.read);
    if span.len() < search.read.len() {
        let mut free = between(0..search.read.len(), vec![span]);
        let most_quality = chosen.evidence.quality(setting.scale);
        while let Some(span) = free.pop() {
            if let Some(taken) =
                add_further_part(search, span.clone(), most_quality, rules, space, &mut parts)
            {
                free.extend(between(span, vec![taken]));
            }
        }
    }
    let others = contenders
        .iter()
        .filter(|&&number| setting.secondary.count > 0 && number != chosen.number);
    let is_close = |place: &&Place| place.net + setting.secondary.within >= list[chosen.number].net;
    let others = others.map(|&number| &list[number]).filter(is_close);
    Findings {
        parts,
        others: others
            .map(|place| place.to_placed(setting, &search.read))
            .collect(),
        absence: Proved::None,
    }
}

/// `level` is what the search's optimum is proved at.
#[inline]
fn add_part(search: &Search, chosen: Choice, level: Proved, parts: &mut Vec<Part>) {
    let setting = search.setting;
    let place = &search.space.places.list[chosen.number];
    let placed = place.to_placed(setting, &search.read);
    let evidence = chosen.evidence;
    let mut proved = if search.is_optimum(place) {
        level
    } else {
        Proved::None
    };
    if !setting.reference.sequences.are_circles() {
        return parts.push(Part {
            placed,
            evidence,
            proved,
        });
    }
    let sides = placed.cut_at_origin(setting, &search.read);
    if !matches!(&sides[..], [only] if only.path.rows() == place.rows) {
        proved = Proved::None;
    }
    parts.extend(sides.into_iter().map(|placed| Part {
        placed,
        evidence,
        proved,
    }));
}

/// Searches for some letters on their own, if a known place lies on them. Gives those that the new part takes.
fn add_further_part(
    whole: &Search,
    span: Range<usize>,
    most_quality: i64,
    rules: &Rules,
    space: &mut Space,
    parts: &mut Vec<Part>,
) -> Option<Range<usize>> {
    let setting = whole.setting;
    let read = &whole.read;
    let lies_there = |place: &Place| {
        let there = setting.perfect(shared(&place.span(read), &span));
        limits::is_promising(there.min(place.score(read)), read.threshold)
    };
    if setting.perfect(span.len()) < read.threshold
        || !whole.space.places.list.iter().any(lies_there)
    {
        return None;
    }
    let search = Search::new(setting, rules, read.part(span.clone()), space).run(None);
    let mut chosen = choice::alone(&search, &choice::contenders(&search))?;
    chosen.evidence.of_seeds = chosen.evidence.of_seeds.min(most_quality);
    let first = parts.len();
    add_part(&search, chosen, Proved::Part, parts);
    for Part { placed, .. } in &mut parts[first..] {
        let rows_before = read.oriented(placed.strand, span.clone()).start;
        placed.path.start.row += rows_before;
        placed.path.end.row += rows_before;
    }
    let taken = search.space.places.list[chosen.number].span(&search.read);
    Some(span.start + taken.start..span.start + taken.end)
}
