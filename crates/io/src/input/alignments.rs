//! SAM and BAM as reads: the primary records, as they were sequenced.

use std::io::{self, BufRead, BufReader, Read, Take};

use antidiag_kernel::MAX_LENGTH;
use antidiag_scoring::reverse_complement;
use noodles_sam::alignment::Record;

use super::{
    letters::is_plain,
    parser::{Parser, Reading, read_header, too_long},
    records::{PHRED_OFFSET, Records},
    source::Bytes,
    tags::Carried,
};
use crate::{Error, Result, error::refuse};

/// A record has its letters and as many qualities. No more than this is read for one.
const LONGEST_RECORD: u64 = 2 * MAX_LENGTH as u64;

type Limited = BufReader<Take<Bytes>>;

enum Container {
    Sam(noodles_sam::io::Reader<Limited>, noodles_sam::Record),
    Bam(noodles_bam::io::Reader<Limited>, noodles_bam::Record),
}

impl Container {
    /// The next record and its size. `None` at the end.
    #[inline]
    fn next_record(&mut self) -> Result<Option<(&dyn Record, usize)>> {
        self.bytes().set_limit(LONGEST_RECORD);
        let taken = match self {
            Self::Sam(reader, record) => reader.read_record(record),
            Self::Bam(reader, record) => reader.read_record(record),
        };
        if self.bytes().limit() == 0 {
            return Err(too_long());
        }
        let size = taken?;
        let record: &dyn Record = match self {
            Self::Sam(_, record) => record,
            Self::Bam(_, record) => record,
        };
        Ok((size > 0).then_some((record, size)))
    }

    #[inline]
    fn bytes(&mut self) -> &mut Take<Bytes> {
        match self {
            Self::Sam(reader, _) => reader.get_mut().get_mut(),
            Self::Bam(reader, _) => reader.get_mut().get_mut(),
        }
    }
}

pub(super) struct Alignments {
    container: Container,
    reading: Reading,
    read_groups: Vec<String>,
}

impl Alignments {
    pub(super) fn sam(text: Bytes, reading: Reading) -> Result<Self> {
        let mut reader = noodles_sam::io::Reader::new(BufReader::new(text.take(LONGEST_RECORD)));
        let read_groups = read_groups(BufReader::new(reader.header_reader()), reading)?;
        Ok(Self {
            container: Container::Sam(reader, Default::default()),
            reading,
            read_groups,
        })
    }

    /// Of bytes that are decompressed already.
    pub(super) fn bam(bytes: Bytes, reading: Reading) -> Result<Self> {
        let mut bytes = BufReader::new(bytes.take(LONGEST_RECORD));
        let read_groups =
            read_bam_header(&mut bytes, reading).map_err(|error| error.at("the BAM header"))?;
        Ok(Self {
            container: Container::Bam(bytes.into(), Default::default()),
            reading,
            read_groups,
        })
    }
}

/// Passes a header's text. Nothing else in it matters to the reads, so it is not parsed.
fn read_groups(mut text: impl BufRead, reading: Reading) -> Result<Vec<String>> {
    let mut groups = Vec::new();
    let mut line = Vec::new();
    let mut number = 1;
    while reading.tags && read_header(&mut text, &mut line, number)? > 0 {
        if line.starts_with(b"@RG\t") {
            groups.push(
                String::from_utf8_lossy(&line)
                    .trim_end_matches(['\r', '\0'])
                    .into(),
            );
        }
        number += 1;
    }
    io::copy(&mut text, &mut io::sink())?;
    Ok(groups)
}

/// The magic number, the text, and each reference's name and length (SAM specification, section 4.2).
fn read_bam_header(bytes: &mut impl BufRead, reading: Reading) -> Result<Vec<String>> {
    fn count_after(bytes: &mut impl Read, skipped: u64) -> io::Result<u64> {
        let mut count = [0; 4];
        io::copy(&mut bytes.take(skipped), &mut io::sink())?;
        bytes.read_exact(&mut count)?;
        Ok(u32::from_le_bytes(count).into())
    }
    let text = count_after(bytes, 4)?;
    let groups = read_groups(bytes.take(text), reading)?;
    for _ in 0..count_after(bytes, 0)? {
        let name = count_after(bytes, 0)?;
        count_after(bytes, name)?;
    }
    Ok(groups)
}

impl Parser for Alignments {
    fn read(&mut self, records: &mut Records) -> Result<Option<usize>> {
        let mut size = 0;
        loop {
            let Some((record, taken)) = self.container.next_record()? else {
                return Ok(None);
            };
            size += taken;
            let flags = record.flags()?;
            if !flags.is_secondary() && !flags.is_supplementary() {
                add_read(record, self.reading, records)?;
                return Ok(Some(size));
            }
        }
    }

    fn read_groups(&self) -> &[String] {
        &self.read_groups
    }
}

fn add_read(record: &dyn Record, reading: Reading, records: &mut Records) -> Result<()> {
    let flags = record.flags()?;
    let mut name = record.name().map(|name| name.to_vec()).unwrap_or_default();
    // As `samtools fastq` names them.
    if flags.is_segmented() && flags.is_first_segment() != flags.is_last_segment() {
        name.extend(if flags.is_first_segment() {
            b"/1"
        } else {
            b"/2"
        });
    }
    let mut letters: Vec<u8> = record
        .sequence()
        .iter()
        .map(|base| if base == b'.' { b'N' } else { base })
        .collect();
    let mut quality = Vec::new();
    if !is_plain(&letters) {
        refuse!(
            "record '{}': its sequence has '=' or another character that is no letter",
            name.escape_ascii()
        );
    }
    let qualities = record.quality_scores().len();
    if qualities != 0 && qualities != letters.len() {
        refuse!(
            "record '{}': {} letters but {qualities} quality values",
            name.escape_ascii(),
            letters.len()
        );
    }
    if reading.tags {
        let place = || format!("record '{}'", name.escape_ascii());
        records.carry(Carried::of(record).map_err(|error| Error::input(error).at(place()))?);
    }
    if reading.keeps_quality() {
        quality = record.quality_scores().iter().collect::<io::Result<_>>()?;
        // BAM marks missing qualities by the highest value.
        if quality.iter().any(|&value| value > b'~' - PHRED_OFFSET) {
            quality.clear();
        }
    }
    if flags.is_reverse_complemented() {
        letters = reverse_complement(&letters).collect();
        quality.reverse();
    }
    records.letters.extend(letters);
    records
        .qualities
        .extend(quality.iter().map(|value| value + PHRED_OFFSET));
    records.close(&name);
    Ok(())
}
