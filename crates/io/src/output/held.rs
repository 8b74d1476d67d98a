//! One query's entries, while they wait to be ranked. Past a few megabytes their text waits in a temporary file.

use std::{
    cmp::Reverse,
    io::{Read, Seek, SeekFrom, Write},
};

use tempfile::SpooledTempFile;

use super::entry::{Entry, Flags, Label};
use crate::{Error, Result};

const IN_MEMORY: usize = 2 << 20;

/// An entry's label, and where its text is.
#[derive(Clone, Copy)]
pub(super) struct Waiting {
    pub(super) label: Label,
    start: u64,
    pub(super) length: usize,
}

pub(super) struct Held {
    text: SpooledTempFile,
    end: u64,
    pub(super) hits: Vec<Waiting>,
    /// What stands for the query if none of its hits is written.
    pub(super) stand_in: Option<Waiting>,
}

pub(super) fn in_temporary_file(error: std::io::Error) -> Error {
    Error::from(error).at(format!(
        "a temporary file in {}",
        std::env::temp_dir().display()
    ))
}

impl Held {
    pub(super) fn new() -> Self {
        Self {
            text: SpooledTempFile::new(IN_MEMORY),
            end: 0,
            hits: Vec::new(),
            stand_in: None,
        }
    }

    /// Only the best `top` will be wanted.
    pub(super) fn push(&mut self, entry: Entry, top: Option<usize>) -> Result<()> {
        self.text.write_all(entry.text).map_err(in_temporary_file)?;
        let waiting = Waiting {
            label: entry.label,
            start: self.end,
            length: entry.text.len(),
        };
        self.end += entry.text.len() as u64;
        if entry.label.flags.has(Flags::NO_HIT) {
            self.stand_in = Some(waiting);
        } else {
            self.hits.push(waiting);
        }
        if let Some(top) = top.filter(|&top| self.hits.len() / 2 > top) {
            self.keep_best(top);
        }
        Ok(())
    }

    /// Best first, and ties in the order of their targets.
    pub(super) fn keep_best(&mut self, count: usize) {
        self.hits
            .sort_by_key(|waiting| (Reverse(waiting.label.score), waiting.label.key));
        self.hits.truncate(count);
    }

    pub(super) fn read<'t>(
        &mut self,
        waiting: Waiting,
        text: &'t mut Vec<u8>,
    ) -> Result<Entry<'t>> {
        text.resize(waiting.length, 0);
        let read = self
            .text
            .seek(SeekFrom::Start(waiting.start))
            .and_then(|_| self.text.read_exact(text));
        read.map_err(in_temporary_file)?;
        Ok(Entry {
            label: waiting.label,
            text,
        })
    }

    pub(super) fn clear(&mut self) -> Result<()> {
        if self.text.is_rolled() {
            self.text = SpooledTempFile::new(IN_MEMORY);
        }
        self.end = 0;
        self.stand_in = None;
        self.hits.clear();
        self.text.rewind().map_err(in_temporary_file)
    }
}
