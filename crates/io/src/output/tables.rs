//! The formats that are a line or a few for each hit: TSV, JSON, BLAST's table and gapped FASTA.

use antidiag_kernel::{Alignment, Identity, Op, Proved, Role, Strand};

use super::{append::Append, columns::Column, context::Context, row::Row};
use crate::significance::{bit_score_text, e_value_text};

/// What a format does with the users' text, and with ours.
trait Quoting {
    const QUOTE: &str;

    fn name(out: &mut Vec<u8>, name: &str);
    /// Letters of text may be anything, tabs and newlines too.
    fn letters(out: &mut Vec<u8>, letters: &str);
}

struct Tsv;

impl Quoting for Tsv {
    const QUOTE: &str = "";

    #[inline(always)]
    fn name(out: &mut Vec<u8>, name: &str) {
        out.text(name);
    }

    fn letters(out: &mut Vec<u8>, letters: &str) {
        let escapes = [("\\", "\\\\"), ("\t", "\\t"), ("\n", "\\n"), ("\r", "\\r")];
        let mut text = letters.to_owned();
        for (raw, escaped) in escapes {
            text = text.replace(raw, escaped);
        }
        out.text(text);
    }
}

struct Json;

impl Quoting for Json {
    const QUOTE: &str = "\"";

    fn name(out: &mut Vec<u8>, name: &str) {
        // Writing a string to memory cannot fail.
        let _ = serde_json::to_writer(out, name);
    }

    fn letters(out: &mut Vec<u8>, letters: &str) {
        Self::name(out, letters);
    }
}

#[inline(always)]
fn cell<Q: Quoting>(context: &Context, row: &Row, column: Column, out: &mut Vec<u8>) {
    let alignment = || {
        row.alignment
            .expect("columns that need an alignment are refused without one")
    };
    match column {
        Column::Default => unreachable!("the usual columns have been put in its place"),
        Column::Query => Q::name(out, row.query.name),
        Column::Target => Q::name(out, row.target.name),
        Column::Strand => _ = out.text(Q::QUOTE).text(row.strand_symbol()).text(Q::QUOTE),
        Column::Score => _ = out.score(row.score),
        Column::Distance => _ = out.score(-row.score),
        Column::QueryStart => _ = out.number(alignment().query_range().start + 1),
        Column::QueryEnd => _ = out.number(alignment().query_range().end),
        Column::QueryLength => {
            _ = out.number(row.alignment.map_or_else(
                || context.length(row.query.letters),
                Alignment::query_length,
            ))
        }
        Column::TargetStart => _ = out.number(alignment().target_range().start + 1),
        Column::TargetEnd => _ = out.number(alignment().target_range().end),
        Column::TargetLength => {
            _ = out.number(row.alignment.map_or_else(
                || context.length(row.target.letters),
                Alignment::target_length,
            ))
        }
        Column::Matches => _ = out.number(alignment().cigar().count(Op::Match)),
        Column::Columns => _ = out.number(alignment().cigar().columns()),
        Column::Identity => _ = out.share(context.identity(alignment())),
        Column::Cigar if alignment().cigar().is_empty() => {
            _ = out.text(Q::QUOTE).text("*").text(Q::QUOTE)
        }
        Column::Cigar => {
            _ = out
                .text(Q::QUOTE)
                .runs(alignment(), context.style.cigar)
                .text(Q::QUOTE)
        }
        Column::Lcs => Q::letters(out, &row.common_letters(alignment())),
        Column::Mapq => _ = out.number(row.quality.unwrap_or_default().into()),
        Column::Proved => {
            _ = out
                .text(Q::QUOTE)
                .text(row.proved.map_or("", Proved::name))
                .text(Q::QUOTE)
        }
        _ => chosen_cell::<Q>(context, row, column, out),
    }
}

/// Those that few reports have, kept out of the usual row's way.
#[inline(never)]
fn chosen_cell<Q: Quoting>(context: &Context, row: &Row, column: Column, out: &mut Vec<u8>) {
    let alignment = || {
        row.alignment
            .expect("columns that need an alignment are refused without one")
    };
    let significance = || {
        context
            .significance_of(row)
            .expect("E-values are refused without their parameters")
    };
    let count = |op: Op| alignment().cigar().count(op);
    let covered = |part: usize, whole: usize| part.min(whole) as f64 / whole.max(1) as f64;
    match column {
        Column::Frame => _ = out.formatted(format_args!("{}", row.frame.unwrap_or_default())),
        Column::QueryDescription => Q::letters(out, row.query.description),
        Column::TargetDescription => Q::letters(out, row.target.description),
        Column::QueryCoverage => {
            _ = out.share(covered(
                alignment().query_range().len(),
                alignment().query_length(),
            ))
        }
        Column::TargetCoverage => {
            _ = out.share(covered(
                alignment().target_range().len(),
                alignment().target_length(),
            ))
        }
        Column::Mismatches => _ = out.number(count(Op::Mismatch)),
        Column::Gaps => _ = out.number(count(Op::Insertion) + count(Op::Deletion)),
        Column::GapOpens => _ = out.number(gap_opens(alignment())),
        Column::Bitscore => _ = out.text(bit_score_text(significance()[0])),
        Column::Evalue => _ = out.text(e_value_text(significance()[1])),
        Column::QueryAligned => Q::letters(out, &row.gapped(alignment())[0]),
        Column::TargetAligned => Q::letters(out, &row.gapped(alignment())[1]),
        _ => unreachable!("the usual columns are written by `cell`"),
    }
}

pub(super) fn tsv_header(context: &Context) -> String {
    Vec::from_iter(context.columns.iter().map(|column| column.name())).join("\t") + "\n"
}

pub(super) fn tsv(context: &Context, row: &Row, out: &mut Vec<u8>) {
    let mut columns = &context.columns[..];
    // Written out, the usual columns need no choice for each cell. That is a twentieth of a short read's time.
    if let Some(alignment) = row.alignment.filter(|_| context.style.columns.is_none()) {
        usual_cells(context, row, alignment, out);
        let cigar = columns.iter().rposition(|&column| column == Column::Cigar);
        columns = &columns[cigar.unwrap_or(0)..];
    } else if context.style.columns.is_none() {
        first_cells(context, row, out);
        columns = &columns[FIRST_CELLS..];
    }
    for &column in columns {
        cell::<Tsv>(context, row, column, out);
        out.push(b'\t');
    }
    out.pop();
    out.push(b'\n');
}

const FIRST_CELLS: usize = 4;

/// The usual ones that need no alignment.
#[inline(always)]
fn first_cells(context: &Context, row: &Row, out: &mut Vec<u8>) {
    let strand = if row.strand == Strand::Forward {
        b"\t+\t"
    } else {
        b"\t-\t"
    };
    out.text(row.query.name)
        .tab()
        .text(row.target.name)
        .text(strand);
    out.score(context.shown(row.score)).tab();
}

/// Those before the CIGAR.
#[inline(always)]
fn usual_cells(context: &Context, row: &Row, alignment: &Alignment, out: &mut Vec<u8>) {
    let query = alignment.query_range();
    let target = alignment.target_range();
    let cigar = alignment.cigar();
    first_cells(context, row, out);
    out.number_and(query.start + 1, b'\t')
        .number_and(query.end, b'\t')
        .number_and(alignment.query_length(), b'\t');
    out.number_and(target.start + 1, b'\t')
        .number_and(target.end, b'\t')
        .number_and(alignment.target_length(), b'\t');
    let mut matches = 0;
    let mut all = 0;
    for (length, op) in cigar.runs() {
        matches += length * usize::from(op == Op::Match);
        all += length;
    }
    let identity = match context.comparison.identity {
        Identity::Columns => matches as f64 / all.max(1) as f64,
        kind => alignment.identity_over(kind),
    };
    out.number_and(matches, b'\t')
        .number_and(all, b'\t')
        .share(identity)
        .tab();
}

pub(super) fn json(context: &Context, row: &Row, out: &mut Vec<u8>) {
    for (at, &column) in context.columns.iter().enumerate() {
        out.text(if at == 0 { "{\"" } else { ",\"" });
        out.text(column.name()).text("\":");
        cell::<Json>(context, row, column, out);
    }
    out.text("}\n");
}

fn gap_opens(alignment: &Alignment) -> usize {
    alignment
        .cigar()
        .runs()
        .filter(|(_, op)| matches!(op, Op::Insertion | Op::Deletion))
        .count()
}

pub(super) fn blast6(context: &Context, row: &Row, alignment: &Alignment, out: &mut Vec<u8>) {
    let Some([bits, e_value]) = context
        .significance_of(row)
        .filter(|_| !alignment.cigar().is_empty())
    else {
        return;
    };
    let [mut query, mut target] = [alignment.query_range(), alignment.target_range()]
        .map(|range| [range.start + 1, range.end]);
    if row.strand == Strand::Reverse {
        // BLAST counts backwards on the DNA of a translated search, and else on the target.
        if context.comparison.translates(Role::Query) {
            query.reverse()
        } else {
            target.reverse()
        }
    }
    out.text(row.query.name).tab().text(row.target.name);
    out.formatted(format_args!("\t{:.3}", 100.0 * context.identity(alignment)));
    let counts = [
        alignment.cigar().columns(),
        alignment.cigar().count(Op::Mismatch),
        gap_opens(alignment),
    ];
    for count in counts.into_iter().chain(query).chain(target) {
        out.tab().number(count);
    }
    out.tab()
        .text(e_value_text(e_value))
        .tab()
        .text(bit_score_text(bits))
        .text("\n");
}

pub(super) fn fasta(context: &Context, row: &Row, alignment: &Alignment, out: &mut Vec<u8>) {
    let strand_of = |side: Role| {
        if side == context.stranded_side() {
            row.strand_symbol()
        } else {
            "+"
        }
    };
    let sides = [
        (
            row.query.name,
            alignment.query_range(),
            strand_of(Role::Query),
        ),
        (
            row.target.name,
            alignment.target_range(),
            strand_of(Role::Target),
        ),
    ];
    for ((name, range, strand), letters) in sides.into_iter().zip(row.gapped(alignment)) {
        out.formatted(format_args!(
            ">{name} {}-{} {strand}\n{letters}\n",
            range.start + 1,
            range.end
        ));
    }
}
