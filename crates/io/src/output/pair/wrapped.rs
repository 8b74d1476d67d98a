//! The query above the target, in lines of a fixed width.

use anstyle::{AnsiColor, Style};
use antidiag_kernel::{Alignment, Op, Role};

use super::columns::{Column, Mark, positions};
use crate::output::{append::Append, context::Context};

/// Columns in a line.
const WIDTH: usize = 60;
/// The fewest lines that are folded into one.
const FOLDED_LINES: usize = 2;

pub(super) fn write(
    context: &Context,
    alignment: &Alignment,
    columns: &[Column],
    out: &mut Vec<u8>,
) {
    let last_position = alignment
        .query_range()
        .end
        .max(alignment.target_range().end);
    let mut printer = Printer {
        context,
        alignment,
        digits: last_position.to_string().len(),
        query_passed: 0,
        target_passed: 0,
    };
    let lines: Vec<&[Column]> = columns.chunks(WIDTH).collect();
    let alike = |a: &&[Column], b: &&[Column]| {
        context.style.fold && sole_op(a).is_some() && sole_op(a) == sole_op(b)
    };
    for stretch in lines.chunk_by(alike) {
        out.push(b'\n');
        if stretch.len() >= FOLDED_LINES {
            printer.folded(stretch, out);
        } else {
            printer.line(stretch[0], out);
        }
    }
}

/// What a line is made of, if that is only identical pairs or only one gap.
fn sole_op(line: &[Column]) -> Option<Op> {
    Some(line[0].op).filter(|&op| op != Op::Mismatch && line.iter().all(|column| column.op == op))
}

struct Printer<'a> {
    context: &'a Context,
    alignment: &'a Alignment,
    /// The width of a position.
    digits: usize,
    /// The letters of each side in the lines so far.
    query_passed: i64,
    target_passed: i64,
}

impl Printer<'_> {
    fn folded(&mut self, lines: &[&[Column]], out: &mut Vec<u8>) {
        let count: usize = lines.iter().map(|line| line.len()).sum();
        let op = lines[0][0].op;
        let what = match op {
            Op::Insertion => "letters only in the query",
            Op::Deletion => "letters only in the target",
            _ => "identical columns",
        };
        self.indent(out);
        out.formatted(format_args!("... {count} {what} ...\n"));
        if op != Op::Deletion {
            self.query_passed += count as i64;
        }
        if op != Op::Insertion {
            self.target_passed += count as i64;
        }
    }

    fn line(&mut self, line: &[Column], out: &mut Vec<u8>) {
        let letters = |gap: Op| line.iter().filter(|column| column.op != gap).count() as i64;
        let in_query = self.query_passed..self.query_passed + letters(Op::Deletion);
        let in_target = self.target_passed..self.target_passed + letters(Op::Insertion);
        self.query_passed = in_query.end;
        self.target_passed = in_target.end;

        let query = self.styled(line, |column| column.query);
        let marks = self.styled(line, |column| column.mark.symbol());
        let target = self.styled(line, |column| column.target);
        self.numbered(Role::Query, in_query, &query, out);
        self.indent(out);
        out.text(marks.trim_ascii_end()).text("\n");
        self.numbered(Role::Target, in_target, &target, out);
    }

    /// One side's text between its first position and its last. `letters` count from the alignment's start.
    fn numbered(&self, side: Role, letters: std::ops::Range<i64>, text: &[u8], out: &mut Vec<u8>) {
        let label = if side == Role::Query {
            "query"
        } else {
            "target"
        };
        let digits = self.digits;
        let [first, _] = positions(self.context, self.alignment, side, letters.start);
        let [_, last] = positions(self.context, self.alignment, side, letters.end - 1);
        out.formatted(format_args!("{label:6} {first:digits$} "));
        out.text(text).formatted(format_args!(" {last}\n"));
    }

    /// Blanks in the place of a label and a position.
    fn indent(&self, out: &mut Vec<u8>) {
        let digits = self.digits;
        out.formatted(format_args!("{:6} {:digits$} ", "", ""));
    }

    /// One character of each column, in the column's colour.
    fn styled(&self, line: &[Column], shown: impl Fn(&Column) -> char) -> Vec<u8> {
        let mut text = Vec::new();
        for run in line.chunk_by(|a, b| self.style(a) == self.style(b)) {
            let style = self.style(&run[0]);
            let run = String::from_iter(run.iter().flat_map(|column| column.padded(shown(column))));
            text.formatted(format_args!("{style}{run}{style:#}"));
        }
        text
    }

    fn style(&self, column: &Column) -> Style {
        match column.mark {
            _ if !self.context.style.colour => Style::new(),
            Mark::Identical => Style::new(),
            Mark::Similar => AnsiColor::Yellow.on_default(),
            Mark::Different => AnsiColor::Red.on_default().bold(),
            Mark::Gap => AnsiColor::Cyan.on_default(),
        }
    }
}
