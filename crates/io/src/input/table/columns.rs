//! Which columns of a table hold sequences and names, told from its first rows.

use csv::ByteRecord;

use super::{
    cell::is_meant_as_dna,
    head::{Found, Head, Layout},
    row::rows,
};
use crate::input::decode;

/// Where things are in a table.
pub(in crate::input) struct Columns {
    pub(super) delimiter: u8,
    pub(super) sequences: Vec<SequenceColumn>,
    pub(super) holds_dna: bool,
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

/// How well a delimiter suits a table. Greater is better, and the first field counts first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    holds_dna: bool,
    /// The sequences in the fullest column, and one more if a column is left to name them.
    sequences: usize,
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
    fn with_delimiter(text: &[u8], delimiter: u8) -> Option<(Self, Fit)> {
        let records: Vec<ByteRecord> = rows(text, delimiter)
            .into_byte_records()
            .map_while(Result::ok)
            .collect();
        let head = Head::new(&records, delimiter)?;
        let layout = head.layout()?;
        if !head.is_table(&layout, delimiter, text) {
            return None;
        }
        let fullest = layout.found.iter().map(|it| it.count).max()?;
        let fit = Fit {
            holds_dna: layout.holds_dna,
            sequences: fullest + usize::from(!layout.spare.is_empty()),
        };
        Some((Self::new(&head, &layout, delimiter), fit))
    }

    fn new(head: &Head, layout: &Layout, delimiter: u8) -> Self {
        let first = layout.first_row;
        let names_of = |it: &Found| head.names_of(it.column, first, &layout.spare);
        let names = Vec::from_iter(layout.found.iter().map(names_of));
        let sequences = layout
            .found
            .iter()
            .zip(&names)
            .map(|(it, &own)| SequenceColumn {
                number: it.column,
                label: label(it.column, it.heading),
                names: own,
                has_own_names: names.iter().filter(|&&other| other == own).count() == 1,
            });
        let unread = layout
            .spare
            .iter()
            .filter(|&&column| !names.contains(&Some(column)))
            .filter(|&&column| head.cells_from(first, column).any(is_meant_as_dna))
            .map(|&column| label(column, head.heading(first, column)));
        Self {
            delimiter,
            sequences: sequences.collect(),
            holds_dna: layout.holds_dna,
            unread: unread.collect(),
            skipped_rows: first,
        }
    }
}

fn label(column: usize, heading: Option<&[u8]>) -> String {
    match heading {
        Some(heading) => decode::to_string(heading).replace(char::is_control, " "),
        None => (column + 1).to_string(),
    }
}
