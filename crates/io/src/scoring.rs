//! The scoring as it is asked for. It becomes a [`Scoring`] only once the alphabet is known.

use std::path::{Path, PathBuf};

use antidiag_scoring::{Alphabet, Ambiguity, Matrix, Preset, Score, Scoring, ScoringBuilder};

use crate::{Error, Result, comparison::Command, input::read_small_text};

#[derive(Clone, Default)]
pub struct ScoringOptions {
    pub preset: Option<Preset>,
    pub match_score: Option<Score>,
    pub mismatch: Option<Score>,
    pub gap_open: Option<Score>,
    pub gap_extend: Option<Score>,
    pub ambiguity: Option<Ambiguity>,
    /// Of scores, or for a distance of costs.
    pub matrix: Option<Matrix>,
    /// The file that the matrix came from.
    pub file: Option<PathBuf>,
}

impl ScoringOptions {
    /// Takes a built-in matrix's name, or a file.
    pub fn load_matrix(&mut self, path: &Path, command: Command) -> Result<()> {
        self.matrix = Some(match Matrix::built_in(&path.to_string_lossy()) {
            Ok(matrix) if !command.is_distance() => matrix,
            Err(error) if !command.is_distance() && !path.exists() => {
                return Err(Error::Usage(format!("--matrix: {error}, and not a file")));
            }
            _ => {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                let matrix = read_small_text(path).and_then(|text| Matrix::parse(&name, &text).map_err(Error::input));
                self.file = Some(path.into());
                matrix.map_err(|error| error.at(path.display()))?
            }
        });
        Ok(())
    }

    pub fn implied_alphabet(&self) -> Option<Alphabet> {
        match &self.matrix {
            // A table of a few amino acids can look like one of IUPAC codes, so only the built-in one implies DNA.
            Some(matrix) => {
                Some(matrix.alphabet()).filter(|&alphabet| alphabet == Alphabet::Protein || self.file.is_none())
            }
            None if self.ambiguity.is_some_and(|rule| rule != Ambiguity::Literal) => Some(Alphabet::Dna),
            None => self.preset.and_then(|preset| preset.alphabet()),
        }
    }

    pub fn build(&self, command: Command, alphabet: Alphabet) -> Result<Scoring> {
        let base = match (command, self.preset) {
            (Command::Edit(_) | Command::Find(_), _) => Scoring::edit(alphabet),
            (Command::Lcs, _) => Scoring::lcs(alphabet),
            (_, Some(preset)) => preset.scoring(alphabet).map_err(Error::usage)?,
            (Command::Map, None) => Preset::Bwa.scoring(alphabet).map_err(Error::usage)?,
            (Command::Align(_), None) => Scoring::builder(alphabet).build().map_err(Error::usage)?,
        };
        let replaces_matrix = self.match_score.is_some() || self.mismatch.is_some();
        let has_matrix = self.matrix.is_some() || base.matrix().is_some() && !replaces_matrix;
        let usual_ambiguity = match command {
            _ if has_matrix => Ambiguity::Literal,
            Command::Map => Ambiguity::Mismatch,
            _ => base.ambiguity(),
        };
        let mut builder = base.into_builder().ambiguity(self.ambiguity.unwrap_or(usual_ambiguity));
        builder = self.match_score.into_iter().fold(builder, ScoringBuilder::match_score);
        builder = self.mismatch.into_iter().fold(builder, ScoringBuilder::mismatch);
        builder = self.gap_open.into_iter().fold(builder, ScoringBuilder::gap_open);
        builder = self.gap_extend.into_iter().fold(builder, ScoringBuilder::gap_extend);
        let with_matrix = if command.is_distance() { ScoringBuilder::costs } else { ScoringBuilder::matrix };
        self.matrix.iter().cloned().fold(builder, with_matrix).build().map_err(Error::usage)
    }
}
