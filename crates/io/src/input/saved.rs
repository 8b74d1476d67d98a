//! A saved index as the records that it stands for.

use std::io;

use antidiag_kernel::IndexFile;

use super::{parser::Parser, records::Records, source::Bytes};
use crate::Result;

pub(super) struct Saved {
    pub(super) file: IndexFile,
    pub(super) next: usize,
}

impl Saved {
    /// Of bytes from a pipe or a decompressor, which cannot be mapped into memory where they are.
    pub(super) fn of_copy(mut bytes: Bytes) -> Result<Self> {
        let mut copy = tempfile::tempfile()?;
        io::copy(&mut bytes, &mut copy)?;
        Ok(Self {
            file: IndexFile::open(&copy)?,
            next: 0,
        })
    }
}

impl Parser for Saved {
    fn read(&mut self, records: &mut Records) -> Result<Option<usize>> {
        let Self { file, next } = self;
        if *next == file.len() {
            return Ok(None);
        }
        let letters = file.letters(*next);
        records.letters.extend_from_slice(letters);
        records.close_split(file.name(*next), file.description(*next));
        *next += 1;
        Ok(Some(letters.len()))
    }

    fn saved(&mut self) -> Option<&mut Saved> {
        Some(self)
    }
}
