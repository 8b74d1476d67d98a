//! All the rows of one mapped read, or of two mates. They are written together, since each speaks of the others.

use antidiag_kernel::{Hit, MappedRead, Mapping, Placement, Proved, Rank, Score};

use super::{
    context::Context,
    entry::Flags,
    row::{Mate, Row},
};
use crate::input::{Record, template_name};

pub struct ReadRows<'a> {
    pub read: Record<'a>,
    /// The primary one first.
    pub(super) rows: Vec<Row<'a>>,
    proper_pair: bool,
    /// From the seeded mapper: what is proved if there is no row.
    pub(super) proved: Option<Proved>,
}

impl<'a> ReadRows<'a> {
    #[inline]
    pub fn exact<'t: 'a>(
        read: Record<'a>,
        mapping: &'a Mapping,
        target: impl Fn(usize) -> Record<'t>,
    ) -> Self {
        let secondary = |hit: &'a Hit| Row {
            quality: Some(0),
            rank: Rank::Secondary,
            ..Row::new(read, target(hit.target), hit)
        };
        let mut rows = Vec::from_iter(mapping.hits.iter().map(secondary));
        if let Some(best) = rows.first_mut() {
            best.quality = Some(mapping.quality);
            best.rank = Rank::Primary;
        }
        Self {
            read,
            rows,
            proper_pair: mapping.proper_pair,
            proved: None,
        }
    }

    #[inline]
    pub fn seeded<'t: 'a>(
        read: Record<'a>,
        mapped: &'a MappedRead,
        target: impl Fn(usize) -> Record<'t>,
    ) -> Self {
        let row = |placement: &'a Placement| Row {
            quality: Some(placement.quality),
            rank: placement.rank,
            proved: Some(placement.proved),
            ..Row::new(read, target(placement.hit.target), &placement.hit)
        };
        Self {
            read,
            rows: mapped.rows.iter().map(row).collect(),
            proper_pair: mapped.proper_pair,
            proved: Some(mapped.proved),
        }
    }

    /// That of the primary row.
    pub fn score(&self) -> Option<Score> {
        self.rows.first().map(|row| row.score)
    }

    /// The rows that are parts of the read, if it is split.
    pub(super) fn parts(&self) -> &[Row<'a>] {
        let count = self.rows.partition_point(|row| row.rank != Rank::Secondary);
        if count > 1 { &self.rows[..count] } else { &[] }
    }
}

impl Context {
    /// Adds the text of one read, or of two mates.
    #[inline]
    pub fn write_reads(&self, reads: &[ReadRows], out: &mut Vec<u8>) -> Flags {
        let mut flags = Flags::default();
        for (side, own) in reads.iter().enumerate() {
            let mate = reads.get(1 - side).map(|other| Mate {
                is_first: side == 1,
                template: template_name(own.read.name, other.read.name).unwrap_or(own.read.name),
                proper_pair: own.proper_pair,
                row: other.rows.first(),
            });
            for row in &own.rows {
                let parts = if row.rank == Rank::Secondary {
                    &[]
                } else {
                    own.parts()
                };
                let rendered = self.write_row(&Row { parts, ..*row }, mate, out);
                flags = flags.with(rendered.flags, true);
            }
            if own.rows.is_empty() {
                self.write_no_hit(&own.read, mate, own.proved, out);
            }
        }
        flags
    }
}
