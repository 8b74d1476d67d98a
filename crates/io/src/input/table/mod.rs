//! Primer sheets and other tables.

mod cell;
mod columns;
mod head;
mod row;

use std::{collections::VecDeque, io::Read};

use antidiag_kernel::MAX_LENGTH;
use csv::ByteRecord;

pub(super) use self::columns::Columns;
use self::{
    cell::{Kind, is_meant_as_dna, is_missing, kind_of, without_labels},
    columns::SequenceColumn,
    row::{cells, is_comment, rows},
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

    /// Reads a row, and gives its line. `None` at the end.
    fn next_row(&mut self, row: &mut ByteRecord) -> Result<Option<u64>> {
        self.rows.get_mut().set_limit(MAX_LENGTH as u64);
        let found = self
            .rows
            .read_byte_record(row)
            .map_err(std::io::Error::from)?;
        if !found {
            return Ok(None);
        }
        // The reader's own line is that of the empty lines before a row, so the row's last is used.
        let line = self.rows.position().line() - 1;
        if self.rows.get_ref().limit() == 0 {
            return Err(too_long().at(format!("line {}", line + 1)));
        }
        Ok(Some(
            line.max(row.position().map_or(0, csv::Position::line)),
        ))
    }

    /// False at the end.
    fn read_row(&mut self) -> Result<bool> {
        let mut row = ByteRecord::new();
        let Some(line) = self.next_row(&mut row)? else {
            return Ok(false);
        };
        let cells = cells(&row, self.columns.delimiter);
        self.check_quotes(&cells, row.position().map_or(line, csv::Position::line))?;
        if is_comment(&row) {
            self.columns.skipped_rows = self.columns.skipped_rows.saturating_sub(1);
        } else if self.columns.skipped_rows > 0 {
            let mut columns = self.columns.sequences.iter();
            let is_heading = columns.any(|column| !is_missing(cell(&cells, column.number)));
            self.heading_rows += u64::from(is_heading);
            self.columns.skipped_rows -= 1;
        } else {
            self.take_sequences(&cells, line)?;
            self.empty_rows += u64::from(self.ready.is_empty());
        }
        Ok(true)
    }

    /// A cell in quotes may have several lines. If those look like rows, its quote was never meant to go on.
    fn check_quotes(&self, cells: &[&[u8]], first_line: u64) -> Result<()> {
        let Columns {
            delimiter,
            sequences,
            ..
        } = &self.columns;
        let least_kind = if self.columns.holds_dna {
            Kind::Dna
        } else {
            Kind::Peptide
        };
        let is_row = |line: &[u8]| {
            let cells = Vec::from_iter(line.split(|byte| byte == delimiter));
            let holds_sequence = |column: &SequenceColumn| {
                let typed = cell(&cells, column.number);
                let is_in_place = cells.len() > 1 || column.names.is_none();
                is_in_place && (kind_of(typed) >= least_kind || is_meant_as_dna(typed))
            };
            sequences.iter().any(holds_sequence)
        };
        let mut later_lines = cells
            .iter()
            .flat_map(|cell| cell.split(|&byte| byte == b'\n').skip(1));
        if later_lines.any(is_row) {
            refuse!(
                "line {first_line}: a quote is not closed, and would swallow the rows below; remove it or close it"
            );
        }
        Ok(())
    }

    fn take_sequences(&mut self, cells: &[&[u8]], line: u64) -> Result<()> {
        if self.columns.delimiter == b' ' && cells.len() > 2 {
            refuse!(
                "line {line}: there is more than a name and a sequence; separate the columns by tabs or commas"
            );
        }
        for column in &self.columns.sequences {
            let typed = cell(cells, column.number);
            if is_missing(typed) {
                continue;
            }
            let mut name = row_name(cells, column.names, line);
            let bare = without_labels(typed);
            self.dropped_labels |= bare.is_some();
            let typed = bare.as_ref().map_or(typed, String::as_bytes);
            let mut letters = Vec::new();
            self.cleaner
                .add(typed, &mut letters)
                .map_err(|error| error.at(format!("line {line}, in row '{name}'")))?;
            if !column.has_own_names {
                name = format!("{name}/{}", column.label);
            }
            if !letters.is_empty() {
                self.ready.push_back((name, letters));
            }
        }
        Ok(())
    }
}

/// Empty beyond the row's end.
fn cell<'a>(cells: &[&'a [u8]], column: usize) -> &'a [u8] {
    cells.get(column).copied().unwrap_or_default()
}

/// What the column of names says, or else the row's line.
fn row_name(cells: &[&[u8]], names: Option<usize>, line: u64) -> String {
    match names.map(|column| cell(cells, column)) {
        None | Some([]) => line.to_string(),
        Some(name) => decode::to_string(name).replace(char::is_control, " "),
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
