//! Primer sheets and other tables: which columns hold sequences and names is told from the first rows.

use std::{collections::VecDeque, io::Read};

use antidiag_kernel::{Alphabet, MAX_LENGTH};
use csv::ByteRecord;

use super::{
    decode,
    guess::Tally,
    letters::{Cleaner, without_end_marks},
    parser::{Parser, too_long},
    records::Records,
    source::Bytes,
};
use crate::{Error, Result, error::refuse};

/// The fewest letters in a cell that is taken for DNA, and for a peptide.
const SHORTEST_DNA: usize = 4;
const SHORTEST_PEPTIDE: usize = 5;
/// Words that head a column of sequences. In capitals, some of them look like peptides.
const HEADINGS: [&str; 10] =
    ["seq", "primer", "oligo", "barcode", "index", "peptide", "protein", "epitope", "spacer", "guide"];

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Kind {
    Other,
    Peptide,
    Dna,
}

fn kind_of(cell: &[u8]) -> Kind {
    let text = decode::to_string(cell);
    let letters: Vec<u8> = without_end_marks(&text).split_whitespace().flat_map(str::bytes).collect();
    let mut tally = Tally::default();
    tally.add(&letters);
    let one_case = !letters.iter().any(u8::is_ascii_lowercase) || !letters.iter().any(u8::is_ascii_uppercase);
    if letters.len() >= SHORTEST_DNA && tally.may_be_primer() {
        Kind::Dna
    } else if letters.len() >= SHORTEST_PEPTIDE
        && one_case
        && letters.iter().all(|&it| Alphabet::Protein.canonical(it).is_some())
    {
        Kind::Peptide
    } else {
        Kind::Other
    }
}

fn is_heading(cell: &[u8]) -> bool {
    let text = decode::to_string(cell).to_lowercase();
    HEADINGS.iter().any(|heading| text.contains(heading))
}

fn is_comment(row: &ByteRecord) -> bool {
    row.iter().all(|cell| cell.is_empty()) || row.get(0).is_some_and(|cell| cell.starts_with(b"#"))
}

fn rows<R: Read>(text: R, delimiter: u8) -> csv::Reader<R> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text)
}

/// The cells of a row. Spaces separate them only in runs.
fn cells(row: &ByteRecord, delimiter: u8) -> Vec<&[u8]> {
    row.iter().filter(|cell| delimiter != b' ' || !cell.is_empty()).collect()
}

/// Where things are in a table.
pub(super) struct Columns {
    delimiter: u8,
    /// Each column of sequences, with its heading or else its number.
    sequences: Vec<(usize, String)>,
    names: Option<usize>,
    /// The rows before the first that has a sequence.
    skipped_rows: usize,
}

impl Columns {
    /// From whole lines at the start of a file without headers. `None` unless they are a table of sequences, which is
    /// more than plain lines of them: it has names, a heading, quotes or delimiters.
    pub(super) fn find(head: &[u8]) -> Option<Self> {
        let tables =
            [b'\t', b',', b';', b' '].into_iter().filter_map(|delimiter| Self::with_delimiter(head, delimiter));
        // A comma in a description splits a few rows, and the true delimiter all of them.
        tables.rev().max_by_key(|(_, fit)| *fit).map(|(columns, _)| columns)
    }

    /// The columns, and how well they fit.
    fn with_delimiter(head: &[u8], delimiter: u8) -> Option<(Self, (bool, usize))> {
        let records: Vec<ByteRecord> = rows(head, delimiter).into_byte_records().map_while(Result::ok).collect();
        let table: Vec<Vec<&[u8]>> = records.iter().map(|row| cells(row, delimiter)).collect();
        let cell = |row: usize, column: usize| table[row].get(column).copied().unwrap_or_default();
        let filled = || (0..table.len()).filter(|&row| !is_comment(&records[row]));
        let width = table.iter().map(Vec::len).max()?;
        let kinds: Vec<Vec<Kind>> = table.iter().map(|row| row.iter().map(|cell| kind_of(cell)).collect()).collect();
        let is_sequence = |row: usize, column: usize, kind: Kind| {
            kinds[row].get(column).is_some_and(|&own| own >= kind)
                && (kind == Kind::Dna || !is_heading(cell(row, column)))
        };
        // A column counts if most of its cells are sequences, from the first that is one on.
        let column_of = |kind: Kind, column: usize| {
            let first = filled().find(|&row| is_sequence(row, column, kind))?;
            let below = || filled().filter(move |&row| row >= first && !cell(row, column).is_empty());
            let count = below().filter(|&row| is_sequence(row, column, kind)).count();
            let letters: usize = below().map(|row| cell(row, column).len()).sum();
            let heading = (0..first).rev().map(|row| cell(row, column)).find(|cell| !cell.is_empty());
            let plausible = 4 * count >= 3 * below().count()
                && (kind == Kind::Dna && count > 1 || filled().filter(|&row| row < first).count() <= count + 2);
            plausible.then_some(Found { column, first, count, letters, heading })
        };
        let of_kind = |kind: Kind| Vec::from_iter((0..width).filter_map(|column| column_of(kind, column)));
        let (mut found, peptides) = (of_kind(Kind::Dna), of_kind(Kind::Peptide));
        let most = peptides.iter().chain(&found).map(|it| it.count).max()?;
        // A heading can look like a peptide, and so add one to that count.
        found.retain(|it| 2 * (it.count + usize::from(it.heading.is_some())) > most);
        let dna = !found.is_empty();
        if !dna {
            // Names can look like peptides too, but are seldom headed as such, or as long.
            found.extend(peptides.into_iter().max_by_key(|it| (it.heading.is_some_and(is_heading), it.letters)));
        } else if found.iter().any(|it| it.heading.is_some_and(is_heading)) {
            found.retain(|it| it.heading.is_some_and(is_heading) || it.letters >= 2 * SHORTEST_DNA * it.count);
        }
        let first = found.iter().map(|it| it.first).min()?;
        let is_named = |column: &usize| {
            found.iter().all(|it| it.column != *column)
                && filled().any(|row| row >= first && !cell(row, *column).is_empty())
        };
        let names = (0..width).find(is_named);
        let position = |row: usize, column: usize| str::from_utf8(cell(row, column)).ok()?.parse::<usize>().ok();
        // A sequence that is pasted from GenBank has its letters' positions before or after each line.
        let are_positions = |column: usize| {
            let letters = cell(first, found[0].column).iter().filter(|byte| byte.is_ascii_alphabetic()).count();
            position(first, column) == Some(letters) && column > found[0].column
                || first + 1 < table.len()
                    && position(first, column) == Some(1)
                    && position(first + 1, column) == Some(1 + letters)
        };
        let is_table = match (delimiter, names) {
            // Words and triplets are also apart by spaces, so this takes a name and one run of DNA on each line.
            (b' ', _) => {
                dna && width == 2
                    && found[0].column == 1
                    && names.is_some_and(|it| {
                        filled().any(|row| {
                            cell(row, it).iter().any(|byte| {
                                byte.is_ascii_alphabetic() && Alphabet::Dna.canonical(*byte).is_none()
                                    || b"_-0123456789".contains(byte) && cell(row, it)[0].is_ascii_alphabetic()
                            })
                        })
                    })
            }
            (_, Some(column)) => !are_positions(column),
            (_, None) => {
                let headed = found[0].heading.is_some_and(|heading| {
                    !heading.starts_with(b"#") && (dna && kind_of(heading) == Kind::Other || is_heading(heading))
                });
                headed
                    || head.contains(&b'"')
                    || found.len() > 1
                    || delimiter != b'\t' && width > 1 && filled().any(|row| table[row].len() > 1)
            }
        };
        let label = |it: &Found| {
            it.heading.map_or((it.column + 1).to_string(), |heading| decode::to_string(heading).into_owned())
        };
        let sequences = found.iter().map(|it| (it.column, label(it))).collect();
        let fit = (dna, found.iter().map(|it| it.count).max()? + usize::from(names.is_some()));
        is_table.then_some((Self { delimiter, sequences, names, skipped_rows: first }, fit))
    }
}

/// A column that holds sequences.
struct Found<'a> {
    column: usize,
    /// The row of its first sequence, their number, and their letters.
    first: usize,
    count: usize,
    letters: usize,
    heading: Option<&'a [u8]>,
}

pub(super) struct Table {
    rows: csv::Reader<std::io::Take<Bytes>>,
    columns: Columns,
    cleaner: Cleaner,
    /// Names and letters that have been read and not yet handed on.
    ready: VecDeque<(String, Vec<u8>)>,
    empty_rows: u64,
}

impl Table {
    pub(super) fn new(text: Bytes, columns: Columns) -> Self {
        let rows = rows(text.take(0), columns.delimiter);
        Self { rows, columns, cleaner: Cleaner::default(), ready: VecDeque::new(), empty_rows: 0 }
    }

    /// False at the end.
    fn read_row(&mut self) -> Result<bool> {
        let (mut row, columns) = (ByteRecord::new(), &mut self.columns);
        self.rows.get_mut().set_limit(MAX_LENGTH as u64);
        if !self.rows.read_byte_record(&mut row).map_err(std::io::Error::from)? {
            return Ok(false);
        }
        // The reader's own line is that of the empty lines before a row, so the row's last is used.
        let line = self.rows.position().line() - 1;
        if self.rows.get_ref().limit() == 0 {
            return Err(too_long().at(format!("line {}", line + 1)));
        }
        let line = line.max(row.position().map_or(0, csv::Position::line));
        if columns.skipped_rows > 0 || is_comment(&row) {
            columns.skipped_rows = columns.skipped_rows.saturating_sub(1);
            return Ok(true);
        }
        let row = cells(&row, columns.delimiter);
        let cell = |column: usize| row.get(column).copied().unwrap_or_default();
        let name = decode::to_string(columns.names.map(cell).unwrap_or_default()).replace(char::is_control, " ");
        let name = if name.is_empty() { line.to_string() } else { name };
        for (column, label) in &columns.sequences {
            let (mut letters, place) = (Vec::new(), |error: Error| error.at(format!("line {line}, in row '{name}'")));
            self.cleaner.add(cell(*column), &mut letters).map_err(place)?;
            if columns.delimiter == b' ' && row.len() > 2 {
                refuse!(
                    "line {line}: there is more than a name and a sequence; separate the columns by tabs or commas"
                );
            }
            let name = if columns.sequences.len() > 1 {
                format!("{name}/{}", label.replace(char::is_control, " "))
            } else {
                name.clone()
            };
            self.ready.extend((!letters.is_empty()).then_some((name, letters)));
        }
        self.empty_rows += u64::from(self.ready.is_empty());
        Ok(true)
    }
}

impl Parser for Table {
    fn read(&mut self, records: &mut Records) -> Result<Option<usize>> {
        let before = self.rows.position().byte();
        while self.ready.is_empty() && self.read_row()? {}
        let Some((name, letters)) = self.ready.pop_front() else { return Ok(None) };
        records.letters.extend(letters);
        records.close_named(&name, "");
        Ok(Some((self.rows.position().byte() - before) as usize))
    }

    fn remarks(&self) -> Vec<String> {
        let mut remarks = self.cleaner.remarks();
        if self.columns.sequences.len() > 1 {
            remarks.push(format!("{} of its columns hold sequences, and all were read", self.columns.sequences.len()));
        }
        if self.empty_rows > 0 {
            remarks.push(format!("{} had no sequence", crate::text::counted(self.empty_rows, "row")));
        }
        remarks
    }
}
