//! PAF, with minimap2's tags.

use std::ops::Range;

use antidiag_kernel::Op;

use super::{
    append::Append,
    context::Context,
    record::{AlignmentRecord, Placed, RecordFlags},
    sam::{proof_tag, score_tags},
};

/// The value of `tp`. A supplementary line is called primary, as minimap2 does.
pub(super) fn alignment_type(flags: RecordFlags) -> u8 {
    if flags.has(RecordFlags::SECONDARY) {
        b'S'
    } else {
        b'P'
    }
}

/// Adds a line, and tells where in it the value of `tp` lies. An unmapped read has no line.
pub(super) fn line(
    context: &Context,
    record: &AlignmentRecord,
    out: &mut Vec<u8>,
) -> Option<Range<usize>> {
    let Placed { row, alignment } = record.own?;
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
    out.push(alignment_type(record.flags));
    proof_tag(record, out);
    out.text("\tcg:Z:").runs(alignment, context.style.cigar);
    out.push(b'\n');
    Some(type_start..type_start + 1)
}

/// The four fields of the query or of the target.
#[inline]
fn side(name: &str, length: usize, aligned: Range<usize>, out: &mut Vec<u8>) {
    out.text(name).tab().number(length).tab();
    out.number(aligned.start).tab().number(aligned.end).tab();
}
