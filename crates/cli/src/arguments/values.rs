//! Parsers for the values of flags.

use antidiag_kernel::Score;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::settings::Shard;

pub(super) const MOST_THREADS: usize = 4096;
const MOST_SHARDS: usize = 1_000_000;

/// One of some names, which help and completions list.
pub(super) fn one_of<T: Copy + Send + Sync>(names: &'static [(&'static str, T)]) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(names.iter().map(|(name, _)| name)).try_map(|typed| {
        names.iter().find(|(name, _)| name.eq_ignore_ascii_case(&typed)).map(|(_, value)| *value).ok_or("unknown name")
    })
}

/// `0.97`, `97` or `97%`.
pub(super) fn share(text: &str) -> Result<f64, String> {
    let percent = text.strip_suffix('%');
    let number: Option<f64> = percent.unwrap_or(text).trim().replace(',', ".").parse().ok();
    let share = number.map(|number| if percent.is_some() || number > 1.0 { number / 100.0 } else { number });
    share.filter(|share| (0.0..=1.0).contains(share)).ok_or_else(|| "expected a share such as 0.97, 97 or 97%".into())
}

pub(super) fn count(text: &str) -> Result<usize, String> {
    text.parse().ok().filter(|&count| count > 0).ok_or_else(|| "expected a whole number from 1".into())
}

pub(super) fn whole(text: &str) -> Result<usize, String> {
    text.parse().map_err(|_| "expected a whole number from 0".into())
}

pub(super) fn threads(text: &str) -> Result<usize, String> {
    count(text).ok().filter(|&count| count <= MOST_THREADS).ok_or_else(|| format!("expected 1 to {MOST_THREADS}"))
}

pub(super) fn distance(text: &str) -> Result<Score, String> {
    let distance: Score = text.parse().map_err(|error| format!("{error}"))?;
    if distance < Score::ZERO { Err("a distance cannot be negative".into()) } else { Ok(distance) }
}

pub(super) fn e_value(text: &str) -> Result<f64, String> {
    text.parse().ok().filter(|value: &f64| *value >= 0.0).ok_or_else(|| "expected a number such as 10 or 1e-5".into())
}

/// Bytes, with an optional K, M, G or T for powers of 1024.
pub(super) fn size(text: &str) -> Result<usize, String> {
    let upper = text.to_ascii_uppercase();
    let (number, unit) = upper.split_at(upper.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(upper.len()));
    let unit = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(unit);
    let power = ["", "K", "M", "G", "T"].iter().position(|known| *known == unit);
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => Ok((number * 1024_f64.powi(power as i32)) as usize),
        _ => Err("expected a size such as 500M or 16G".into()),
    }
}

pub(super) fn shard(text: &str) -> Result<Shard, String> {
    let parsed =
        text.split_once('/').and_then(|(number, of)| Some(Shard { number: count(number).ok()?, of: count(of).ok()? }));
    let valid = parsed.filter(|shard| shard.number <= shard.of && shard.of <= MOST_SHARDS);
    valid.ok_or_else(|| format!("expected I/N with 1 <= I <= N <= {MOST_SHARDS}"))
}
