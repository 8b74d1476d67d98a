//! The report for people.

mod columns;
mod edits;
mod score_table;
mod wrapped;

use std::fmt::Display;

use antidiag_kernel::{Alignment, Identity, Role, Strand};

use self::columns::{Column, Mark};
pub(super) use self::score_table::table;
use super::{append::Append, context::Context, facts::facts, row::Row};
use crate::{
    comparison::Command,
    input::Record,
    significance::e_value_text,
    text::{counted, printable},
};

pub(super) fn head(context: &Context) -> String {
    facts(context)
        .iter()
        .map(|(name, value)| format!("# {name}: {}\n", printable(value)))
        .collect()
}

pub(super) fn row(context: &Context, row: &Row, out: &mut Vec<u8>) {
    out.push(b'\n');
    sequence(context, row, Role::Query, &row.query, out);
    sequence(context, row, Role::Target, &row.target, out);
    score(context, row, out);
    if let Some(quality) = row.quality {
        line("MAPQ:", quality, out);
    }
    if let Some(proved) = row.proved {
        line("Proved:", proved.name(), out);
    }
    let Some(alignment) = row.alignment else {
        return;
    };
    let columns = columns::of(context, row, alignment);
    shares(&columns, out);
    remarks(context, row, alignment, out);
    wrapped::write(context, alignment, &columns, out);
    if matches!(context.comparison.command, Command::Edit(_)) {
        edits::write(context, alignment, &columns, out);
    }
}

fn line(label: &str, value: impl Display, out: &mut Vec<u8>) {
    out.formatted(format_args!("{label:<12}{value}\n"));
}

fn sequence(context: &Context, row: &Row, side: Role, record: &Record, out: &mut Vec<u8>) {
    let label = if side == Role::Query {
        "Query:"
    } else {
        "Target:"
    };
    let view = match row.frame {
        _ if side != context.stranded_side() => String::new(),
        Some(frame) => format!(", frame {frame:+}"),
        None if row.strand == Strand::Reverse => ", reverse complement".into(),
        None => String::new(),
    };
    let name = printable(record.name);
    let length = counted(context.length(record.letters) as u64, "letter");
    line(label, format_args!("{name} ({length}{view})"), out);
    if !record.name.ends_with(record.description) {
        line("", printable(record.description), out);
    }
}

fn score(context: &Context, row: &Row, out: &mut Vec<u8>) {
    let label = if context.comparison.command.is_distance() {
        "Distance:"
    } else {
        "Score:"
    };
    let score = context.shown(row.score);
    let significance = match context.significance_of(row) {
        Some([bits, e_value]) => format!(" ({bits:.1} bits, E-value {})", e_value_text(e_value)),
        None => String::new(),
    };
    line(label, format_args!("{score}{significance}"), out);
}

fn shares(columns: &[Column], out: &mut Vec<u8>) {
    let all = columns.len();
    for (label, marks) in [
        ("Identity:", &[Mark::Identical][..]),
        ("Similarity:", &[Mark::Identical, Mark::Similar]),
        ("Gaps:", &[Mark::Gap]),
    ] {
        let count = columns.iter().filter(|it| marks.contains(&it.mark)).count();
        let percent = 100.0 * count as f64 / all.max(1) as f64;
        line(label, format_args!("{count}/{all} ({percent:.1}%)"), out);
    }
}

/// The lines that only some alignments have.
fn remarks(context: &Context, row: &Row, alignment: &Alignment, out: &mut Vec<u8>) {
    if context.comparison.identity != Identity::Columns {
        let kind = format!("{:?}:", context.comparison.identity);
        let percent = 100.0 * context.identity(alignment);
        line(&kind, format_args!("{percent:.1}% identity"), out);
    }
    let length = alignment.target_length();
    if alignment.target_range().end > length {
        line(
            "Origin:",
            format_args!("crossed; the target goes on at 1 after {length}"),
            out,
        );
    }
    if context.comparison.command == Command::Lcs {
        line("Common:", printable(&row.common_letters(alignment)), out);
    }
    if alignment.touches_band_edge() {
        line("Note:", "the path touches the band's edge", out);
    }
}
