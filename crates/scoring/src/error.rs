use crate::Score;

/// Why a value, a matrix or a scoring was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ScoringError {
    /// The text is not a decimal number.
    #[error("'{0}' is not a plain decimal number")]
    NotANumber(String),
    /// The number has more than two decimals.
    #[error(
        "{0} has more than two decimals, so it cannot be computed exactly; scale all values up"
    )]
    TooPrecise(String),
    /// A value is so large that a sum of such values could overflow.
    #[error("{0} is too large to compute exactly; scores and costs may be at most {max}", max = Score::LIMIT)]
    TooLarge(String),
    /// No built-in matrix or preset has this name.
    #[error("'{name}' is not one of {known}")]
    #[non_exhaustive]
    UnknownName {
        /// The name that was asked for.
        name: String,
        /// The names that exist.
        known: String,
    },
    /// A matrix's text is malformed.
    #[error("line {line}: {cause}")]
    #[non_exhaustive]
    Matrix {
        /// The line, from 1.
        line: usize,
        /// What is wrong with it.
        cause: String,
    },
    /// The settings contradict each other.
    #[error("{0}")]
    Conflict(String),
}
