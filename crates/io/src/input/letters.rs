//! Sequence letters among what people and programs put between them.

use std::borrow::Cow;

use super::decode;
use crate::{Result, error::refuse};

/// Ctrl-Z, with which DOS ended a text file.
pub(super) const DOS_END: u8 = 0x1a;

/// `Iterator::all` in a form that the compiler vectorises.
#[inline]
pub(crate) fn all_bytes(bytes: &[u8], test: impl Fn(u8) -> bool) -> bool {
    let block = |block: &[u8; 16]| block.iter().fold(true, |all, &byte| all & test(byte));
    match bytes.last_chunk() {
        Some(last) => bytes.as_chunks().0.iter().all(block) && block(last),
        None => bytes.iter().all(|&byte| test(byte)),
    }
}

/// How many bytes pass the test before one fails it, also vectorised. `None` if no whole block of them holds a
/// failure, though one of the last few bytes may be one.
#[inline(always)]
pub(super) fn leading(bytes: &[u8], test: impl Fn(u8) -> bool) -> Option<usize> {
    const BLOCK: usize = size_of::<u128>();
    let blocks = bytes.as_chunks::<BLOCK>().0;
    let passed = blocks
        .iter()
        .position(|block| !block.iter().fold(true, |all, &byte| all & test(byte)))?;
    let mut failures = [0; BLOCK];
    for (failure, &byte) in failures.iter_mut().zip(&blocks[passed]) {
        *failure = u8::from(!test(byte)).wrapping_neg();
    }
    // Without the barrier, the compiler builds the number a byte at a time.
    let failures = u128::from_le_bytes(std::hint::black_box(failures));
    Some(BLOCK * passed + failures.trailing_zeros() as usize / 8)
}

#[inline(always)]
pub(super) fn is_letter(byte: u8) -> bool {
    ((byte | 0x20).wrapping_sub(b'a') < 26) | (byte == b'*')
}

#[inline]
pub(super) fn is_plain(letters: &[u8]) -> bool {
    all_bytes(letters, is_letter)
}

/// A primer without its `5'-` and `-3'`, in any of the ways that they are typed.
pub(super) fn without_end_marks(typed: &str) -> &str {
    const PRIMES: [char; 6] = ['\'', '\u{2032}', '\u{2019}', '\u{2018}', '\u{b4}', '`'];
    let is_link =
        |c: char| c.is_whitespace() || matches!(c, '-' | '\u{2010}'..='\u{2014}' | '\u{2212}');
    let typed = typed.trim();
    let start = typed
        .strip_prefix('5')
        .and_then(|rest| rest.strip_prefix(PRIMES));
    let typed = start.map_or(typed, |rest| rest.trim_start_matches(is_link));
    let end = typed
        .strip_suffix(PRIMES)
        .and_then(|rest| rest.strip_suffix('3'));
    end.map_or(typed, |rest| rest.trim_end_matches(is_link))
}

/// A line without the numbers that GenBank writes before it and EMBL after it.
fn without_positions(line: &str) -> &str {
    let line = line.trim_start_matches(|c: char| c.is_ascii_digit());
    match line.rsplit_once(char::is_whitespace) {
        Some((rest, last)) if last.parse::<u64>().is_ok() => rest,
        _ => line,
    }
}

/// Takes the letters out of lines.
#[derive(Default)]
pub(super) struct Cleaner {
    /// Whether a dot is a protein's stop, and not a gap.
    dots_are_stops: bool,
    /// Whether the lines are cells of a table, which free text cannot be.
    in_cells: bool,
    dropped_gaps: bool,
    read_stops: bool,
}

impl Cleaner {
    pub(super) fn new(dots_are_stops: bool) -> Self {
        Self {
            dots_are_stops,
            ..Self::default()
        }
    }

    pub(super) fn for_cells() -> Self {
        Self {
            in_cells: true,
            ..Self::default()
        }
    }

    /// Adds a line's letters, without comments, spaces, position numbers, end marks and gap characters. A `?` stays,
    /// to be read once the alphabet is known.
    pub(super) fn add(&mut self, line: &[u8], letters: &mut Vec<u8>) -> Result<()> {
        let line: Cow<str> = decode::to_string(line);
        let line = line.trim_matches(|c: char| c.is_whitespace() || c == char::from(DOS_END));
        // "//" closes a sequence that was pasted from GenBank.
        if line.starts_with([';', '#']) || line == "//" {
            return Ok(());
        }
        if line.contains('>') {
            refuse!(
                "a '>' inside a line: two records have run together, perhaps from joining a file that lacks its last newline"
            );
        }
        let line = without_positions(without_end_marks(line));
        for letter in line.chars().filter(|letter| !letter.is_whitespace()) {
            match letter {
                'A'..='Z' | 'a'..='z' | '*' | '?' => letters.push(letter as u8),
                '.' if self.dots_are_stops => {
                    self.read_stops = true;
                    letters.push(b'*');
                }
                '-' | '.' | '~' => self.dropped_gaps = true,
                _ if self.in_cells => {
                    refuse!(
                        "'{}' is not a sequence letter; leave only plain or IUPAC letters in the cell",
                        letter.escape_debug()
                    )
                }
                _ => {
                    refuse!(
                        "'{}' is not a sequence letter; for free text, add --alphabet text",
                        letter.escape_debug()
                    )
                }
            }
        }
        Ok(())
    }

    pub(super) fn remarks(&self) -> Vec<String> {
        let remarks = [
            (self.dropped_gaps, "its gap characters were dropped"),
            (self.read_stops, "its dots were read as stops"),
        ];
        remarks
            .into_iter()
            .filter(|(applies, _)| *applies)
            .map(|(_, remark)| remark.into())
            .collect()
    }
}
