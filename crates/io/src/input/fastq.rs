//! FASTQ. needletail reads a block of four-line records; where it stops, at the block's end or at a wrapped, spaced
//! or damaged record, the line-by-line reader takes over until the next block.

use std::{
    io::{BufRead, BufReader, Cursor, Read},
    sync::Arc,
};

use antidiag_kernel::MAX_LENGTH;
use needletail::{FastxReader, parser::FastqReader};

use super::{
    letters::{DOS_END, all_bytes, is_plain},
    parser::{Parser, in_record, read_header, read_line, too_long},
    records::Records,
    source::Bytes,
};
use crate::{Result, error::refuse};

const BLOCK: usize = 128 << 10;
/// Room after a block for the rest of its last line, if that is a short read's.
const LINE_ROOM: usize = 1024;
/// A record's `@`, its `+` and its four line ends.
const MARKS: usize = 6;

pub(super) struct Fastq {
    text: BufReader<Bytes>,
    /// Lines taken from `text`, of which only a very long last one is cut, and how far they have been read.
    block: Cursor<Arc<[u8]>>,
    regular: Option<FastqReader<Cursor<Arc<[u8]>>>>,
    /// Lines read so far.
    line: u64,
    keep_quality: bool,
}

impl Fastq {
    pub(super) fn new(text: BufReader<Bytes>, line: u64, keep_quality: bool) -> Self {
        Self {
            text,
            block: Cursor::default(),
            regular: None,
            line,
            keep_quality,
        }
    }

    fn next_block(&mut self) -> Result<()> {
        let mut block = Vec::with_capacity(BLOCK + LINE_ROOM);
        self.text
            .by_ref()
            .take(BLOCK as u64)
            .read_to_end(&mut block)?;
        self.text
            .by_ref()
            .take(BLOCK as u64)
            .read_until(b'\n', &mut block)?;
        self.block = Cursor::new(block.into());
        self.regular = Some(FastqReader::new(self.block.clone()));
        Ok(())
    }

    fn read_regular(&mut self, records: &mut Records) -> Option<usize> {
        let record = self.regular.as_mut()?.next()?.ok()?;
        let end = self.block.position() as usize + record.all().len();
        // A record without its line end may go on in the next block.
        self.block.get_ref().get(end)?;
        let quality = record
            .qual()
            .filter(|quality| is_quality(quality) && is_plain(record.raw_seq()))?;
        records.letters.extend_from_slice(record.raw_seq());
        records
            .qualities
            .extend_from_slice(if self.keep_quality { quality } else { &[] });
        records.close(record.id());
        self.line += 4;
        let size = record.all().len() + 1;
        self.block.set_position(self.block.position() + size as u64);
        Some(size)
    }

    /// Adds the next line, without white space at its ends, for as long as all has at most `most` bytes. False at the
    /// end of the file.
    fn add_line(&mut self, all: &mut Vec<u8>, most: usize) -> Result<bool> {
        let start = all.len();
        let mut text = Read::chain(&mut self.block, &mut self.text);
        let size = read_line(&mut text, all, most.saturating_sub(start))?;
        self.line += u64::from(size != Some(0));
        let found = size.ok_or_else(too_long)? > 0;
        all.truncate(start + all[start..].trim_ascii_end().len());
        all.drain(start..all.len() - all[start..].trim_ascii_start().len());
        Ok(found)
    }

    fn read_by_lines(&mut self, records: &mut Records) -> Result<Option<usize>> {
        let mut line = Vec::new();
        let header = loop {
            self.line += 1;
            let mut text = Read::chain(&mut self.block, &mut self.text);
            if read_header(&mut text, &mut line, self.line)? == 0 {
                return Ok(None);
            }
            match line.trim_ascii() {
                [] | [b'#' | b';' | DOS_END, ..] => {}
                [b'@', header @ ..] => break header,
                _ => refuse!("line {}: expected the '@' of a FASTQ record", self.line),
            }
        };
        let quality = self
            .read_body(&mut records.letters)
            .map_err(|error| in_record(error, self.line, header))?;
        if self.keep_quality {
            records.qualities.extend(&quality);
        }
        records.close(header);
        Ok(Some(header.len() + 2 * quality.len() + MARKS))
    }

    /// Adds a record's letters, and gives their qualities.
    fn read_body(&mut self, letters: &mut Vec<u8>) -> Result<Vec<u8>> {
        let start = letters.len();
        self.read_letters(letters)?;
        self.read_quality(letters.len() - start)
    }

    /// Up to and with the `+` line.
    fn read_letters(&mut self, letters: &mut Vec<u8>) -> Result<()> {
        let most = letters.len() + MAX_LENGTH + 1;
        loop {
            let start = letters.len();
            if !self.add_line(letters, most)? {
                refuse!("the file is cut short before the record's '+' line");
            }
            if letters[start..].starts_with(b"+") {
                letters.truncate(start);
                return Ok(());
            }
            for byte in letters[start..]
                .iter_mut()
                .filter(|byte| !is_plain(&[**byte]))
            {
                match *byte {
                    // Early Illumina software wrote a dot for an unknown base.
                    b'.' | b'?' => *byte = b'N',
                    b'@' => refuse!("another record starts before this one's '+' line"),
                    _ => refuse!("'{}' is not a sequence letter", byte.escape_ascii()),
                }
            }
        }
    }

    fn read_quality(&mut self, count: usize) -> Result<Vec<u8>> {
        let mut quality = Vec::new();
        while quality.len() < count {
            let before = quality.len();
            if !self.add_line(&mut quality, MAX_LENGTH)? {
                refuse!("the file is cut short after {before} of {count} quality values");
            }
            if quality.len() > count {
                refuse!(
                    "{count} letters but {} quality values",
                    if before == 0 { quality.len() } else { before }
                );
            }
            if let Some(byte) = quality[before..].iter().find(|&&byte| !is_quality(&[byte])) {
                refuse!("'{}' is not a quality character", byte.escape_ascii());
            }
        }
        Ok(quality)
    }
}

impl Parser for Fastq {
    fn read(&mut self, records: &mut Records) -> Result<Option<usize>> {
        if self.block.position() >= self.block.get_ref().len() as u64 {
            self.next_block()?;
        }
        if let Some(size) = self.read_regular(records) {
            return Ok(Some(size));
        }
        self.regular = None;
        self.read_by_lines(records)
    }
}

#[inline]
fn is_quality(quality: &[u8]) -> bool {
    all_bytes(quality, |byte| byte.wrapping_sub(b'!') <= b'~' - b'!')
}
