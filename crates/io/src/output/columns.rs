//! The columns of TSV and JSON.

use std::str::FromStr;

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
}

const NAMES: [(&str, Column); 18] = [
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
];

impl Column {
    pub fn name(self) -> &'static str {
        NAMES[self as usize].0
    }

    /// Those of a comparison's reports, if none are chosen.
    pub(super) fn usual(comparison: &Comparison) -> Vec<Self> {
        let score = if comparison.command.is_distance() { Self::Distance } else { Self::Score };
        let mut usual = vec![Self::Query, Self::Target, Self::Strand, score];
        if !comparison.score_only {
            usual.extend(NAMES[Self::QueryStart as usize..=Self::Cigar as usize].iter().map(|(_, column)| column));
            usual.extend((comparison.command == Command::Lcs).then_some(Self::Lcs));
        }
        usual.extend((comparison.command == Command::Map).then_some(Self::Mapq));
        usual
    }
}

impl FromStr for Column {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = NAMES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name.trim()));
        found
            .map(|(_, column)| *column)
            .ok_or_else(|| format!("the columns are {}", NAMES.map(|(name, _)| name).join(", ")))
    }
}
