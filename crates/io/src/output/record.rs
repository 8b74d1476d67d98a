//! What SAM and PAF say of a read, before it is text. A record borrows all that it holds.

use antidiag_kernel::{Alignment, Proved, Rank, Strand};

use super::row::{Mate, Row};
use crate::input::Record;

/// The mapping quality that says that there is none.
const NO_QUALITY: u8 = 255;

/// The bits of SAM's FLAG.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct RecordFlags(pub u16);

impl RecordFlags {
    pub const PAIRED: Self = Self(1);
    pub const PROPER_PAIR: Self = Self(2);
    pub const UNMAPPED: Self = Self(4);
    pub const MATE_UNMAPPED: Self = Self(8);
    pub const REVERSE: Self = Self(16);
    pub const MATE_REVERSE: Self = Self(32);
    pub const FIRST_MATE: Self = Self(64);
    pub const SECOND_MATE: Self = Self(128);
    pub const SECONDARY: Self = Self(256);
    pub const FAILED_CHECKS: Self = Self(512);
    pub const SUPPLEMENTARY: Self = Self(2048);

    #[inline]
    pub fn with(self, flag: Self, condition: bool) -> Self {
        Self(self.0 | (flag.0 * u16::from(condition)))
    }

    #[inline]
    pub fn has(self, flag: Self) -> bool {
        self.0 & flag.0 != 0
    }

    /// A record that is secondary already stays so.
    #[inline]
    pub(super) fn with_rank(self, rank: Rank) -> Self {
        self.with(Self::SECONDARY, rank == Rank::Secondary)
            .with(Self::SUPPLEMENTARY, rank == Rank::Supplementary)
    }
}

/// Where an alignment starts.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub(super) target: &'a str,
    /// From 0.
    pub(super) position: usize,
}

/// The query's letters that are left out on each side of an alignment, in the target's direction.
#[derive(Clone, Copy)]
pub(super) struct Clips {
    pub(super) left: usize,
    pub(super) right: usize,
}

/// A row whose alignment has a place.
#[derive(Clone, Copy)]
pub(super) struct Placed<'a> {
    pub(super) row: &'a Row<'a>,
    pub(super) alignment: &'a Alignment,
}

impl<'a> Placed<'a> {
    /// An alignment without a letter of the query, or without one of the target, has no place.
    #[inline]
    pub(super) fn of(row: &'a Row<'a>) -> Option<Self> {
        let alignment = row.alignment?;
        let has_place = !alignment.query_range().is_empty() && !alignment.target_range().is_empty();
        has_place.then_some(Self { row, alignment })
    }

    #[inline]
    pub(super) fn place(self) -> Place<'a> {
        Place {
            target: self.row.target.name,
            position: self.alignment.target_range().start,
        }
    }

    #[inline]
    pub(super) fn mapping_quality(self) -> u8 {
        self.row.quality.unwrap_or(NO_QUALITY)
    }

    #[inline]
    pub(super) fn clips(self) -> Clips {
        let aligned = self.alignment.query_range();
        let before = aligned.start;
        let after = self.alignment.query_length() - aligned.end;
        match self.row.strand {
            Strand::Forward => Clips {
                left: before,
                right: after,
            },
            Strand::Reverse => Clips {
                left: after,
                right: before,
            },
        }
    }

    /// Whether its clipped letters are left out, so that a read in many parts is not written many times. The places of
    /// modified bases count from the start of the whole read, so such a read keeps them.
    #[inline]
    pub(super) fn is_hard_clipped(self) -> bool {
        let read = &self.row.query;
        let texts = [read.carried.map_or("", |it| &it.tags), read.description];
        let has_modifications = || {
            texts
                .iter()
                .any(|text| text.contains("MM:Z:") || text.contains("Mm:Z:"))
        };
        self.row.rank == Rank::Supplementary && !self.row.parts.is_empty() && !has_modifications()
    }

    /// The other parts of a split read.
    #[inline]
    pub(super) fn other_parts(self) -> impl Iterator<Item = Self> {
        let parts = self.row.parts.iter().filter_map(Self::of);
        parts.filter(move |part| !std::ptr::eq(part.alignment, self.alignment))
    }

    #[inline]
    fn is_reverse(self) -> bool {
        self.row.strand == Strand::Reverse
    }

    /// The position in the target at which the read begins.
    #[inline]
    fn five_prime_end(self) -> i64 {
        match self.row.strand {
            Strand::Forward => self.alignment.target_range().start as i64,
            Strand::Reverse => self.alignment.target_range().end as i64,
        }
    }
}

/// One line of SAM or of PAF.
pub(super) struct AlignmentRecord<'a> {
    pub(super) read: &'a Record<'a>,
    /// The read's, or the one that it shares with its mate.
    pub(super) template: &'a str,
    /// They hold the rank too.
    pub(super) flags: RecordFlags,
    /// The read's alignment, if it is mapped.
    pub(super) own: Option<Placed<'a>>,
    /// The primary alignment of its mate, if it has one that is mapped.
    pub(super) mate: Option<Placed<'a>>,
    pub(super) proved: Option<Proved>,
}

impl<'a> AlignmentRecord<'a> {
    #[inline]
    pub(super) fn mapped(own: Placed<'a>, mate: Option<Mate<'a>>) -> Self {
        let flags = RecordFlags::default()
            .with(RecordFlags::REVERSE, own.is_reverse())
            .with(RecordFlags::FAILED_CHECKS, has_failed(&own.row.query))
            .with_rank(own.row.rank);
        let single = Self {
            read: &own.row.query,
            template: own.row.query.name,
            flags,
            own: Some(own),
            mate: None,
            proved: own.row.proved,
        };
        single.paired_with(mate)
    }

    #[inline]
    pub(super) fn unmapped(
        read: &'a Record<'a>,
        mate: Option<Mate<'a>>,
        proved: Option<Proved>,
    ) -> Self {
        let single = Self {
            read,
            template: read.name,
            flags: RecordFlags::UNMAPPED.with(RecordFlags::FAILED_CHECKS, has_failed(read)),
            own: None,
            mate: None,
            proved,
        };
        single.paired_with(mate)
    }

    #[inline]
    fn paired_with(self, mate: Option<Mate<'a>>) -> Self {
        let Some(mate) = mate else {
            return self;
        };
        let placed = mate.row.and_then(Placed::of);
        let flags = self
            .flags
            .with(RecordFlags::PAIRED, true)
            .with(RecordFlags::PROPER_PAIR, mate.proper_pair)
            .with(RecordFlags::FIRST_MATE, !mate.is_first)
            .with(RecordFlags::SECOND_MATE, mate.is_first)
            .with(RecordFlags::MATE_UNMAPPED, placed.is_none())
            .with(
                RecordFlags::MATE_REVERSE,
                placed.is_some_and(Placed::is_reverse),
            );
        Self {
            template: mate.template,
            flags,
            mate: placed,
            ..self
        }
    }

    /// An unmapped read lies where its mate does.
    #[inline]
    pub(super) fn place(&self) -> Option<Place<'a>> {
        self.own.or(self.mate).map(Placed::place)
    }

    /// An unmapped mate lies where this read does.
    #[inline]
    pub(super) fn mate_place(&self) -> Option<Place<'a>> {
        if !self.flags.has(RecordFlags::PAIRED) {
            return None;
        }
        self.mate.or(self.own).map(Placed::place)
    }

    #[inline]
    pub(super) fn mapping_quality(&self) -> u8 {
        self.own.map_or(0, Placed::mapping_quality)
    }

    /// From the first base of this read to that of its mate, as samtools counts, if both lie on one target.
    #[inline]
    pub(super) fn insert_size(&self) -> Option<i64> {
        let own = self.own?;
        let mate = self.mate?;
        let on_one_target = own.place().target == mate.place().target;
        on_one_target.then(|| mate.five_prime_end() - own.five_prime_end())
    }
}

#[inline]
fn has_failed(read: &Record) -> bool {
    read.carried.is_some_and(|carried| carried.failed_checks)
}
