//! Puts entries together: the head, each query's ranking and primary record, and the closing notes.
//!
//! The library has ranked the hits of each job already. This ranks across the shards and the blocks of targets.

use std::{cmp::Reverse, io::Write};

use super::{
    entry::{Entry, EntrySink, Flags, Layout},
    held::Held,
    html::Page,
    sam,
    style::Format,
    tables,
};
use crate::{Result, text::counted};

pub struct ReportWriter<W> {
    layout: Layout,
    out: W,
    page: Option<Page>,
    /// The present query's entries, where they must all be seen before any is written.
    held: Held,
    held_query: u64,
    text: Vec<u8>,
    written: u64,
    /// The number of written entries with each flag of [`COUNTED`].
    flagged: [u64; 3],
}

const COUNTED: [Flags; 3] = [Flags::BAND_EDGE, Flags::MORE_OPTIMAL, Flags::RUN_OF_N];

impl<W: Write> ReportWriter<W> {
    /// SAM's header records the `command_line`.
    pub fn new(layout: Layout, mut out: W, command_line: &str) -> Result<Self> {
        let page = (layout.format == Format::Html).then(|| Page::new(&layout.head)).transpose()?;
        if page.is_none() {
            out.write_all(layout.head.as_bytes())?;
        }
        if layout.format == Format::Sam {
            out.write_all(sam::program_line(command_line).as_bytes())?;
        }
        Ok(Self { layout, out, page, held: Held::new(), held_query: 0, text: Vec::new(), written: 0, flagged: [0; 3] })
    }

    #[inline]
    fn write(&mut self, entry: Entry, secondary: bool) -> Result<()> {
        self.written += u64::from(!entry.flags.has(Flags::NO_HIT));
        for (count, flag) in self.flagged.iter_mut().zip(COUNTED) {
            *count += u64::from(entry.flags.has(flag));
        }
        match (&mut self.page, self.layout.format) {
            (Some(page), _) => page.add(entry)?,
            (None, Format::Sam) if secondary => sam::write_as_secondary(entry.text, &mut self.out)?,
            (None, Format::Paf) if secondary => tables::write_paf_as_secondary(entry.text, &mut self.out)?,
            (None, _) => self.out.write_all(entry.text)?,
        }
        Ok(())
    }

    fn release(&mut self) -> Result<()> {
        if self.layout.top.is_some() || self.layout.best_first {
            self.held.keep_best(self.layout.top.unwrap_or(usize::MAX));
        }
        // A hit that its format cannot show has taken its rank, and is not written.
        self.held.hits.retain(|waiting| waiting.length > 0);
        let stand_in = self.held.stand_in.filter(|_| self.held.hits.is_empty());
        self.held.hits.extend(stand_in);
        let primary = (0..self.held.hits.len()).min_by_key(|&at| Reverse(self.held.hits[at].entry.score));
        let mut text = std::mem::take(&mut self.text);
        for at in 0..self.held.hits.len() {
            let entry = self.held.read(self.held.hits[at], &mut text)?;
            self.write(entry, self.layout.marks_secondary() && Some(at) != primary)?;
        }
        self.text = text;
        self.held.clear()
    }

    /// Completes the report, and gives the notes on it.
    pub fn finish(mut self) -> Result<(W, Vec<String>)> {
        self.release()?;
        if let Some(page) = self.page {
            page.write(&mut self.out)?;
        }
        let ([at_band_edge, with_more_optimal, with_n], mut notes) = (self.flagged, Vec::new());
        if self.layout.banded {
            let advice = if at_band_edge > 0 { "; a wider --band may score more" } else { "" };
            notes.push(format!(
                "{at_band_edge} of {} touched the band's edge{advice}",
                counted(self.written, "alignment")
            ));
        }
        if with_more_optimal > 0 {
            let pairs = counted(with_more_optimal, "pair");
            notes.push(format!("more optimal alignments exist for {pairs}; raise --all-optimal to see them"));
        }
        if with_n > 0 {
            let hits = counted(with_n, "hit");
            notes.push(format!(
                "runs of N count as matches in {hits}, so E-values are too low; --preset blastn scores N as BLAST does"
            ));
        }
        Ok((self.out, notes))
    }
}

impl<W: Write> EntrySink for ReportWriter<W> {
    #[inline]
    fn push(&mut self, entry: Entry) -> Result<()> {
        if self.layout.top.is_none() && !self.layout.best_first && !self.layout.marks_secondary() {
            return if entry.text.is_empty() { Ok(()) } else { self.write(entry, false) };
        }
        if std::mem::replace(&mut self.held_query, entry.key[0]) != entry.key[0] {
            self.release()?;
        }
        self.held.push(entry, self.layout.top)
    }
}
