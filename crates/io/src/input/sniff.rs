//! Tells from a file's head which parser reads it, or what foreign thing it is.

use std::io::{BufRead, BufReader};

use antidiag_kernel::{Alphabet, IndexFile};

use super::{
    alignments::Alignments,
    decode,
    fasta::Fasta,
    fastq::Fastq,
    flat_file::{Dialect, FlatFile, starts_banner},
    guess::Tally,
    letters::{Cleaner, DOS_END},
    lines::Lines,
    parser::{Parser, Reading},
    saved::Saved,
    source::Bytes,
    table::{Columns, Table},
    trace::{Trace, is_trace},
};
use crate::{Result, error::refuse};

/// The bytes that the choice goes by, and those of them that tell text from binary data.
const HEAD: usize = 64 << 10;
const MAGIC: usize = 512;
/// Programs wrap sequences at no fewer columns than this, and primers are seldom as long.
const NARROWEST_WRAP: usize = 50;
/// The usual widths are the multiples of ten from this one on.
const NARROWEST_USUAL_WRAP: usize = 60;

const BAM_MAGIC: &[u8] = b"BAM\x01";

const FOREIGN: [(&[u8], &str); 14] = [
    // Its first byte is a tab, which is passed over as white space.
    (
        b"\0\0\0\x0eSnapGene",
        "a SnapGene file; export it as GenBank",
    ),
    (
        b".scf",
        "an SCF trace; use the .ab1 file, or save it as FASTQ",
    ),
    (
        b"\xd0\xcf\x11\xe0",
        "an old Office document; save a sheet as CSV",
    ),
    (b"CRAM\x03", "CRAM; convert it with `samtools fastq`"),
    (b"CLUSTAL", "a Clustal alignment; save it as FASTA"),
    (b"# STOCKHOLM", "a Stockholm alignment; save it as FASTA"),
    (b"##gff", "GFF"),
    (b"##fileformat=VCF", "VCF"),
    (b"<", "HTML or XML, perhaps from a failed download"),
    (b"{\\rtf", "rich text; save it as plain text"),
    (
        b"\x1b[",
        "text with terminal colours; save it without them, as by `grep --color=never`",
    ),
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
    let (magic, bytes) = decode::peek(bytes, IndexFile::MAGIC.len())?;
    if magic == IndexFile::MAGIC {
        return Ok(Box::new(Saved::of_copy(bytes)?));
    }
    if magic.starts_with(BAM_MAGIC) {
        return Ok(Box::new(Alignments::bam(bytes, reading)?));
    }
    let bare_name = bare_name.replace(|it: char| it.is_whitespace() || it.is_control(), "_");
    if is_trace(&magic) {
        return Ok(Box::new(Trace::new(bytes, bare_name, reading)));
    }
    let (head, text) = decode::peek(decode::to_text(bytes)?, HEAD)?;
    if let Some(what) = foreign_kind(&head, reading) {
        refuse!("this is not FASTA or FASTQ but {what}");
    }
    let start = head.trim_ascii_start();
    if !reading.is_text() && is_sam(start) {
        return Ok(Box::new(Alignments::sam(text, reading)?));
    }
    let text = BufReader::with_capacity(HEAD, text);
    if reading.is_text() && !start.starts_with(b">") {
        return Ok(Box::new(Lines {
            text,
            line: 0,
            cleaner: None,
        }));
    }
    parser_by_layout(&head, text, reading, bare_name)
}

/// What a file is, if it is plainly none that holds sequences.
fn foreign_kind(head: &[u8], reading: Reading) -> Option<&'static str> {
    let start = head.trim_ascii_start();
    if !reading.is_text()
        && let Some((_, what)) = FOREIGN.iter().find(|(magic, _)| start.starts_with(magic))
    {
        return Some(what);
    }
    let is_binary = head[..head.len().min(MAGIC)].contains(&0);
    is_binary.then_some("binary data")
}

/// Tells apart the formats that may start with comments.
fn parser_by_layout(
    head: &[u8],
    mut text: BufReader<Bytes>,
    reading: Reading,
    bare_name: String,
) -> Result<Box<dyn Parser>> {
    let whole_lines = whole_lines(head);
    let content: Vec<&[u8]> = whole_lines
        .split(|&byte| byte == b'\n')
        .filter(|line| !is_comment(line))
        .collect();
    let first_line = content
        .first()
        .copied()
        .unwrap_or_default()
        .trim_ascii_start();
    let has_headers = matches!(first_line, [b'>' | b'@', ..]);
    let dialect = dialect(first_line);
    if !has_headers && dialect.is_none() {
        if let Some(columns) = Columns::find(whole_lines) {
            return Ok(Box::new(Table::new(Box::new(text), columns)));
        }
        refuse_other_table(&content)?;
    }
    let mut line = 0;
    let first_byte = skip_comments(&mut text, &mut line)?;
    let cleaner = Cleaner::new(dots_are_stops(head, reading.alphabet));
    Ok(match (first_byte, dialect) {
        (Some(b'>'), _) => {
            let cleaner = (!reading.is_text()).then_some(cleaner);
            Box::new(Fasta::new(text, line, cleaner, None))
        }
        (Some(b'@'), _) => Box::new(Fastq::new(text, line, reading.keeps_quality())),
        (_, Some(dialect)) => Box::new(FlatFile::new(text, dialect, line)),
        (Some(_), _) if !reading.lines && (!reading.patterns || is_one_sequence(&content)) => {
            Box::new(Fasta::new(text, line, Some(cleaner), Some(bare_name)))
        }
        _ => Box::new(Lines {
            text,
            line,
            cleaner: Some(cleaner),
        }),
    })
}

/// Refuses lines that all have cells, and cannot be read as letters either.
fn refuse_other_table(lines: &[&[u8]]) -> Result<()> {
    let is_delimiter = |delimiter: &u8| lines.iter().all(|line| line.contains(delimiter));
    let is_unreadable = |line: &&[u8]| Cleaner::default().add(line, &mut Vec::new()).is_err();
    if !b"\t,;".iter().any(is_delimiter) || !lines.iter().any(is_unreadable) {
        return Ok(());
    }
    let quotes = lines
        .iter()
        .copied()
        .flatten()
        .filter(|&&byte| byte == b'"');
    if quotes.count() % 2 == 1 {
        refuse!("this looks like a table in which a quote is not closed; remove it or close it");
    }
    refuse!(
        "this looks like a table, but no column holds sequences; for lines of free text, add --alphabet text"
    )
}

/// Without the last line, if the file may go on.
fn whole_lines(head: &[u8]) -> &[u8] {
    if head.len() < HEAD {
        return head;
    }
    &head[..memchr::memrchr(b'\n', head).unwrap_or(0)]
}

/// An empty line counts as one.
fn is_comment(line: &[u8]) -> bool {
    matches!(line.trim_ascii_start(), [] | [b';' | b'#' | DOS_END, ..])
}

/// Passes comments and white space, counts their lines, and gives the byte that comes next.
fn skip_comments(text: &mut impl BufRead, line: &mut u64) -> Result<Option<u8>> {
    loop {
        match text.fill_buf()?.first().copied() {
            Some(b'\n' | b';' | b'#') => *line += u64::from(text.skip_until(b'\n')? > 0),
            Some(b' ' | b'\t' | DOS_END) => text.consume(1),
            next => return Ok(next),
        }
    }
}

fn dialect(first_line: &[u8]) -> Option<Dialect> {
    if first_line.starts_with(b"LOCUS ") || starts_banner(first_line) {
        Some(Dialect::GenBank)
    } else if first_line.starts_with(b"ID   ") {
        Some(Dialect::Embl)
    } else {
        None
    }
}

/// By a header line, or else by a record's fields up to its sequence.
fn is_sam(start: &[u8]) -> bool {
    let first_line = start
        .split(|&byte| byte == b'\n')
        .next()
        .unwrap_or_default();
    let fields: Vec<&[u8]> = first_line.split(|&byte| byte == b'\t').collect();
    let is_number = |field: &[u8]| !field.is_empty() && field.iter().all(u8::is_ascii_digit);
    match fields[..] {
        [b"@HD" | b"@SQ" | b"@RG" | b"@PG" | b"@CO", _, ..] => true,
        [_, flags, _, position, quality, cigar, _, _, _, _, ..] => {
            let starts_with_count = cigar.first().is_some_and(u8::is_ascii_digit);
            let is_cigar = cigar == b"*" || starts_with_count && !is_number(cigar);
            is_number(flags) && is_number(position) && is_number(quality) && is_cigar
        }
        _ => false,
    }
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
    let usual_width = width.is_multiple_of(10)
        && lines.len() > 1
        && letters(last) == width
        && width >= NARROWEST_USUAL_WRAP;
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
    if head.len() == HEAD {
        lengths.pop();
    }
    lengths.retain(|&length| length > 0);
    let even = lengths.len() > 1 && lengths.iter().all(|&length| length == lengths[0]);
    let dots_inside = || head.split(|&byte| byte == b'\n').any(has_inner_dot);
    let is_protein = alphabet.map_or(tally.is_protein(), |stated| stated == Alphabet::Protein);
    is_protein && !gapped && !(even && dots_inside())
}

/// Whether a line of sequence has a dot before its end.
fn has_inner_dot(line: &[u8]) -> bool {
    !line.starts_with(b">") && matches!(line.trim_ascii(), [inner @ .., _] if inner.contains(&b'.'))
}
