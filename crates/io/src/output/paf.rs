//! PAF, with minimap2's tags.

use std::ops::Range;

use antidiag_kernel::Op;

use super::{
    append::Append,
    context::Context,
    record::{AlignmentRecord, Placed, RecordFlags},
    sam::{proof_tag, score_tags},
};

/// The letter of `tp`. A supplementary line is called primary, as minimap2 does.
pub(super) fn alignment_type(flags: RecordFlags) -> &'static str {
    if flags.has(RecordFlags::SECONDARY) {
        "S"
    } else {
        "P"
    }
}

/// Adds a line, and tells where in it the [`alignment_type`] lies. An unmapped read has no line.
pub(super) fn line(
    context: &Context,
    record: &AlignmentRecord,
    out: &mut Vec<u8>,
) -> Option<Range<usize>> {
    let own @ Placed { row, alignment } = record.own?;
    let line_start = out.len();
    side(
        record.read.name,
        alignment.query_length(),
        alignment.query_range(),
        out,
    );
    out.text(row.strand_symbol()).tab();
    side(
        row.target.name,
        alignment.target_length(),
        alignment.target_range(),
        out,
    );
    let matches = alignment.cigar().count(Op::Match);
    let columns = alignment.cigar().columns();
    out.number(matches).tab().number(columns).tab();
    out.number(record.mapping_quality().into());
    out.text("\tNM:i:").number(columns - matches);
    score_tags(row.score, out);
    out.text("\ttp:A:");
    let type_start = out.len() - line_start;
    let type_end = out.text(alignment_type(record.flags)).len() - line_start;
    proof_tag(record, out);
    out.text("\tcg:Z:").runs(alignment, context.style.cigar);
    if context.style.cs {
        differences_tag(own, out);
    }
    // `paftools.js stat` takes any line without this tag for secondary. Only a mapper's ranks are final here. The value
    // would be the score of minimap2's second chain.
    if context.comparison.command.is_mapping() && !record.flags.has(RecordFlags::SECONDARY) {
        out.text("\ts2:i:0");
    }
    out.push(b'\n');
    Some(type_start..type_end)
}

/// minimap2's short `cs`: the length of each identical stretch, and the letters of each difference.
pub(super) fn differences_tag(Placed { row, alignment }: Placed, out: &mut Vec<u8>) {
    let query = row.stranded_query(alignment.query_range());
    let target = row.target_part(alignment);
    let mut query = query.iter().map(u8::to_ascii_lowercase);
    let mut target = target.iter().map(u8::to_ascii_lowercase);
    let mut same = 0;
    out.text("\tcs:Z:");
    let end_stretch = |same: &mut usize, out: &mut Vec<u8>| {
        if *same > 0 {
            out.text(":").number(std::mem::take(same));
        }
    };
    for (length, op) in alignment.cigar().runs() {
        if matches!(op, Op::Insertion | Op::Deletion) {
            end_stretch(&mut same, out);
            let (sign, letters) = if op == Op::Insertion {
                ("+", &mut query)
            } else {
                ("-", &mut target)
            };
            out.text(sign).extend(letters.take(length));
            continue;
        }
        for (ours, theirs) in query
            .by_ref()
            .take(length)
            .zip(target.by_ref().take(length))
        {
            if ours == theirs {
                same += 1;
            } else {
                end_stretch(&mut same, out);
                out.extend([b'*', theirs, ours]);
            }
        }
    }
    end_stretch(&mut same, out);
}

/// The four fields of the query or of the target.
#[inline]
fn side(name: &str, length: usize, aligned: Range<usize>, out: &mut Vec<u8>) {
    out.text(name).tab().number(length).tab();
    out.number(aligned.start).tab().number(aligned.end).tab();
}
