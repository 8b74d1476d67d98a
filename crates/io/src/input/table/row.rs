//! A table's text as rows of cells.

use std::io::Read;

use csv::ByteRecord;

/// A row that is numbered as `#1` is no comment.
pub(super) fn is_comment(row: &ByteRecord) -> bool {
    let after_mark = row.get(0).and_then(|cell| cell.strip_prefix(b"#"));
    let is_number = |text: &[u8]| !text.is_empty() && text.iter().all(u8::is_ascii_digit);
    row.iter().all(|cell| cell.is_empty()) || after_mark.is_some_and(|rest| !is_number(rest))
}

pub(super) fn rows<R: Read>(text: R, delimiter: u8) -> csv::Reader<R> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text)
}

/// The cells of a row. Spaces separate them only in runs.
pub(super) fn cells(row: &ByteRecord, delimiter: u8) -> Vec<&[u8]> {
    row.iter()
        .filter(|cell| delimiter != b' ' || !cell.is_empty())
        .collect()
}
