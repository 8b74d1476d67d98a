//! The words and numbers by which both front ends take their choices.

use antidiag_kernel::{FreeEnds, Identity, Report, Strands};
use antidiag_scoring::Ambiguity;

pub const STRANDS: [(&str, Strands); 3] = [
    ("forward", Strands::Forward),
    ("reverse", Strands::Reverse),
    ("both", Strands::Both),
];

pub const AMBIGUITIES: [(&str, Ambiguity); 5] = [
    ("literal", Ambiguity::Literal),
    ("iupac", Ambiguity::Iupac),
    ("mismatch", Ambiguity::Mismatch),
    ("query", Ambiguity::Query),
    ("unknown", Ambiguity::Unknown),
];

/// The four single ends come first.
pub const FREE_ENDS: [(&str, FreeEnds); 8] = [
    ("query-start", FreeEnds::QUERY_START),
    ("query-end", FreeEnds::QUERY_END),
    ("target-start", FreeEnds::TARGET_START),
    ("target-end", FreeEnds::TARGET_END),
    ("query", FreeEnds::QUERY),
    ("target", FreeEnds::TARGET),
    ("all", FreeEnds::ALL),
    ("none", FreeEnds::NONE),
];

pub const IDENTITIES: [(&str, Identity); 4] = [
    ("columns", Identity::Columns),
    ("inner", Identity::Inner),
    ("ungapped", Identity::Ungapped),
    ("shorter", Identity::Shorter),
];

pub const REPORTS: [(&str, Report); 3] = [
    ("sites", Report::Sites),
    ("ends", Report::Ends),
    ("best", Report::Best),
];

/// `0.97`, `97` or `97%`.
pub fn share(text: &str) -> Result<f64, String> {
    let percent = text.strip_suffix('%');
    let number: Option<f64> = percent
        .unwrap_or(text)
        .trim()
        .replace(',', ".")
        .parse()
        .ok();
    let share = number.map(|number| {
        if percent.is_some() || number > 1.0 {
            number / 100.0
        } else {
            number
        }
    });
    share
        .filter(|share| (0.0..=1.0).contains(share))
        .ok_or_else(|| "expected a share such as 0.97, 97 or 97%".into())
}

/// A Phred quality that FASTQ can hold.
pub fn quality(text: &str) -> Result<u8, String> {
    const HIGHEST: u8 = 93;
    let quality = text.parse().ok().filter(|&quality| quality <= HIGHEST);
    quality.ok_or_else(|| format!("expected a whole number from 0 to {HIGHEST}, such as 20"))
}

/// Bytes, with an optional K, M, G or T for powers of 1024.
pub fn size(text: &str) -> Result<usize, String> {
    let upper = text.to_ascii_uppercase();
    let (number, unit) = upper.split_at(
        upper
            .find(|c: char| c.is_ascii_alphabetic())
            .unwrap_or(upper.len()),
    );
    let unit = unit
        .strip_suffix("IB")
        .or(unit.strip_suffix('B'))
        .unwrap_or(unit);
    let power = ["", "K", "M", "G", "T"]
        .iter()
        .position(|known| *known == unit);
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => {
            Ok((number * 1024_f64.powi(power as i32)) as usize)
        }
        _ => Err("expected a size such as 500M or 16G".into()),
    }
}
