//! From decompressed bytes to plain text with `\n` line ends. Everything is recognised by content, never by name.

use std::{
    io::{self, Cursor, Read},
    path::Path,
};

use super::{decompress::decompress, source::Bytes};
use crate::{Result, error::refuse};

const LARGEST_SMALL_TEXT: u64 = 16 << 20;

/// The first bytes, and the whole stream again.
pub(super) fn peek(mut bytes: Bytes, count: usize) -> io::Result<(Vec<u8>, Bytes)> {
    let mut head = Vec::new();
    bytes.by_ref().take(count as u64).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(bytes))))
}

pub(super) fn to_text(bytes: Bytes) -> io::Result<Bytes> {
    let (head, mut all) = peek(bytes, 4)?;
    let utf16 = match head[..] {
        [0xff, 0xfe, 0, 0] => None,
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0] => Some(encoding_rs::UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127] => Some(encoding_rs::UTF_16BE),
        _ => None,
    };
    if utf16.is_some() {
        all = Box::new(
            encoding_rs_io::DecodeReaderBytesBuilder::new()
                .encoding(utf16)
                .build(all),
        );
    } else if head.starts_with("\u{feff}".as_bytes()) {
        all.read_exact(&mut [0; 3])?;
    }
    let unpadded = Unpadded {
        bytes: all,
        zeros: 0,
        after: Cursor::default(),
    };
    Ok(Box::new(UnixLines {
        bytes: Box::new(unpadded),
        after_return: false,
    }))
}

/// A matrix file's text, in whatever form a sequence file could have.
pub(crate) fn read_small_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let file = std::fs::File::open(path)?;
    let text = to_text(decompress(Box::new(file))?)?;
    text.take(LARGEST_SMALL_TEXT).read_to_end(&mut bytes)?;
    if bytes.len() as u64 == LARGEST_SMALL_TEXT || bytes.contains(&0) {
        refuse!("this is not a matrix");
    }
    Ok(to_string(&bytes).into_owned())
}

/// Drops the zeros with which tapes, archives and some transfers fill a file's last block.
struct Unpadded {
    bytes: Bytes,
    /// Zeros that are held back until something else follows them, and that something.
    zeros: usize,
    after: Cursor<Vec<u8>>,
}

impl Unpadded {
    fn has_bytes_after(&self) -> bool {
        self.after.position() < self.after.get_ref().len() as u64
    }
}

impl Read for Unpadded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let followed = self.has_bytes_after();
            if followed && self.zeros > 0 {
                let count = self.zeros.min(buffer.len());
                buffer[..count].fill(0);
                self.zeros -= count;
                return Ok(count);
            }
            let count = if followed {
                self.after.read(buffer)?
            } else {
                self.bytes.read(buffer)?
            };
            let kept = buffer[..count]
                .iter()
                .rposition(|&byte| byte != 0)
                .map_or(0, |last| last + 1);
            if kept > 0 && self.zeros > 0 {
                self.after = Cursor::new(buffer[..count].to_vec());
            } else if followed && self.has_bytes_after() {
                return Ok(count);
            } else {
                self.zeros += count - kept;
                if kept > 0 || count == 0 {
                    return Ok(kept);
                }
            }
        }
    }
}

/// Turns `\r\n` and `\r` into `\n`.
struct UnixLines {
    bytes: Bytes,
    after_return: bool,
}

impl Read for UnixLines {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.bytes.read(buffer)?;
            if count == 0 || !self.after_return && memchr::memchr(b'\r', &buffer[..count]).is_none()
            {
                return Ok(count);
            }
            let mut kept = 0;
            for at in 0..count {
                let byte = buffer[at];
                buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                kept += usize::from(!(self.after_return && byte == b'\n'));
                self.after_return = byte == b'\r';
            }
            if kept > 0 {
                return Ok(kept);
            }
        }
    }
}

/// UTF-8 if it is valid, else Windows-1252, which has a character for every byte.
pub(super) fn to_string(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => {
            encoding_rs::WINDOWS_1252
                .decode_without_bom_handling(bytes)
                .0
        }
    }
}
