use std::fmt;

use antidiag_scoring::{LetterError, ScoringError};

/// The most letters that a sequence may have.
pub const MAX_LENGTH: usize = 1_000_000_000;

/// Which side of a pair a sequence is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// The query, or a pattern.
    Query,
    /// The target, or a text.
    Target,
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Query {
            "query"
        } else {
            "target"
        })
    }
}

/// Why a job was refused. Indices count from 0, in the lists that were passed.
///
/// ```
/// use antidiag_kernel::{Aligner, Error, Mode, Role, Scoring};
///
/// let error = Aligner::new(Mode::Local, Scoring::dna()).align("ACGT", "AC?T").unwrap_err();
/// assert!(matches!(error, Error::Letter { role: Role::Target, .. }));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A sequence holds something that is not in the scoring's alphabet.
    #[error("{role} {index}: {cause}")]
    #[non_exhaustive]
    Letter {
        /// The sequence's side.
        role: Role,
        /// The sequence's index.
        index: usize,
        /// The letter and its position.
        cause: LetterError,
    },
    /// A sequence is longer than [`MAX_LENGTH`].
    #[error("{role} {index} has {length} letters, and the limit is {MAX_LENGTH}")]
    #[non_exhaustive]
    TooLong {
        /// The sequence's side.
        role: Role,
        /// The sequence's index.
        index: usize,
        /// Its length in bytes.
        length: usize,
    },
    /// A pair could need more work space than the memory bound allows.
    #[error(
        "query {query} against target {target} may need {needed} bytes of work space, and the bound is {limit}"
    )]
    #[non_exhaustive]
    Memory {
        /// The query's index.
        query: usize,
        /// The target's index.
        target: usize,
        /// A bound that would do, in bytes.
        needed: usize,
        /// The bound that was set, in bytes.
        limit: usize,
    },
    /// A [`Mapper`](crate::Mapper) needs the whole index of its reference, and the memory bound has no room for it.
    #[error(
        "the reference's index needs a memory bound of {needed} bytes, and the bound is {limit}"
    )]
    #[non_exhaustive]
    IndexMemory {
        /// A bound that would do, in bytes.
        needed: usize,
        /// The bound that was set, in bytes.
        limit: usize,
    },
    /// A [`ScoreTable`](crate::ScoreTable) would be too large.
    #[error("the whole table has {cells} cells, and the limit is {limit}")]
    #[non_exhaustive]
    TableTooLarge {
        /// The table's size.
        cells: u64,
        /// The largest size allowed.
        limit: u64,
    },
    /// The scoring was refused.
    #[error(transparent)]
    Scoring(#[from] ScoringError),
    /// The request has no meaning, or this CPU cannot run it.
    #[error("{0}")]
    Unsupported(String),
}
