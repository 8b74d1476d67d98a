use std::ops::Range;

/// The strand of the query that was aligned to the target.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Strand {
    /// The query as given.
    #[default]
    Forward,
    /// Its reverse complement.
    Reverse,
}

impl Strand {
    pub(crate) const BOTH: [Self; 2] = [Self::Forward, Self::Reverse];

    #[inline]
    pub(crate) fn other(self) -> Self {
        match self {
            Self::Forward => Self::Reverse,
            Self::Reverse => Self::Forward,
        }
    }

    /// From a sequence of `length` letters as given to this strand of it, or back.
    #[inline]
    pub(crate) fn oriented(self, range: Range<usize>, length: usize) -> Range<usize> {
        match self {
            Self::Forward => range,
            Self::Reverse => length - range.end..length - range.start,
        }
    }
}
