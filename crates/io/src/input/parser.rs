//! What the parsers of all formats have in common.

use std::io::{BufRead, Read};

use antidiag_kernel::{Alphabet, MAX_LENGTH};

use super::{
    records::{Records, split_header},
    saved::Saved,
};
use crate::{Error, Result, error::refuse};

/// The most bytes in a header, or in any line that is not a sequence. Merged database entries reach a few megabytes.
pub(super) const LONGEST_HEADER: usize = 16 << 20;

/// What is wanted of an input.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    /// Given by a flag, or implied by one.
    pub alphabet: Option<Alphabet>,
    pub quality: bool,
    /// A base of a lower quality is read as unknown.
    pub min_quality: Option<u8>,
    /// Whether what SAM or BAM says of a read is kept.
    pub tags: bool,
    pub fingerprint: bool,
    /// Whether it may be decompressed on another thread.
    pub ahead: bool,
    /// Whether a record is named by its whole header.
    pub full_names: bool,
    /// Whether a file without headers has one sequence a line.
    pub lines: bool,
    /// The same, unless its lines are plainly one wrapped sequence.
    pub patterns: bool,
}

impl Reading {
    pub(super) fn keeps_quality(self) -> bool {
        self.quality || self.min_quality.is_some()
    }

    pub(super) fn is_text(self) -> bool {
        self.alphabet == Some(Alphabet::Text)
    }
}

pub(super) trait Parser: Send {
    /// Adds the next record, and gives about the number of bytes that it took.
    fn read(&mut self, records: &mut Records) -> Result<Option<usize>>;

    /// What the user should know of how the records so far were read.
    fn remarks(&self) -> Vec<String> {
        Vec::new()
    }

    /// The `@RG` lines of its header, if tags are kept.
    fn read_groups(&self) -> &[String] {
        &[]
    }

    /// The name of the first record so far that is said to be circular.
    fn first_circle(&self) -> Option<&str> {
        None
    }

    /// Itself, if it reads a saved index.
    fn saved(&mut self) -> Option<&mut Saved> {
        None
    }
}

/// Adds the next line without its `\n`, and gives the bytes that it took: 0 at the end. `None` as soon as the line has
/// proved longer than `most`.
#[inline]
pub(super) fn read_line(
    text: &mut impl BufRead,
    line: &mut Vec<u8>,
    most: usize,
) -> Result<Option<usize>> {
    let size = text
        .by_ref()
        .take(most as u64 + 1)
        .read_until(b'\n', line)?;
    let ended = size > 0 && line.pop_if(|last| *last == b'\n').is_some();
    Ok((size - usize::from(ended) <= most).then_some(size))
}

/// The same for a line that is no sequence. `number` is the line's.
#[inline]
pub(super) fn read_header(
    text: &mut impl BufRead,
    line: &mut Vec<u8>,
    number: u64,
) -> Result<usize> {
    line.clear();
    match read_line(text, line, LONGEST_HEADER)? {
        Some(size) => Ok(size),
        None => refuse!("line {number}: a header may have at most {LONGEST_HEADER} bytes"),
    }
}

pub(super) fn too_long() -> Error {
    Error::Input(format!(
        "the sequence has more than {MAX_LENGTH} letters, which is the limit"
    ))
}

/// Says where a record is at fault. A failure to read is no fault of the record's.
pub(super) fn in_record(error: Error, line: u64, header: &[u8]) -> Error {
    if matches!(error, Error::Io(_)) {
        return error;
    }
    let (name, _) = split_header(header);
    error.at(format!("line {line}, in record '{name}'"))
}
