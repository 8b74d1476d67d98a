//! The columns of TSV and JSON.

use std::str::FromStr;

use antidiag_kernel::Mode;

use crate::comparison::{Command, Comparison};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Column {
    /// Stands for the usual ones.
    Default,
    Query,
    Target,
    Strand,
    Score,
    Distance,
    QueryStart,
    QueryEnd,
    QueryLength,
    TargetStart,
    TargetEnd,
    TargetLength,
    Matches,
    Columns,
    Identity,
    Cigar,
    Lcs,
    Mapq,
    Proved,
    Frame,
    QueryDescription,
    TargetDescription,
    QueryCoverage,
    TargetCoverage,
    Mismatches,
    Gaps,
    GapOpens,
    Bitscore,
    Evalue,
    QueryAligned,
    TargetAligned,
}

const NAMES: [(&str, Column); 31] = [
    ("default", Column::Default),
    ("query", Column::Query),
    ("target", Column::Target),
    ("strand", Column::Strand),
    ("score", Column::Score),
    ("distance", Column::Distance),
    ("query_start", Column::QueryStart),
    ("query_end", Column::QueryEnd),
    ("query_length", Column::QueryLength),
    ("target_start", Column::TargetStart),
    ("target_end", Column::TargetEnd),
    ("target_length", Column::TargetLength),
    ("matches", Column::Matches),
    ("columns", Column::Columns),
    ("identity", Column::Identity),
    ("cigar", Column::Cigar),
    ("lcs", Column::Lcs),
    ("mapq", Column::Mapq),
    ("proved", Column::Proved),
    ("frame", Column::Frame),
    ("query_description", Column::QueryDescription),
    ("target_description", Column::TargetDescription),
    ("query_coverage", Column::QueryCoverage),
    ("target_coverage", Column::TargetCoverage),
    ("mismatches", Column::Mismatches),
    ("gaps", Column::Gaps),
    ("gap_opens", Column::GapOpens),
    ("bitscore", Column::Bitscore),
    ("evalue", Column::Evalue),
    ("query_aligned", Column::QueryAligned),
    ("target_aligned", Column::TargetAligned),
];

impl Column {
    pub fn name(self) -> &'static str {
        NAMES[self as usize].0
    }

    /// Those of a comparison's reports, if none are chosen.
    fn usual(comparison: &Comparison) -> Vec<Self> {
        let score = if comparison.command.is_distance() {
            Self::Distance
        } else {
            Self::Score
        };
        let mut usual = vec![Self::Query, Self::Target, Self::Strand, score];
        if !comparison.score_only {
            usual.extend(
                NAMES[Self::QueryStart as usize..=Self::Cigar as usize]
                    .iter()
                    .map(|(_, column)| column),
            );
            usual.extend((comparison.command == Command::Lcs).then_some(Self::Lcs));
        }
        usual.extend(comparison.command.is_mapping().then_some(Self::Mapq));
        usual.extend(comparison.seeded.map(|_| Self::Proved));
        usual.extend(comparison.translation.map(|_| Self::Frame));
        if comparison.command.is_search() {
            usual.extend([Self::Bitscore, Self::Evalue]);
        }
        usual
    }

    /// The chosen ones, with the usual ones in the place of `default`, and each once.
    pub(super) fn resolve(chosen: Option<&[Self]>, comparison: &Comparison) -> Vec<Self> {
        let mut all = Vec::new();
        for &column in chosen.unwrap_or(&[Self::Default]) {
            let mut more = if column == Self::Default {
                Self::usual(comparison)
            } else {
                vec![column]
            };
            more.retain(|column| !all.contains(column));
            all.append(&mut more);
        }
        all
    }

    pub(super) fn is_significance(self) -> bool {
        matches!(self, Self::Bitscore | Self::Evalue)
    }

    /// What the comparison lacks to fill it, if anything.
    pub(super) fn needs(self, comparison: &Comparison) -> Option<&'static str> {
        let command = comparison.command;
        match self {
            Self::Score if command.is_distance() => {
                Some("a command with scores; this one has `distance`")
            }
            Self::Distance if !command.is_distance() => {
                Some("`edit` or `find`; this command has `score`")
            }
            Self::Mapq if !command.is_mapping() => Some("`map` or `compare`"),
            Self::Proved if comparison.seeded.is_none() => Some("`map -x` or `compare`"),
            Self::Frame if comparison.translation.is_none() => Some("--translate"),
            Self::Bitscore | Self::Evalue if command.mode() != Mode::Local => {
                Some("`local`, `search` or `map`")
            }
            Self::Default
            | Self::Query
            | Self::Target
            | Self::Strand
            | Self::Score
            | Self::Distance => None,
            Self::QueryLength
            | Self::TargetLength
            | Self::QueryDescription
            | Self::TargetDescription => None,
            Self::Frame | Self::Bitscore | Self::Evalue => None,
            _ => comparison
                .score_only
                .then_some("the alignments, which --score-only skips"),
        }
    }
}

impl FromStr for Column {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = NAMES
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name.trim()));
        found
            .map(|(_, column)| *column)
            .ok_or_else(|| format!("the columns are {}", NAMES.map(|(name, _)| name).join(", ")))
    }
}
