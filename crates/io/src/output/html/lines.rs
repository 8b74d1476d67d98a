//! What a worker writes for the page: a line of JSON for each hit, and for each query without one.

use antidiag_kernel::{Alignment, Op, Rank, Score};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::{
    comparison::Command,
    input::Record,
    output::{append::Append, context::Context, genomes::summary::Reference, row::Row},
    significance::e_value_text,
};

/// The most bytes of alignments' columns in a page.
pub(super) const MOST_DETAIL: usize = 12 << 20;
/// The most reference records that a page lists.
pub(super) const MOST_RECORDS: usize = 2000;

/// Parts store these, so fields may be added with a default but not changed.
#[derive(Deserialize)]
#[serde(untagged)]
pub(super) enum Line {
    Hit(Box<Hit>),
    Miss(Miss),
}

#[derive(Serialize, Deserialize)]
pub(super) struct Miss {
    name: String,
    description: String,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Hit {
    pub(super) query: String,
    pub(super) target: String,
    #[serde(default)]
    descriptions: [String; 2],
    strand: String,
    pub(super) score: f64,
    /// Start and end, from 0, and length.
    query_span: [usize; 3],
    pub(super) target_span: [usize; 3],
    matches: usize,
    columns: usize,
    /// Of the chosen kind; without it, matches over columns.
    identity: Option<f64>,
    bits: Option<f64>,
    e_value: Option<String>,
    frame: Option<i8>,
    pub(super) mapq: Option<u8>,
    #[serde(default)]
    pub(super) secondary: bool,
    /// Whether it is a further part of a read.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) supplementary: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    proved: Option<String>,
    pub(super) detail: Option<Detail>,
    /// The numbers of its two records, which the page takes from its entry.
    #[serde(default)]
    pub(super) records: [u64; 2],
}

#[derive(Serialize, Deserialize)]
pub(super) struct Detail {
    pub(super) cigar: String,
    pub(super) rows: [String; 2],
}

impl Hit {
    pub(super) fn identity(&self) -> f64 {
        self.identity
            .unwrap_or(self.matches as f64 / self.columns.max(1) as f64)
    }

    pub(super) fn detail_bytes(&self) -> usize {
        self.detail.as_ref().map_or(0, |detail| {
            detail.cigar.len() + detail.rows[0].len() + detail.rows[1].len()
        })
    }
}

pub(in crate::output) fn head(
    context: &Context,
    facts: Vec<(&str, String)>,
    reference: &str,
    dictionary: &[(String, usize)],
) -> String {
    // Pairs of different letters that score above zero are coloured as similar.
    let letters = context
        .scoring
        .matrix()
        .map_or(&[][..], |matrix| matrix.letters());
    let pairs = letters
        .iter()
        .flat_map(|&a| letters.iter().map(move |&b| [a, b]));
    let similar = pairs
        .filter(|&[a, b]| a != b && context.scoring.substitution(a, b) > Score::ZERO)
        .map(String::from_iter);
    let comparison = &context.comparison;
    let view = match comparison.command {
        Command::Map => "map",
        Command::Compare => "genomes",
        _ if comparison.one_input && comparison.top.is_none() => "all",
        _ => "search",
    };
    let mut run = json!({
        "command": comparison.command.name(),
        "version": env!("CARGO_PKG_VERSION"),
        "view": view,
        "facts": facts,
        "score_name": context.score_name(),
        "similar": Vec::from_iter(similar),
        "translated": comparison.translation.map(|translation| translation.side as usize),
        "records": dictionary[..dictionary.len().min(MOST_RECORDS)],
        "record_count": dictionary.len(),
    });
    if comparison.command == Command::Compare {
        run["reference"] = json!(Reference::new(context, reference));
    } else if comparison.seeded.is_some() {
        run["seeded"] = true.into();
    }
    run.to_string()
}

pub(in crate::output) fn miss(query: &Record, out: &mut Vec<u8>) {
    out.json_line(&Miss {
        name: query.name.into(),
        description: description(query),
    });
}

/// A whole header as the name has it already.
fn description(record: &Record) -> String {
    if record.name.ends_with(record.description) {
        String::new()
    } else {
        record.description.into()
    }
}

pub(in crate::output) fn row(
    context: &Context,
    row: &Row,
    alignment: &Alignment,
    out: &mut Vec<u8>,
) {
    let query = alignment.query_range();
    let target = alignment.target_range();
    let cigar = alignment.cigar();
    let significance = context.significance_of(row);
    let hit = Hit {
        query: row.query.name.into(),
        target: row.target.name.into(),
        descriptions: [&row.query, &row.target].map(description),
        strand: row.strand_symbol().into(),
        score: context.shown(row.score).to_f64(),
        query_span: [query.start, query.end, alignment.query_length()],
        target_span: [target.start, target.end, alignment.target_length()],
        matches: cigar.count(Op::Match),
        columns: cigar.columns(),
        identity: Some(context.identity(alignment)),
        bits: significance.map(|[bits, _]| (10.0 * bits).round() / 10.0),
        e_value: significance.map(|[_, e_value]| e_value_text(e_value)),
        frame: row.frame,
        mapq: row.quality,
        secondary: row.rank == Rank::Secondary,
        supplementary: row.rank == Rank::Supplementary,
        proved: row.proved.map(|proved| proved.name().into()),
        detail: (2 * cigar.columns() < MOST_DETAIL).then(|| Detail {
            cigar: cigar.to_string(),
            rows: row.gapped(alignment),
        }),
        records: [0; 2],
    };
    out.json_line(&hit);
}
