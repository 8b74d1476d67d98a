//! Where a mate's first base lies, which is an end of its fragment.

use std::ops::RangeInclusive;

use super::place::{Place, Side};
use crate::{
    mapping::shifts,
    problem::Diagonals,
    values::{hit::Hit, inserts::Insert, strand::Strand},
};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::mapping::seeded) struct Outer {
    pub(super) side: Side,
    /// As if nothing were clipped. On the reverse strand it is the column after the base.
    pub(super) position: i64,
}

impl Outer {
    /// Of a read of `m` letters. On a circle it is in the first turn.
    #[inline]
    pub(super) fn of_place(place: &Place, m: usize, turn: Option<usize>) -> Self {
        let [first, last] = place.end_diagonals();
        let position = match place.side.strand {
            Strand::Forward => first,
            Strand::Reverse => last + m as i64,
        };
        Self {
            side: place.side,
            position: turn.map_or(position, |turn| position.rem_euclid(turn as i64)),
        }
    }

    #[inline]
    pub(in crate::mapping::seeded) fn of_hit(hit: &Hit) -> Option<Self> {
        let alignment = hit.alignment.as_ref()?;
        let clipped = alignment.query_range().start as i64;
        let columns = alignment.target_range();
        let position = match hit.strand {
            Strand::Forward => columns.start as i64 - clipped,
            Strand::Reverse => columns.end as i64 + clipped,
        };
        let side = Side {
            target: hit.target,
            strand: hit.strand,
        };
        Some(Self { side, position })
    }

    /// From a first mate to its second, if they are on one target. On a circle it takes the shorter way.
    #[inline]
    pub(in crate::mapping::seeded) fn insert_to(
        self,
        second: Self,
        turn: Option<usize>,
    ) -> Option<Insert> {
        let ways = shifts(turn).map(|by| second.position + by - self.position);
        let way = ways.min_by_key(|way| way.abs())?;
        (self.side.target == second.side.target).then_some(Insert {
            same_strand: self.side.strand == second.side.strand,
            distance: direction(self.side.strand) * way,
        })
    }

    /// Where the other mate's outer end lies if the two are at such distances. `is_first` speaks of this one.
    #[inline]
    pub(super) fn reach(
        self,
        is_first: bool,
        same_strand: bool,
        distances: RangeInclusive<i64>,
    ) -> Reach {
        let own = self.side.strand;
        let strand = if same_strand { own } else { own.other() };
        let step = if is_first {
            direction(own)
        } else {
            -direction(strand)
        };
        let [a, b] =
            [distances.start(), distances.end()].map(|distance| self.position + step * distance);
        Reach {
            side: Side {
                strand,
                ..self.side
            },
            positions: a.min(b)..=a.max(b),
        }
    }
}

/// Some positions of an outer end.
pub(super) struct Reach {
    pub(super) side: Side,
    pub(super) positions: RangeInclusive<i64>,
}

impl Reach {
    /// Those of a read of `m` letters that has its outer end there.
    pub(super) fn diagonals(&self, m: usize) -> Diagonals {
        let positions = Diagonals {
            low: *self.positions.start(),
            high: *self.positions.end(),
        };
        match self.side.strand {
            Strand::Forward => positions,
            Strand::Reverse => positions.shifted(-(m as i64)),
        }
    }
}

fn direction(strand: Strand) -> i64 {
    match strand {
        Strand::Forward => 1,
        Strand::Reverse => -1,
    }
}
