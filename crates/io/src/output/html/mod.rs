//! One self-contained page. Hits travel as JSON, and the page's script draws them.

use std::{cmp::Reverse, collections::BTreeMap, io::Write};

use antidiag_kernel::{Alignment, Op, Score};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{context::Context, entry::Entry, row::Row};
use crate::{Error, Result, significance::e_value_text};

/// The page holds the best this many hits, and the columns of as many of those as fit this many bytes.
const MOST_HITS: usize = 5000;
const MOST_DETAIL: usize = 12 << 20;
const BINS: i64 = 30;

/// Parts store this, so fields may be added with a default but not changed.
#[derive(Serialize, Deserialize)]
struct Hit {
    query: String,
    target: String,
    strand: String,
    score: f64,
    /// Start and end, from 0, and length.
    query_span: [usize; 3],
    target_span: [usize; 3],
    matches: usize,
    columns: usize,
    bits: Option<f64>,
    e_value: Option<String>,
    detail: Option<Detail>,
}

#[derive(Serialize, Deserialize)]
struct Detail {
    cigar: String,
    rows: [String; 2],
}

pub(super) fn head(context: &Context, facts: Vec<(&str, String)>) -> String {
    // Pairs of different letters that score above zero are coloured as similar.
    let letters = context.scoring.matrix().map_or(&[][..], |matrix| matrix.letters());
    let pairs = letters.iter().flat_map(|&a| letters.iter().map(move |&b| [a, b]));
    let similar =
        pairs.filter(|&[a, b]| a != b && context.scoring.substitution(a, b) > Score::ZERO).map(String::from_iter);
    let (command, version) = (context.comparison.command.name(), env!("CARGO_PKG_VERSION"));
    let run = json!({"command": command, "version": version, "facts": facts, "score_name": context.score_name(), "similar": Vec::from_iter(similar)});
    run.to_string()
}

pub(super) fn row(context: &Context, row: &Row, alignment: &Alignment, out: &mut Vec<u8>) {
    let (query, target, cigar, significance) =
        (alignment.query_range(), alignment.target_range(), alignment.cigar(), context.significance_of(row));
    let hit = Hit {
        query: row.query.name.into(),
        target: row.target.name.into(),
        strand: row.strand_symbol().into(),
        score: context.shown(row.score).to_f64(),
        query_span: [query.start, query.end, alignment.query_length()],
        target_span: [target.start, target.end, alignment.target_length()],
        matches: cigar.count(Op::Match),
        columns: cigar.columns(),
        bits: significance.map(|[bits, _]| (10.0 * bits).round() / 10.0),
        e_value: significance.map(|[_, e_value]| e_value_text(e_value)),
        detail: (2 * cigar.columns() < MOST_DETAIL)
            .then(|| Detail { cigar: cigar.to_string(), rows: row.gapped(alignment) }),
    };
    // Writing these fields to memory cannot fail.
    let _ = serde_json::to_writer(&mut *out, &hit);
    out.push(b'\n');
}

/// Gathers the spread of all the hits, and keeps the best.
pub(super) struct Page {
    run: Value,
    total: u64,
    /// Each with its score and its place in the output.
    kept: Vec<(Reverse<Score>, u64, Hit)>,
    detail_bytes: usize,
    /// The number of hits with each score, in hundredths and as shown.
    scores: BTreeMap<i64, u64>,
    identities: [u64; 20],
}

impl Hit {
    fn detail_bytes(&self) -> usize {
        self.detail.as_ref().map_or(0, |detail| detail.cigar.len() + detail.rows[0].len() + detail.rows[1].len())
    }
}

impl Page {
    pub(super) fn new(head: &str) -> Result<Self> {
        let run = serde_json::from_str(head).map_err(|_| Error::input("the page's settings are malformed"))?;
        Ok(Self { run, total: 0, kept: Vec::new(), detail_bytes: 0, scores: BTreeMap::new(), identities: [0; 20] })
    }

    pub(super) fn add(&mut self, entry: Entry) -> Result<()> {
        for hit in serde_json::Deserializer::from_slice(entry.text).into_iter::<Hit>() {
            let hit = hit.map_err(|_| Error::input("a hit for the page is malformed"))?;
            *self.scores.entry((100.0 * hit.score).round() as i64).or_default() += 1;
            self.identities[(hit.matches.saturating_mul(20) / hit.columns.max(1)).min(19)] += 1;
            self.detail_bytes += hit.detail_bytes();
            self.kept.push((Reverse(entry.score), self.total, hit));
            self.total += 1;
            if self.kept.len() >= 2 * MOST_HITS || self.detail_bytes >= 3 * MOST_DETAIL {
                self.trim();
            }
        }
        Ok(())
    }

    fn trim(&mut self) {
        self.kept.sort_by_key(|(score, place, _)| (*score, *place));
        self.kept.truncate(MOST_HITS);
        self.detail_bytes = 0;
        for (_, _, hit) in &mut self.kept {
            if self.detail_bytes + hit.detail_bytes() > MOST_DETAIL {
                hit.detail = None;
            }
            self.detail_bytes += hit.detail_bytes();
        }
    }

    /// The lowest score, a bin's width and the bins' counts.
    fn score_bins(&self) -> Value {
        let (low, high) = (*self.scores.keys().next().unwrap_or(&0), *self.scores.keys().next_back().unwrap_or(&0));
        let width = (high.saturating_sub(low) / BINS / 100 + 1) * 100;
        let mut counts = vec![0; (high.saturating_sub(low) / width + 1) as usize];
        self.scores.iter().for_each(|(score, count)| counts[(score.saturating_sub(low) / width) as usize] += count);
        json!({"low": low as f64 / 100.0, "width": width / 100, "counts": counts})
    }

    pub(super) fn write(mut self, out: &mut impl Write) -> Result<()> {
        self.trim();
        self.kept.sort_by_key(|(_, place, _)| *place);
        let hits: Vec<&Hit> = self.kept.iter().map(|(_, _, hit)| hit).collect();
        let identities = json!({"low": 0, "width": 5, "counts": self.identities});
        let data = json!({"run": self.run, "total": self.total, "scores": self.score_bins(), "identities": identities, "hits": hits});
        // With no '<' in it, nothing in the data can end its script element.
        let data = data.to_string().replace('<', "\\u003c");
        let page = include_str!("page.html")
            .replace("/*STYLE*/", include_str!("page.css"))
            .replace("/*SCRIPT*/", include_str!("page.js"));
        Ok(out.write_all(page.replace("/*DATA*/", &data).as_bytes())?)
    }
}
