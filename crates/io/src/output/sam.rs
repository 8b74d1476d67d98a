//! SAM, version 1.6.

use std::{
    io::{self, Write},
    ops::Range,
};

use antidiag_kernel::{Alignment, Op, Score, Strand};
use antidiag_scoring::{Ambiguity, bases::is_base};

use super::{
    append::Append,
    context::Context,
    row::{Mate, Rank, Row},
};
use crate::input::{Record, all_bytes, without_mate_number};

const PAIRED: usize = 1;
const PROPER_PAIR: usize = 2;
const UNMAPPED: usize = 4;
const MATE_UNMAPPED: usize = 8;
const REVERSE: usize = 16;
const MATE_REVERSE: usize = 32;
const FIRST_MATE: usize = 64;
const SECOND_MATE: usize = 128;
const SECONDARY: usize = 256;
const SUPPLEMENTARY: usize = 2048;
const LONGEST_QUERY_NAME: usize = 254;
/// The mapping quality that says that there is none.
pub(super) const NO_QUALITY: u8 = 255;

/// Adds a name, with each byte that SAM forbids there as %XX.
fn escaped(out: &mut Vec<u8>, name: &str, forbidden: impl Fn(usize, u8) -> bool) {
    let is_allowed = |index: usize, byte: u8| byte.is_ascii_graphic() && !forbidden(index, byte);
    if name
        .bytes()
        .enumerate()
        .all(|(index, byte)| is_allowed(index, byte))
    {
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
    if let Some(group) = &context.style.read_group {
        out.text(&group.line).text("\n");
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
    let whole = i32::try_from(score.hundredths() / 100)
        .ok()
        .map(Score::from)
        .filter(|&whole| whole == score);
    let nearest = whole.unwrap_or_else(|| Score::from(score.to_f64().round() as i32));
    out.text("\tAS:i:").score(nearest);
    if nearest != score {
        out.text("\tZS:Z:").score(score);
    }
}

fn letters_and_quality(letters: &[u8], quality: &[u8], strand: Strand, out: &mut Vec<u8>) {
    let start = out.tab().len();
    out.text(if letters.is_empty() { b"*" } else { letters });
    // X is no base in SAM.
    out[start..]
        .iter_mut()
        .for_each(|letter| *letter = if *letter == b'X' { b'N' } else { *letter });
    let start = out.tab().len();
    out.text(if quality.is_empty() { b"*" } else { quality });
    if strand == Strand::Reverse {
        out[start..].reverse();
    }
}

/// A mapped row, with its alignment.
type Placed<'a> = (&'a Row<'a>, &'a Alignment);

fn placed<'a>(row: Option<&'a Row<'a>>) -> Option<Placed<'a>> {
    row.and_then(|row| Some((row, row.placed()?)))
}

fn flag(own: Option<Placed>, mate: Option<Mate>) -> usize {
    let bits = |read: Option<Placed>, [unmapped, reverse]: [usize; 2]| match read {
        None => unmapped,
        Some((row, _)) => reverse * usize::from(row.strand == Strand::Reverse),
    };
    let of_pair = mate.map_or(0, |mate| {
        let side = if mate.is_first {
            SECOND_MATE
        } else {
            FIRST_MATE
        };
        PAIRED
            | side
            | (PROPER_PAIR * usize::from(mate.proper_pair))
            | bits(placed(mate.row), [MATE_UNMAPPED, MATE_REVERSE])
    });
    bits(own, [UNMAPPED, REVERSE]) | of_pair | own.map_or(0, |(row, _)| rank_bits(row.rank))
}

fn rank_bits(rank: Rank) -> usize {
    match rank {
        Rank::Primary => 0,
        Rank::Secondary => SECONDARY,
        Rank::Supplementary => SUPPLEMENTARY,
    }
}

fn cigar(context: &Context, read: Option<Placed>, out: &mut Vec<u8>) {
    let Some((row, alignment)) = read else {
        return out.push(b'*');
    };
    let mut clips = [
        alignment.query_range().start,
        alignment.query_length() - alignment.query_range().end,
    ];
    if row.strand == Strand::Reverse {
        clips.reverse();
    }
    out.run(clips[0], b'S')
        .runs(alignment, context.style.cigar)
        .run(clips[1], b'S');
}

/// The first nine fields. An unmapped read lies where its mate does.
fn placement(
    context: &Context,
    query: &Record,
    own: Option<Placed>,
    mate: Option<Mate>,
    out: &mut Vec<u8>,
) {
    let other = placed(mate.and_then(|mate| mate.row));
    let name = if mate.is_some() {
        without_mate_number(query.name)
    } else {
        query.name
    };
    query_name(out, name).tab().number(flag(own, mate)).tab();
    let here = own.or(other);
    let next = other.or(own).filter(|_| mate.is_some());
    let position = |out: &mut Vec<u8>, (_, alignment): Placed| {
        _ = out.tab().number(alignment.target_range().start + 1)
    };
    match here {
        Some(here) => position(target_name(out, here.0.target.name), here),
        None => _ = out.text("*\t0"),
    }
    out.tab()
        .number(
            own.map_or(0, |(row, _)| row.quality.unwrap_or(NO_QUALITY))
                .into(),
        )
        .tab();
    cigar(context, own, out);
    let one_record = here
        .zip(next)
        .is_some_and(|(here, next)| here.0.target.name == next.0.target.name);
    match next {
        Some(next) if one_record => position(out.text("\t="), next),
        Some(next) => position(target_name(out.tab(), next.0.target.name), next),
        None => _ = out.text("\t*\t0"),
    }
    // From the first base of one read to that of the other, as samtools counts.
    let first_base = |(row, alignment): Placed| match row.strand {
        Strand::Forward => alignment.target_range().start as i64,
        Strand::Reverse => alignment.target_range().end as i64,
    };
    let insert = own
        .zip(other)
        .filter(|_| one_record)
        .map_or(0, |(own, other)| first_base(other) - first_base(own));
    out.tab().text(itoa::Buffer::new().format(insert));
}

fn last_tags(context: &Context, mate: Option<Mate>, out: &mut Vec<u8>) {
    if let Some(group) = &context.style.read_group {
        out.text("\tRG:Z:").text(&group.id);
    }
    let other = placed(mate.and_then(|mate| mate.row));
    if let Some((row, _)) = other {
        out.text("\tMQ:i:")
            .number(row.quality.unwrap_or(NO_QUALITY).into());
        cigar(context, other, out.text("\tMC:Z:"));
    }
    out.push(b'\n');
}

pub(super) fn unmapped(context: &Context, query: &Record, mate: Option<Mate>, out: &mut Vec<u8>) {
    placement(context, query, None, mate, out);
    letters_and_quality(query.letters, query.quality, Strand::Forward, out);
    last_tags(context, mate, out);
}

/// Writes nothing for an alignment that has no place.
pub(super) fn record(context: &Context, row: &Row, mate: Option<Mate>, out: &mut Vec<u8>) {
    let Some(alignment) = row.placed() else {
        return;
    };
    let (query, start) = row.aligned_query(alignment);
    placement(context, &row.query, Some((row, alignment)), mate, out);
    letters_and_quality(&query, row.query.quality, row.strand, out);
    let differences = describe_target(
        context,
        [&query[start..], &row.target_part(alignment)],
        alignment,
        out.text("\tMD:Z:"),
    );
    score_tags(row.score, out.text("\tNM:i:").number(differences));
    last_tags(context, mate, out);
}

/// Adds the value of MD, and returns that of NM. For both, only the same one of A, C, G and T is a match.
fn describe_target(
    context: &Context,
    [mut query, mut target]: [&[u8]; 2],
    alignment: &Alignment,
    out: &mut Vec<u8>,
) -> usize {
    // Under these a match needs no look at the reference, which is seldom in the cache.
    let matches_are_identical = matches!(
        context.scoring.ambiguity(),
        Ambiguity::Literal | Ambiguity::Mismatch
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

/// The part of its query, as given, that a record covers.
pub(super) fn query_range(record: &[u8]) -> Option<Range<usize>> {
    let fields: Vec<&str> = record
        .split(|&byte| byte == b'\t')
        .take(10)
        .map(str::from_utf8)
        .collect::<Result<_, _>>()
        .ok()?;
    let flag = fields.get(1)?.parse::<usize>().ok()?;
    let cigar = fields.get(5)?;
    let length = fields.get(9)?.len();
    let clip = |run: Option<&str>| {
        run.and_then(|run| run.strip_suffix('S')?.parse().ok())
            .unwrap_or(0)
    };
    let mut runs = cigar.split_inclusive(|letter: char| !letter.is_ascii_digit());
    let (first, last) = (clip(runs.next()), clip(runs.next_back()));
    let (before, after) = if flag & REVERSE == 0 {
        (first, last)
    } else {
        (last, first)
    };
    Some(before..length.saturating_sub(after))
}

/// Writes records, the first with a rank added to its flag.
pub(super) fn write_with_rank(records: &[u8], rank: Rank, out: &mut impl Write) -> io::Result<()> {
    let mut fields = records.splitn(3, |&byte| byte == b'\t');
    let [name, flag, rest] = [(); 3].map(|()| fields.next().unwrap_or_default());
    let flag = String::from_utf8_lossy(flag).parse().unwrap_or(0) | rank_bits(rank);
    out.write_all(name)?;
    write!(out, "\t{flag}\t")?;
    out.write_all(rest)
}
