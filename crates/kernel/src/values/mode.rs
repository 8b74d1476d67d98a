use std::ops::BitOr;

/// Which parts of the two sequences an alignment must cover.
///
/// ```
/// use antidiag_kernel::{Aligner, FreeEnds, Mode, Scoring};
///
/// let overlap = Mode::Semiglobal(FreeEnds::QUERY_START | FreeEnds::TARGET_END);
/// let alignment = Aligner::new(overlap, Scoring::dna()).align("TTTTGACCA", "GACCAGGGG")?;
/// assert_eq!((alignment.query_range(), alignment.target_range()), (4..9, 0..5));
/// # Ok::<(), antidiag_kernel::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// Needleman-Wunsch: both sequences, end to end.
    Global,
    /// Smith-Waterman: the most similar pair of substrings.
    Local,
    /// The given ends may stay unaligned at no cost. At each side of the alignment only one sequence has letters left.
    Semiglobal(FreeEnds),
}

impl Mode {
    #[inline]
    pub(crate) fn free_ends(self) -> FreeEnds {
        match self {
            Self::Global => FreeEnds::NONE,
            Self::Local => FreeEnds::ALL,
            Self::Semiglobal(free) => free,
        }
    }
}

/// A set of sequence ends, joined with `|`. On the reverse strand they are the ends of the query as it is aligned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct FreeEnds {
    pub(crate) query_start: bool,
    pub(crate) query_end: bool,
    pub(crate) target_start: bool,
    pub(crate) target_end: bool,
}

impl FreeEnds {
    /// No end: global alignment.
    pub const NONE: Self = Self {
        query_start: false,
        query_end: false,
        target_start: false,
        target_end: false,
    };
    /// The query's start.
    pub const QUERY_START: Self = Self {
        query_start: true,
        ..Self::NONE
    };
    /// The query's end.
    pub const QUERY_END: Self = Self {
        query_end: true,
        ..Self::NONE
    };
    /// The target's start.
    pub const TARGET_START: Self = Self {
        target_start: true,
        ..Self::NONE
    };
    /// The target's end.
    pub const TARGET_END: Self = Self {
        target_end: true,
        ..Self::NONE
    };
    /// Both ends of the query: the whole target lies inside it.
    pub const QUERY: Self = Self {
        query_end: true,
        ..Self::QUERY_START
    };
    /// Both ends of the target: the whole query lies inside it.
    pub const TARGET: Self = Self {
        target_end: true,
        ..Self::TARGET_START
    };
    /// All four: any overlap, the empty one too.
    pub const ALL: Self = Self {
        query_start: true,
        query_end: true,
        ..Self::TARGET
    };

    /// Whether every end of `other` is in this set.
    pub fn contains(self, other: Self) -> bool {
        self | other == self
    }
}

impl BitOr for FreeEnds {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self {
            query_start: self.query_start | other.query_start,
            query_end: self.query_end | other.query_end,
            target_start: self.target_start | other.target_start,
            target_end: self.target_end | other.target_end,
        }
    }
}
