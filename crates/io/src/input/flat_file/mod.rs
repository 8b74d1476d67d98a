//! GenBank and EMBL entries, named by accession and version. Their features are skipped unread.

mod facts;

use std::io::BufReader;

use antidiag_kernel::MAX_LENGTH;

use self::facts::Facts;
use super::{
    decode,
    letters::Cleaner,
    parser::{LONGEST_HEADER, Parser, read_header, too_long},
    records::Records,
    source::Bytes,
};
use crate::{Error, Result, error::refuse};

/// The most lines in the banner of a release's file.
const BANNER_LINES: u64 = 10;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    GenBank,
    /// UniProt's entries too.
    Embl,
}

impl Dialect {
    /// The keys of the lines that name and describe an entry. The first starts it.
    fn head_keys(self) -> &'static [&'static [u8]] {
        match self {
            Self::GenBank => &[b"LOCUS", b"DEFINITION", b"ACCESSION", b"VERSION"],
            Self::Embl => &[b"ID", b"AC", b"SV", b"DE"],
        }
    }

    fn sequence_key(self) -> &'static [u8] {
        match self {
            Self::GenBank => b"ORIGIN",
            Self::Embl => b"SQ",
        }
    }
}

/// Whether a line is the first of those that NCBI puts before the entries of a release's file.
pub(super) fn starts_banner(line: &[u8]) -> bool {
    line.trim_ascii_end()
        .ends_with(b"Genetic Sequence Data Bank")
}

pub(super) struct FlatFile {
    text: BufReader<Bytes>,
    dialect: Dialect,
    /// Lines read so far.
    line: u64,
    cleaner: Cleaner,
    first_circle: Option<String>,
}

impl FlatFile {
    pub(super) fn new(text: BufReader<Bytes>, dialect: Dialect, line: u64) -> Self {
        Self {
            text,
            dialect,
            line,
            cleaner: Cleaner::default(),
            first_circle: None,
        }
    }

    fn next_line(&mut self, line: &mut Vec<u8>, size: &mut usize) -> Result<bool> {
        self.line += 1;
        let taken = read_header(&mut self.text, line, self.line)?;
        *size += taken;
        Ok(taken > 0)
    }

    /// The lines that name and describe the next entry, and whether a sequence follows. `None` at the end.
    fn read_head(&mut self, size: &mut usize) -> Result<Option<(Vec<u8>, bool)>> {
        let wanted = self.dialect.head_keys();
        let sequence = self.dialect.sequence_key();
        let mut head = Vec::new();
        let mut line = Vec::new();
        let mut keeping = false;
        let mut banner_end = 0;
        while self.next_line(&mut line, size)? {
            if head.is_empty() && !line.starts_with(wanted[0]) {
                if starts_banner(&line) {
                    banner_end = self.line + BANNER_LINES;
                }
                if self.line < banner_end || !line.iter().any(u8::is_ascii_graphic) {
                    continue;
                }
                refuse!(
                    "line {}: expected the {} line of an entry",
                    self.line,
                    wanted[0].escape_ascii()
                );
            }
            if line.starts_with(sequence) || line.starts_with(b"//") {
                return Ok(Some((head, line.starts_with(sequence))));
            }
            // An indented line goes on with the field above it.
            if !line.starts_with(b" ") {
                keeping = wanted.iter().any(|key| line.starts_with(key));
            }
            if keeping && head.len() < LONGEST_HEADER {
                head.extend(decode::to_string(&line).bytes().chain(*b"\n"));
            }
        }
        if head.is_empty() {
            Ok(None)
        } else {
            refuse!("line {}: the file is cut short inside an entry", self.line)
        }
    }

    fn read_sequence(&mut self, letters: &mut Vec<u8>, size: &mut usize) -> Result<()> {
        let start = letters.len();
        let mut line = Vec::new();
        while self.next_line(&mut line, size)? {
            if line.starts_with(b"//") {
                return Ok(());
            }
            self.cleaner.add(&line, letters)?;
            if letters.len() - start > MAX_LENGTH {
                return Err(too_long());
            }
        }
        refuse!("the file is cut short before the entry's '//'")
    }
}

impl Parser for FlatFile {
    fn read(&mut self, records: &mut Records) -> Result<Option<usize>> {
        let mut size = 0;
        let start = records.letters.len();
        let Some((head, has_sequence)) = self.read_head(&mut size)? else {
            return Ok(None);
        };
        let head = String::from_utf8_lossy(&head);
        let read = if has_sequence {
            self.read_sequence(&mut records.letters, &mut size)
        } else {
            Err(Error::input(
                "the entry has no sequence; download it with its sequence, or as FASTA",
            ))
        };
        let length = records.letters.len() - start;
        let facts = match self.dialect {
            Dialect::GenBank => Facts::of_genbank(&head, length),
            Dialect::Embl => Facts::of_embl(&head),
        };
        read.and_then(|()| facts.check_length(length))
            .map_err(|error| error.at(format!("line {}, in record '{}'", self.line, facts.name)))?;
        let description = facts.description.replace(char::is_control, " ");
        records.close_split(&facts.name, &description);
        if facts.is_circular && self.first_circle.is_none() {
            self.first_circle = Some(records.name(records.len() - 1).into());
        }
        Ok(Some(size))
    }

    fn remarks(&self) -> Vec<String> {
        self.cleaner.remarks()
    }

    fn first_circle(&self) -> Option<&str> {
        self.first_circle.as_deref()
    }
}
