//! A sequence in the canonical letters of its alphabet.

use antidiag_kernel::Alphabet;

use super::letters::is_letter;
use crate::{Result, error::refuse};

#[derive(Clone, Copy)]
pub struct Letters {
    pub alphabet: Alphabet,
    pub guessed: bool,
}

/// Puts one sequence in canonical letters.
pub fn normalize(sequence: &mut [u8], Letters { alphabet, guessed }: Letters) -> Result<()> {
    match alphabet {
        Alphabet::Dna => replace(sequence, b"?Ii", b'N'),
        Alphabet::Protein => replace(sequence, b"?", b'X'),
        _ => {}
    }
    match alphabet.normalize(sequence) {
        Ok(()) => Ok(()),
        Err(error) if alphabet == Alphabet::Text => {
            refuse!(
                "byte {} is not UTF-8; save the file as UTF-8",
                error.position + 1
            )
        }
        Err(error) if !is_letter(error.byte) => {
            let advice = if error.byte.is_ascii_whitespace() {
                "remove the white space"
            } else {
                "for free text, add --alphabet text"
            };
            refuse!(
                "'{}' at position {} is not a sequence letter; {advice}",
                error.byte.escape_ascii(),
                error.position + 1
            )
        }
        Err(error) if guessed => {
            refuse!(
                "{error}, though the input starts as {alphabet}; if it is protein, add --alphabet protein"
            )
        }
        Err(error) => {
            refuse!("{error}; the alphabet follows from --alphabet, --ambiguous or the scoring")
        }
    }
}

/// Every letter is written, so that the compiler vectorises it.
#[inline]
fn replace(sequence: &mut [u8], unclear: &[u8], unknown: u8) {
    for letter in sequence {
        *letter = if unclear.contains(letter) {
            unknown
        } else {
            *letter
        };
    }
}
