mod parse;

use crate::{Alphabet, Score, ScoringError};

macro_rules! tables {
    ($($name:literal)*) => { [$(($name, include_str!(concat!("../../tables/", $name)))),*] };
}

const BUILT_IN: [(&str, &str); 9] = tables!("BLOSUM45" "BLOSUM50" "BLOSUM62" "BLOSUM80" "BLOSUM90" "PAM30" "PAM70" "PAM250" "NUC.4.4");

/// A value for each pair of letters. Rows are query letters and columns are target letters.
///
/// ```
/// use antidiag_scoring::Matrix;
///
/// let matrix = Matrix::parse("purines", "   A  G\nA  2  1\nG  0.5  2\n")?;
/// assert_eq!(matrix.get('G', 'A').unwrap().to_string(), "0.5");
/// assert_eq!(Matrix::built_in("blosum62")?.get('W', 'W').unwrap(), 11);
/// # Ok::<(), antidiag_scoring::ScoringError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Matrix {
    name: String,
    letters: Vec<char>,
    cells: Vec<Score>,
}

impl Matrix {
    /// The names of the built-in matrices.
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|(name, _)| *name)
    }

    /// A built-in matrix, named in any letter case. EDNAFULL is another name for NUC.4.4.
    ///
    /// # Errors
    /// If no matrix has this name.
    pub fn built_in(name: &str) -> Result<Self, ScoringError> {
        let wanted = if name.eq_ignore_ascii_case("EDNAFULL") {
            "NUC.4.4"
        } else {
            name
        };
        match BUILT_IN
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(wanted))
        {
            Some((name, text)) => Self::parse(name, text),
            None => Err(ScoringError::UnknownName {
                name: name.into(),
                known: Self::built_in_names().collect::<Vec<_>>().join(", "),
            }),
        }
    }

    /// Reads the NCBI layout: a line of letters, then a line for each letter with that letter and its values.
    ///
    /// Lines that start with `#` are comments. Fields may be quoted, and separated by white space, commas or
    /// semicolons. Rows may come in any order, or in the columns' order without their letters. A title or a
    /// spreadsheet's `sep=` line may come first, a row's letter may differ in case from its column's, and values may
    /// have exponents.
    ///
    /// # Errors
    /// At the first malformed line, or if a row is missing.
    pub fn parse(name: &str, text: &str) -> Result<Self, ScoringError> {
        parse::matrix(name, text)
    }

    /// The built-in name, or the one given to [`parse`](Self::parse).
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The letters, in the order of the columns.
    pub fn letters(&self) -> &[char] {
        &self.letters
    }

    /// The value for two letters, if the matrix has both.
    pub fn get(&self, query: char, target: char) -> Option<Score> {
        let index = |letter: char| self.letters.iter().position(|&known| known == letter);
        Some(self.cells[index(query)? * self.letters.len() + index(target)?])
    }

    /// The alphabet that the letters suggest: the first of DNA, protein and text that holds them all.
    pub fn alphabet(&self) -> Alphabet {
        let holds = |alphabet: &Alphabet| {
            self.letters
                .iter()
                .filter(|letter| !matches!(letter, '-' | '*'))
                .all(|&letter| canonical(letter, *alphabet).is_some())
        };
        [Alphabet::Dna, Alphabet::Protein]
            .into_iter()
            .find(holds)
            .unwrap_or(Alphabet::Text)
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = Score> + '_ {
        self.cells.iter().copied()
    }

    /// The same matrix under the alphabet's canonical letters. Where two letters become one, the canonical one counts.
    pub(crate) fn folded(mut self, alphabet: Alphabet) -> Self {
        for index in 0..self.letters.len() {
            if let Some(letter) = canonical(self.letters[index], alphabet)
                && !self.letters.contains(&letter)
            {
                self.letters[index] = letter;
            }
        }
        self
    }
}

fn canonical(letter: char, alphabet: Alphabet) -> Option<char> {
    let byte = u8::try_from(letter).ok()?;
    alphabet.canonical(byte).map(char::from)
}
