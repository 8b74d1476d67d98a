//! From leads to hits: the best local alignment around each chain, in more room for as long as it needs that.

use std::{cmp::Reverse, ops::Range};

use super::{
    Sieved,
    limits::{self, Room},
    scan::Lead,
};
use crate::{
    batch::{inputs::Inputs, pair::PairId},
    chain::{Chain, Rules},
    problem::Diagonals,
    ranges::compete,
    tasks::{
        regions::{Offset, cut},
        runner::Runner,
        task::{Band, Task},
    },
    values::{alignment::Alignment, hit::Hit},
};

/// A chain, or the alignment that has grown from it, in its pair's table.
struct Place {
    /// Which of the lists of leads it is from.
    search: usize,
    pair: PairId,
    rows: Range<usize>,
    columns: Range<usize>,
    diagonals: Diagonals,
    room: Room,
}

/// Each list has the leads of one query.
pub(super) fn hits(sieved: &Sieved, searches: &[Vec<Lead>]) -> Vec<Hit> {
    let inputs = &sieved.pipeline.inputs;
    let planner = inputs.planner;
    // Whether a place grows must not depend on the caller's threshold, which may be that of a whole batch.
    let worth_growing = limits::worth_growing(sieved.kind) * planner.model.best;
    let threshold = |query: usize| inputs.threshold(query).unwrap_or(0).max(1);
    let mut open = Vec::new();
    let mut thresholds = Vec::new();
    for (search, leads) in searches.iter().enumerate() {
        add_places(sieved, search, leads, &mut open);
        thresholds.push(
            leads
                .first()
                .map_or(0, |lead| threshold(sieved.sides.pair(lead).query)),
        );
    }
    let mut found = vec![Vec::new(); searches.len()];
    while !open.is_empty() {
        let with_task = |place: Place| {
            let (offset, task) = place.task(inputs, thresholds[place.search].min(worth_growing))?;
            Some(((place, offset), task))
        };
        let (places, mut tasks): (Vec<_>, Vec<_>) = open.drain(..).filter_map(with_task).unzip();
        let alignments = Runner::new(planner, 0, Default::default()).alignments(&mut tasks);
        for ((place, offset), alignment) in places.into_iter().zip(alignments) {
            let Some(alignment) = alignment else { continue };
            let lengths = inputs.letters(place.pair).map(<[u8]>::len);
            let alignment = alignment.within([offset.rows, offset.columns], lengths);
            let score = planner.model.units_reaching(alignment.score);
            if score >= worth_growing && place.is_too_small(&alignment) {
                open.push(place.grown_to(&alignment));
            } else if score >= thresholds[place.search] {
                found[place.search].push((place.pair, inputs.as_given(place.pair, alignment)));
            }
        }
    }
    found
        .into_iter()
        .flat_map(|of_query| ranked(inputs, of_query))
        .collect()
}

fn add_places(sieved: &Sieved, search: usize, leads: &[Lead], places: &mut Vec<Place>) {
    let rules = Rules {
        look_back: limits::LOOK_BACK,
        cost: limits::step_cost,
    };
    for of_pair in leads.chunk_by(|a, b| (a.query, a.target) == (b.query, b.target)) {
        let anchors = Vec::from_iter(of_pair.iter().map(|lead| lead.anchor));
        let place = |chain: Chain| {
            let extent = chain.extent();
            let diagonals = chain.anchors.iter().map(|anchor| anchor.diagonal());
            Place {
                search,
                pair: sieved.sides.pair(&of_pair[0]),
                rows: extent.row as usize..extent.end_row as usize,
                columns: extent.column as usize..extent.end_column as usize,
                diagonals: diagonals.fold(Diagonals::one(extent.diagonal()), |all, diagonal| {
                    all.hull(Diagonals::one(diagonal))
                }),
                room: Room::usual(sieved.kind),
            }
        };
        places.extend(
            rules
                .chains(&anchors, 0)
                .take(limits::MOST_PLACES)
                .map(place),
        );
    }
}

fn widened(range: &Range<usize>, by: usize, length: usize) -> Range<usize> {
    range.start.saturating_sub(by)..length.min(range.end + by)
}

impl Place {
    fn task<'a>(&self, inputs: &Inputs<'a>, floor: i64) -> Option<(Offset, Task<'a>)> {
        let [query, target] = inputs.letters(self.pair);
        let rows = widened(&self.rows, self.room.letters, query.len());
        let columns = widened(&self.columns, self.room.letters, target.len());
        let band = Diagonals {
            low: self.diagonals.low - self.room.diagonals + rows.start as i64,
            high: self.diagonals.high + self.room.diagonals + rows.start as i64,
        };
        let whole = Task {
            floor: Some(floor),
            ..Task::new(&query[rows.clone()], target)
        };
        let (mut offset, task) = cut(inputs.planner, whole, columns, Band::Fence(band))?;
        offset.rows += rows.start;
        Some((offset, task))
    }

    /// Whether an alignment has used over half of the room, on a side where the sequences go on.
    fn is_too_small(&self, alignment: &Alignment) -> bool {
        let m = alignment.query_length();
        let rows = alignment.query_range();
        let inner = widened(&self.rows, self.room.letters / 2, m);
        let outer = widened(&self.rows, self.room.letters, m);
        rows.start < inner.start && outer.start > 0 || rows.end > inner.end && outer.end < m
    }

    /// It covers more rows each time, so this comes to an end.
    fn grown_to(self, alignment: &Alignment) -> Self {
        let hull = |a: Range<usize>, b: &Range<usize>| a.start.min(b.start)..a.end.max(b.end);
        let rows = alignment.query_range();
        let columns = alignment.target_range();
        let at_start = Diagonals::one(columns.start as i64 - rows.start as i64);
        let at_end = Diagonals::one(columns.end as i64 - rows.end as i64);
        Self {
            rows: hull(self.rows, &rows),
            columns: hull(self.columns, &columns),
            diagonals: self.diagonals.hull(at_start).hull(at_end),
            room: self.room.wider(),
            ..self
        }
    }
}

/// Whether one lies mostly on the other, in both sequences.
fn are_one_place(a: &Alignment, b: &Alignment) -> bool {
    compete(&a.query_range(), &b.query_range()) && compete(&a.target_range(), &b.target_range())
}

/// One query's alignments as its hits: one for each place, filtered, and the best first.
fn ranked(inputs: &Inputs, mut found: Vec<(PairId, Alignment)>) -> Vec<Hit> {
    let selection = &inputs.selection;
    found.sort_by_key(|(pair, it)| {
        (
            pair.target,
            Reverse(it.score),
            pair.view,
            it.target_range().end,
            it.query_range().end,
        )
    });
    let mut hits = Vec::new();
    for of_target in found.chunk_by(|a, b| a.0.target == b.0.target) {
        let mut places: Vec<&(PairId, Alignment)> = Vec::new();
        for candidate in of_target {
            if !places
                .iter()
                .any(|(_, better)| are_one_place(better, &candidate.1))
            {
                places.push(candidate);
            }
        }
        places.truncate(selection.hits.unwrap_or(usize::MAX));
        let kept = places
            .into_iter()
            .filter(|(_, alignment)| selection.keeps(alignment));
        hits.extend(kept.map(|(pair, it)| inputs.hit(*pair, it.score, Some(it.clone()))));
    }
    hits.sort_by_key(|hit| Reverse(hit.score));
    hits.truncate(selection.top.unwrap_or(usize::MAX));
    hits
}
