//! The optional fields of SAM that belong to a read, and not to an alignment of it.

use std::{fmt::Write, io};

use noodles_sam::alignment::{
    Record,
    record::data::field::{
        Value,
        value::{Array, array::Values},
    },
};

/// Those of the specification that describe an alignment or a program of the old header, and those of minimap2, bwa,
/// Bowtie 2 and antidiag.
const OF_ALIGNMENTS: [&str; 45] = [
    "AM", "AS", "CC", "CG", "CP", "H0", "H1", "H2", "HI", "IH", "MC", "MD", "MQ", "NH", "NM", "PG",
    "PQ", "SA", "SM", "TS", "UQ", "X0", "X1", "XA", "XG", "XM", "XN", "XO", "XS", "XT", "YS", "YT",
    "ZS", "cg", "cm", "cs", "de", "dv", "ms", "nn", "pv", "rl", "s1", "s2", "tp",
];

/// What a record of SAM or BAM says of its read, beside its letters.
#[derive(Clone, Default)]
pub struct Carried {
    /// As SAM has them, each after a tab.
    pub tags: String,
    pub failed_checks: bool,
}

/// Whether a field such as `NM:i:1` describes an alignment. `ts` is a strand to minimap2, and a number to basecallers.
fn is_of_alignment(field: &str) -> bool {
    field.starts_with("ts:A")
        || field
            .get(..2)
            .is_some_and(|tag| OF_ALIGNMENTS.contains(&tag))
}

impl Carried {
    pub(super) fn of(record: &dyn Record) -> io::Result<Self> {
        let mut tags = String::new();
        for field in record.data().iter() {
            let (tag, value) = field?;
            let start = tags.len();
            tags.push('\t');
            tags.extend(tag.as_ref().map(char::from));
            add_value(&value, &mut tags)?;
            let field = &tags[start + 1..];
            if !is_field(field) {
                return Err(io::Error::other(format!(
                    "SAM cannot hold its tag '{}'",
                    field.escape_debug()
                )));
            }
            if is_of_alignment(field) {
                tags.truncate(start);
            }
        }
        Ok(Self {
            tags,
            failed_checks: record.flags()?.is_qc_fail(),
        })
    }
}

fn add_value(value: &Value, out: &mut String) -> io::Result<()> {
    fn add_all<T: std::fmt::Display>(
        kind: char,
        values: &dyn Values<T>,
        out: &mut String,
    ) -> io::Result<()> {
        out.extend([':', 'B', ':', kind]);
        values
            .iter()
            .try_for_each(|value| write!(out, ",{}", value?).map_err(io::Error::other))
    }
    let written = match value {
        Value::Character(letter) => write!(out, ":A:{}", char::from(*letter)),
        Value::Float(number) => write!(out, ":f:{number}"),
        Value::String(text) => write!(out, ":Z:{text}"),
        Value::Hex(digits) => write!(out, ":H:{digits}"),
        Value::Array(Array::Int8(values)) => return add_all('c', &**values, out),
        Value::Array(Array::UInt8(values)) => return add_all('C', &**values, out),
        Value::Array(Array::Int16(values)) => return add_all('s', &**values, out),
        Value::Array(Array::UInt16(values)) => return add_all('S', &**values, out),
        Value::Array(Array::Int32(values)) => return add_all('i', &**values, out),
        Value::Array(Array::UInt32(values)) => return add_all('I', &**values, out),
        Value::Array(Array::Float(values)) => return add_all('f', &**values, out),
        whole => write!(out, ":i:{}", whole.as_int().unwrap_or_default()),
    };
    written.map_err(io::Error::other)
}

/// Whether it has the shape of a field, in printable ASCII.
fn is_field(text: &str) -> bool {
    let has_tag = matches!(text.as_bytes(), [a, b, b':', _, b':', ..] if a.is_ascii_alphabetic() && b.is_ascii_alphanumeric());
    has_tag && super::all_bytes(text.as_bytes(), |byte| (b' '..=b'~').contains(&byte))
}

/// Whether a word of a comment is a field with a value of its type.
fn is_valid_field(word: &str) -> bool {
    let is_whole = |text: &str, least: i64, most: i64| {
        text.parse()
            .is_ok_and(|number| (least..=most).contains(&number))
    };
    let is_number = |kind: &str, text: &str| match kind {
        "c" => text.parse::<i8>().is_ok(),
        "C" => text.parse::<u8>().is_ok(),
        "s" => text.parse::<i16>().is_ok(),
        "S" => text.parse::<u16>().is_ok(),
        "i" => text.parse::<i32>().is_ok(),
        "I" => text.parse::<u32>().is_ok(),
        _ => kind == "f" && text.parse().is_ok_and(f32::is_finite),
    };
    if !is_field(word) {
        return false;
    }
    let value = &word[5..];
    match &word[3..4] {
        "Z" => true,
        "A" => value.len() == 1,
        "i" => is_whole(value, i32::MIN.into(), u32::MAX.into()),
        "f" => is_number("f", value),
        "H" => {
            value.len().is_multiple_of(2)
                && value
                    .bytes()
                    .all(|digit| matches!(digit, b'0'..=b'9' | b'A'..=b'F'))
        }
        "B" => {
            let mut items = value.split(',');
            let kind = items.next().unwrap_or_default();
            is_number(kind, "0") && items.all(|item| is_number(kind, item))
        }
        _ => false,
    }
}

/// The words of a read's description as tags, each after a tab. Those that are no fields, or repeat a tag, become `CO`.
pub fn comment_tags(description: &str) -> String {
    let mut tags = String::new();
    let mut remark = String::new();
    for word in description.split_whitespace() {
        let is_new = || {
            !word.starts_with("CO")
                && !tags
                    .split('\t')
                    .any(|earlier| earlier.starts_with(&word[..3]))
        };
        if !is_valid_field(word) || !is_new() {
            remark.extend(word.chars().map(|letter| {
                if letter.is_ascii_graphic() {
                    letter
                } else {
                    '?'
                }
            }));
            remark.push(' ');
        } else if !is_of_alignment(word) {
            tags.extend(["\t", word]);
        }
    }
    if !remark.is_empty() {
        tags.extend(["\tCO:Z:", remark.trim_end().trim_start_matches("CO:Z:")]);
    }
    tags
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comment_becomes_valid_tags_and_loses_no_word() {
        let comment = "1:N:0:AC CB:Z:ACGT ML:B:C,1,255 xx:B:C,256 ch:i:x CB:Z:again NM:i:3 é";
        assert_eq!(
            comment_tags(comment),
            "\tCB:Z:ACGT\tML:B:C,1,255\tCO:Z:1:N:0:AC xx:B:C,256 ch:i:x CB:Z:again ?"
        );
    }
}
