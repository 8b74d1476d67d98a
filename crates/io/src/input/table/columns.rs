//! Which columns of a table hold sequences and names, told from its first rows.

use std::io::Read;

use antidiag_kernel::Alphabet;
use csv::ByteRecord;

use super::cell::{Kind, SHORTEST_DNA, has_word, is_heading, is_meant_as_dna, is_missing, kind_of};
use crate::input::decode;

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

/// Where things are in a table.
pub(in crate::input) struct Columns {
    pub(super) delimiter: u8,
    pub(super) sequences: Vec<SequenceColumn>,
    /// The labels of other columns that seem to hold some DNA.
    pub(super) unread: Vec<String>,
    /// The rows before the first that has a sequence.
    pub(super) skipped_rows: usize,
}

pub(super) struct SequenceColumn {
    pub(super) number: usize,
    /// Its heading, or else its number from 1.
    pub(super) label: String,
    /// The column that names its sequences, and whether it names no others.
    pub(super) names: Option<usize>,
    pub(super) has_own_names: bool,
}

impl Columns {
    /// From whole lines at the start of a file without headers. `None` unless they are a table of sequences, which is
    /// more than plain lines of them: it has names, a heading, quotes or delimiters.
    pub(in crate::input) fn find(head: &[u8]) -> Option<Self> {
        let tables = [b'\t', b',', b';', b' ']
            .into_iter()
            .filter_map(|delimiter| Self::with_delimiter(head, delimiter));
        // A comma in a description splits a few rows, and the true delimiter all of them.
        tables
            .rev()
            .max_by_key(|(_, fit)| *fit)
            .map(|(columns, _)| columns)
    }

    /// The columns, and how well they fit.
    fn with_delimiter(text: &[u8], delimiter: u8) -> Option<(Self, (bool, usize))> {
        let records: Vec<ByteRecord> = rows(text, delimiter)
            .into_byte_records()
            .map_while(Result::ok)
            .collect();
        let head = Head::new(&records, delimiter)?;
        let (found, dna) = head.sequence_columns()?;
        let first = found.iter().map(|it| it.first).min()?;
        let is_spare = |column: &usize| {
            found.iter().all(|it| it.column != *column)
                && head.cells_from(first, *column).next().is_some()
        };
        let spare = Vec::from_iter((0..head.width).filter(is_spare));
        let is_table = match (delimiter, spare.first()) {
            // Words and triplets are also apart by spaces, so this takes a name and one run of DNA on each line.
            (b' ', _) => {
                dna && head.width == 2
                    && found[0].column == 1
                    && head.cells_from(0, 0).any(is_no_dna_word)
            }
            (_, Some(&column)) => !head.are_positions(column, first, found[0].column),
            (_, None) => {
                let headed = found[0].heading.is_some_and(|heading| {
                    !heading.starts_with(b"#")
                        && (dna && kind_of(heading) == Kind::Other || is_heading(heading))
                });
                let delimited =
                    delimiter != b'\t' && head.filled.iter().any(|&row| head.rows[row].len() > 1);
                headed || text.contains(&b'"') || found.len() > 1 || delimited
            }
        };
        if !is_table || delimiter == b' ' && spare.is_empty() {
            return None;
        }
        let label = |column: usize, heading: Option<&[u8]>| {
            heading.map_or((column + 1).to_string(), |heading| {
                decode::to_string(heading).replace(char::is_control, " ")
            })
        };
        let names = Vec::from_iter(
            found
                .iter()
                .map(|it| head.names_of(it.column, first, &spare)),
        );
        let sequences = found.iter().zip(&names).map(|(it, &own)| SequenceColumn {
            number: it.column,
            label: label(it.column, it.heading),
            names: own,
            has_own_names: names.iter().filter(|&&other| other == own).count() == 1,
        });
        let unread = spare.iter().filter(|&&it| {
            !names.contains(&Some(it)) && head.cells_from(first, it).any(is_meant_as_dna)
        });
        let unread = unread
            .map(|&column| label(column, head.heading(first, column)))
            .collect();
        let fit = (
            dna,
            found.iter().map(|it| it.count).max()? + usize::from(!spare.is_empty()),
        );
        Some((
            Self {
                delimiter,
                sequences: sequences.collect(),
                unread,
                skipped_rows: first,
            },
            fit,
        ))
    }
}

fn is_no_dna_word(word: &[u8]) -> bool {
    let is_foreign =
        |byte: &u8| byte.is_ascii_alphabetic() && Alphabet::Dna.canonical(*byte).is_none();
    let is_numbered =
        word[0].is_ascii_alphabetic() && word.iter().any(|byte| b"_-0123456789".contains(byte));
    is_numbered || word.iter().any(is_foreign)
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

impl Found<'_> {
    fn is_headed(&self) -> bool {
        self.heading.is_some_and(is_heading)
    }
}

/// The first rows of a table.
struct Head<'a> {
    rows: Vec<Vec<&'a [u8]>>,
    kinds: Vec<Vec<Kind>>,
    /// The rows that are neither empty nor comments.
    filled: Vec<usize>,
    width: usize,
}

impl<'a> Head<'a> {
    fn new(records: &'a [ByteRecord], delimiter: u8) -> Option<Self> {
        let rows: Vec<Vec<&[u8]>> = records.iter().map(|row| cells(row, delimiter)).collect();
        let kinds = rows
            .iter()
            .map(|row| row.iter().map(|cell| kind_of(cell)).collect())
            .collect();
        let filled = (0..rows.len())
            .filter(|&row| !is_comment(&records[row]))
            .collect();
        Some(Self {
            width: rows.iter().map(Vec::len).max()?,
            rows,
            kinds,
            filled,
        })
    }

    fn cell(&self, row: usize, column: usize) -> &'a [u8] {
        self.rows[row].get(column).copied().unwrap_or_default()
    }

    /// Those of a column that are not empty.
    fn cells_from(&self, first: usize, column: usize) -> impl Iterator<Item = &'a [u8]> {
        let rows = self.filled.iter().filter(move |&&row| row >= first);
        rows.map(move |&row| self.cell(row, column))
            .filter(|cell| !cell.is_empty())
    }

    fn heading(&self, first: usize, column: usize) -> Option<&'a [u8]> {
        (0..first)
            .rev()
            .map(|row| self.cell(row, column))
            .find(|cell| !is_missing(cell))
    }

    /// A column counts if most of its cells are sequences, from the first that is one on. Damaged DNA counts as well,
    /// so that it is refused and not taken for a heading.
    fn column_of(&self, kind: Kind, column: usize) -> Option<Found<'a>> {
        let cell = |row: usize| self.cell(row, column);
        let rows = Vec::from_iter(
            self.filled
                .iter()
                .copied()
                .filter(|&row| !is_missing(cell(row))),
        );
        let is_whole = |row: usize| {
            self.kinds[row][column] >= kind && (kind == Kind::Dna || !is_heading(cell(row)))
        };
        let is_damaged = |row: usize| kind == Kind::Dna && is_meant_as_dna(cell(row));
        let first_whole = rows.iter().position(|&row| is_whole(row))?;
        let below = &rows[first_whole
            - rows[..first_whole]
                .iter()
                .rev()
                .take_while(|&&row| is_damaged(row))
                .count()..];
        let first = below[0];
        let count = below
            .iter()
            .filter(|&&row| is_whole(row) || is_damaged(row))
            .count();
        let rows_above = self.filled.partition_point(|&row| row < first);
        let plausible = 4 * count >= 3 * below.len()
            && (kind == Kind::Dna && count > 1 || rows_above <= count + 2);
        let letters = below.iter().map(|&row| cell(row).len()).sum();
        plausible.then(|| Found {
            column,
            first,
            count,
            letters,
            heading: self.heading(first, column),
        })
    }

    /// At least one, and whether they hold DNA.
    fn sequence_columns(&self) -> Option<(Vec<Found<'a>>, bool)> {
        let of_kind = |kind: Kind| {
            Vec::from_iter((0..self.width).filter_map(|column| self.column_of(kind, column)))
        };
        let mut found = of_kind(Kind::Dna);
        let peptides = of_kind(Kind::Peptide);
        let most = peptides.iter().chain(&found).map(|it| it.count).max()?;
        // Names of genes, such as GATA, are shorter.
        let is_long = |it: &Found| it.letters >= 2 * SHORTEST_DNA * it.count;
        // A heading can look like a peptide, and so add one to that count. Only some assays may have a probe.
        found.retain(|it| {
            2 * (it.count + usize::from(it.heading.is_some())) > most
                || it.is_headed() && is_long(it)
        });
        if found.is_empty() {
            // Names can look like peptides too, but are seldom headed as such, or as long.
            return Some((
                vec![
                    peptides
                        .into_iter()
                        .max_by_key(|it| (it.is_headed(), it.letters))?,
                ],
                false,
            ));
        }
        if found.iter().any(Found::is_headed) {
            found.retain(|it| it.is_headed() || is_long(it));
        }
        Some((found, true))
    }

    /// Among the spare columns: the nearest to the left that is headed as names, else any such, else the first to the
    /// left that holds more than numbers, else the first.
    fn names_of(&self, sequences: usize, first: usize, spare: &[usize]) -> Option<usize> {
        let is_headed = |column: &&usize| {
            self.heading(first, **column)
                .is_some_and(|heading| has_word(heading, "name"))
        };
        let has_words = |column: &&usize| {
            self.cells_from(first, **column)
                .flatten()
                .any(u8::is_ascii_alphabetic)
        };
        let to_the_left = spare
            .iter()
            .filter(|&&column| column < sequences)
            .rfind(is_headed);
        let with_words = spare
            .iter()
            .filter(|&&column| column < sequences)
            .find(has_words);
        to_the_left
            .or(spare.iter().find(is_headed))
            .or(with_words)
            .or(spare.first())
            .copied()
    }

    /// A sequence that is pasted from GenBank has its letters' positions before or after each line.
    fn are_positions(&self, column: usize, first: usize, sequences: usize) -> bool {
        let position = |row: usize| {
            str::from_utf8(self.cell(row, column))
                .ok()?
                .parse::<usize>()
                .ok()
        };
        let letters = self
            .cell(first, sequences)
            .iter()
            .filter(|byte| byte.is_ascii_alphabetic())
            .count();
        position(first) == Some(letters) && column > sequences
            || first + 1 < self.rows.len()
                && position(first) == Some(1)
                && position(first + 1) == Some(1 + letters)
    }
}
