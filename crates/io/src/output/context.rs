//! What every format needs to know of the run.

use antidiag_kernel::{Alignment, Alphabet, Identity, Mode, Role, Score, Scoring, Strands};
use antidiag_scoring::Ambiguity;
use xxhash_rust::xxh3::xxh3_128;

use super::{
    columns::Column,
    row::Row,
    style::{Format, Style},
    survey::Dictionary,
};
use crate::{
    Error, Result,
    choices::FREE_ENDS,
    comparison::{Command, Comparison, FindGaps},
    significance::{Database, Significance},
};

pub struct Context {
    pub comparison: Comparison,
    pub scoring: Scoring,
    pub style: Style,
    pub significance: Option<Significance>,
    pub(super) columns: Vec<Column>,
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
            Format::Sam | Format::Vcf => Dictionary::ByName,
            Format::Matrix | Format::Phylip => Dictionary::Every,
            Format::Html if comparison.command == Command::Map => Dictionary::Every,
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
            (comparison.max_evalue.is_some(), "--max-evalue"),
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
            || format == Format::Fasta && alphabet == Alphabet::Text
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
        let columns = Column::resolve(style.columns.as_deref(), &comparison);
        Ok(Self {
            comparison,
            scoring,
            style,
            significance,
            columns,
        })
    }

    pub fn strands(&self) -> Strands {
        self.comparison.strands(self.scoring.alphabet())
    }

    /// The settings that shape the result, for people.
    pub(super) fn facts(&self) -> Vec<(&'static str, String)> {
        let comparison = &self.comparison;
        let command = self.comparison.command;
        let has_scores = matches!(command, Command::Align(_) | Command::Map);
        let in_words = |value: &dyn std::fmt::Debug| format!("{value:?}").to_lowercase();
        let report = if let Command::Find(report) = command {
            report
        } else {
            None
        };
        let ambiguity = self.scoring.ambiguity();
        let limit = if command.is_distance() {
            "Largest distance"
        } else {
            "Least score"
        };
        let facts = [
            ("Command", Some(command.name().into())),
            ("Alphabet", Some(self.scoring.alphabet().to_string())),
            ("Scoring", has_scores.then(|| self.scoring.to_string())),
            ("Costs", command.is_distance().then(|| self.costs())),
            (
                "IUPAC codes",
                (!has_scores && ambiguity != Ambiguity::Literal).then(|| in_words(&ambiguity)),
            ),
            (
                "Translated",
                comparison
                    .translation
                    .map(|it| format!("the {}, by genetic code {}", it.side, it.code.number())),
            ),
            ("Circles", comparison.circular.then(|| "the targets".into())),
            (
                "Hits of each pair",
                comparison.hits.map(|most| format!("up to {most}")),
            ),
            (
                "Identity",
                (comparison.identity != Identity::Columns).then(|| in_words(&comparison.identity)),
            ),
            ("Free ends", self.free_ends()),
            ("Band", comparison.band.map(|band| band.to_string())),
            (
                "Strands",
                (self.strands() != Strands::Forward).then(|| in_words(&self.strands())),
            ),
            ("Report", report.map(|report| in_words(&report))),
            (
                "Gaps",
                (comparison.find_gaps != FindGaps::Any).then(|| in_words(&comparison.find_gaps)),
            ),
            (
                "Pairs",
                comparison
                    .paired
                    .then(|| "the i-th query with the i-th target".into()),
            ),
            (
                "Best of each query",
                comparison.top.map(|top| top.to_string()),
            ),
            (
                limit,
                comparison
                    .min_score
                    .map(|score| self.shown(score).to_string()),
            ),
            (
                "Least share of a perfect score",
                comparison.min_fraction.map(|share| share.to_string()),
            ),
            (
                "Least identity",
                comparison.min_identity.map(|share| share.to_string()),
            ),
            (
                "Least coverage",
                comparison.min_coverage.map(|share| share.to_string()),
            ),
            (
                "Largest E-value",
                comparison.max_evalue.map(|most| format!("{most:e}")),
            ),
            (
                "Largest insert",
                comparison.max_insert.map(|most| most.to_string()),
            ),
            (
                "Alignments of each pair",
                comparison.all_optimal.map(|most| format!("up to {most}")),
            ),
        ];
        facts
            .into_iter()
            .filter_map(|(name, value)| Some((name, value?)))
            .collect()
    }

    fn free_ends(&self) -> Option<String> {
        let (Command::Align(Mode::Semiglobal(free)) | Command::Edit(Mode::Semiglobal(free))) =
            self.comparison.command
        else {
            return None;
        };
        let names: Vec<_> = FREE_ENDS[..4]
            .iter()
            .filter(|(_, end)| free.contains(*end))
            .map(|(name, _)| *name)
            .collect();
        (!names.is_empty()).then(|| names.join(", "))
    }

    fn costs(&self) -> String {
        // No matrix has these two letters.
        let plain = format!(
            "substitution {}, gap {}",
            -self.scoring.substitution(' ', '\t'),
            self.scoring.gap_extend()
        );
        self.scoring.matrix().map_or(plain.clone(), |costs| {
            format!("{}, else {plain}", costs.name())
        })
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
