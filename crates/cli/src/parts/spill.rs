//! Entries that wait in temporary files.

use std::{fs::File, io::BufWriter};

use antidiag_io::{
    input::Source,
    output::{Entry, EntrySink},
};
use anyhow::{Context, Result};

use super::format::{PartReader, PartWriter, interleave};

/// Files that are open at one time; beyond that they are merged into one.
const MOST_FILES: usize = 128;

/// Each file's entries are in order.
#[derive(Default)]
pub(crate) struct Spill {
    closed: Vec<Source>,
    open: Option<SpillFile>,
}

struct SpillFile(PartWriter<BufWriter<File>>);

fn name() -> String {
    format!("a temporary file in {}", std::env::temp_dir().display())
}

impl EntrySink for SpillFile {
    fn push(&mut self, entry: Entry) -> antidiag_io::Result<()> {
        self.0.push(entry).map_err(|error| error.at(name()))
    }
}

impl Spill {
    /// The file that is being written, or else a new one.
    pub(crate) fn open_file(&mut self) -> Result<&mut dyn EntrySink> {
        let file = match self.open.take() {
            Some(file) => file,
            None => SpillFile(PartWriter::headless(BufWriter::new(
                tempfile::tempfile().with_context(name)?,
            ))),
        };
        Ok(self.open.insert(file))
    }

    pub(crate) fn new_file(&mut self) -> Result<&mut dyn EntrySink> {
        self.close()?;
        if self.closed.len() == MOST_FILES {
            std::mem::take(self).merge_into(self.open_file()?)?;
            self.close()?;
        }
        self.open_file()
    }

    fn close(&mut self) -> Result<()> {
        if let Some(SpillFile(part)) = self.open.take() {
            let file = part
                .finish(String::new())
                .and_then(|writer| Ok(writer.into_inner()?))
                .with_context(name)?;
            self.closed.push(Source::of_copy(name(), file)?);
        }
        Ok(())
    }

    pub(crate) fn merge_into(mut self, sink: &mut dyn EntrySink) -> Result<()> {
        self.close()?;
        interleave(
            self.closed
                .iter()
                .map(PartReader::headless)
                .collect::<Result<_>>()?,
            sink,
        )
    }
}
