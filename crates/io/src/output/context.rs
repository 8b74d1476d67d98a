//! What every format needs to know of the run.

use antidiag_kernel::{Alignment, Alphabet, Mode, Role, Score, Scoring, Strands};
use xxhash_rust::xxh3::xxh3_128;

use super::{
    columns::Column,
    row::Row,
    sites::Digest,
    style::{Format, Style},
    survey::Dictionary,
};
use crate::{
    Error, Result,
    comparison::Comparison,
    significance::{Database, Significance},
};

pub struct Context {
    pub comparison: Comparison,
    pub scoring: Scoring,
    pub style: Style,
    pub significance: Option<Significance>,
    pub(super) columns: Vec<Column>,
    pub(super) database: Database,
}

impl Style {
    /// Whether the comparison's report has E-values, for which all the targets must be counted first.
    pub fn shows_significance(&self, comparison: &Comparison) -> bool {
        let asked = comparison.max_evalue.is_some()
            || matches!(self.format, Format::Blast6 | Format::Pair | Format::Html)
            || self.has_significance_column();
        asked && comparison.command.mode() == Mode::Local
    }

    pub fn dictionary(&self, comparison: &Comparison) -> Dictionary {
        match self.format {
            // These are the patterns, which are held while the text streams.
            _ if self.digest.is_some() => Dictionary::Every,
            Format::Sam | Format::Vcf => Dictionary::ByName,
            Format::Matrix | Format::Phylip => Dictionary::Every,
            Format::Html if comparison.command.is_mapping() => Dictionary::Every,
            _ => Dictionary::None,
        }
    }

    fn has_significance_column(&self) -> bool {
        self.columns
            .iter()
            .flatten()
            .any(|column| column.is_significance())
    }
}

impl Context {
    pub fn new(
        comparison: Comparison,
        scoring: Scoring,
        style: Style,
        database: Database,
    ) -> Result<Self> {
        let format = style.format;
        let alphabet = scoring.alphabet();
        let significance = Significance::new(&comparison, &scoring, database);
        let askers = [
            (format == Format::Blast6, "blast6"),
            (comparison.max_evalue.is_some(), comparison.evalue_limiter()),
            (
                style.has_significance_column(),
                "a column of E-values or bit scores",
            ),
        ];
        if let Some((_, asker)) = askers
            .into_iter()
            .find(|(asks, _)| *asks && significance.is_none())
        {
            return Err(Significance::missing(asker, &scoring));
        }
        if matches!(format, Format::Sam | Format::Vcf) && alphabet != Alphabet::Dna
            || (format == Format::Fasta || style.cs) && alphabet == Alphabet::Text
        {
            return Err(Error::Usage(format!(
                "{format} cannot hold {alphabet}; try tsv, json or pair"
            )));
        }
        if alphabet != Alphabet::Dna
            && comparison.translation.is_none()
            && comparison.strands(alphabet) != Strands::Forward
        {
            return Err(Error::Usage(format!(
                "--strand is for DNA, and the input is {alphabet}"
            )));
        }
        if alphabet != Alphabet::Dna && matches!(style.digest, Some(Digest::Products(_))) {
            return Err(Error::Usage(format!(
                "--products is for DNA, and the input is {alphabet}"
            )));
        }
        let mut columns = Column::resolve(style.columns.as_deref(), &comparison);
        // Those that were chosen by name have been refused above.
        columns.retain(|column| significance.is_some() || !column.is_significance());
        Ok(Self {
            comparison,
            scoring,
            style,
            significance,
            columns,
            database,
        })
    }

    pub fn strands(&self) -> Strands {
        self.comparison.strands(self.scoring.alphabet())
    }

    /// A hash of every setting that shapes the result.
    pub fn fingerprint(&self) -> String {
        let all = (
            &self.comparison,
            &self.scoring,
            Style {
                colour: false,
                ..self.style.clone()
            },
        );
        format!("{:032x}", xxh3_128(format!("{all:?}").as_bytes()))
    }

    /// The score, or the distance.
    #[inline]
    pub(super) fn shown(&self, score: Score) -> Score {
        if self.comparison.command.is_distance() {
            -score
        } else {
            score
        }
    }

    pub(super) fn score_name(&self) -> &'static str {
        if self.comparison.command.is_distance() {
            "distance"
        } else {
            "score"
        }
    }

    #[inline]
    pub(super) fn identity(&self, alignment: &Alignment) -> f64 {
        alignment.identity_over(self.comparison.identity)
    }

    /// The side whose strand a row gives.
    pub(super) fn stranded_side(&self) -> Role {
        self.comparison
            .translation
            .map_or(Role::Query, |translation| translation.side)
    }

    /// In letters.
    pub fn length(&self, letters: &[u8]) -> usize {
        if self.scoring.alphabet() == Alphabet::Text {
            String::from_utf8_lossy(letters).chars().count()
        } else {
            letters.len()
        }
    }

    /// A row's bit score and E-value.
    pub(super) fn significance_of(&self, row: &Row) -> Option<[f64; 2]> {
        let significance = self.significance?;
        let e_value =
            significance.e_value(row.score, row.query.letters.len(), row.target.letters.len());
        Some([significance.bit_score(row.score), e_value])
    }
}
