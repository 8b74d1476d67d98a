//! Degenerate primers that are compared letter by letter.

use antidiag_kernel::Alphabet;

use crate::{comparison::Comparison, scoring::ScoringOptions};

/// In anything longer than a primer, an N is a base that could not be read.
pub fn is_degenerate(letters: &[u8]) -> bool {
    const LONGEST_PRIMER: usize = 60;
    letters.iter().any(|letter| {
        !b"ACGT".contains(letter) && (*letter != b'N' || letters.len() <= LONGEST_PRIMER)
    })
}

/// `first_name` gives that of the first degenerate pattern, if there is one.
pub fn on_degenerate_pattern(
    comparison: &Comparison,
    scoring: &ScoringOptions,
    alphabet: Alphabet,
    first_name: impl FnOnce() -> Option<String>,
) -> Option<String> {
    let is_literal =
        comparison.command.is_find() && alphabet == Alphabet::Dna && scoring.ambiguity.is_none();
    let name = is_literal.then(first_name)??;
    Some(format!(
        "the pattern '{name}' has degenerate letters, which matched only themselves; add --ambiguous query"
    ))
}
