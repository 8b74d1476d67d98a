use std::fmt;

use smallvec::SmallVec;

use super::error::MAX_LENGTH;

/// One column of an alignment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// `=`: the same letter, or letters that match under the scoring's ambiguity rule, whatever their score.
    Match,
    /// `X`: any other pair of letters.
    Mismatch,
    /// `I`: a letter of the query only.
    Insertion,
    /// `D`: a letter of the target only.
    Deletion,
}

impl Op {
    pub(crate) const ALL: [Self; 4] =
        [Self::Match, Self::Mismatch, Self::Insertion, Self::Deletion];

    /// Its character in a CIGAR string.
    #[inline]
    pub fn symbol(self) -> char {
        char::from(b"=XID"[self as usize])
    }
}

/// Columns with one operation: their number, and below it the operation in [`Self::OP_BITS`] bits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Run(u32);

impl Run {
    const OP_BITS: u32 = 2;

    #[inline(always)]
    pub(crate) fn new(length: usize, op: Op) -> Self {
        const { assert!(MAX_LENGTH < 1 << (u32::BITS - Self::OP_BITS)) };
        debug_assert!((1..=MAX_LENGTH).contains(&length));
        Self((length as u32) << Self::OP_BITS | op as u32)
    }

    #[inline(always)]
    fn parts(self) -> (usize, Op) {
        (
            (self.0 >> Self::OP_BITS) as usize,
            Op::ALL[self.0 as usize % Op::ALL.len()],
        )
    }
}

/// From the last to the first, as a traceback finds them. The few of a short read fit without an allocation.
pub(crate) type Runs = SmallVec<[Run; 14]>;

/// An alignment's columns, in runs. It prints as in SAM, and as `*` when empty.
///
/// ```
/// use antidiag_kernel::{Aligner, Mode, Op, Scoring};
///
/// let alignment = Aligner::new(Mode::Global, Scoring::dna()).align("ACGTT", "ACCTT")?;
/// let cigar = alignment.cigar();
/// assert_eq!((cigar.to_string().as_str(), cigar.count(Op::Match), cigar.columns()), ("2=1X2=", 4, 5));
/// # Ok::<(), antidiag_kernel::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Cigar(pub(crate) Runs);

impl Cigar {
    /// Each run's length and operation. No run is empty, and neighbours differ.
    #[inline]
    pub fn runs(
        &self,
    ) -> impl DoubleEndedIterator<Item = (usize, Op)> + ExactSizeIterator + Clone + '_ {
        self.0.iter().rev().map(|run| run.parts())
    }

    /// Each column's operation.
    pub fn ops(&self) -> impl Iterator<Item = Op> + '_ {
        self.runs()
            .flat_map(|(length, op)| std::iter::repeat_n(op, length))
    }

    /// The number of columns with this operation.
    #[inline]
    pub fn count(&self, op: Op) -> usize {
        self.runs()
            .map(|run| if run.1 == op { run.0 } else { 0 })
            .sum()
    }

    /// The number of columns.
    #[inline]
    pub fn columns(&self) -> usize {
        self.runs().map(|(length, _)| length).sum()
    }

    /// Whether there is no column.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl fmt::Debug for Cigar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Cigar")
            .field(&Vec::from_iter(self.runs()))
            .finish()
    }
}

impl fmt::Display for Cigar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            f.write_str("*")
        } else {
            self.runs()
                .try_for_each(|(n, op)| write!(f, "{n}{}", op.symbol()))
        }
    }
}
