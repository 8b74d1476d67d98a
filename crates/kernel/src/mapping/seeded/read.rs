//! One read, on both strands.

use std::ops::Range;

use antidiag_scoring::bases::are_bases;
use xxhash_rust::xxh3::xxh3_64;

use crate::values::strand::Strand;

pub(super) struct Read<'a> {
    letters: [&'a [u8]; 2],
    /// Those that are to be tried.
    pub(super) strands: &'static [Strand],
    /// Whether it has only A, C, G and T.
    pub(super) is_plain: bool,
    /// It chooses among equally good places, so that copies share their reads.
    pub(super) hash: u64,
    /// The least score of a row. It is above 0.
    pub(super) threshold: i64,
}

impl<'a> Read<'a> {
    pub(super) fn new(letters: [&'a [u8]; 2], strands: &'static [Strand], threshold: i64) -> Self {
        Self {
            letters,
            strands,
            is_plain: are_bases(letters[0]),
            hash: xxh3_64(letters[0]),
            threshold,
        }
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

/// The number of items that two ranges have in common.
pub(super) fn shared(a: &Range<usize>, b: &Range<usize>) -> usize {
    a.end.min(b.end).saturating_sub(a.start.max(b.start))
}
