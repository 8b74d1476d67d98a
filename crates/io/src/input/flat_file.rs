//! GenBank and EMBL entries, named by accession and version. Their features are skipped unread.

use std::io::BufReader;

use antidiag_kernel::MAX_LENGTH;

use super::{
    decode,
    letters::Cleaner,
    parser::{LONGEST_HEADER, Parser, read_header, too_long},
    records::Records,
    source::Bytes,
};
use crate::{Error, Result, error::refuse};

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

/// What an entry says before its sequence.
struct Facts {
    name: String,
    description: String,
    length: Option<usize>,
}

impl Facts {
    fn check_length(&self, length: usize) -> Result<()> {
        if let Some(stated) = self.length
            && stated > length
        {
            refuse!("the entry states {stated} letters, and has {length}");
        }
        Ok(())
    }
}

pub(super) struct FlatFile {
    pub(super) text: BufReader<Bytes>,
    pub(super) dialect: Dialect,
    /// Lines read so far.
    pub(super) line: u64,
    pub(super) cleaner: Cleaner,
}

impl FlatFile {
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
        while self.next_line(&mut line, size)? {
            if head.is_empty()
                && !line.starts_with(wanted[0])
                && line.iter().any(u8::is_ascii_graphic)
            {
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
        let facts = match self.dialect {
            Dialect::GenBank => genbank_facts(head).map_err(|error| {
                error.at(format!("the GenBank entry before line {}", self.line))
            })?,
            Dialect::Embl => embl_facts(&String::from_utf8_lossy(&head)),
        };
        let read = if has_sequence {
            self.read_sequence(&mut records.letters, &mut size)
        } else {
            Err(Error::input(
                "the entry has no sequence; download it with its sequence, or as FASTA",
            ))
        };
        read.and_then(|()| facts.check_length(records.letters.len() - start))
            .map_err(|error| error.at(format!("line {}, in record '{}'", self.line, facts.name)))?;
        records.close(format!("{} {}", facts.name, facts.description).as_bytes());
        Ok(Some(size))
    }

    fn remarks(&self) -> Vec<String> {
        self.cleaner.remarks()
    }
}

/// The first word of a field, unless it is one that editors write for "none".
fn identifier(field: &str) -> Option<&str> {
    let word = field
        .split([' ', ';', '\n'])
        .find(|word| !word.is_empty())?;
    (![".", "unknown", "XXX"].contains(&word) && !word.starts_with('<')).then_some(word)
}

fn genbank_facts(mut head: Vec<u8>) -> Result<Facts> {
    // The parser takes every line for part of the head until a table of features starts, so it gets an empty one.
    head.extend(b"FEATURES             Location/Qualifiers\n//\n");
    let entry = gb_io::reader::SeqReader::new(&head[..])
        .collect::<Result<Vec<_>, _>>()
        .map_err(Error::input)?
        .pop()
        .ok_or_else(|| Error::input("it is malformed"))?;
    let name = [&entry.version, &entry.accession, &entry.name]
        .into_iter()
        .find_map(|field| identifier(field.as_deref()?));
    let description = entry
        .definition
        .as_deref()
        .unwrap_or_default()
        .replace('\n', " ");
    Ok(Facts {
        name: name.unwrap_or_default().into(),
        description: description.trim_end_matches('.').into(),
        length: entry.len,
    })
}

/// From `ID   X56734; SV 1; linear; mRNA; STD; PLN; 1859 BP.` and the lines like it.
fn embl_facts(head: &str) -> Facts {
    let fields = |key: &'static str| {
        head.lines()
            .filter_map(move |line| Some(line.strip_prefix(key)?.trim()))
    };
    let id = fields("ID").next().unwrap_or_default();
    let accession = fields("AC")
        .next()
        .and_then(identifier)
        .or(identifier(id))
        .unwrap_or_default();
    let version = id
        .split(';')
        .find_map(|part| part.trim().strip_prefix("SV ")?.parse::<u32>().ok());
    let name = match (version, fields("SV").next().and_then(identifier)) {
        (Some(version), _) => {
            let suffix = format!(".{version}");
            let unversioned = accession.strip_suffix(&suffix).unwrap_or(accession);
            format!("{unversioned}{suffix}")
        }
        (None, versioned) => versioned.unwrap_or(accession).into(),
    };
    let description = Vec::from_iter(fields("DE"))
        .join(" ")
        .trim_end_matches('.')
        .into();
    Facts {
        name,
        description,
        length: id
            .split_whitespace()
            .nth_back(1)
            .and_then(|count| count.parse().ok()),
    }
}
