//! What the first rows of a table show of its columns.

use antidiag_kernel::Alphabet;
use csv::ByteRecord;

use super::{
    cell::{
        Kind, SHORTEST_DNA, has_word, is_heading, is_meant_as_dna, is_meant_as_peptide, is_missing,
        kind_of,
    },
    row::{cells, is_comment},
};

/// The fewest in a BED file with names and sequences.
const BED_COLUMNS: usize = 5;

/// Where the sequences stand, if the rows are a table.
pub(super) struct Layout<'a> {
    /// At least one.
    pub(super) found: Vec<Found<'a>>,
    pub(super) holds_dna: bool,
    /// The first row that has a sequence.
    pub(super) first_row: usize,
    /// The other columns that hold something from that row on.
    pub(super) spare: Vec<usize>,
}

/// A column that holds sequences.
pub(super) struct Found<'a> {
    pub(super) column: usize,
    /// The row of its first sequence, their number, and their letters.
    first: usize,
    pub(super) count: usize,
    letters: usize,
    pub(super) heading: Option<&'a [u8]>,
}

impl Found<'_> {
    fn is_headed(&self) -> bool {
        self.heading.is_some_and(is_heading)
    }
}

/// The first rows of a table.
pub(super) struct Head<'a> {
    rows: Vec<Vec<&'a [u8]>>,
    kinds: Vec<Vec<Kind>>,
    /// The rows that are neither empty nor comments.
    filled: Vec<usize>,
    width: usize,
}

impl<'a> Head<'a> {
    pub(super) fn new(records: &'a [ByteRecord], delimiter: u8) -> Option<Self> {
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
    pub(super) fn cells_from(&self, first: usize, column: usize) -> impl Iterator<Item = &'a [u8]> {
        let rows = self.filled.iter().filter(move |&&row| row >= first);
        rows.map(move |&row| self.cell(row, column))
            .filter(|cell| !cell.is_empty())
    }

    pub(super) fn heading(&self, first: usize, column: usize) -> Option<&'a [u8]> {
        (0..first)
            .rev()
            .map(|row| self.cell(row, column))
            .find(|cell| !is_missing(cell))
    }

    /// A column counts if most of its cells are sequences, from the first that is one on. Damaged ones count as well,
    /// so that they are refused and not taken for a heading.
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
        let is_damaged = |row: usize| match kind {
            Kind::Dna => is_meant_as_dna(cell(row)),
            _ => is_meant_as_peptide(cell(row)),
        };
        let first_whole = rows.iter().position(|&row| is_whole(row))?;
        let above = rows[..first_whole].iter().rev();
        let damaged_above = above.take_while(|&&row| is_damaged(row)).count();
        let below = &rows[first_whole - damaged_above..];
        let first = below[0];
        let count = below
            .iter()
            .filter(|&&row| is_whole(row) || is_damaged(row))
            .count();
        let rows_above = self.filled.partition_point(|&row| row < first);
        let mostly_sequences = 4 * count >= 3 * below.len();
        let plausible =
            mostly_sequences && (kind == Kind::Dna && count > 1 || rows_above <= count + 2);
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
            let likeliest = peptides
                .into_iter()
                .max_by_key(|it| (it.is_headed(), it.letters))?;
            return Some((vec![likeliest], false));
        }
        if found.iter().any(Found::is_headed) {
            found.retain(|it| it.is_headed() || is_long(it));
        }
        Some((found, true))
    }

    /// `None` if no column holds sequences.
    pub(super) fn layout(&self) -> Option<Layout<'a>> {
        let (found, holds_dna) = self.sequence_columns()?;
        let first_row = found.iter().map(|it| it.first).min()?;
        let spare = (0..self.width)
            .filter(|&column| found.iter().all(|it| it.column != column))
            .filter(|&column| self.cells_from(first_row, column).next().is_some())
            .collect();
        Some(Layout {
            found,
            holds_dna,
            first_row,
            spare,
        })
    }

    /// Whether the rows, which were read from `text`, are more than plain lines of sequences.
    pub(super) fn is_table(&self, layout: &Layout, delimiter: u8, text: &[u8]) -> bool {
        let leftmost = &layout.found[0];
        if delimiter == b' ' {
            // Words and triplets are also apart by spaces, so this takes a name and one run of DNA on each line.
            return layout.holds_dna
                && self.width == 2
                && leftmost.column == 1
                && !layout.spare.is_empty()
                && self.cells_from(0, 0).any(is_no_dna_word);
        }
        if let Some(&column) = layout.spare.first() {
            return !self.are_positions(column, layout.first_row, leftmost.column);
        }
        let headed = leftmost.heading.is_some_and(|heading| {
            let is_no_sequence = layout.holds_dna && kind_of(heading) == Kind::Other;
            !heading.starts_with(b"#") && (is_no_sequence || is_heading(heading))
        });
        let quoted = text.contains(&b'"');
        let delimited =
            delimiter != b'\t' && self.filled.iter().any(|&row| self.rows[row].len() > 1);
        headed || quoted || layout.found.len() > 1 || delimited
    }

    /// Among the spare columns: the nearest to the left that is headed as names, else any such, else that of BED, else the first to the
    /// left that holds more than numbers, else the first.
    pub(super) fn names_of(
        &self,
        sequences: usize,
        first: usize,
        spare: &[usize],
    ) -> Option<usize> {
        let is_headed = |column: &&usize| {
            self.heading(first, **column)
                .is_some_and(|heading| has_word(heading, "name"))
        };
        let has_words = |column: &&usize| {
            self.cells_from(first, **column)
                .flatten()
                .any(u8::is_ascii_alphabetic)
        };
        let to_the_left = || spare.iter().filter(|&&column| column < sequences);
        to_the_left()
            .rfind(is_headed)
            .or(spare.iter().find(is_headed))
            .or(spare
                .iter()
                .find(|&&column| self.is_name_of_bed(column, first)))
            .or(to_the_left().find(has_words))
            .or(spare.first())
            .copied()
    }

    /// BED has the name after a chromosome and two positions.
    fn is_name_of_bed(&self, column: usize, first: usize) -> bool {
        const POSITIONS: [usize; 2] = [1, 2];
        const NAME: usize = 3;
        let holds_positions = |column: usize| {
            let mut digits = self.cells_from(first, column).flatten().peekable();
            digits.peek().is_some() && digits.all(u8::is_ascii_digit)
        };
        let has_words = || {
            self.cells_from(first, column)
                .flatten()
                .any(u8::is_ascii_alphabetic)
        };
        column == NAME
            && self.width >= BED_COLUMNS
            && POSITIONS.into_iter().all(holds_positions)
            && has_words()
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
        let after = position(first) == Some(letters) && column > sequences;
        let before = first + 1 < self.rows.len()
            && position(first) == Some(1)
            && position(first + 1) == Some(1 + letters);
        after || before
    }
}

fn is_no_dna_word(word: &[u8]) -> bool {
    let is_foreign =
        |byte: &u8| byte.is_ascii_alphabetic() && Alphabet::Dna.canonical(*byte).is_none();
    let is_numbered =
        word[0].is_ascii_alphabetic() && word.iter().any(|byte| b"_-0123456789".contains(byte));
    is_numbered || word.iter().any(is_foreign)
}
