//! From the bytes of an index file to its parts. Nothing in them is trusted before it has been checked.

use std::{io, ops::Range};

use antidiag_scoring::Alphabet;

use super::layout::{self, Head, Listing, MAGIC, SECTIONS, Section, VERSION};
use crate::{
    pages::{FileBytes, Pages},
    reference::{
        index::{Entries, Index, Plan, Tables},
        sequences::{Letters, Sequences},
        targets::{SavedDna, Targets},
        unknown::UnknownRuns,
    },
    values::error::MAX_LENGTH,
};

fn invalid(reason: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, reason.into())
}

pub(super) fn damaged() -> io::Error {
    invalid("the index is damaged; make it again")
}

/// One sequence's parts of the sections.
pub(super) struct Item {
    pub(super) name: Range<usize>,
    pub(super) description: Range<usize>,
    unknown_runs: Range<usize>,
    pub(super) letters: Range<usize>,
}

pub(super) struct Contents {
    bytes: FileBytes,
    head: Head,
    ranges: [Range<usize>; SECTIONS],
    pub(super) alphabet: Alphabet,
    pub(super) items: Vec<Item>,
    pub(super) headers: String,
}

fn read_head(bytes: &[u8]) -> io::Result<(Head, [Range<usize>; SECTIONS])> {
    let cut = || invalid("the index is cut short; copy it or make it again");
    if !bytes.starts_with(&MAGIC) {
        return Err(invalid(
            "this is not an index; those come from `antidiag index`",
        ));
    }
    let head: Head = bytemuck::pod_read_unaligned(bytes.get(..size_of::<Head>()).ok_or_else(cut)?);
    if head.version != VERSION {
        return Err(invalid(format!(
            "the index has format version {}, and this release reads version {VERSION}; use a newer antidiag",
            head.version
        )));
    }
    let ranges = head
        .ranges()
        .filter(|_| head.checksum == head.own_checksum())
        .ok_or_else(damaged)?;
    let mut end = size_of::<Head>();
    for range in &ranges {
        let padding = bytes
            .get(end..range.start)
            .filter(|_| range.end <= bytes.len())
            .ok_or_else(cut)?;
        if padding.iter().any(|&byte| byte != 0) {
            return Err(damaged());
        }
        end = range.end;
    }
    if end < bytes.len() {
        Err(damaged())
    } else {
        Ok((head, ranges))
    }
}

impl Contents {
    /// It checks all but the index's own two tables.
    pub(super) fn new(bytes: FileBytes) -> io::Result<Self> {
        layout::check_byte_order()?;
        let (head, ranges) = read_head(&bytes)?;
        let alphabet = [Alphabet::Dna, Alphabet::Protein]
            .get(head.alphabet as usize)
            .ok_or_else(damaged)?;
        let mut contents = Self {
            bytes,
            head,
            ranges,
            alphabet: *alphabet,
            items: Vec::new(),
            headers: String::new(),
        };
        contents.check(&[Section::Catalogue, Section::Headers, Section::UnknownRuns])?;
        let headers = str::from_utf8(contents.section(Section::Headers)).ok();
        contents.headers = headers
            .filter(|text| !text.contains(char::is_control))
            .ok_or_else(damaged)?
            .into();
        contents.items = contents.read_catalogue().ok_or_else(damaged)?;
        contents.check(&[Section::Letters])?;
        Ok(contents)
    }

    #[inline]
    pub(super) fn section(&self, section: Section) -> &[u8] {
        &self.bytes[self.ranges[section as usize].clone()]
    }

    pub(super) fn size(&self) -> usize {
        self.bytes.len()
    }

    pub(super) fn check(&self, sections: &[Section]) -> io::Result<()> {
        let is_whole = |&section: &Section| {
            let bytes = self.section(section);
            let checksum = if section == Section::Letters {
                let pieces =
                    Vec::from_iter(self.items.iter().map(|item| &bytes[item.letters.clone()]));
                layout::checksum(&pieces, |letters| self.alphabet.is_canonical(letters))
            } else {
                layout::checksum(&[bytes], |_| true)
            };
            checksum == Some(self.head.checksums[section as usize])
        };
        if sections.iter().all(is_whole) {
            Ok(())
        } else {
            Err(damaged())
        }
    }

    fn runs(&self) -> Option<&[[u64; 2]]> {
        bytemuck::try_cast_slice(self.section(Section::UnknownRuns)).ok()
    }

    fn read_catalogue(&self) -> Option<Vec<Item>> {
        let listings: &[Listing] =
            bytemuck::try_cast_slice(self.section(Section::Catalogue)).ok()?;
        let take = |end: &mut usize, length: u64| {
            let start = *end;
            *end = start.checked_add(length.try_into().ok()?)?;
            Some(start..*end)
        };
        let [mut text, mut runs, mut letters] = [0; 3];
        let mut items = Vec::with_capacity(listings.len());
        for listing in listings {
            let item = Item {
                name: take(&mut text, listing.name)?,
                description: take(&mut text, listing.description)?,
                unknown_runs: take(&mut runs, listing.unknown_runs)?,
                letters: take(&mut letters, listing.letters).filter(|it| it.len() <= MAX_LENGTH)?,
            };
            self.headers.get(item.name.clone())?;
            self.headers.get(item.description.clone())?;
            let bounds = self.runs()?.get(item.unknown_runs.clone())?.as_flattened();
            if !bounds.is_sorted_by(|a, b| a < b) || bounds.last() > Some(&listing.letters) {
                return None;
            }
            items.push(item);
        }
        (letters == self.section(Section::Letters).len()).then_some(items)
    }

    fn part(&self, section: Section) -> Option<FileBytes> {
        self.bytes.part(self.ranges[section as usize].clone())
    }

    /// `None` if the tables do not fit the letters.
    pub(super) fn targets(&self) -> Option<Targets<'static>> {
        let all = self.part(Section::Letters)?;
        let letters = self
            .items
            .iter()
            .map(|item| all.part(item.letters.clone()).map(Letters::Saved));
        let sequences = Sequences::of(letters.collect::<Option<_>>()?);
        let dna = match self.head.entry_bytes {
            0 => None,
            _ => Some(self.dna(&sequences)?),
        };
        Some(Targets::saved(self.alphabet, sequences, dna))
    }

    fn dna(&self, sequences: &Sequences) -> Option<SavedDna> {
        let letters = sequences.total_letters();
        if self.alphabet != Alphabet::Dna || !(1..=Plan::MOST_LETTERS).contains(&letters) {
            return None;
        }
        let entries = match self.head.entry_bytes {
            8 => Entries::WithWords(Pages::saved(self.part(Section::Entries)?)?),
            4 => Entries::Positions(Pages::saved(self.part(Section::Entries)?)?),
            _ => return None,
        };
        let plan = Plan {
            keeps_words: matches!(entries, Entries::WithWords(_)),
            ..Plan::dense(letters)
        };
        let buckets = Pages::saved(self.part(Section::Buckets)?)?;
        let runs = self.runs()?;
        let runs_of = |item: &Item| {
            let own = runs[item.unknown_runs.clone()].iter();
            own.map(|&[start, end]| start as usize..end as usize)
                .collect()
        };
        Some(SavedDna {
            index: Index::of(sequences, plan, Tables { entries, buckets })?,
            slots: self.head.letters_held.try_into().ok()?,
            unknown_runs: UnknownRuns::of(self.items.iter().map(runs_of)),
        })
    }
}
