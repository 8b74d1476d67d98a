//! The filled table, with the alignment's cells in brackets.

use std::collections::HashSet;

use antidiag_kernel::{Alignment, Op, ScoreTable};

use crate::{
    output::{append::Append, context::Context, record::Placed, row::Row},
    text::visible,
};

pub(in crate::output) fn table(
    context: &Context,
    row: &Row,
    alignment: &Alignment,
    table: &ScoreTable,
    out: &mut Vec<u8>,
) {
    let query = row.stranded_query(0..row.query.letters.len());
    let start = Placed { row, alignment }.clips().left;
    let rows = labels(&query);
    let columns = labels(row.target.letters);
    let path = path(alignment, start);
    let value = |i: usize, j: usize| match table.get(i, j) {
        Some(score) => context.shown(score).to_string(),
        None => ".".into(),
    };
    let width = (0..rows.len())
        .flat_map(|i| (0..columns.len()).map(move |j| value(i, j).len()))
        .fold(1, usize::max);
    let cell = |i: usize, j: usize| {
        let value = value(i, j);
        if path.contains(&(i, j)) {
            format!("{:>1$}", format!("[{value}]"), width + 2)
        } else {
            format!(" {value:>width$} ")
        }
    };
    let header = String::from_iter(columns.iter().map(|letter| format!(" {letter:>width$} ")));
    out.text("\n  ").text(header.trim_end()).text("\n");
    for (i, letter) in rows.iter().enumerate() {
        let cells = String::from_iter((0..columns.len()).map(|j| cell(i, j)));
        out.formatted(format_args!("{letter} {}\n", cells.trim_end()));
    }
}

/// A blank for the border, and then each letter.
fn labels(letters: &[u8]) -> Vec<char> {
    let mut labels = vec![' '];
    labels.extend(String::from_utf8_lossy(letters).chars().map(visible));
    labels
}

/// The row and the column of each cell that the alignment passes.
fn path(alignment: &Alignment, first_row: usize) -> HashSet<(usize, usize)> {
    let mut i = first_row;
    let mut j = alignment.target_range().start;
    let mut path = HashSet::from([(i, j)]);
    for op in alignment.cigar().ops() {
        i += usize::from(op != Op::Deletion);
        j += usize::from(op != Op::Insertion);
        path.insert((i, j));
    }
    path
}
