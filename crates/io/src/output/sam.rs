//! SAM, version 1.6.

use std::{collections::HashSet, ops::Range};

use antidiag_kernel::{Alignment, Op, Score, Strand};
use antidiag_scoring::{Ambiguity, bases::is_base};

use super::{
    append::Append,
    context::Context,
    paf::differences_tag,
    record::{AlignmentRecord, Placed},
};
use crate::input::{all_bytes, comment_tags};

const LONGEST_QUERY_NAME: usize = 254;

/// The bytes of nearly all names: letters, digits and `-./:_|`. It has no branch, so that it is vectorised.
#[inline(always)]
fn is_allowed_anywhere(byte: u8) -> bool {
    byte.is_ascii_alphabetic() | (b'-'..=b':').contains(&byte) | (byte == b'_') | (byte == b'|')
}

/// Adds a name, with each byte that SAM forbids there as %XX.
fn escaped(out: &mut Vec<u8>, name: &str, forbidden: impl Fn(usize, u8) -> bool) {
    let is_allowed = |index: usize, byte: u8| byte.is_ascii_graphic() && !forbidden(index, byte);
    if all_bytes(name.as_bytes(), is_allowed_anywhere) {
        return out.extend_from_slice(name.as_bytes());
    }
    for (index, byte) in name.bytes().enumerate() {
        if is_allowed(index, byte) {
            out.push(byte);
        } else {
            out.formatted(format_args!("%{byte:02X}"));
        }
    }
}

fn query_name<'a>(out: &'a mut Vec<u8>, name: &str) -> &'a mut Vec<u8> {
    let start = out.len();
    escaped(out, name, |_, byte| byte == b'@' || name == "*");
    out.truncate(start + LONGEST_QUERY_NAME);
    out
}

/// A percent sign that could be taken for an escape is escaped too, so that different names stay different.
pub(super) fn target_name<'a>(out: &'a mut Vec<u8>, name: &str) -> &'a mut Vec<u8> {
    let looks_escaped = |index: usize| {
        name.as_bytes()
            .get(index + 1..index + 3)
            .is_some_and(|next| next.iter().all(u8::is_ascii_hexdigit))
    };
    escaped(out, name, |index, byte| match byte {
        b'\\' | b',' | b'"' | b'\'' | b'`' | b'(' | b')' | b'[' | b']' | b'{' | b'}' | b'<'
        | b'>' => true,
        b'*' | b'=' => index == 0,
        _ => byte == b'%' && looks_escaped(index),
    });
    out
}

pub(super) fn header(context: &Context, dictionary: &[(String, usize)]) -> String {
    let mut out = b"@HD\tVN:1.6\tSO:unsorted\tGO:query\n".to_vec();
    for (name, length) in dictionary.iter().filter(|(_, length)| *length > 0) {
        target_name(out.text("@SQ\tSN:"), name)
            .text("\tLN:")
            .number(*length)
            .text(if context.comparison.circular {
                "\tTP:circular\n"
            } else {
                "\n"
            });
    }
    let style = &context.style;
    let groups = style
        .read_group
        .as_ref()
        .map_or(&style.carried_groups[..], |group| {
            std::slice::from_ref(&group.line)
        });
    let mut known = HashSet::new();
    for line in groups
        .iter()
        .filter(|line| known.insert(line.split('\t').find(|field| field.starts_with("ID:"))))
    {
        out.text(line).text("\n");
    }
    String::from_utf8_lossy(&out).into_owned()
}

/// A header's values may hold only printable ASCII.
pub(super) fn program_line(command_line: &str) -> String {
    let printable = |letter: char| {
        if letter.is_control() {
            ' '
        } else if letter.is_ascii() {
            letter
        } else {
            '?'
        }
    };
    let command_line: String = command_line.chars().map(printable).collect();
    format!(
        "@PG\tID:antidiag\tPN:antidiag\tVN:{}\tCL:{command_line}\n",
        env!("CARGO_PKG_VERSION")
    )
}

/// AS holds a 32-bit integer. A score that is not one is rounded and clamped there, and stands exactly in ZS.
pub(super) fn score_tags(score: Score, out: &mut Vec<u8>) {
    let nearest = match i32::try_from(score.hundredths() / 100) {
        Ok(whole) if Score::from(whole) == score => score,
        _ => Score::from(score.to_f64().round() as i32),
    };
    out.text("\tAS:i:").score(nearest);
    if nearest != score {
        out.text("\tZS:Z:").score(score);
    }
}

fn letters_and_quality(letters: &[u8], quality: &[u8], strand: Strand, out: &mut Vec<u8>) {
    let start = out.tab().len();
    out.text(if letters.is_empty() { b"*" } else { letters });
    // X is no base in SAM.
    for letter in &mut out[start..] {
        *letter = if *letter == b'X' { b'N' } else { *letter };
    }
    let start = out.tab().len();
    out.text(if quality.is_empty() { b"*" } else { quality });
    if strand == Strand::Reverse {
        out[start..].reverse();
    }
}

/// Adds a line, and tells where in it FLAG lies.
pub(super) fn line(context: &Context, record: &AlignmentRecord, out: &mut Vec<u8>) -> Range<usize> {
    let line_start = out.len();
    query_name(out, record.template).tab();
    let flag_start = out.len() - line_start;
    out.number(record.flags.0.into());
    let flag_end = out.len() - line_start;
    own_place(context, record, out);
    mate_place(record, out);
    match record.own {
        Some(own) => aligned_letters_and_tags(context, own, out),
        None => letters_and_quality(
            record.read.letters,
            record.read.quality,
            Strand::Forward,
            out,
        ),
    }
    if let Some(group) = &context.style.read_group {
        out.text("\tRG:Z:").text(&group.id);
    }
    if let Some(mate) = record.mate {
        out.text("\tMQ:i:").number(mate.mapping_quality().into());
        cigar(context, mate, out.text("\tMC:Z:"));
    }
    if let Some(own) = record.own.filter(|own| !own.row.parts.is_empty()) {
        out.text("\tSA:Z:");
        own.other_parts().for_each(|part| other_part(part, out));
    }
    if let Some(own) = record.own.filter(|_| context.style.cs) {
        differences_tag(own, out);
    }
    proof_tag(record, out);
    if let Some(carried) = record.read.carried {
        own_tags(context, &carried.tags, out);
    }
    if context.style.comments {
        own_tags(context, &comment_tags(record.read.description), out);
    }
    out.push(b'\n');
    flag_start..flag_end
}

/// Adds those that the read came with. A read group that is given replaces its own.
fn own_tags(context: &Context, tags: &str, out: &mut Vec<u8>) {
    let is_replaced = |field: &str| context.style.read_group.is_some() && field.starts_with("RG:");
    for field in tags
        .split('\t')
        .filter(|field| !field.is_empty() && !is_replaced(field))
    {
        out.tab().text(field);
    }
}

/// RNAME, POS, MAPQ and CIGAR.
fn own_place(context: &Context, record: &AlignmentRecord, out: &mut Vec<u8>) {
    match record.place() {
        Some(place) => target_name(out.tab(), place.target)
            .tab()
            .number(place.position + 1),
        None => out.text("\t*\t0"),
    };
    out.tab().number(record.mapping_quality().into()).tab();
    match record.own {
        Some(own) => cigar(context, own, out),
        None => out.push(b'*'),
    }
}

/// RNEXT, PNEXT and TLEN.
fn mate_place(record: &AlignmentRecord, out: &mut Vec<u8>) {
    let Some(place) = record.mate_place() else {
        out.text("\t*\t0\t0");
        return;
    };
    if record.place().is_some_and(|own| own.target == place.target) {
        out.text("\t=");
    } else {
        target_name(out.tab(), place.target);
    }
    out.tab().number(place.position + 1);
    let insert_size = record.insert_size().unwrap_or(0);
    out.tab().text(itoa::Buffer::new().format(insert_size));
}

fn cigar(context: &Context, placed: Placed, out: &mut Vec<u8>) {
    let clips = placed.clips();
    let clip = if placed.is_hard_clipped() { b'H' } else { b'S' };
    out.run(clips.left, clip)
        .runs(placed.alignment, context.style.cigar)
        .run(clips.right, clip);
}

/// One item of SA. As in minimap2, its CIGAR gives only the extent, so that the tag stays short.
fn other_part(part: Placed, out: &mut Vec<u8>) {
    let place = part.place();
    target_name(out, place.target)
        .text(",")
        .number_and(place.position + 1, b',');
    out.text(part.row.strand_symbol()).text(",");
    let clips = part.clips();
    let rows = part.alignment.query_range().len();
    let columns = part.alignment.target_range().len();
    let paired = rows.min(columns);
    out.run(clips.left, b'S').run(paired, b'M');
    out.run(rows - paired, b'I').run(columns - paired, b'D');
    out.run(clips.right, b'S').text(",");
    let cigar = part.alignment.cigar();
    out.number_and(part.mapping_quality().into(), b',');
    out.number_and(cigar.columns() - cigar.count(Op::Match), b';');
}

pub(super) fn proof_tag(record: &AlignmentRecord, out: &mut Vec<u8>) {
    if let Some(proved) = record.proved {
        out.text("\tpv:Z:").text(proved.name());
    }
}

/// SEQ, QUAL, MD, NM and the score.
fn aligned_letters_and_tags(context: &Context, placed: Placed, out: &mut Vec<u8>) {
    let Placed { row, alignment } = placed;
    let is_cut = placed.is_hard_clipped();
    let shown = if is_cut {
        alignment.query_range()
    } else {
        0..row.query.letters.len()
    };
    let query = row.stranded_query(shown.clone());
    let quality = row.query.quality.get(shown).unwrap_or_default();
    letters_and_quality(&query, quality, row.strand, out);
    let start = if is_cut { 0 } else { placed.clips().left };
    let target = row.target_part(alignment);
    out.text("\tMD:Z:");
    let differences = describe_target(context, &query[start..], &target, alignment, out);
    out.text("\tNM:i:").number(differences);
    score_tags(row.score, out);
}

/// Adds the value of MD, and returns that of NM. For both, only the same one of A, C, G and T is a match.
fn describe_target(
    context: &Context,
    mut query: &[u8],
    mut target: &[u8],
    alignment: &Alignment,
    out: &mut Vec<u8>,
) -> usize {
    // Under these a match needs no look at the reference, which is seldom in the cache.
    let matches_are_identical = matches!(
        context.scoring.ambiguity(),
        Ambiguity::Literal | Ambiguity::Mismatch | Ambiguity::Unknown
    );
    let mut same = 0;
    let mut differences = 0;
    for (length, op) in alignment.cigar().runs() {
        let ours = query
            .split_off(..if op == Op::Deletion { 0 } else { length })
            .unwrap_or_default();
        let theirs = target
            .split_off(..if op == Op::Insertion { 0 } else { length })
            .unwrap_or_default();
        if op == Op::Deletion {
            out.number(std::mem::take(&mut same)).text("^").text(theirs);
        }
        differences += ours.len().abs_diff(theirs.len());
        if op == Op::Match && matches_are_identical && all_bytes(ours, is_base) {
            same += length;
            continue;
        }
        for (&a, &b) in ours.iter().zip(theirs) {
            if a == b && is_base(b) {
                same += 1;
            } else {
                out.number(std::mem::take(&mut same)).push(b);
                differences += 1;
            }
        }
    }
    out.number(same);
    differences
}
