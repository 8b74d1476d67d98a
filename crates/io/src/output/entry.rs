//! Rendered hits on their way to a report or a part.

use std::io::Write;

use antidiag_kernel::Score;
use serde::{Deserialize, Serialize};

use super::{ranking::Ranking, sites::Digest, style::Format};
use crate::Result;

/// All that is needed to make a report from entries. Parts store it, so a new field needs a default.
#[derive(Serialize, Deserialize)]
pub struct Layout {
    pub format: Format,
    /// Whether SAM is written as BAM.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub as_bam: bool,
    /// Whether the entries are added up into a row for each genome.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) summary: bool,
    /// What is made of the entries, if they are `find`'s sites and are not to be listed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) digest: Option<Digest>,
    /// The text before the first row; for html, a summary, a digest and the grids, their settings as JSON.
    pub(super) head: String,
    pub(super) top: Option<usize>,
    /// Whether alignments were traced in a band.
    pub(super) banded: bool,
    /// Whether a query's hits are sorted even without `top`.
    #[serde(default)]
    pub(super) best_first: bool,
    #[serde(default)]
    pub(super) marks_secondary: Option<bool>,
    /// Whether an entry that covers another part of the query than the better ones is marked as such.
    #[serde(default)]
    pub(super) marks_supplementary: bool,
}

impl Layout {
    /// Whether all but a query's best entry are to be marked. Parts that do not say do so for SAM.
    #[inline]
    pub fn marks_secondary(&self) -> bool {
        self.marks_secondary.unwrap_or(self.format == Format::Sam)
    }
}

/// Facts about an entry that a report counts or acts on. Parts store them, so their values are fixed.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Flags(pub u8);

impl Flags {
    /// It stands in for a query without hits, and gives way to any hit of that query.
    pub const NO_HIT: Self = Self(1);
    pub const BAND_EDGE: Self = Self(2);
    pub const MORE_OPTIMAL: Self = Self(4);
    /// It has an E-value, and a run of N adds to its score.
    pub const RUN_OF_N: Self = Self(8);
    /// It belongs to the page of `--report`, and not to the main output. No part holds such an entry.
    pub const FOR_PAGE: Self = Self(16);
    /// Its variants come from an alignment that was forced through a reversed or moved stretch.
    pub const REARRANGED: Self = Self(32);
    /// It is so short that unrelated sequences have such an overlap too.
    pub const CHANCE_OVERLAP: Self = Self(64);
    /// Its variants leave out a long stretch of the query, which is not aligned.
    pub const PARTLY_ALIGNED: Self = Self(128);

    #[inline]
    pub fn with(self, flags: Self, condition: bool) -> Self {
        Self(self.0 | (flags.0 * u8::from(condition)))
    }

    #[inline]
    pub fn has(self, flag: Self) -> bool {
        self.0 & flag.0 != 0
    }
}

/// All that is known of an entry without a look at its text.
#[derive(Clone, Copy)]
pub struct Label {
    /// The numbers of its outer and its inner record.
    pub key: [u64; 2],
    pub score: Score,
    pub flags: Flags,
    /// For lines of SAM or PAF whose rank is left to the report.
    pub ranking: Option<Ranking>,
}

/// One pair's text. It is empty if the format cannot show the hit, which still has its rank.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub label: Label,
    pub text: &'a [u8],
}

/// Takes entries in the order of their outer records.
pub trait EntrySink {
    fn push(&mut self, entry: Entry) -> Result<()>;

    fn push_all(&mut self, entries: &Entries) -> Result<()> {
        entries.iter().try_for_each(|entry| self.push(entry))
    }
}

/// A format whose text depends on many entries at once.
pub(super) trait Gatherer {
    fn add(&mut self, entry: Entry, out: &mut dyn Write) -> Result<()>;
    fn finish(&mut self, out: &mut dyn Write) -> Result<()>;

    /// What the user should know of the finished text.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }
}

#[derive(Default)]
pub struct Entries {
    pub text: Vec<u8>,
    /// Each entry's label, and where its text ends.
    closed: Vec<(Label, usize)>,
}

impl Entries {
    pub fn with_room(bytes: usize) -> Self {
        Self {
            text: Vec::with_capacity(bytes),
            closed: Vec::new(),
        }
    }

    /// Whether no text has been added since the last entry.
    #[inline]
    pub fn next_is_empty(&self) -> bool {
        self.text.len() == self.closed.last().map_or(0, |(_, end)| *end)
    }

    /// Makes an entry of the text added since the last one.
    #[inline]
    pub fn close(&mut self, label: Label) {
        self.closed.push((label, self.text.len()));
    }

    pub fn bytes(&self) -> usize {
        self.text.len() + size_of_val(&*self.closed)
    }

    pub fn clear(&mut self) {
        self.text.clear();
        self.closed.clear();
    }

    pub fn iter(&self) -> impl Iterator<Item = Entry<'_>> {
        let mut start = 0;
        self.closed.iter().map(move |&(label, end)| {
            let text = &self.text[start..end];
            start = end;
            Entry { label, text }
        })
    }
}
