//! The report for people.

use std::collections::HashSet;

use anstyle::{AnsiColor, Style};
use antidiag_kernel::{Alignment, Op, Score, ScoreTable, Strand};
use unicode_width::UnicodeWidthChar;

use super::{append::Append, context::Context, row::Row};
use crate::{
    comparison::Command,
    significance::e_value_text,
    text::{counted, printable, visible},
};

/// Columns in a line.
const WIDTH: usize = 60;

/// One column: the query's letter, the mark between them, and the target's letter.
#[derive(Clone, Copy)]
struct Column {
    op: Op,
    shown: [char; 3],
}

impl Column {
    /// One of its three characters, as wide on a terminal as the widest of them.
    fn padded(&self, side: usize) -> impl Iterator<Item = char> {
        let widths = self.shown.map(|letter| letter.width().unwrap_or(1));
        std::iter::once(self.shown[side])
            .chain(std::iter::repeat_n(' ', widths[0].max(widths[1]).max(widths[2]) - widths[side]))
    }
}

pub(super) fn head(context: &Context) -> String {
    context.facts().iter().map(|(name, value)| format!("# {name}: {}\n", printable(value))).collect()
}

pub(super) fn row(context: &Context, row: &Row, out: &mut Vec<u8>) {
    out.push(b'\n');
    let mut line = |label: &str, value: std::fmt::Arguments| {
        out.formatted(format_args!("{label:<12}{value}\n"));
    };
    let strand = if row.strand == Strand::Reverse { ", reverse complement" } else { "" };
    let length = |letters: &[u8]| counted(context.length(letters) as u64, "letter");
    line("Query:", format_args!("{} ({}{strand})", printable(row.query.name), length(row.query.letters)));
    line("Target:", format_args!("{} ({})", printable(row.target.name), length(row.target.letters)));
    let significance =
        context.significance_of(row).map(|[bits, e]| format!(" ({bits:.1} bits, E-value {})", e_value_text(e)));
    let label = if context.comparison.command.is_distance() { "Distance:" } else { "Score:" };
    line(label, format_args!("{}{}", context.shown(row.score), significance.unwrap_or_default()));
    if let Some(quality) = row.quality {
        line("MAPQ:", format_args!("{quality}"));
    }
    let Some(alignment) = row.alignment else { return };
    let [query, target] = row.gapped(alignment);
    let column = |((op, a), b): ((Op, char), char)| {
        let mark = match op {
            Op::Match => '|',
            Op::Mismatch if context.scoring.substitution(a, b) > Score::ZERO => ':',
            Op::Mismatch => '.',
            _ => ' ',
        };
        Column { op, shown: [visible(a), mark, visible(b)] }
    };
    let columns: Vec<Column> = alignment.cigar().ops().zip(query.chars()).zip(target.chars()).map(column).collect();
    for (label, marks) in [("Identity:", "|"), ("Similarity:", "|:"), ("Gaps:", " ")] {
        let count = columns.iter().filter(|column| marks.contains(column.shown[1])).count();
        line(
            label,
            format_args!("{count}/{} ({:.1}%)", columns.len(), 100.0 * count as f64 / columns.len().max(1) as f64),
        );
    }
    if context.comparison.command == Command::Lcs {
        line("Common:", format_args!("{}", printable(&row.common_letters(alignment))));
    }
    if alignment.touches_band_edge() {
        line("Note:", format_args!("the path touches the band's edge"));
    }
    wrapped_rows(context, alignment, &columns, out);
    if matches!(context.comparison.command, Command::Edit(_)) {
        edit_script(alignment, &columns, out);
    }
}

/// The position, from 1 and as given, of the alignment's `nth` letter (from 0) of the query or the target.
fn position(alignment: &Alignment, of_query: bool, nth: i64) -> i64 {
    match (of_query, alignment.strand()) {
        (true, Strand::Reverse) => alignment.query_range().end as i64 - nth,
        (true, Strand::Forward) => alignment.query_range().start as i64 + nth + 1,
        (false, _) => alignment.target_range().start as i64 + nth + 1,
    }
}

fn wrapped_rows(context: &Context, alignment: &Alignment, columns: &[Column], out: &mut Vec<u8>) {
    let digits = alignment.query_range().end.max(alignment.target_range().end).to_string().len();
    let style = |column: &Column| match column.shown[1] {
        _ if !context.style.colour => Style::new(),
        '|' => Style::new(),
        ':' => AnsiColor::Yellow.on_default(),
        '.' => AnsiColor::Red.on_default().bold(),
        _ => AnsiColor::Cyan.on_default(),
    };
    let mut passed = [0; 3];
    for line in columns.chunks(WIDTH) {
        out.push(b'\n');
        for (side, label, gap) in [(0, "query", Op::Deletion), (1, "", Op::Match), (2, "target", Op::Insertion)] {
            let mut letters = Vec::new();
            for run in line.chunk_by(|a, b| style(a) == style(b)) {
                let (style, run) =
                    (style(&run[0]), String::from_iter(run.iter().flat_map(|column| column.padded(side))));
                letters.formatted(format_args!("{style}{run}{style:#}"));
            }
            let first = position(alignment, side == 0, passed[side]);
            passed[side] += line.iter().filter(|column| column.op != gap).count() as i64;
            if side == 1 {
                out.formatted(format_args!("{label:6} {label:digits$} ")).text(letters.trim_ascii_end()).text("\n");
            } else {
                let last = position(alignment, side == 0, passed[side] - 1);
                out.formatted(format_args!("{label:6} {first:digits$} "))
                    .text(letters)
                    .formatted(format_args!(" {last}\n"));
            }
        }
    }
}

/// The edits that turn the query into the target, with positions in the query.
fn edit_script(alignment: &Alignment, columns: &[Column], out: &mut Vec<u8>) {
    out.text(if columns.iter().any(|column| column.op != Op::Match) {
        "\nEdits that turn the query into the target:\n"
    } else {
        ""
    });
    let mut passed = 0;
    for run in columns.chunk_by(|a, b| a.op == b.op) {
        let [old, new] = [0, 2].map(|side| String::from_iter(run.iter().map(|column| column.shown[side])));
        let (first, last) =
            (position(alignment, true, passed), position(alignment, true, passed + run.len() as i64 - 1));
        let place = if first == last { first.to_string() } else { format!("{first}-{last}") };
        match run[0].op {
            Op::Match => &mut *out,
            Op::Mismatch => out.formatted(format_args!("  replace '{old}' at {place} with '{new}'\n")),
            Op::Insertion => out.formatted(format_args!("  delete '{old}' at {place}\n")),
            Op::Deletion => {
                out.formatted(format_args!("  insert '{new}' after {}\n", position(alignment, true, passed - 1)))
            }
        };
        passed += if run[0].op == Op::Deletion { 0 } else { run.len() as i64 };
    }
}

/// The filled table, with the alignment's cells in brackets.
pub(super) fn table(context: &Context, row: &Row, alignment: &Alignment, table: &ScoreTable, out: &mut Vec<u8>) {
    let (query, start) = row.aligned_query(alignment);
    let labels =
        |letters: &[u8]| Vec::from_iter([' '].into_iter().chain(String::from_utf8_lossy(letters).chars().map(visible)));
    let (rows, columns) = (labels(&query), labels(row.target.letters));
    let mut cell = (start, alignment.target_range().start);
    let mut path = HashSet::from([cell]);
    for op in alignment.cigar().ops() {
        cell = (cell.0 + usize::from(op != Op::Deletion), cell.1 + usize::from(op != Op::Insertion));
        path.insert(cell);
    }
    let value = |i: usize, j: usize| table.get(i, j).map_or(".".into(), |score| context.shown(score).to_string());
    let width = (0..rows.len()).flat_map(|i| (0..columns.len()).map(move |j| value(i, j).len())).fold(1, usize::max);
    let header = String::from_iter(columns.iter().map(|letter| format!(" {letter:>width$} ")));
    out.text("\n  ").text(header.trim_end()).text("\n");
    for (i, letter) in rows.iter().enumerate() {
        let cell = |j: usize| match path.contains(&(i, j)) {
            true => format!("{:>1$}", format!("[{}]", value(i, j)), width + 2),
            false => format!(" {:>width$} ", value(i, j)),
        };
        out.formatted(format_args!("{letter} {}\n", String::from_iter((0..columns.len()).map(cell)).trim_end()));
    }
}
