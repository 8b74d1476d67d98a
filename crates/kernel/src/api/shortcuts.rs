use std::sync::LazyLock;

use antidiag_scoring::{Alphabet, Scoring};

use super::aligner::Aligner;
use crate::{
    kernels::short_pattern::short_distance,
    values::{cigar::Op, error::Error, mode::Mode},
};

/// The Levenshtein distance between two texts, by Unicode character.
///
/// For DNA, weights, free ends, a threshold or the edits themselves, use an [`Aligner`] with [`Scoring::edit`].
///
/// ```
/// assert_eq!(antidiag_kernel::edit_distance("kitten", "sitting"), Ok(3));
/// ```
///
/// # Errors
/// As [`Aligner::score`].
pub fn edit_distance(a: impl AsRef<[u8]>, b: impl AsRef<[u8]>) -> Result<usize, Error> {
    static ALIGNER: LazyLock<Aligner> =
        LazyLock::new(|| Aligner::new(Mode::Global, Scoring::edit(Alphabet::Text)));
    if let Some(distance) = short_distance(a.as_ref(), b.as_ref()) {
        return Ok(distance);
    }
    Ok((-ALIGNER.score(a, b)?.hundredths() / 100) as usize)
}

/// A longest common subsequence of two texts, by Unicode character.
///
/// ```
/// assert_eq!(antidiag_kernel::longest_common_subsequence("naïveté", "native")?, "nave");
/// # Ok::<(), antidiag_kernel::Error>(())
/// ```
///
/// # Errors
/// As [`Aligner::align`].
pub fn longest_common_subsequence(
    a: impl AsRef<[u8]>,
    b: impl AsRef<[u8]>,
) -> Result<String, Error> {
    static ALIGNER: LazyLock<Aligner> =
        LazyLock::new(|| Aligner::new(Mode::Global, Scoring::lcs(Alphabet::Text)));
    let alignment = ALIGNER.align(&a, b)?;
    let ops = alignment.cigar().ops().filter(|&op| op != Op::Deletion);
    Ok(String::from_utf8_lossy(a.as_ref())
        .chars()
        .zip(ops)
        .filter(|(_, op)| *op == Op::Match)
        .map(|(c, _)| c)
        .collect())
}
