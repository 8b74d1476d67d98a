//! Puts entries together: the head, each query's ranking and primary record, and the closing notes.
//!
//! The library has ranked the hits of each job already. This ranks across the shards and the blocks of targets.

use std::io::{self, Write};

use antidiag_kernel::Rank;

use super::{
    entry::{Entries, Entry, EntrySink, Flags, Gatherer, Layout},
    genomes::summary::Summary,
    grid::Grid,
    held::Held,
    html::Page,
    packer::Packer,
    ranking, sam,
    style::Format,
    vcf::{Calls, MANY_UNALIGNED},
};
use crate::{Result, notes::on_chance_overlaps, text::counted};

enum Outlet<W> {
    Text(W),
    Bam(Packer<W>),
}

impl<W: Write> Write for Outlet<W> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Text(out) => out.write(bytes),
            Self::Bam(out) => out.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Text(out) => out.flush(),
            Self::Bam(out) => out.flush(),
        }
    }
}

pub struct ReportWriter<W> {
    layout: Layout,
    out: Outlet<W>,
    gatherer: Option<Box<dyn Gatherer>>,
    /// The present query's entries, where they must all be seen before any is written.
    held: Held,
    held_query: Option<u64>,
    text: Vec<u8>,
    written: u64,
    /// The number of written entries with each flag of [`COUNTED`].
    flagged: [u64; COUNTED.len()],
}

const COUNTED: [Flags; 6] = [
    Flags::BAND_EDGE,
    Flags::MORE_OPTIMAL,
    Flags::RUN_OF_N,
    Flags::REARRANGED,
    Flags::CHANCE_OVERLAP,
    Flags::PARTLY_ALIGNED,
];

/// `None` if each entry is written by itself.
fn gatherer(layout: &Layout) -> Result<Option<Box<dyn Gatherer>>> {
    let Layout { format, head, .. } = layout;
    Ok(Some(match (format, layout.digest) {
        (_, Some(digest)) => digest.gatherer(*format, head)?,
        _ if layout.summary => Box::new(Summary::new(*format, head)?),
        (Format::Html, _) => Box::new(Page::new(head)?),
        (Format::Vcf, _) => Box::new(Calls::new(head)),
        (Format::Matrix | Format::Phylip, _) => Box::new(Grid::new(*format, head)?),
        _ => return Ok(None),
    }))
}

impl<W: Write> ReportWriter<W> {
    /// SAM's header records the `command_line`.
    pub fn new(layout: Layout, mut out: W, command_line: &str) -> Result<Self> {
        let gatherer = gatherer(&layout)?;
        let head = match layout.format {
            Format::Sam => &format!("{}{}", layout.head, sam::program_line(command_line)),
            _ if gatherer.is_some() => "",
            _ => &layout.head,
        };
        let out = if layout.as_bam {
            Outlet::Bam(Packer::bam(out, head)?)
        } else {
            out.write_all(head.as_bytes())?;
            Outlet::Text(out)
        };
        Ok(Self {
            layout,
            out,
            gatherer,
            held: Held::new(),
            held_query: None,
            text: Vec::new(),
            written: 0,
            flagged: [0; COUNTED.len()],
        })
    }

    #[inline]
    fn count(&mut self, flags: Flags) {
        self.written += u64::from(!flags.has(Flags::NO_HIT));
        if flags != Flags::default() {
            for (count, flag) in self.flagged.iter_mut().zip(COUNTED) {
                *count += u64::from(flags.has(flag));
            }
        }
    }

    #[inline]
    fn write(&mut self, entry: Entry, rank: Rank) -> Result<()> {
        self.count(entry.label.flags);
        if let Some(gatherer) = &mut self.gatherer {
            return gatherer.add(entry, &mut self.out);
        }
        match entry.label.ranking {
            Some(ranking) if rank != Rank::Primary => {
                ranking.write(entry.text, rank, self.layout.format, &mut self.out)?
            }
            _ => self.out.write_all(entry.text)?,
        }
        Ok(())
    }

    fn release(&mut self) -> Result<()> {
        if self.layout.top.is_some() || self.layout.best_first {
            self.held.keep_best(self.layout.top.unwrap_or(usize::MAX));
        }
        // A hit that its format cannot show has taken its rank, and is not written.
        self.held.hits.retain(|waiting| waiting.length > 0);
        if self.held.hits.is_empty() {
            self.held.hits.extend(self.held.stand_in);
        }
        let mut text = std::mem::take(&mut self.text);
        for (at, rank) in self.ranks().into_iter().enumerate() {
            let entry = self.held.read(self.held.hits[at], &mut text)?;
            self.write(entry, rank)?;
        }
        self.text = text;
        self.held.clear()
    }

    /// Of each held entry.
    fn ranks(&self) -> Vec<Rank> {
        let hits = &self.held.hits;
        if hits.len() < 2 || !self.layout.marks_secondary() {
            return vec![Rank::Primary; hits.len()];
        }
        ranking::ranks(hits, self.layout.marks_supplementary)
    }

    /// Whether all of a query's entries must be seen before any is written.
    #[inline]
    fn holds_entries(&self) -> bool {
        let layout = &self.layout;
        // These show a query without hits, which only all its entries together can tell.
        let shows_misses = matches!(layout.format, Format::Html | Format::Vcf);
        layout.top.is_some() || layout.best_first || layout.marks_secondary() || shows_misses
    }

    /// Whether it has been given no hit so far.
    pub fn is_empty(&self) -> bool {
        self.written == 0 && self.held.hits.is_empty()
    }

    /// Completes the report, and gives the notes on it.
    pub fn finish(mut self) -> Result<(W, Vec<String>)> {
        self.release()?;
        if let Some(gatherer) = &mut self.gatherer {
            gatherer.finish(&mut self.out)?;
        }
        let notes = self.notes();
        let out = match self.out {
            Outlet::Text(out) => out,
            Outlet::Bam(packer) => packer.finish()?,
        };
        Ok((out, notes))
    }

    fn notes(&self) -> Vec<String> {
        let [
            at_band_edge,
            with_more_optimal,
            with_n,
            rearranged,
            by_chance,
            partly_aligned,
        ] = self.flagged;
        let mut notes = Vec::from_iter(self.gatherer.iter().flat_map(|it| it.notes()));
        if self.layout.banded {
            let advice = if at_band_edge > 0 {
                "; a wider --band may score more"
            } else {
                ""
            };
            notes.push(format!(
                "{at_band_edge} of {} touched the band's edge{advice}",
                counted(self.written, "alignment")
            ));
        }
        if with_more_optimal > 0 {
            let pairs = counted(with_more_optimal, "pair");
            notes.push(format!(
                "more optimal alignments exist for {pairs}; raise --all-optimal to see them"
            ));
        }
        if with_n > 0 {
            let hits = counted(with_n, "hit");
            notes.push(format!(
                "runs of N count as matches in {hits}, so E-values are too low; --preset blastn scores N as BLAST does"
            ));
        }
        if rearranged > 0 {
            let alignments = counted(rearranged, "alignment");
            notes.push(format!(
                "{alignments} ran through what looks like a reversed, moved or unrelated stretch, whose variants are not real; `antidiag compare` allows for that"
            ));
        }
        if partly_aligned > 0 {
            let alignments = counted(partly_aligned, "alignment");
            notes.push(format!(
                "{alignments} left out {MANY_UNALIGNED} or more known bases of the query, which the VCF does not show; they may lie beyond a large insertion or deletion, or be another molecule, and --format pair shows what aligned"
            ));
        }
        notes.extend(on_chance_overlaps(by_chance));
        notes
    }
}

impl<W: Write> EntrySink for ReportWriter<W> {
    #[inline]
    fn push(&mut self, entry: Entry) -> Result<()> {
        if !self.holds_entries() {
            if !entry.text.is_empty() {
                self.write(entry, Rank::Primary)?;
            }
            return Ok(());
        }
        let [query, _] = entry.label.key;
        if self.held_query != Some(query) {
            self.release()?;
            self.held_query = Some(query);
        }
        self.held.push(entry, self.layout.top)
    }

    /// Entries that go out as they come are one text, and a short row costs more to copy by itself than to make.
    fn push_all(&mut self, entries: &Entries) -> Result<()> {
        if self.holds_entries() || self.gatherer.is_some() {
            return entries.iter().try_for_each(|entry| self.push(entry));
        }
        debug_assert!(entries.next_is_empty());
        for entry in entries.iter().filter(|entry| !entry.text.is_empty()) {
            self.count(entry.label.flags);
        }
        Ok(self.out.write_all(&entries.text)?)
    }
}
