//! The scoring as it is asked for. It becomes a [`Scoring`] only once the alphabet is known.

use std::{
    path::{Path, PathBuf},
    str::FromStr,
};

use antidiag_scoring::{Alphabet, Ambiguity, Matrix, Preset, Score, Scoring, ScoringError};

use crate::{
    Error, Result,
    comparison::{Command, Comparison},
    input::read_small_text,
};

/// One of the gap costs: of the first piece, and perhaps of the second.
#[derive(Clone, Copy)]
pub struct GapValues {
    pub first: Score,
    pub second: Option<Score>,
}

impl FromStr for GapValues {
    type Err = ScoringError;

    fn from_str(text: &str) -> Result<Self, ScoringError> {
        let (first, second) = text
            .split_once(',')
            .map_or((text, None), |(first, second)| (first, Some(second)));
        Ok(Self {
            first: first.trim().parse()?,
            second: second.map(|it| it.trim().parse()).transpose()?,
        })
    }
}

#[derive(Clone, Default)]
pub struct ScoringOptions {
    pub preset: Option<Preset>,
    pub match_score: Option<Score>,
    pub mismatch: Option<Score>,
    pub gap_open: Option<GapValues>,
    pub gap_extend: Option<GapValues>,
    pub ambiguity: Option<Ambiguity>,
    /// Of scores, or for a distance of costs.
    pub matrix: Option<Matrix>,
    /// The file that the matrix came from.
    pub file: Option<PathBuf>,
}

impl ScoringOptions {
    /// Takes a built-in matrix's name, or a file.
    pub fn load_matrix(&mut self, path: &Path, command: Command) -> Result<()> {
        if !command.is_distance() {
            match Matrix::built_in(&path.to_string_lossy()) {
                Ok(matrix) => {
                    self.matrix = Some(matrix);
                    return Ok(());
                }
                Err(error) if !path.exists() => {
                    return Err(Error::Usage(format!("--matrix: {error}, and not a file")));
                }
                Err(_) => {}
            }
        }
        self.file = Some(path.into());
        self.matrix = Some(read_matrix(path).map_err(|error| error.at(path.display()))?);
        Ok(())
    }

    pub fn implied_alphabet(&self) -> Option<Alphabet> {
        match &self.matrix {
            // A table of a few amino acids can look like one of IUPAC codes, so only the built-in one implies DNA.
            Some(matrix) => Some(matrix.alphabet())
                .filter(|&alphabet| alphabet == Alphabet::Protein || self.file.is_none()),
            None if self
                .ambiguity
                .is_some_and(|rule| rule != Ambiguity::Literal) =>
            {
                Some(Alphabet::Dna)
            }
            None => self.preset.and_then(|preset| preset.alphabet()),
        }
    }

    /// A preset's second piece stays unless both costs are given anew.
    fn second_gap_piece(&self, base: &Scoring) -> Result<Option<[Score; 2]>> {
        let given = [self.gap_open, self.gap_extend];
        let kept = base
            .second_gap_piece()
            .filter(|_| given.iter().any(Option::is_none));
        match (given.map(|values| values.and_then(|it| it.second)), kept) {
            ([open, extend], Some(kept)) => {
                Ok(Some([open.unwrap_or(kept[0]), extend.unwrap_or(kept[1])]))
            }
            ([Some(open), Some(extend)], None) => Ok(Some([open, extend])),
            ([None, None], None) => Ok(None),
            _ => Err(Error::usage(
                "two gap pieces need two values each, as in --gap-open 4,24 --gap-extend 2,1; a decimal is written 0.5",
            )),
        }
    }

    /// The scoring that the single values then change.
    fn base(&self, comparison: &Comparison, alphabet: Alphabet) -> Result<Scoring, ScoringError> {
        match (comparison.command, self.preset) {
            (Command::Edit(_) | Command::Find(_), _) => Ok(Scoring::edit(alphabet)),
            // On a single diagonal no gap can pass two different letters, so they must pair at no cost.
            (Command::Lcs, _) if comparison.band == Some(0) => {
                Scoring::lcs(alphabet).into_builder().mismatch(0).build()
            }
            (Command::Lcs, _) => Ok(Scoring::lcs(alphabet)),
            (_, Some(preset)) => preset.scoring(alphabet),
            (Command::Map | Command::Compare, None) => match comparison.seeded {
                Some(seeded) => seeded.reads.preset().scoring(alphabet),
                None => Preset::Bwa.scoring(alphabet),
            },
            (Command::Align(_) | Command::Search(_), None) => Scoring::builder(alphabet).build(),
        }
    }

    pub fn build(&self, comparison: &Comparison, alphabet: Alphabet) -> Result<Scoring> {
        let command = comparison.command;
        let base = self.base(comparison, alphabet).map_err(Error::usage)?;
        let replaces_matrix = self.match_score.is_some() || self.mismatch.is_some();
        let has_matrix = self.matrix.is_some() || base.matrix().is_some() && !replaces_matrix;
        let usual_ambiguity = match command {
            _ if has_matrix => Ambiguity::Literal,
            _ if comparison.seeded.is_some() => Ambiguity::Unknown,
            Command::Map => Ambiguity::Mismatch,
            _ => base.ambiguity(),
        };
        let second_piece = self.second_gap_piece(&base)?;
        let mut builder = base
            .into_builder()
            .ambiguity(self.ambiguity.unwrap_or(usual_ambiguity))
            .one_gap_piece();
        if let Some([open, extend]) = second_piece {
            builder = builder.second_gap_piece(open, extend);
        }
        if let Some(score) = self.match_score {
            builder = builder.match_score(score);
        }
        if let Some(penalty) = self.mismatch {
            builder = builder.mismatch(penalty);
        }
        if let Some(values) = self.gap_open {
            builder = builder.gap_open(values.first);
        }
        if let Some(values) = self.gap_extend {
            builder = builder.gap_extend(values.first);
        }
        if let Some(matrix) = self.matrix.clone() {
            builder = if command.is_distance() {
                builder.costs(matrix)
            } else {
                builder.matrix(matrix)
            };
        }
        builder.build().map_err(Error::usage)
    }
}

fn read_matrix(path: &Path) -> Result<Matrix> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let text = read_small_text(path)?;
    Matrix::parse(&name, &text).map_err(Error::input)
}
