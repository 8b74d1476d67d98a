//! Alignments with gaps that touch a known diagonal.
//!
//! One that loses no more than a budget stays within the reach of the gaps that the budget pays for. The read's blocks
//! are seeds as any others, so each that occurs nowhere within that reach is broken. Mostly that alone exceeds the
//! budget. Where it does not, it leaves a narrower band, which is filled.

use super::{
    limits,
    place::{Place, Shape, Side},
    search::Search,
};
use crate::{
    kernels::{
        blocks::Blocks,
        clipped::{BAND_STEP, Clipping, whole_steps},
    },
    model::slots_in,
    problem::Diagonals,
    route::Method,
};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Aim {
    /// Only the diagonals that blocks point to are filled.
    Guess,
    /// So are all others that could hold a better alignment.
    Prove,
}

/// Adds the best alignment with gaps through a place's diagonal, if it beats that place and loses at most `budget`.
#[inline]
pub(super) fn settle(search: &mut Search, number: usize, budget: i64, aim: Aim) {
    let place = &search.space.places.list[number];
    let budget = budget.min(search.perfect - place.net.max(0) - 1);
    if place.gapped_loss().is_some_and(|known| known <= budget)
        && let Some(loss) = least_gapped_loss(search, number, budget, aim)
        && let Shape::Gapless { gapped_loss } = &mut search.space.places.list[number].shape
    {
        *gapped_loss = loss.max(*gapped_loss);
    }
}

/// What it has shown that such an alignment loses, unless it is no better than a known place.
fn least_gapped_loss(search: &mut Search, number: usize, mut budget: i64, aim: Aim) -> Option<i64> {
    let setting = search.setting;
    let place = &search.space.places.list[number];
    let side = place.side;
    let own = place.diagonals;
    let longest_gap = setting.model().gaps.longest_within(budget);
    let longest_gap = longest_gap.filter(|&longest| longest <= limits::LONGEST_GAP);
    let reach = own.widened(longest_gap.unwrap_or(limits::LONGEST_GAP));
    let blocks = Blocks {
        query: search.read.on(side.strand),
        target: setting.reference.sequences.get(side.target),
        band: reach,
        length: limits::block_length(reach.width()),
        // An N loses less than a mismatch does.
        forgives_unknown: !search.read.is_plain || setting.target_slots != slots_in(&[]),
    };
    let words = search.proofs.of_length(blocks.length);
    let proof = words
        .filter(|_| longest_gap.is_some())
        .map(|words| &words.proof);
    search.route.add(Method::Blocks);
    let most_missing = proof.map_or(usize::MAX, |proof| proof.most_broken(budget));
    let Some(census) = blocks.census(setting.isa(), most_missing) else {
        return Some(budget + 1);
    };
    let by_blocks = proof.map(|proof| proof.least_loss(census.missing));
    let needed = |budget: i64| {
        proof.map_or(reach, |proof| {
            own.widened(proof.drift(budget, census.missing))
        })
    };

    let pointed_to = census.paired.map_or(own, |paired| paired.hull(own));
    if aim == Aim::Guess && !search.is_promising(number) && pointed_to == own {
        return by_blocks;
    }
    // A gap that blocks point to would lower the budget, and so narrow the band. Else two steps cost little more than one.
    let at_once = if pointed_to == own { 2 } else { 1 } * BAND_STEP;
    let first = if needed(budget).width() <= at_once {
        needed(budget)
    } else {
        pointed_to
    };
    let Some(mut filled) = fill(search, side, first, &mut budget) else {
        return by_blocks;
    };
    if by_blocks > Some(budget) {
        return by_blocks;
    }
    if aim == Aim::Prove && !filled.covers(needed(budget)) {
        filled = fill(search, side, needed(budget), &mut budget).unwrap_or(filled);
    }
    let is_complete = longest_gap.is_some() && filled.covers(needed(budget));
    if is_complete {
        Some(budget + 1)
    } else {
        by_blocks
    }
}

/// Adds the best alignment on these diagonals if it is within the budget, and lowers that to what would beat it. Gives
/// the band that it has dealt with, or `None` if it cannot afford one.
fn fill(
    search: &mut Search,
    side: Side,
    diagonals: Diagonals,
    budget: &mut i64,
) -> Option<Diagonals> {
    let setting = search.setting;
    // The diagonals of a tandem repeat would all fill the same band.
    let mut earlier = search.space.filled.iter();
    if let Some(&(_, band)) = earlier.find(|(other, band)| *other == side && band.covers(diagonals))
    {
        *budget = (*budget).min(search.best_loss().map_or(*budget, |loss| loss - 1));
        return Some(band);
    }
    let band = whole_steps(diagonals);
    if !search.bands.try_spend((band.width() / BAND_STEP) as u64) {
        return None;
    }
    let clipping = Clipping {
        query: search.read.on(side.strand),
        target: setting.reference.sequences.get(side.target),
        model: setting.model(),
        clip_cost: search.read.clip_cost,
        band,
    };
    let floor = search.perfect - *budget;
    let cells = (clipping.query.len() * band.width()) as u64;
    search.route.add(Method::ClippedBand);
    let traced = setting.ledger().time(Method::ClippedBand, cells, || {
        clipping.best(setting.isa(), floor)
    });
    if let Some(traced) = traced {
        *budget = search.perfect - traced.net - 1;
        let place = Place::traced(side, &traced);
        let places = &mut search.space.places;
        if place.diagonals.width() == 1 {
            places.on_diagonal(setting, &search.read, side, place.diagonals.low);
        } else {
            places.add(setting, place);
        }
    }
    if search.best_loss().is_some_and(|loss| loss <= *budget + 1) {
        search.space.filled.push((side, band));
    }
    Some(band)
}
