//! Tells from a file's head which parser reads it, or what foreign thing it is.

use std::io::{BufRead, BufReader};

use antidiag_kernel::Alphabet;

use super::{
    alignments::Alignments,
    decode,
    fasta::Fasta,
    fastq::Fastq,
    flat_file::{Dialect, FlatFile},
    guess::Tally,
    letters::Cleaner,
    lines::Lines,
    parser::{Parser, Reading},
    source::Bytes,
    table::{Columns, Table},
};
use crate::{Result, error::refuse};

/// The bytes that the choice goes by, and those of them that tell text from binary data.
const HEAD: usize = 64 << 10;
const MAGIC: usize = 512;
/// Programs wrap sequences at no fewer columns than this, and primers are seldom as long.
const NARROWEST_WRAP: usize = 50;

const FOREIGN: [(&[u8], &str); 10] = [
    (b"CRAM\x03", "CRAM; convert it with `samtools fastq`"),
    (b"CLUSTAL", "a Clustal alignment; save it as FASTA"),
    (b"# STOCKHOLM", "a Stockholm alignment; save it as FASTA"),
    (b"##gff", "GFF"),
    (b"##fileformat=VCF", "VCF"),
    (b"<", "HTML or XML, perhaps from a failed download"),
    (b"{\\rtf", "rich text; save it as plain text"),
    (b"%PDF", "PDF"),
    (
        b"PK\x03\x04",
        "a ZIP archive or an Office document; save a sheet as CSV",
    ),
    (
        b"antidiag-part ",
        "a part of a sharded run, for `antidiag merge`",
    ),
];

/// The parser for decompressed bytes. A sequence without a header is named `bare_name`.
pub(super) fn parser(bytes: Bytes, reading: Reading, bare_name: &str) -> Result<Box<dyn Parser>> {
    let (magic, bytes) = decode::peek(bytes, 4)?;
    if magic == b"BAM\x01" {
        return Ok(Box::new(Alignments::bam(bytes, reading.quality)?));
    }
    let (head, text) = decode::peek(decode::to_text(bytes)?, HEAD)?;
    let start = head.trim_ascii_start();
    let foreign = FOREIGN
        .iter()
        .find(|(magic, _)| start.starts_with(magic))
        .filter(|_| !reading.is_text());
    let binary = head[..head.len().min(MAGIC)]
        .contains(&0)
        .then_some("binary data");
    if let Some(what) = foreign.map(|(_, what)| *what).or(binary) {
        refuse!("this is not FASTA or FASTQ but {what}");
    }
    if !reading.is_text() && is_sam(start) {
        return Ok(Box::new(Alignments::sam(text, reading.quality)?));
    }
    let mut text = BufReader::with_capacity(HEAD, text);
    if reading.is_text() && !start.starts_with(b">") {
        return Ok(Box::new(Lines {
            text,
            line: 0,
            cleaner: None,
        }));
    }
    let whole_lines = if head.len() < HEAD {
        &head
    } else {
        &head[..memchr::memrchr(b'\n', &head).unwrap_or(0)]
    };
    let is_comment = |line: &&[u8]| {
        matches!(
            line.trim_ascii_start().first(),
            None | Some(b';' | b'#' | 0x1a)
        )
    };
    let content: Vec<&[u8]> = whole_lines
        .split(|&byte| byte == b'\n')
        .filter(|line| !is_comment(line))
        .collect();
    let has_headers = content
        .first()
        .is_some_and(|line| matches!(line.trim_ascii_start(), [b'>' | b'@', ..]));
    let flat = content
        .first()
        .and_then(|line| dialect(line.trim_ascii_start()));
    if let Some(columns) = (!has_headers && flat.is_none())
        .then(|| Columns::find(whole_lines))
        .flatten()
    {
        return Ok(Box::new(Table::new(Box::new(text), columns)));
    }
    let mut line = 0;
    let first = loop {
        match text.fill_buf()?.first().copied() {
            Some(b'\n' | b';' | b'#') => line += u64::from(text.skip_until(b'\n')? > 0),
            Some(b' ' | b'\t' | 0x1a) => text.consume(1),
            first => break first,
        }
    };
    let cleaner = Cleaner::new(dots_are_stops(&head, reading.alphabet));
    Ok(match (first, flat) {
        (Some(b'>'), _) => Box::new(Fasta::new(
            text,
            line,
            Some(cleaner).filter(|_| !reading.is_text()),
            None,
        )),
        (Some(b'@'), _) => Box::new(Fastq::new(text, line, reading.quality)),
        (_, Some(dialect)) => Box::new(FlatFile {
            text,
            dialect,
            line,
            cleaner: Cleaner::default(),
        }),
        (Some(_), _) if !reading.lines && (!reading.patterns || is_one_sequence(&content)) => {
            Box::new(Fasta::new(
                text,
                line,
                Some(cleaner),
                Some(bare_name.replace(char::is_whitespace, "_")),
            ))
        }
        _ => Box::new(Lines {
            text,
            line,
            cleaner: Some(cleaner),
        }),
    })
}

fn dialect(first_line: &[u8]) -> Option<Dialect> {
    [
        (&b"LOCUS "[..], Dialect::GenBank),
        (b"ID   ", Dialect::Embl),
    ]
    .into_iter()
    .find_map(|(key, dialect)| first_line.starts_with(key).then_some(dialect))
}

/// By a header line, or else by a record's eleven fields, of which the second, fourth and fifth are numbers.
fn is_sam(start: &[u8]) -> bool {
    let fields: Vec<&[u8]> = start
        .split(|&byte| byte == b'\n')
        .next()
        .unwrap_or_default()
        .split(|&byte| byte == b'\t')
        .collect();
    let is_number = |at: usize| !fields[at].is_empty() && fields[at].iter().all(u8::is_ascii_digit);
    let is_cigar =
        || fields[5] == b"*" || fields[5].first().is_some_and(u8::is_ascii_digit) && !is_number(5);
    fields.len() > 1
        && [b"@HD", b"@SQ", b"@RG", b"@PG", b"@CO"]
            .iter()
            .any(|key| fields[0] == *key)
        || fields.len() >= 10 && [1, 3, 4].into_iter().all(is_number) && is_cigar()
}

/// Whether lines are plainly one sequence: numbered, or wrapped at one width with a shorter last line.
fn is_one_sequence(lines: &[&[u8]]) -> bool {
    let letters = |line: &[u8]| {
        line.iter()
            .filter(|byte| byte.is_ascii_alphabetic())
            .count()
    };
    let Some((last, [first, rest @ ..])) = lines.split_last() else {
        return true;
    };
    let width = letters(first);
    let numbered = first.trim_ascii_start().starts_with(b"1 ")
        || first
            .trim_ascii_end()
            .ends_with(format!(" {width}").as_bytes());
    let usual_width =
        width.is_multiple_of(10) && lines.len() > 1 && letters(last) == width && width >= 60;
    let shorter_last = width >= NARROWEST_WRAP
        && (letters(last) < width || usual_width && lines.len() * width > HEAD / 2);
    rest.iter().all(|line| letters(line) == width) && (numbered || shorter_last)
}

/// Whether the head is of proteins, and shows no sign of an alignment: gaps, runs of dots, or rows of one length.
fn dots_are_stops(head: &[u8], alphabet: Option<Alphabet>) -> bool {
    let mut tally = Tally::default();
    let mut lengths = vec![0];
    let mut gapped = false;
    for line in head.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii) {
        match (line.first(), lengths.last_mut()) {
            (Some(b'>'), _) => lengths.push(0),
            (Some(b';' | b'#'), _) | (_, None) => {}
            (_, Some(length)) => {
                *length += line.len();
                gapped |= memchr::memchr2(b'-', b'~', line).is_some()
                    || memchr::memmem::find(line, b"...").is_some();
                tally.add_letters_of(line);
            }
        }
    }
    // The last record may go on beyond the head.
    lengths.truncate(lengths.len() - usize::from(head.len() == HEAD));
    lengths.retain(|&length| length > 0);
    let even = lengths.len() > 1 && lengths.iter().all(|&length| length == lengths[0]);
    let dots_inside = || {
        head.split(|&byte| byte == b'\n').any(|line| {
            !line.starts_with(b">")
                && line
                    .trim_ascii()
                    .split_last()
                    .is_some_and(|(_, rest)| rest.contains(&b'.'))
        })
    };
    alphabet.map_or(tally.is_protein(), |stated| stated == Alphabet::Protein)
        && !gapped
        && !(even && dots_inside())
}
