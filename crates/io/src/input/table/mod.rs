//! Primer sheets and other tables.

mod cell;
mod columns;

use std::{collections::VecDeque, io::Read};

use antidiag_kernel::MAX_LENGTH;
use csv::ByteRecord;

pub(super) use self::columns::Columns;
use self::{
    cell::{is_missing, without_labels},
    columns::{SequenceColumn, cells, is_comment, rows},
};
use super::{
    decode,
    letters::Cleaner,
    parser::{Parser, too_long},
    records::Records,
    source::Bytes,
};
use crate::{Result, error::refuse, text::counted};

pub(super) struct Table {
    rows: csv::Reader<std::io::Take<Bytes>>,
    columns: Columns,
    cleaner: Cleaner,
    /// Names and letters that have been read and not yet handed on.
    ready: VecDeque<(String, Vec<u8>)>,
    empty_rows: u64,
    /// Skipped rows that had something in a column of sequences.
    heading_rows: u64,
    dropped_labels: bool,
}

impl Table {
    pub(super) fn new(text: Bytes, columns: Columns) -> Self {
        let rows = rows(text.take(0), columns.delimiter);
        Self {
            rows,
            columns,
            cleaner: Cleaner::for_cells(),
            ready: VecDeque::new(),
            empty_rows: 0,
            heading_rows: 0,
            dropped_labels: false,
        }
    }

    /// False at the end.
    fn read_row(&mut self) -> Result<bool> {
        let mut row = ByteRecord::new();
        let columns = &mut self.columns;
        self.rows.get_mut().set_limit(MAX_LENGTH as u64);
        if !self
            .rows
            .read_byte_record(&mut row)
            .map_err(std::io::Error::from)?
        {
            return Ok(false);
        }
        // The reader's own line is that of the empty lines before a row, so the row's last is used.
        let line = self.rows.position().line() - 1;
        if self.rows.get_ref().limit() == 0 {
            return Err(too_long().at(format!("line {}", line + 1)));
        }
        let line = line.max(row.position().map_or(0, csv::Position::line));
        let is_comment = is_comment(&row);
        let row = cells(&row, columns.delimiter);
        let cell = |column: usize| row.get(column).copied().unwrap_or_default();
        if columns.skipped_rows > 0 || is_comment {
            self.heading_rows += u64::from(
                !is_comment
                    && columns
                        .sequences
                        .iter()
                        .any(|it| !is_missing(cell(it.number))),
            );
            columns.skipped_rows = columns.skipped_rows.saturating_sub(1);
            return Ok(true);
        }
        for SequenceColumn {
            number,
            label,
            names,
            has_own_names,
        } in &columns.sequences
        {
            let name = decode::to_string(names.map(cell).unwrap_or_default())
                .replace(char::is_control, " ");
            let name = if name.is_empty() {
                line.to_string()
            } else {
                name
            };
            if columns.delimiter == b' ' && row.len() > 2 {
                refuse!(
                    "line {line}: there is more than a name and a sequence; separate the columns by tabs or commas"
                );
            }
            if is_missing(cell(*number)) {
                continue;
            }
            let mut letters = Vec::new();
            let bare = without_labels(cell(*number));
            self.dropped_labels |= bare.is_some();
            let typed = bare.as_ref().map_or(cell(*number), String::as_bytes);
            self.cleaner
                .add(typed, &mut letters)
                .map_err(|error| error.at(format!("line {line}, in row '{name}'")))?;
            let name = if *has_own_names {
                name
            } else {
                format!("{name}/{label}")
            };
            self.ready
                .extend((!letters.is_empty()).then_some((name, letters)));
        }
        self.empty_rows += u64::from(self.ready.is_empty());
        Ok(true)
    }
}

impl Parser for Table {
    fn read(&mut self, records: &mut Records) -> Result<Option<usize>> {
        let before = self.rows.position().byte();
        while self.ready.is_empty() && self.read_row()? {}
        let Some((name, letters)) = self.ready.pop_front() else {
            return Ok(None);
        };
        records.letters.extend(letters);
        records.close_named(&name, "");
        Ok(Some((self.rows.position().byte() - before) as usize))
    }

    fn remarks(&self) -> Vec<String> {
        let mut remarks = self.cleaner.remarks();
        if self.columns.sequences.len() > 1 {
            let labels = Vec::from_iter(self.columns.sequences.iter().map(|column| &*column.label))
                .join(", ");
            remarks.push(format!(
                "{} of its columns were read as sequences: {labels}",
                self.columns.sequences.len()
            ));
        }
        let unread = self.columns.unread.iter();
        remarks.extend(unread.map(|label| {
            format!("its column '{label}' was not read, though it seems to hold some DNA")
        }));
        if self.heading_rows > 1 {
            remarks.push(format!(
                "its first {} rows were taken for titles and headings",
                self.heading_rows
            ));
        }
        if self.dropped_labels {
            remarks.push("the dyes and quenchers of its probes were dropped".into());
        }
        if self.empty_rows > 0 {
            remarks.push(format!(
                "{} had no sequence",
                counted(self.empty_rows, "row")
            ));
        }
        remarks
    }
}
