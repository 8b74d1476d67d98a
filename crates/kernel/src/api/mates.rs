//! Both mappers take mates as one list, each read followed by its mate.

use std::borrow::Cow;

use antidiag_scoring::Alphabet;

use super::refusals::check_counts;
use crate::{
    letters::canonical,
    values::error::{Error, Role},
};

pub(super) fn interleave<'a>(
    alphabet: Alphabet,
    reads: &'a [impl AsRef<[u8]>],
    mates: &'a [impl AsRef<[u8]>],
) -> Result<Vec<Cow<'a, [u8]>>, Error> {
    check_counts([(reads.len(), "reads"), (mates.len(), "mates")])?;
    let mut both = Vec::with_capacity(2 * reads.len());
    for (index, (read, mate)) in reads.iter().zip(mates).enumerate() {
        for letters in [read.as_ref(), mate.as_ref()] {
            both.push(canonical(alphabet, letters, Role::Query, index)?);
        }
    }
    Ok(both)
}

/// Makes an error name the pair's number in place of the mate's.
pub(super) fn of_pair(mut error: Error) -> Error {
    if let Error::Memory { query, .. } = &mut error {
        *query /= 2;
    }
    error
}

pub(super) fn in_pairs<T>(results: Vec<T>) -> Vec<[T; 2]> {
    let mut results = results.into_iter();
    std::iter::from_fn(|| Some([results.next()?, results.next()?])).collect()
}
