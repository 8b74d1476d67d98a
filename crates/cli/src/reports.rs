//! The main report, and the page of `--report` beside it.

use std::io::Write;

use antidiag_io::output::{Context, Entries, Entry, EntrySink, Flags, ReportWriter};

pub(crate) struct Contexts {
    pub(crate) main: Context,
    pub(crate) page: Option<Context>,
}

pub(crate) struct Reports<W> {
    pub(crate) main: ReportWriter<W>,
    pub(crate) page: Option<ReportWriter<W>>,
}

impl<W: Write> EntrySink for Reports<W> {
    #[inline]
    fn push(&mut self, entry: Entry) -> antidiag_io::Result<()> {
        match &mut self.page {
            Some(page) if entry.label.flags.has(Flags::FOR_PAGE) => page.push(entry),
            _ => self.main.push(entry),
        }
    }

    fn push_all(&mut self, entries: &Entries) -> antidiag_io::Result<()> {
        match self.page {
            None => self.main.push_all(entries),
            Some(_) => entries.iter().try_for_each(|entry| self.push(entry)),
        }
    }
}
