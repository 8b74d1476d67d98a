use std::fmt;

/// The kind of letters in a sequence.
///
/// ```
/// use antidiag_scoring::Alphabet;
///
/// let mut letters = *b"acgu";
/// Alphabet::Dna.normalize(&mut letters)?;
/// assert_eq!(&letters, b"ACGT");
/// assert_eq!(Alphabet::Dna.normalize(&mut [b'A', b'E']).unwrap_err().position, 1);
/// # Ok::<(), antidiag_scoring::LetterError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Alphabet {
    /// The IUPAC nucleotide codes and X. Case is ignored, and U is T.
    Dna,
    /// A to Z and `*`. Case is ignored.
    Protein,
    /// UTF-8, compared by Unicode character. Case matters.
    Text,
}

/// A byte that is no letter of the alphabet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("'{}' at position {} is not a {alphabet} letter", byte.escape_ascii(), position + 1)]
#[non_exhaustive]
pub struct LetterError {
    /// The byte's offset, from 0.
    pub position: usize,
    /// The byte.
    pub byte: u8,
    /// The alphabet that lacks it.
    pub alphabet: Alphabet,
}

impl Alphabet {
    /// The canonical form of a byte: upper case, and T for U in DNA. `None` if it is no letter.
    /// Every byte of text is its own form.
    pub fn canonical(self, byte: u8) -> Option<u8> {
        let upper = byte.to_ascii_uppercase();
        match self {
            Self::Dna if upper == b'U' => Some(b'T'),
            Self::Dna => (bases(upper) != 0).then_some(upper),
            Self::Protein => (upper.is_ascii_uppercase() || upper == b'*').then_some(upper),
            Self::Text => Some(byte),
        }
    }

    /// Whether [`normalize`](Self::normalize) would succeed and change nothing.
    #[inline]
    pub fn is_canonical(self, letters: &[u8]) -> bool {
        match self {
            Self::Dna => {
                all(letters, |b| {
                    (b | 2 == b'C') | (b == b'G') | (b == b'T') | (b == b'N')
                }) || letters.iter().all(|&b| bases(b) != 0)
            }
            Self::Protein => all(letters, |b| (b.wrapping_sub(b'A') < 26) | (b == b'*')),
            Self::Text => str::from_utf8(letters).is_ok(),
        }
    }

    /// Rewrites the letters in canonical form.
    ///
    /// # Errors
    /// At the first byte that is no letter; for text, at the first that is not UTF-8.
    pub fn normalize(self, letters: &mut [u8]) -> Result<(), LetterError> {
        let error = |position: usize, byte: u8| LetterError {
            position,
            byte,
            alphabet: self,
        };
        if self == Self::Text {
            return str::from_utf8(letters)
                .map(drop)
                .map_err(|e| error(e.valid_up_to(), letters[e.valid_up_to()]));
        }
        letters.make_ascii_uppercase();
        if !self.is_canonical(letters) {
            for (position, byte) in letters.iter_mut().enumerate() {
                *byte = self.canonical(*byte).ok_or(error(position, *byte))?;
            }
        }
        Ok(())
    }
}

/// Tests whole blocks without branching, so that the compiler vectorises it. The last block overlaps its neighbour.
#[inline]
fn all(letters: &[u8], test: impl Fn(u8) -> bool) -> bool {
    let block = |block: &[u8; 16]| block.iter().fold(true, |all, &b| all & test(b));
    match letters.last_chunk() {
        Some(last) => block(last) && letters.as_chunks().0.iter().all(block),
        None => letters.iter().all(|&b| test(b)),
    }
}

impl fmt::Display for Alphabet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Dna => "DNA",
            Self::Protein => "protein",
            Self::Text => "text",
        })
    }
}

/// How N and the other IUPAC codes compare when there is no matrix.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ambiguity {
    /// A code equals only itself.
    #[default]
    Literal,
    /// A code matches any code with which it shares a base.
    Iupac,
    /// A code other than A, C, G and T matches nothing, not even itself.
    Mismatch,
    /// A target letter matches if all its bases are among the query letter's. So a degenerate primer matches, and a run
    /// of N in the target does not.
    Query,
    /// As blastn does: codes that share a base score the rounded mean over the bases of the more ambiguous one. Only
    /// identical codes count as a match.
    Average,
    /// As minimap2 and bwa do: a code other than A, C, G and T scores -1 against anything, and matches nothing.
    Unknown,
}

impl Ambiguity {
    pub(crate) fn matches(self, a: char, b: char) -> bool {
        match self {
            Self::Literal | Self::Average => a == b,
            Self::Query => set(b) != 0 && set(b) & !set(a) == 0,
            Self::Iupac => set(a) & set(b) != 0,
            Self::Mismatch | Self::Unknown => a == b && set(a).count_ones() == 1,
        }
    }
}

/// The bases that a canonical code stands for, as bits.
pub(crate) fn set(code: char) -> u8 {
    u8::try_from(code).map_or(0, bases)
}

/// The code for each set of bases, with A, C, G and T as bits 0 to 3.
const CODES: &[u8; 16] = b"?ACMGRSVTWYHKDBN";

/// The set of bases that a canonical code stands for; empty for other bytes.
fn bases(code: u8) -> u8 {
    const SETS: [u8; 256] = {
        let mut sets = [0; 256];
        let mut set = 1;
        while set < 16 {
            sets[CODES[set] as usize] = set as u8;
            set += 1;
        }
        sets[b'X' as usize] = 15;
        sets
    };
    SETS[usize::from(code)]
}

/// The other strand of DNA, in canonical letters. A byte that is no DNA letter stays as it is.
///
/// ```
/// assert!(antidiag_scoring::reverse_complement(b"AACr").eq(*b"YGTT"));
/// ```
pub fn reverse_complement(dna: &[u8]) -> impl ExactSizeIterator<Item = u8> + '_ {
    const COMPLEMENTS: [u8; 256] = {
        let mut table = [0; 256];
        let mut byte = 0;
        while byte < 256 {
            table[byte] = byte as u8;
            byte += 1;
        }
        let mut set = 1_u8;
        while set < 16 {
            let code = CODES[set as usize];
            let other = CODES[(set.reverse_bits() >> 4) as usize];
            table[code as usize] = other;
            table[code.to_ascii_lowercase() as usize] = other;
            set += 1;
        }
        table[b'U' as usize] = b'A';
        table[b'u' as usize] = b'A';
        table[b'x' as usize] = b'X';
        table
    };
    dna.iter().rev().map(|&byte| COMPLEMENTS[usize::from(byte)])
}
