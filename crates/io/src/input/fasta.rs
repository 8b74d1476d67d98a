//! FASTA. Lines go straight to their place among the records, so that a chromosome is never held twice, and one that
//! passes the limit is refused at that line.

use std::io::{BufRead, BufReader};

use antidiag_kernel::MAX_LENGTH;

use super::{
    letters::{Cleaner, is_letter, is_plain, leading},
    parser::{Parser, in_record, read_header, read_line, too_long},
    records::Records,
    source::Bytes,
};
use crate::Result;

pub(super) struct Fasta {
    text: BufReader<Bytes>,
    /// Lines read so far.
    line: u64,
    header: Vec<u8>,
    /// `None` if lines are text, to be taken as they are.
    cleaner: Option<Cleaner>,
    /// The name of a sequence that has no header, until it has been read.
    bare_name: Option<String>,
    joined_lines: bool,
}

impl Fasta {
    /// The text must start at a header, unless there is a `bare_name`.
    pub(super) fn new(
        text: BufReader<Bytes>,
        line: u64,
        cleaner: Option<Cleaner>,
        bare_name: Option<String>,
    ) -> Self {
        Self {
            text,
            line,
            header: Vec::new(),
            cleaner,
            bare_name,
            joined_lines: false,
        }
    }

    /// The usual read: a header and one plain line, both in the buffer. Gives their size.
    #[inline]
    fn read_two_lines(&mut self, records: &mut Records) -> Option<usize> {
        let buffer = self
            .text
            .buffer()
            .strip_prefix(b">")
            .filter(|_| self.bare_name.is_none())?;
        let name_end = leading(buffer, |byte| byte.is_ascii_graphic())?;
        let header_end = if buffer[name_end] == b'\n' {
            name_end
        } else {
            memchr::memchr(b'\n', buffer)?
        };
        let line = &buffer[header_end + 1..];
        let (letters, after) = line.split_at(leading(line, is_letter)?);
        after.strip_prefix(b"\n>")?;
        let end = header_end + 1 + letters.len();
        records.letters.extend_from_slice(letters);
        match &buffer[..header_end] {
            name if header_end == name_end && !name.is_empty() => records.close_plainly_named(name),
            header => records.close(header),
        }
        self.line += 2;
        self.text.consume(end + 2);
        Some(end + 2)
    }

    /// Adds the lines up to the next header, and gives their size and the number that held letters.
    #[inline]
    fn read_sequence(&mut self, letters: &mut Vec<u8>) -> Result<(usize, usize)> {
        let start = letters.len();
        let mut size = 0;
        let mut lines = 0;
        while self
            .text
            .fill_buf()?
            .first()
            .is_some_and(|&first| first != b'>')
        {
            let line_start = letters.len();
            self.line += 1;
            let room = MAX_LENGTH - (line_start - start);
            size += read_line(&mut self.text, letters, room)?.ok_or_else(too_long)?;
            if let Some(cleaner) = &mut self.cleaner
                && !is_plain(&letters[line_start..])
            {
                cleaner.add(&letters.split_off(line_start), letters)?;
            }
            lines += usize::from(letters.len() > line_start);
        }
        Ok((size, lines))
    }
}

impl Parser for Fasta {
    fn read(&mut self, records: &mut Records) -> Result<Option<usize>> {
        if let Some(size) = self.read_two_lines(records) {
            return Ok(Some(size));
        }
        let mut size = 0;
        let bare = self.bare_name.is_some();
        if let Some(name) = self.bare_name.take() {
            self.header = format!(">{name}").into_bytes();
        } else {
            self.line += 1;
            size = read_header(&mut self.text, &mut self.header, self.line)?;
            if size == 0 {
                return Ok(None);
            }
        }
        let (sequence_size, lines) = self
            .read_sequence(&mut records.letters)
            .map_err(|error| in_record(error, self.line, &self.header[1..]))?;
        self.joined_lines |= bare && lines > 1;
        records.close(&self.header[1..]);
        Ok(Some(size + sequence_size))
    }

    fn remarks(&self) -> Vec<String> {
        let joined = "it has no header, so its lines were joined into one sequence; for one a line, add --lines";
        let mut remarks = Vec::new();
        if self.joined_lines {
            remarks.push(joined.into());
        }
        remarks.extend(self.cleaner.iter().flat_map(Cleaner::remarks));
        remarks
    }
}
