//! Puts entries together: the head, each query's ranking and primary record, and the closing notes.
//!
//! The library has ranked the hits of each job already. This ranks across the shards and the blocks of targets.

use std::{cmp::Reverse, io::Write, ops::Range};

use super::{
    entry::{Entry, EntrySink, Flags, Gatherer, Layout},
    grid::Grid,
    held::Held,
    html::Page,
    row::Rank,
    sam,
    style::Format,
    tables,
    vcf::Calls,
};
use crate::{Result, text::counted};

pub struct ReportWriter<W> {
    layout: Layout,
    out: W,
    gatherer: Option<Box<dyn Gatherer>>,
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
        let gatherer: Option<Box<dyn Gatherer>> = match layout.format {
            Format::Html => Some(Box::new(Page::new(&layout.head)?)),
            Format::Vcf => Some(Box::new(Calls::new(&layout.head))),
            Format::Matrix | Format::Phylip => {
                Some(Box::new(Grid::new(layout.format, &layout.head)?))
            }
            _ => None,
        };
        if gatherer.is_none() {
            out.write_all(layout.head.as_bytes())?;
        }
        if layout.format == Format::Sam {
            out.write_all(sam::program_line(command_line).as_bytes())?;
        }
        Ok(Self {
            layout,
            out,
            gatherer,
            held: Held::new(),
            held_query: 0,
            text: Vec::new(),
            written: 0,
            flagged: [0; 3],
        })
    }

    #[inline]
    fn write(&mut self, entry: Entry, rank: Rank) -> Result<()> {
        self.written += u64::from(!entry.flags.has(Flags::NO_HIT));
        for (count, flag) in self.flagged.iter_mut().zip(COUNTED) {
            *count += u64::from(entry.flags.has(flag));
        }
        match (&mut self.gatherer, self.layout.format) {
            (Some(gatherer), _) => gatherer.add(entry, &mut self.out)?,
            (None, Format::Sam) if rank != Rank::Primary => {
                sam::write_with_rank(entry.text, rank, &mut self.out)?
            }
            // PAF calls a supplementary line primary, as minimap2 does.
            (None, Format::Paf) if rank == Rank::Secondary => {
                tables::write_paf_as_secondary(entry.text, &mut self.out)?
            }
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
        let mut text = std::mem::take(&mut self.text);
        for (at, rank) in self.ranks(&mut text)?.into_iter().enumerate() {
            let entry = self.held.read(self.held.hits[at], &mut text)?;
            self.write(entry, rank)?;
        }
        self.text = text;
        self.held.clear()
    }

    /// Of each held entry. One is supplementary if less than half of it lies in the parts of the query that better
    /// ones, primary or supplementary, have covered.
    fn ranks(&mut self, text: &mut Vec<u8>) -> Result<Vec<Rank>> {
        let count = self.held.hits.len();
        let mut ranks = vec![Rank::Primary; count];
        if count < 2 || !self.layout.marks_secondary() {
            return Ok(ranks);
        }
        let mut best_first: Vec<usize> = (0..count).collect();
        best_first.sort_by_key(|&at| Reverse(self.held.hits[at].entry.score));
        best_first[1..]
            .iter()
            .for_each(|&at| ranks[at] = Rank::Secondary);
        let query_range = if self.layout.format == Format::Sam {
            sam::query_range
        } else {
            tables::paf_query_range
        };
        let mut covered: Vec<Range<usize>> = Vec::new();
        for at in best_first
            .into_iter()
            .filter(|_| self.layout.marks_supplementary)
        {
            let own =
                query_range(self.held.read(self.held.hits[at], text)?.text).unwrap_or_default();
            let shared = |other: &Range<usize>| {
                own.end
                    .min(other.end)
                    .saturating_sub(own.start.max(other.start))
            };
            if 2 * covered.iter().map(shared).sum::<usize>() < own.len() {
                ranks[at] = if covered.is_empty() {
                    Rank::Primary
                } else {
                    Rank::Supplementary
                };
                covered.push(own);
            }
        }
        Ok(ranks)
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
        let [at_band_edge, with_more_optimal, with_n] = self.flagged;
        let mut notes = Vec::new();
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
        Ok((self.out, notes))
    }
}

impl<W: Write> EntrySink for ReportWriter<W> {
    #[inline]
    fn push(&mut self, entry: Entry) -> Result<()> {
        // These show a query without hits, which only all its entries together can tell.
        let shows_misses = matches!(self.layout.format, Format::Html | Format::Vcf);
        if self.layout.top.is_none()
            && !self.layout.best_first
            && !self.layout.marks_secondary()
            && !shows_misses
        {
            return if entry.text.is_empty() {
                Ok(())
            } else {
                self.write(entry, Rank::Primary)
            };
        }
        if std::mem::replace(&mut self.held_query, entry.key[0]) != entry.key[0] {
            self.release()?;
        }
        self.held.push(entry, self.layout.top)
    }
}
