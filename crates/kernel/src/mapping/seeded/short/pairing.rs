//! Places two mates together.
//!
//! Every way to place them has a *doubt*, on the Phred scale: what each mate's place is behind that mate's best, and
//! how unusual the insert is. The way with the least is chosen, and a mate's quality is the further doubt of the ways
//! that put it elsewhere.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::{
    choice::{self, Choice, against_all, against_unseen, are_rivals},
    gaps::{self, Aim},
    limits,
    outer::Outer,
    places::Numbers,
    search::Search,
};
use crate::{
    kernels::blocks::Blocks,
    mapping::{seeded::quality::Evidence, shifts},
    values::inserts::Inserts,
};

/// A proper pair: one place of each mate.
#[derive(Clone, Copy)]
struct Couple {
    numbers: [usize; 2],
    doubt: i64,
}

struct Ways {
    contenders: [Numbers; 2],
    couples: SmallVec<[Couple; 4]>,
}

/// Each mate's primary place, and its contenders.
pub(super) fn place_mates(
    mates: &mut [Search; 2],
    inserts: &Inserts,
) -> [(Option<Choice>, Numbers); 2] {
    let mut ways = Ways::new(mates, inserts);
    for anchor in 0..2 {
        if rescue(mates, anchor, &ways, inserts) {
            ways = Ways::new(mates, inserts);
        }
    }
    let best = ways.best(mates);
    let choices = [0, 1].map(|mate| match best {
        Some(best) => Some(ways.choice_of(mates, mate, best)),
        None => choice::alone(&mates[mate], &ways.contenders[mate]),
    });
    let [of_first, of_second] = ways.contenders;
    [(choices[0], of_first), (choices[1], of_second)]
}

#[inline]
fn outer(search: &Search, number: usize) -> Outer {
    let place = &search.space.places.list[number];
    let turn = search.setting.reference.sequences.turn(place.side.target);
    Outer::of_place(place, search.read.len(), turn)
}

/// How far a place is behind its read's best.
#[inline]
fn doubt(search: &Search, number: usize) -> i64 {
    let places = &search.space.places;
    let behind = places
        .best()
        .map_or(0, |best| best.net - places.list[number].net);
    if behind == 0 {
        0
    } else {
        search.setting.scale.of_lead(behind)
    }
}

impl Ways {
    #[inline]
    fn new(mates: &[Search; 2], inserts: &Inserts) -> Self {
        let [first, second] = mates;
        let contenders = [choice::contenders(first), choice::contenders(second)];
        let mut seconds = SmallVec::<[_; 4]>::from_iter(
            contenders[1]
                .iter()
                .map(|&number| (outer(second, number), number)),
        );
        seconds.sort_unstable();
        let mut couples = SmallVec::new();
        for &number in &contenders[0] {
            let own = outer(first, number);
            let turn = first.setting.reference.sequences.turn(own.side.target);
            let reach = own.reach(true, inserts.same_strand(), inserts.distances());
            let at = |position: i64| Outer {
                side: reach.side,
                position,
            };
            for by in shifts(turn) {
                let start =
                    seconds.partition_point(|&(other, _)| other < at(reach.positions.start() + by));
                let within = seconds[start..]
                    .iter()
                    .take_while(|&&(other, _)| other <= at(reach.positions.end() + by));
                for &(other, partner) in within.take(limits::MOST_PARTNERS) {
                    let surprise = own
                        .insert_to(other, turn)
                        .and_then(|insert| inserts.surprise(insert));
                    couples.extend(surprise.map(|surprise| Couple {
                        numbers: [number, partner],
                        doubt: doubt(first, number) + doubt(second, partner) + surprise,
                    }));
                }
            }
        }
        Self {
            contenders,
            couples,
        }
    }

    #[inline]
    fn least_doubt(&self) -> i64 {
        self.couples
            .iter()
            .map(|couple| couple.doubt)
            .fold(limits::UNPAIRED, i64::min)
    }

    /// `None` if the mates do better apart. A tie is settled by lot.
    #[inline]
    fn best(&self, mates: &[Search; 2]) -> Option<Couple> {
        let least = self.least_doubt();
        let mut tied = self
            .couples
            .iter()
            .copied()
            .filter(|couple| couple.doubt == least);
        if self.couples.len() == 1 {
            return tied.next();
        }
        let lots = mates.each_ref().map(|mate| mate.read.lots());
        let lot = |couple: &Couple, mate: usize| {
            mates[mate].space.places.list[couple.numbers[mate]].lot(lots[mate])
        };
        tied.min_by_key(|couple| lot(couple, 0).wrapping_add(lot(couple, 1)))
    }

    #[inline]
    fn choice_of(&self, mates: &[Search; 2], mate: usize, best: Couple) -> Choice {
        let search = &mates[mate];
        let list = &search.space.places.list;
        let number = best.numbers[mate];
        let is_rival =
            |other: usize| other != number && are_rivals(search, &list[number], &list[other]);
        let elsewhere = self
            .couples
            .iter()
            .filter(|couple| is_rival(couple.numbers[mate]));
        let apart = self.contenders[mate]
            .iter()
            .filter(|&&other| is_rival(other));
        let doubts = elsewhere.map(|couple| couple.doubt);
        let doubts = doubts.chain(apart.map(|&other| limits::UNPAIRED + doubt(search, other)));
        let against_seen = against_all(doubts.map(|doubt| doubt - best.doubt));
        // A pair that was missed needs another place for the partner too.
        let mut against_missed = against_unseen(search, number);
        if against_missed < against_seen {
            let partner = choice::evidence(&mates[1 - mate], best.numbers[1 - mate]);
            against_missed += partner.quality(search.setting.scale);
        }
        let evidence = Evidence {
            with_mate: Some(against_seen.min(against_missed)),
            ..Evidence::default()
        };
        Choice { number, evidence }
    }
}

/// Seeks the other mate beside the best places of the mate `anchor`, where its own search may have missed a likely pair.
/// Says whether that has found a new place.
#[inline]
fn rescue(mates: &mut [Search; 2], anchor: usize, ways: &Ways, inserts: &Inserts) -> bool {
    let [first, second] = mates;
    let (own, other) = if anchor == 0 {
        (&*first, second)
    } else {
        (&*second, first)
    };
    let least_missed = other.best_loss().map(|best_loss| {
        let missed_loss = other.unseen_loss.min(other.loss_of_rivals() + 1);
        other.setting.scale.of_lead(missed_loss - best_loss)
    });
    let worth_seeking = ways.least_doubt() + limits::NEGLIGIBLE;
    let may_pay = |&number: &usize| {
        doubt(own, number) < worth_seeking
            && least_missed.is_none_or(|missed| doubt(own, number) + missed < worth_seeking)
    };
    let mut anchors = Numbers::from_iter(ways.contenders[anchor].iter().copied().filter(may_pay));
    if anchors.len() > limits::RESCUE_ANCHORS {
        let lots = own.read.lots();
        anchors.sort_by_cached_key(|&number| {
            (doubt(own, number), own.space.places.list[number].lot(lots))
        });
        anchors.truncate(limits::RESCUE_ANCHORS);
    }
    let known = other.space.places.list.len();
    for number in anchors {
        seek_beside(other, outer(own, number), anchor == 0, inserts);
    }
    other.space.places.list.len() > known
}

/// Adds the places of the diagonals that most of a read's blocks vote for, within reach of its mate.
fn seek_beside(search: &mut Search, mate: Outer, mate_is_first: bool, inserts: &Inserts) {
    let setting = search.setting;
    let distances = inserts.likeliest_distances(limits::RESCUE_DIAGONALS);
    let reach = mate.reach(mate_is_first, inserts.same_strand(), distances);
    let side = reach.side;
    if !search.read.strands.contains(&side.strand) {
        return;
    }
    let mut band = reach.diagonals(search.read.len());
    if let Some(turn) = setting
        .reference
        .sequences
        .turn(side.target)
        .filter(|_| band.low < 0)
    {
        band = band.shifted(turn as i64);
    }
    let blocks = Blocks {
        query: search.read.on(side.strand),
        target: setting.reference.sequences.get(side.target),
        band,
        length: limits::VOTING_BLOCK,
        forgives_unknown: false,
    };
    let votes = blocks.votes(setting.isa());
    let most = votes.iter().copied().max().unwrap_or(0);
    let enough = limits::FEWEST_VOTES.max(most / 2);
    let mut voted = Vec::from_iter(
        (band.low..)
            .zip(votes)
            .filter(|&(_, votes)| votes >= enough),
    );
    voted.sort_by_key(|&(_, votes)| Reverse(votes));
    for (rank, &(diagonal, _)) in voted.iter().take(limits::VOTED_PLACES).enumerate() {
        let number = search
            .space
            .places
            .on_diagonal(setting, &search.read, side, diagonal);
        if rank == 0 {
            search.bands.grant(limits::RESCUE_BANDS);
            gaps::settle(
                search,
                number,
                search.perfect - search.least_net,
                Aim::Guess,
            );
        }
    }
}
