//! Neighbouring records of one input, end to end in a few buffers.

use std::{borrow::Cow, ops::Range};

use antidiag_kernel::IndexFile;

use super::{decode, letters::all_bytes, tags::Carried};

/// FASTQ writes a quality as this much more.
pub const PHRED_OFFSET: u8 = b'!';

#[derive(Clone, Copy)]
pub struct Record<'a> {
    /// Its place in the input, from 0.
    pub number: u64,
    pub name: &'a str,
    /// What follows the name in its header.
    pub description: &'a str,
    pub letters: &'a [u8],
    /// Empty if there is none, or it is not needed.
    pub quality: &'a [u8],
    /// From SAM or BAM, if that is wanted.
    pub carried: Option<&'a Carried>,
}

impl AsRef<[u8]> for Record<'_> {
    fn as_ref(&self) -> &[u8] {
        self.letters
    }
}

#[derive(Clone, Default)]
pub struct Records {
    /// The first record's number.
    pub first: u64,
    /// Whether a record is named by its whole header.
    pub(super) full_names: bool,
    /// Each record's name and then its description.
    headers: String,
    pub(super) letters: Vec<u8>,
    pub(super) qualities: Vec<u8>,
    ends: Vec<Ends>,
    /// Of each record, up to the last that has any.
    carried: Vec<Carried>,
    carried_bytes: usize,
    longest: usize,
    /// If the records are all of a saved index, their letters stay there.
    saved: Option<IndexFile>,
}

/// Where one record's fields end.
#[derive(Clone, Copy, Default)]
struct Ends {
    name: usize,
    description: usize,
    letters: usize,
    quality: usize,
}

impl Records {
    /// Buffers that grow step by step are copied again and again. Room that stays unused is never touched.
    pub fn with_room(bytes: usize) -> Self {
        Self {
            letters: Vec::with_capacity(bytes),
            ..Self::default()
        }
    }

    pub(super) fn of_saved(file: IndexFile, full_names: bool) -> Self {
        let mut records = Self {
            full_names,
            ..Self::default()
        };
        let mut letters = 0;
        for number in 0..file.len() {
            records.close_split(file.name(number), file.description(number));
            letters += file.letters(number).len();
            records.longest = records.longest.max(file.letters(number).len());
            records.ends[number].letters = letters;
        }
        Self {
            saved: Some(file),
            ..records
        }
    }

    pub fn saved(&self) -> Option<&IndexFile> {
        self.saved.as_ref()
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn letter_count(&self) -> usize {
        self.starts(self.len()).letters
    }

    /// The letters of the longest record.
    pub fn longest(&self) -> usize {
        self.longest
    }

    pub fn bytes(&self) -> usize {
        self.headers.len() + self.letters.len() + self.qualities.len() + self.carried_bytes
    }

    #[inline]
    fn starts(&self, index: usize) -> Ends {
        index
            .checked_sub(1)
            .map_or_else(Ends::default, |before| self.ends[before])
    }

    /// The number of letters in some of the records.
    #[inline]
    pub fn letters_in(&self, some: Range<usize>) -> usize {
        self.starts(some.end).letters - self.starts(some.start).letters
    }

    #[inline(always)]
    pub fn letters(&self, index: usize) -> &[u8] {
        match &self.saved {
            None => &self.letters[self.starts(index).letters..self.ends[index].letters],
            Some(file) => file.letters(index),
        }
    }

    #[inline]
    pub fn name(&self, index: usize) -> &str {
        &self.headers[self.starts(index).description..self.ends[index].name]
    }

    pub fn all_letters(&self) -> Vec<&[u8]> {
        (0..self.len()).map(|index| self.letters(index)).collect()
    }

    pub(super) fn letters_mut(&mut self, index: usize) -> &mut [u8] {
        let span = self.starts(index).letters..self.ends[index].letters;
        &mut self.letters[span]
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Record<'_> {
        let starts = self.starts(index);
        let ends = self.ends[index];
        Record {
            number: self.first + index as u64,
            name: &self.headers[starts.description..ends.name],
            description: &self.headers[ends.name..ends.description],
            letters: self.letters(index),
            quality: &self.qualities[starts.quality..ends.quality],
            carried: self.carried.get(index),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Record<'_>> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Adds to the record that is about to be ended.
    pub(super) fn carry(&mut self, carried: Carried) {
        self.carried_bytes += carried.tags.len();
        self.carried.resize_with(self.len(), Carried::default);
        self.carried.push(carried);
    }

    /// Ends a record whose letters and qualities have been added. One without a name is named by its number.
    #[inline]
    pub(super) fn close(&mut self, header: &[u8]) {
        if !header.is_empty() && all_bytes(header, |byte| byte.is_ascii_graphic()) {
            return self.close_plainly_named(header);
        }
        let (name, description) = split_header(header);
        self.close_split(&name, &description);
    }

    /// The same, for a header that has been split already.
    #[inline]
    pub(super) fn close_split(&mut self, name: &str, description: &str) {
        match name {
            "" => self.close_named(&(self.first + self.len() as u64 + 1).to_string(), ""),
            _ if self.full_names && !description.is_empty() => {
                self.close_named(&format!("{name} {description}"), description)
            }
            _ => self.close_named(name, description),
        }
    }

    /// The same, for a header that is one word of ASCII.
    #[inline(always)]
    pub(super) fn close_plainly_named(&mut self, name: &[u8]) {
        self.headers
            .extend(name.iter().map(|&byte| char::from(byte & 0x7f)));
        self.close_named("", "");
    }

    #[inline(always)]
    pub(super) fn close_named(&mut self, name: &str, description: &str) {
        self.headers.push_str(name);
        let name = self.headers.len();
        self.headers.push_str(description);
        let description = self.headers.len();
        let letters = self.letters.len();
        let quality = self.qualities.len();
        self.longest = self
            .longest
            .max(letters.saturating_sub(self.letter_count()));
        self.ends.push(Ends {
            name,
            description,
            letters,
            quality,
        });
    }

    /// Makes the last record's letters of a lower quality unknown, and counts them. `None` if it has no qualities.
    pub(super) fn mask_last(&mut self, min_quality: u8) -> Option<usize> {
        let starts = self.starts(self.len() - 1);
        let qualities = &self.qualities[starts.quality..];
        let mut masked = 0;
        for (letter, quality) in self.letters[starts.letters..].iter_mut().zip(qualities) {
            let is_poor = quality.saturating_sub(PHRED_OFFSET) < min_quality;
            *letter = if is_poor { b'?' } else { *letter };
            masked += usize::from(is_poor);
        }
        (!qualities.is_empty()).then_some(masked)
    }

    /// Adds the records that follow these.
    pub(super) fn append(&mut self, next: Self) {
        if self.is_empty() && next.letters.len() > self.letters.capacity() {
            return *self = next;
        }
        self.full_names = next.full_names;
        for record in next.iter() {
            self.letters.extend(record.letters);
            self.qualities.extend(record.quality);
            if let Some(carried) = record.carried {
                self.carry(carried.clone());
            }
            self.close_named(record.name, record.description);
        }
    }
}

/// A header up to its first white space, and the rest. Control characters count as spaces: NCBI joins headers with one.
#[inline]
pub(super) fn split_header(header: &[u8]) -> (Cow<'_, str>, Cow<'_, str>) {
    fn split(header: &str, is_space: impl Fn(char) -> bool + Copy) -> (&str, &str) {
        let header = header.trim_matches(is_space);
        header
            .split_once(is_space)
            .map_or((header, ""), |(name, rest)| {
                (name, rest.trim_start_matches(is_space))
            })
    }
    match str::from_utf8(header) {
        Ok(plain) if all_bytes(header, |byte| (b' '..=b'~').contains(&byte)) => {
            let (name, description) = split(plain, |letter| letter == ' ');
            (name.into(), description.into())
        }
        _ => {
            // A name stays what it is in UTF-8, whatever its description is in.
            let words = header.split(|&byte| byte <= b' ').map(decode::to_string);
            let header = Vec::from_iter(words).join(" ");
            let (name, description) = split(&header, char::is_whitespace);
            (
                name.to_owned().into(),
                description.replace(char::is_control, " ").into(),
            )
        }
    }
}
