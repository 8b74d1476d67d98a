//! Parsers for the values of flags.

use std::path::PathBuf;

use antidiag_io::{choices::REPORTS, output::Format};
use antidiag_kernel::{Report, Score};
use antidiag_scoring::GeneticCode;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::settings::Shard;

pub(super) const MOST_THREADS: usize = 4096;
const MOST_SHARDS: usize = 1_000_000;

/// One of some names, which help and completions list.
pub(super) fn one_of<T: Copy + Send + Sync>(
    names: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(names.iter().map(|(name, _)| name)).try_map(|typed| {
        names
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(&typed))
            .map(|(_, value)| *value)
            .ok_or("unknown name")
    })
}

pub(super) fn count(text: &str) -> Result<usize, String> {
    text.parse()
        .ok()
        .filter(|&count| count > 0)
        .ok_or_else(|| "expected a whole number from 1".into())
}

pub(super) fn whole(text: &str) -> Result<usize, String> {
    text.parse()
        .map_err(|_| "expected a whole number from 0".into())
}

pub(super) fn threads(text: &str) -> Result<usize, String> {
    count(text)
        .ok()
        .filter(|&count| count <= MOST_THREADS)
        .ok_or_else(|| format!("expected 1 to {MOST_THREADS}"))
}

pub(super) fn distance(text: &str) -> Result<Score, String> {
    from_zero(text, "a distance")
}

pub(super) fn cost(text: &str) -> Result<Score, String> {
    from_zero(text, "it")
}

fn from_zero(text: &str, subject: &str) -> Result<Score, String> {
    let value: Score = text.parse().map_err(|error| format!("{error}"))?;
    if value < Score::ZERO {
        Err(format!("{subject} cannot be negative"))
    } else {
        Ok(value)
    }
}

pub(super) fn genetic_code(text: &str) -> Result<GeneticCode, String> {
    GeneticCode::new(text.parse().map_err(|_| "expected a number such as 11")?)
        .map_err(|error| error.to_string())
}

pub(super) fn e_value(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|value: &f64| *value >= 0.0)
        .ok_or_else(|| "expected a number such as 10 or 1e-5".into())
}

pub(super) fn shard(text: &str) -> Result<Shard, String> {
    let parsed = text.split_once('/').and_then(|(number, of)| {
        Some(Shard {
            number: count(number).ok()?,
            of: count(of).ok()?,
        })
    });
    let valid = parsed.filter(|shard| shard.number <= shard.of && shard.of <= MOST_SHARDS);
    valid.ok_or_else(|| format!("expected I/N with 1 <= I <= N <= {MOST_SHARDS}"))
}

/// In `find`, `--report` names either the occurrences to list or an HTML page.
#[derive(Clone)]
pub(super) enum FindReport {
    Occurrences(Report),
    Page(PathBuf),
}

pub(super) fn find_report(text: &str) -> Result<FindReport, String> {
    match REPORTS.iter().find(|(name, _)| *name == text) {
        Some(&(_, report)) => Ok(FindReport::Occurrences(report)),
        None if Format::of_file(text.as_ref()) == Some(Format::Html) => {
            Ok(FindReport::Page(text.into()))
        }
        None => Err("expected sites, ends or best, or a file named .html".into()),
    }
}
