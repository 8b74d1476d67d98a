//! The report for people.

use std::collections::HashSet;

use anstyle::{AnsiColor, Style};
use antidiag_kernel::{Alignment, Identity, Op, Role, Score, ScoreTable, Strand};
use unicode_width::UnicodeWidthChar;

use super::{append::Append, context::Context, row::Row};
use crate::{
    comparison::Command,
    significance::e_value_text,
    text::{counted, printable, visible},
};

/// Columns in a line.
const WIDTH: usize = 60;
/// The fewest lines that are folded into one.
const FOLDED_LINES: usize = 2;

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
        std::iter::once(self.shown[side]).chain(std::iter::repeat_n(
            ' ',
            widths[0].max(widths[1]).max(widths[2]) - widths[side],
        ))
    }
}

pub(super) fn head(context: &Context) -> String {
    context
        .facts()
        .iter()
        .map(|(name, value)| format!("# {name}: {}\n", printable(value)))
        .collect()
}

pub(super) fn row(context: &Context, row: &Row, out: &mut Vec<u8>) {
    out.push(b'\n');
    let mut line = |label: &str, value: std::fmt::Arguments| {
        out.formatted(format_args!("{label:<12}{value}\n"));
    };
    for (side, label, record) in [
        (Role::Query, "Query:", row.query),
        (Role::Target, "Target:", row.target),
    ] {
        let view = match row.frame {
            _ if side != context.stranded_side() => String::new(),
            Some(frame) => format!(", frame {frame:+}"),
            None if row.strand == Strand::Reverse => ", reverse complement".into(),
            None => String::new(),
        };
        let length = counted(context.length(record.letters) as u64, "letter");
        line(
            label,
            format_args!("{} ({length}{view})", printable(record.name)),
        );
        if !record.name.ends_with(record.description) {
            line("", format_args!("{}", printable(record.description)));
        }
    }
    let significance = context
        .significance_of(row)
        .map(|[bits, e]| format!(" ({bits:.1} bits, E-value {})", e_value_text(e)));
    let label = if context.comparison.command.is_distance() {
        "Distance:"
    } else {
        "Score:"
    };
    line(
        label,
        format_args!(
            "{}{}",
            context.shown(row.score),
            significance.unwrap_or_default()
        ),
    );
    if let Some(quality) = row.quality {
        line("MAPQ:", format_args!("{quality}"));
    }
    let Some(alignment) = row.alignment else {
        return;
    };
    let [query, target] = row.gapped(alignment);
    let column = |((op, a), b): ((Op, char), char)| {
        let mark = match op {
            Op::Match => '|',
            Op::Mismatch if context.scoring.substitution(a, b) > Score::ZERO => ':',
            Op::Mismatch => '.',
            _ => ' ',
        };
        Column {
            op,
            shown: [visible(a), mark, visible(b)],
        }
    };
    let columns: Vec<Column> = alignment
        .cigar()
        .ops()
        .zip(query.chars())
        .zip(target.chars())
        .map(column)
        .collect();
    for (label, marks) in [("Identity:", "|"), ("Similarity:", "|:"), ("Gaps:", " ")] {
        let count = columns
            .iter()
            .filter(|column| marks.contains(column.shown[1]))
            .count();
        line(
            label,
            format_args!(
                "{count}/{} ({:.1}%)",
                columns.len(),
                100.0 * count as f64 / columns.len().max(1) as f64
            ),
        );
    }
    if context.comparison.identity != Identity::Columns {
        let kind = format!("{:?}:", context.comparison.identity);
        line(
            &kind,
            format_args!("{:.1}% identity", 100.0 * context.identity(alignment)),
        );
    }
    if alignment.target_range().end > alignment.target_length() {
        line(
            "Origin:",
            format_args!(
                "crossed; the target goes on at 1 after {}",
                alignment.target_length()
            ),
        );
    }
    if context.comparison.command == Command::Lcs {
        line(
            "Common:",
            format_args!("{}", printable(&row.common_letters(alignment))),
        );
    }
    if alignment.touches_band_edge() {
        line("Note:", format_args!("the path touches the band's edge"));
    }
    wrapped_rows(context, alignment, &columns, out);
    if matches!(context.comparison.command, Command::Edit(_)) {
        edit_script(context, alignment, &columns, out);
    }
}

/// The first and the last position, from 1 and as given, of the alignment's `nth` letter (from 0) on one side. They
/// differ for a codon. On a circle they start again at the origin.
fn positions(context: &Context, alignment: &Alignment, side: Role, nth: i64) -> [i64; 2] {
    let range = if side == Role::Query {
        alignment.query_range()
    } else {
        alignment.target_range()
    };
    let step = if context.comparison.translates(side) {
        3
    } else {
        1
    };
    let turn = Some(alignment.target_length() as i64)
        .filter(|_| side == Role::Target && context.comparison.circular);
    [nth * step, nth * step + step - 1].map(|passed| {
        let backwards = alignment.strand() == Strand::Reverse && side == context.stranded_side();
        let position = if backwards {
            range.end as i64 - passed
        } else {
            range.start as i64 + passed + 1
        };
        position - turn.filter(|&turn| position > turn).unwrap_or(0)
    })
}

/// What a line is made of, if that is only identical pairs or only one gap.
fn sole_op(line: &[Column]) -> Option<Op> {
    Some(line[0].op).filter(|&op| op != Op::Mismatch && line.iter().all(|column| column.op == op))
}

fn wrapped_rows(context: &Context, alignment: &Alignment, columns: &[Column], out: &mut Vec<u8>) {
    let digits = alignment
        .query_range()
        .end
        .max(alignment.target_range().end)
        .to_string()
        .len();
    let style = |column: &Column| match column.shown[1] {
        _ if !context.style.colour => Style::new(),
        '|' => Style::new(),
        ':' => AnsiColor::Yellow.on_default(),
        '.' => AnsiColor::Red.on_default().bold(),
        _ => AnsiColor::Cyan.on_default(),
    };
    let mut passed = [0; 3];
    let lines: Vec<&[Column]> = columns.chunks(WIDTH).collect();
    let alike = |a: &&[Column], b: &&[Column]| {
        context.style.fold && sole_op(a).is_some() && sole_op(a) == sole_op(b)
    };
    for stretch in lines.chunk_by(alike) {
        let line = stretch[0];
        out.push(b'\n');
        if stretch.len() >= FOLDED_LINES {
            let count: usize = stretch.iter().map(|line| line.len()).sum();
            let (what, moves) = match line[0].op {
                Op::Insertion => ("letters only in the query", [1, 0, 0]),
                Op::Deletion => ("letters only in the target", [0, 0, 1]),
                _ => ("identical columns", [1, 0, 1]),
            };
            passed = [0, 1, 2].map(|side| passed[side] + moves[side] * count as i64);
            out.formatted(format_args!(
                "{:6} {:digits$} ... {count} {what} ...\n",
                "", ""
            ));
            continue;
        }
        for (side, label, gap) in [
            (0, "query", Op::Deletion),
            (1, "", Op::Match),
            (2, "target", Op::Insertion),
        ] {
            let mut letters = Vec::new();
            for run in line.chunk_by(|a, b| style(a) == style(b)) {
                let style = style(&run[0]);
                let run = String::from_iter(run.iter().flat_map(|column| column.padded(side)));
                letters.formatted(format_args!("{style}{run}{style:#}"));
            }
            let role = if side == 0 { Role::Query } else { Role::Target };
            let [first, _] = positions(context, alignment, role, passed[side]);
            passed[side] += line.iter().filter(|column| column.op != gap).count() as i64;
            if side == 1 {
                out.formatted(format_args!("{label:6} {label:digits$} "))
                    .text(letters.trim_ascii_end())
                    .text("\n");
            } else {
                let [_, last] = positions(context, alignment, role, passed[side] - 1);
                out.formatted(format_args!("{label:6} {first:digits$} "))
                    .text(letters)
                    .formatted(format_args!(" {last}\n"));
            }
        }
    }
}

/// The edits that turn the query into the target, with positions in the query.
fn edit_script(context: &Context, alignment: &Alignment, columns: &[Column], out: &mut Vec<u8>) {
    out.text(if columns.iter().any(|column| column.op != Op::Match) {
        "\nEdits that turn the query into the target:\n"
    } else {
        ""
    });
    let mut passed = 0;
    let position = |nth: i64| positions(context, alignment, Role::Query, nth)[0];
    for run in columns.chunk_by(|a, b| a.op == b.op) {
        let [old, new] =
            [0, 2].map(|side| String::from_iter(run.iter().map(|column| column.shown[side])));
        let (first, last) = (position(passed), position(passed + run.len() as i64 - 1));
        let place = if first == last {
            first.to_string()
        } else {
            format!("{first}-{last}")
        };
        match run[0].op {
            Op::Match => &mut *out,
            Op::Mismatch => {
                out.formatted(format_args!("  replace '{old}' at {place} with '{new}'\n"))
            }
            Op::Insertion => out.formatted(format_args!("  delete '{old}' at {place}\n")),
            Op::Deletion => out.formatted(format_args!(
                "  insert '{new}' after {}\n",
                position(passed - 1)
            )),
        };
        passed += if run[0].op == Op::Deletion {
            0
        } else {
            run.len() as i64
        };
    }
}

/// The filled table, with the alignment's cells in brackets.
pub(super) fn table(
    context: &Context,
    row: &Row,
    alignment: &Alignment,
    table: &ScoreTable,
    out: &mut Vec<u8>,
) {
    let (query, start) = row.aligned_query(alignment);
    let labels = |letters: &[u8]| {
        Vec::from_iter(
            [' ']
                .into_iter()
                .chain(String::from_utf8_lossy(letters).chars().map(visible)),
        )
    };
    let (rows, columns) = (labels(&query), labels(row.target.letters));
    let mut cell = (start, alignment.target_range().start);
    let mut path = HashSet::from([cell]);
    for op in alignment.cigar().ops() {
        cell = (
            cell.0 + usize::from(op != Op::Deletion),
            cell.1 + usize::from(op != Op::Insertion),
        );
        path.insert(cell);
    }
    let value = |i: usize, j: usize| {
        table
            .get(i, j)
            .map_or(".".into(), |score| context.shown(score).to_string())
    };
    let width = (0..rows.len())
        .flat_map(|i| (0..columns.len()).map(move |j| value(i, j).len()))
        .fold(1, usize::max);
    let header = String::from_iter(columns.iter().map(|letter| format!(" {letter:>width$} ")));
    out.text("\n  ").text(header.trim_end()).text("\n");
    for (i, letter) in rows.iter().enumerate() {
        let cell = |j: usize| match path.contains(&(i, j)) {
            true => format!("{:>1$}", format!("[{}]", value(i, j)), width + 2),
            false => format!(" {:>width$} ", value(i, j)),
        };
        out.formatted(format_args!(
            "{letter} {}\n",
            String::from_iter((0..columns.len()).map(cell)).trim_end()
        ));
    }
}
