//! One read, on both strands.

use std::ops::Range;

use antidiag_scoring::bases::are_bases;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::values::strand::Strand;

#[derive(Clone, Copy)]
pub(super) struct Read<'a> {
    letters: [&'a [u8]; 2],
    /// Those that are to be tried.
    pub(super) strands: &'static [Strand],
    /// Whether it has only A, C, G and T.
    pub(super) is_plain: bool,
    /// The least score of a row. It is above 0.
    pub(super) threshold: i64,
    /// For each end that is left unaligned. A score less these costs is a *net*. A read that is never clipped has a
    /// cost above its perfect score.
    pub(super) clip_cost: i64,
}

impl<'a> Read<'a> {
    #[inline]
    pub(super) fn new(
        letters: [&'a [u8]; 2],
        strands: &'static [Strand],
        threshold: i64,
        clip_cost: i64,
    ) -> Self {
        Self {
            letters,
            strands,
            is_plain: are_bases(letters[0]),
            threshold,
            clip_cost,
        }
    }

    /// Some of its letters, as a read of their own.
    pub(super) fn part(&self, span: Range<usize>) -> Self {
        let letters =
            Strand::BOTH.map(|strand| &self.on(strand)[self.oriented(strand, span.clone())]);
        Self::new(letters, self.strands, self.threshold, self.clip_cost)
    }

    pub(super) fn freely_clipped(self) -> Self {
        Self {
            clip_cost: 0,
            ..self
        }
    }

    /// Draws lots among equally good places, so that copies share their reads.
    pub(super) fn lots(&self) -> Lots {
        Lots(xxh3_64(self.letters[0]))
    }

    /// Of an alignment of these rows.
    #[inline]
    pub(super) fn clip_costs(&self, rows: &Range<usize>) -> i64 {
        self.clip_cost * (i64::from(rows.start > 0) + i64::from(rows.end < self.len()))
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.letters[0].len()
    }

    #[inline]
    pub(super) fn on(&self, strand: Strand) -> &'a [u8] {
        self.letters[strand as usize]
    }

    /// From the read as given to a strand of it, or back.
    #[inline]
    pub(super) fn oriented(&self, strand: Strand, rows: Range<usize>) -> Range<usize> {
        strand.oriented(rows, self.len())
    }
}

/// A hash of a read.
#[derive(Clone, Copy)]
pub(super) struct Lots(u64);

impl Lots {
    pub(super) fn of(self, target: usize, strand: Strand, position: i64) -> u64 {
        let place = [target as u64, strand as u64, position.cast_unsigned()];
        xxh3_64_with_seed(place.map(u64::to_le_bytes).as_flattened(), self.0)
    }
}
