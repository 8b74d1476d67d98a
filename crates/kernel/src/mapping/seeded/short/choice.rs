//! Chooses among the places of one read, and says how sure that is.

use smallvec::SmallVec;

use super::{limits, place::Place, places::Numbers, search::Search};
use crate::{
    mapping::seeded::quality::{Evidence, HIGHEST_QUALITY},
    ranges::compete,
};

/// The place that is to be a read's primary row.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub(super) number: usize,
    pub(super) evidence: Evidence,
}

/// The places that reach the threshold, each once, unless they are far behind the best.
#[inline]
pub(super) fn contenders(search: &Search) -> Numbers {
    let setting = search.setting;
    let places = &search.space.places;
    let Some(best) = places.best() else {
        return Numbers::new();
    };
    let matters = |behind: i64| {
        behind <= setting.secondary.within
            || setting.scale.of_lead(behind) < limits::UNPAIRED + HIGHEST_QUALITY
    };
    places.distinct(setting, |place| {
        place.score(&search.read) >= search.read.threshold
            && setting.allows(place.net)
            && matters(best.net - place.net)
    })
}

/// The best of the contenders. A tie is settled by lot.
#[inline]
pub(super) fn alone(search: &Search, contenders: &[usize]) -> Option<Choice> {
    let list = &search.space.places.list;
    let number = match *contenders {
        [only] => only,
        _ => {
            let net = contenders.iter().map(|&number| list[number].net).max()?;
            let lots = search.read.lots();
            let tied = contenders
                .iter()
                .copied()
                .filter(|&number| list[number].net == net);
            tied.min_by_key(|&number| list[number].lot(lots))?
        }
    };
    Some(Choice {
        number,
        evidence: evidence(search, number),
    })
}

/// What the read's own letters say for a place. Its rivals need not reach the threshold.
#[inline]
pub(super) fn evidence(search: &Search, number: usize) -> Evidence {
    let mut evidence = Evidence {
        of_seeds: against_unseen(search, number),
        ..Evidence::default()
    };
    let places = &search.space.places;
    if places.list.len() == 1 {
        return evidence;
    }
    let scale = search.setting.scale;
    let own = &places.list[number];
    let is_close = |other: &Place| {
        scale.of_lead(own.net - other.net) < HIGHEST_QUALITY && are_rivals(search, own, other)
    };
    let rivals = places.distinct(search.setting, is_close);
    let leads = rivals.iter().map(|&rival| own.net - places.list[rival].net);
    evidence.lead = leads.clone().min();
    evidence.of_seeds = evidence
        .of_seeds
        .min(against_all(leads.map(|lead| scale.of_lead(lead))));
    evidence
}

/// Whether they are two places for the same letters.
#[inline]
pub(super) fn are_rivals(search: &Search, a: &Place, b: &Place) -> bool {
    let read = &search.read;
    b.net > 0 && compete(&a.span(read), &b.span(read)) && !a.is_same_place(b, search.setting)
}

/// The quality against several rivals, given that against each.
pub(super) fn against_all(qualities: impl Iterator<Item = i64> + Clone) -> i64 {
    let Some(least) = qualities.clone().min() else {
        return HIGHEST_QUALITY;
    };
    let as_likely = qualities
        .filter(|&quality| quality <= least + limits::PER_DOUBLING)
        .count();
    least - limits::PER_DOUBLING * i64::from(as_likely.ilog2())
}

/// The quality against the places that the seeds may have missed.
#[inline]
pub(super) fn against_unseen(search: &Search, number: usize) -> i64 {
    let place = &search.space.places.list[number];
    let scale = search.setting.scale;
    let lead = search.unseen_loss - (search.perfect - place.net);
    if lead > scale.rival_range {
        return HIGHEST_QUALITY;
    }
    scale
        .of_lead(lead)
        .max(limits::PER_KEPT_SEED * kept_seeds(search, place))
}

/// The most listed seeds that occur on a place's diagonals and do not overlap.
fn kept_seeds(search: &Search, place: &Place) -> i64 {
    let read = &search.read;
    let table = search
        .setting
        .table(read, place.side.target, place.side.strand);
    let mut seeds = SmallVec::<[_; 32]>::from_iter(
        search
            .space
            .listed
            .iter()
            .map(|span| read.oriented(place.side.strand, span.clone())),
    );
    seeds.sort_unstable_by_key(|rows| rows.end);
    let mut kept = 0;
    let mut free_from = 0;
    for rows in &seeds {
        let occurs = |diagonal: i64| {
            let column = usize::try_from(rows.start as i64 + diagonal).ok();
            let letters = column.and_then(|column| table.target.get(column..column + rows.len()));
            letters == Some(&table.query[rows.clone()])
        };
        if rows.start >= free_from && (place.diagonals.low..=place.diagonals.high).any(occurs) {
            kept += 1;
            free_from = rows.end;
        }
    }
    kept
}
