//! A Sanger read in Applied Biosystems' ABIF format (`.ab1`). Only the called bases and their qualities are read.
//!
//! The file is a directory of tagged items, and its numbers are big-endian.

use std::io::Read;

use super::{
    decode,
    letters::is_plain,
    parser::{Parser, Reading},
    records::{PHRED_OFFSET, Records},
    source::Bytes,
};
use crate::{Error, Result, error::refuse};

const MAGIC: &[u8] = b"ABIF";
/// A trace has a few hundred kilobytes.
const LARGEST_FILE: u64 = 64 << 20;
/// The directory's own entry follows the magic word and the version.
const ROOT_ENTRY: usize = 6;
const ENTRY_BYTES: usize = 28;
/// Where an entry has its tag's number, its count of elements, the size of its data, and the place of that.
const NUMBER: usize = 4;
const ELEMENTS: usize = 12;
const SIZE: usize = 16;
const PLACE: usize = 20;
/// The calls as a person has edited them, and else as the base caller made them.
const VERSIONS_OF_CALLS: [usize; 2] = [1, 2];

/// Whether a file starts with the magic word and a version. A text would have no zero there.
pub(super) fn is_trace(start: &[u8]) -> bool {
    matches!(start.strip_prefix(MAGIC), Some([0, ..]))
}

struct Entry<'a>(&'a [u8; ENTRY_BYTES]);

impl Entry<'_> {
    fn number_at(&self, at: usize) -> usize {
        u32::from_be_bytes(std::array::from_fn(|byte| self.0[at + byte])) as usize
    }
}

struct Directory<'a> {
    file: &'a [u8],
    entries: &'a [[u8; ENTRY_BYTES]],
}

fn stretch(file: &[u8], start: usize, size: usize) -> Result<&[u8]> {
    let found = file.get(start..).and_then(|rest| rest.get(..size));
    found.ok_or_else(|| Error::input("the trace is cut short or damaged"))
}

impl<'a> Directory<'a> {
    fn of(file: &'a [u8]) -> Result<Self> {
        let root = Entry(&stretch(file, ROOT_ENTRY, ENTRY_BYTES)?.as_chunks().0[0]);
        let size = root.number_at(ELEMENTS).saturating_mul(ENTRY_BYTES);
        let entries = stretch(file, root.number_at(PLACE), size)?.as_chunks().0;
        Ok(Self { file, entries })
    }

    fn item(&self, tag: &[u8; 4], number: usize) -> Result<Option<&'a [u8]>> {
        let mut entries = self.entries.iter().map(Entry);
        let Some(entry) =
            entries.find(|it| it.0.starts_with(tag) && it.number_at(NUMBER) == number)
        else {
            return Ok(None);
        };
        let size = entry.number_at(SIZE);
        // Data that are no larger than their place stand in its stead.
        if size <= size_of::<u32>() {
            return Ok(Some(&entry.0[PLACE..PLACE + size]));
        }
        stretch(self.file, entry.number_at(PLACE), size).map(Some)
    }

    /// The bases, and their qualities if there are any.
    fn calls(&self) -> Result<[&'a [u8]; 2]> {
        for version in VERSIONS_OF_CALLS {
            if let Some(bases) = self.item(b"PBAS", version)? {
                // Old base callers leave all the qualities at zero.
                let qualities = self.item(b"PCON", version)?;
                let measured = qualities.filter(|all| all.iter().any(|&quality| quality > 0));
                return Ok([bases, measured.unwrap_or_default()]);
            }
        }
        refuse!("the trace has no called bases; it may be from a fragment analysis")
    }
}

pub(super) struct Trace {
    /// Until it has been read.
    bytes: Option<Bytes>,
    /// The file's. A sample's own name is often that of all its reads.
    name: String,
    reading: Reading,
}

impl Trace {
    pub(super) fn new(bytes: Bytes, name: String, reading: Reading) -> Self {
        Self {
            bytes: Some(bytes),
            name,
            reading,
        }
    }
}

impl Parser for Trace {
    fn read(&mut self, records: &mut Records) -> Result<Option<usize>> {
        let Some(bytes) = self.bytes.take() else {
            return Ok(None);
        };
        let mut file = Vec::new();
        bytes.take(LARGEST_FILE).read_to_end(&mut file)?;
        let directory = Directory::of(&file)?;
        let [bases, qualities] = directory.calls()?;
        if !is_plain(bases) {
            refuse!("a called base of the trace is no letter");
        }
        if !qualities.is_empty() && qualities.len() != bases.len() {
            refuse!(
                "{} letters but {} quality values",
                bases.len(),
                qualities.len()
            );
        }
        records.letters.extend(bases);
        if self.reading.keeps_quality() {
            let as_in_fastq = |quality: &u8| quality.saturating_add(PHRED_OFFSET).min(b'~');
            records.qualities.extend(qualities.iter().map(as_in_fastq));
        }
        // A text starts with its length.
        let sample = directory.item(b"SMPL", 1)?.and_then(|text| text.get(1..));
        let description = decode::to_string(sample.unwrap_or_default());
        records.close_split(
            &self.name,
            description.replace(char::is_control, " ").trim(),
        );
        Ok(Some(file.len()))
    }
}
