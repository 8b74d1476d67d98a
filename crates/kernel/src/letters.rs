//! Checks the sequences that callers pass, and puts them in canonical letters.

use std::borrow::Cow;

use antidiag_scoring::Alphabet;

use crate::{
    scratch::{Scratch, Use},
    values::error::{Error, MAX_LENGTH, Role},
};

/// The sequence in canonical letters, copied only if it is not in them already.
#[inline]
pub(crate) fn canonical(
    alphabet: Alphabet,
    letters: &[u8],
    role: Role,
    index: usize,
) -> Result<Cow<'_, [u8]>, Error> {
    if is_ready(alphabet, letters, role, index)? {
        return Ok(Cow::Borrowed(letters));
    }
    let mut copy = letters.to_vec();
    alphabet
        .normalize(&mut copy)
        .map_err(|cause| Error::Letter { role, index, cause })?;
    Ok(Cow::Owned(copy))
}

/// Each of the sequences in canonical letters.
pub(crate) fn all_canonical(
    alphabet: Alphabet,
    list: &[impl AsRef<[u8]>],
    role: Role,
) -> Result<Vec<Cow<'_, [u8]>>, Error> {
    let mut all = Vec::with_capacity(list.len());
    for (index, letters) in list.iter().enumerate() {
        all.push(canonical(alphabet, letters.as_ref(), role, index)?);
    }
    Ok(all)
}

pub(crate) fn canonical_in_scratch<'a>(
    alphabet: Alphabet,
    letters: &'a [u8],
    role: Role,
    copy: &'a mut Option<Scratch<u8>>,
) -> Result<&'a [u8], Error> {
    if is_ready(alphabet, letters, role, 0)? {
        return Ok(letters);
    }
    let copy = copy.insert(Scratch::new(Use::Letters, 0));
    copy.extend(letters);
    alphabet.normalize(copy).map_err(|cause| Error::Letter {
        role,
        index: 0,
        cause,
    })?;
    Ok(copy)
}

#[inline]
fn is_ready(alphabet: Alphabet, letters: &[u8], role: Role, index: usize) -> Result<bool, Error> {
    match letters.len() {
        length if length > MAX_LENGTH => Err(Error::TooLong {
            role,
            index,
            length,
        }),
        _ => Ok(alphabet.is_canonical(letters)),
    }
}
