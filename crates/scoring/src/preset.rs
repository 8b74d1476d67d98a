use std::str::FromStr;

use crate::{Alphabet, Ambiguity, Score, Scoring, ScoringError};

/// Another tool's default matrix and gap costs, in this crate's convention.
///
/// ```
/// use antidiag_scoring::{Alphabet, Preset};
///
/// let needle = "emboss".parse::<Preset>()?.scoring(Alphabet::Protein)?;
/// assert_eq!(needle.to_string(), "BLOSUM62, gap 9.5 + 0.5 per letter");
/// # Ok::<(), antidiag_scoring::ScoringError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Preset {
    /// Match 2, mismatch -3, gap 5 + 2L, and [`Ambiguity::Average`].
    Blastn,
    /// BLOSUM62, gap 11 + L.
    Blastp,
    /// Match 1, mismatch -4, gap 6 + L.
    Bwa,
    /// Match 2, mismatch -4, gap 4 + 2L.
    Minimap2,
    /// NUC.4.4 or BLOSUM62, gap 9.5 + 0.5L.
    Emboss,
    /// Plain `blastn`'s default: match 1, mismatch -2, gap 2.5L, and [`Ambiguity::Average`].
    Megablast,
    /// minimap2's `map-ont`: match 2, mismatch -4, gap 4 + 2L or 24 + L.
    MapOnt,
    /// minimap2's `map-hifi`: match 1, mismatch -4, gap 6 + 2L or 26 + L.
    MapHifi,
    /// minimap2's `asm5`: match 1, mismatch -19, gap 39 + 3L or 81 + L.
    Asm5,
    /// minimap2's `sr`: match 2, mismatch -8, gap 12 + 2L or 24 + L.
    Sr,
}

const NAMES: [(&str, Preset); 10] = [
    ("blastn", Preset::Blastn),
    ("megablast", Preset::Megablast),
    ("blastp", Preset::Blastp),
    ("bwa", Preset::Bwa),
    ("minimap2", Preset::Minimap2),
    ("map-ont", Preset::MapOnt),
    ("map-hifi", Preset::MapHifi),
    ("asm5", Preset::Asm5),
    ("sr", Preset::Sr),
    ("emboss", Preset::Emboss),
];

impl Preset {
    /// The one alphabet that the preset is for; `None` if it has a form for DNA and one for protein.
    pub fn alphabet(self) -> Option<Alphabet> {
        match self {
            Self::Blastp => Some(Alphabet::Protein),
            Self::Emboss => None,
            _ => Some(Alphabet::Dna),
        }
    }

    /// The preset's scoring.
    ///
    /// # Errors
    /// If the preset has no form for this alphabet.
    pub fn scoring(self, alphabet: Alphabet) -> Result<Scoring, ScoringError> {
        let emboss = |matrix: &str| Scoring {
            gap_open: Score::from_hundredths(950),
            gap_extend: Score::from_hundredths(50),
            ..Scoring::with_built_in(matrix, Scoring::uniform(alphabet, [5, 4, 0, 0]))
        };
        let two_pieces = |values: [i32; 4], second: [i32; 2]| Scoring {
            second_gap_piece: Some(second.map(Score::from)),
            ..Scoring::uniform(alphabet, values)
        };
        match (self, alphabet) {
            (Self::MapOnt, Alphabet::Dna) => Ok(two_pieces([2, 4, 4, 2], [24, 1])),
            (Self::MapHifi, Alphabet::Dna) => Ok(two_pieces([1, 4, 6, 2], [26, 1])),
            (Self::Asm5, Alphabet::Dna) => Ok(two_pieces([1, 19, 39, 3], [81, 1])),
            (Self::Sr, Alphabet::Dna) => Ok(two_pieces([2, 8, 12, 2], [24, 1])),
            (Self::Blastn, Alphabet::Dna) => Ok(Scoring {
                ambiguity: Ambiguity::Average,
                ..Scoring::dna()
            }),
            (Self::Megablast, Alphabet::Dna) => Ok(Scoring {
                ambiguity: Ambiguity::Average,
                gap_extend: Score::from_hundredths(250),
                ..Scoring::uniform(alphabet, [1, 2, 0, 0])
            }),
            (Self::Blastp, Alphabet::Protein) => Ok(Scoring::protein()),
            (Self::Bwa, Alphabet::Dna) => Ok(Scoring::uniform(alphabet, [1, 4, 6, 1])),
            (Self::Minimap2, Alphabet::Dna) => Ok(Scoring::uniform(alphabet, [2, 4, 4, 2])),
            (Self::Emboss, Alphabet::Dna) => Ok(emboss("NUC.4.4")),
            (Self::Emboss, Alphabet::Protein) => Ok(emboss("BLOSUM62")),
            _ => {
                let name = NAMES
                    .iter()
                    .find(|(_, preset)| *preset == self)
                    .map_or("", |(name, _)| name);
                Err(ScoringError::Conflict(format!(
                    "the preset {name} is not for {alphabet}"
                )))
            }
        }
    }
}

impl FromStr for Preset {
    type Err = ScoringError;

    fn from_str(name: &str) -> Result<Self, ScoringError> {
        let found = NAMES
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name));
        found
            .map(|(_, preset)| *preset)
            .ok_or_else(|| ScoringError::UnknownName {
                name: name.into(),
                known: NAMES.map(|(known, _)| known).join(", "),
            })
    }
}
