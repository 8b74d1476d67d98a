//! The places that one search has come across.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::{
    limits,
    place::{Place, Side},
};
use crate::{
    mapping::seeded::{read::Read, setting::Setting},
    problem::Diagonals,
};

const SLOT_BITS: u32 = 11;

/// Some places, by their numbers.
pub(super) type Numbers = SmallVec<[usize; 4]>;

pub(super) struct Places {
    pub(super) list: Vec<Place>,
    /// The first with the highest net.
    best: Option<usize>,
    /// Whether another place has that net too.
    pub(super) is_tied: bool,
    /// By a hash of its diagonal, the number of the latest gapless place. A slot is checked against the list, so it is
    /// never cleared. Two diagonals may share one, and then a place is listed twice.
    slots: Box<[u32; 1 << SLOT_BITS]>,
}

impl Default for Places {
    fn default() -> Self {
        Self {
            list: Vec::new(),
            best: None,
            is_tied: false,
            slots: Box::new([0; 1 << SLOT_BITS]),
        }
    }
}

impl Places {
    #[inline]
    pub(super) fn clear(&mut self) {
        self.list.clear();
        self.best = None;
        self.is_tied = false;
    }

    #[inline]
    pub(super) fn best_number(&self) -> Option<usize> {
        self.best
    }

    #[inline]
    pub(super) fn best(&self) -> Option<&Place> {
        Some(&self.list[self.best?])
    }

    /// The number of a diagonal's gapless place, which is added unless it is known.
    #[inline]
    pub(super) fn on_diagonal(
        &mut self,
        setting: &Setting,
        read: &Read,
        side: Side,
        diagonal: i64,
    ) -> usize {
        // Fibonacci hashing.
        const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
        let key =
            (side.target as u64) << u32::BITS ^ diagonal.cast_unsigned() << 1 ^ side.strand as u64;
        let slot =
            &mut self.slots[(key.wrapping_mul(MULTIPLIER) >> (u64::BITS - SLOT_BITS)) as usize];
        let is_it = |place: &Place| {
            place.side == side
                && place.diagonals == Diagonals::one(diagonal)
                && place.gapped_loss().is_some()
        };
        if self.list.get(*slot as usize).is_some_and(is_it) {
            return *slot as usize;
        }
        *slot = self.list.len() as u32;
        let table = setting.table(read, side.target, side.strand);
        let faint_below = limits::faint_below(read.threshold).min(setting.least_net(read));
        self.add(setting, Place::gapless(&table, side, diagonal, faint_below))
    }

    #[inline]
    pub(super) fn add(&mut self, setting: &Setting, place: Place) -> usize {
        let number = self.list.len();
        match self.best() {
            Some(best) if place.net < best.net => {}
            Some(best) if place.net == best.net => {
                self.is_tied |= !place.is_same_place(best, setting)
            }
            _ => {
                self.best = Some(number);
                self.is_tied = false;
            }
        }
        self.list.push(place);
        number
    }

    /// Those that `admits` lets in, but of several at the same place only the best. On a tie that is the gapless one.
    #[inline]
    pub(super) fn distinct(&self, setting: &Setting, admits: impl Fn(&Place) -> bool) -> Numbers {
        let list = &self.list;
        let mut numbers =
            Numbers::from_iter((0..list.len()).filter(|&number| admits(&list[number])));
        if numbers.len() > 1 {
            self.drop_repeats(setting, &mut numbers);
        }
        numbers
    }

    fn drop_repeats(&self, setting: &Setting, numbers: &mut Numbers) {
        let list = &self.list;
        let has_gaps = |number: usize| list[number].gapped_loss().is_none();
        let key = |number: usize| {
            let Place {
                side, diagonals, ..
            } = list[number];
            let turn = setting.reference.sequences.turn(side.target);
            (
                side,
                turn.map_or(diagonals.low, |turn| diagonals.low.rem_euclid(turn as i64)),
            )
        };
        let standing = |number: usize| (Reverse(list[number].net), has_gaps(number), number);
        numbers.sort_unstable_by_key(|&number| (key(number), standing(number)));
        numbers.dedup_by_key(|number| key(*number));
        let gapped = Numbers::from_iter(numbers.iter().copied().filter(|&number| has_gaps(number)));
        for number in gapped {
            let is_here = |other: usize| list[other].is_same_place(&list[number], setting);
            let here = numbers.iter().copied().filter(|&other| is_here(other));
            let best = here.min_by_key(|&other| standing(other));
            numbers.retain(|&mut other| {
                Some(other) == best || other != number && !(best == Some(number) && is_here(other))
            });
        }
    }
}
