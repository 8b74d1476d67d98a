//! What an alignment is worth: alphabets, substitution matrices, gap costs, presets and score statistics.
//!
//! A gap of length L costs `open + L * extend`, or with two such pieces the lower. Values are exact decimals with two places.
//!
//! ```
//! use antidiag_scoring::{Alphabet, Matrix, Score, Scoring};
//!
//! let scoring = Scoring::builder(Alphabet::Protein)
//!     .matrix(Matrix::built_in("BLOSUM50")?)
//!     .gap_open("9.5".parse::<Score>()?)
//!     .gap_extend(2)
//!     .build()?;
//! assert_eq!(scoring.substitution('W', 'W'), Score::from(15));
//! # Ok::<(), antidiag_scoring::ScoringError>(())
//! ```

mod alphabet;
#[doc(hidden)]
pub mod bases;
mod builder;
mod error;
mod genetic_code;
mod matrix;
mod preset;
mod score;
mod scoring;
mod statistics;

pub use alphabet::{Alphabet, Ambiguity, LetterError, reverse_complement};
pub use builder::ScoringBuilder;
pub use error::ScoringError;
pub use genetic_code::GeneticCode;
pub use matrix::Matrix;
pub use preset::Preset;
pub use score::Score;
pub use scoring::Scoring;
pub use statistics::Statistics;
