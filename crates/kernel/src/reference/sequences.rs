//! The letters of some sequences, and one numbering of all their positions.

use std::{
    borrow::Cow,
    ops::{Deref, Range},
};

use crate::pages::FileBytes;

pub(crate) enum Letters<'a> {
    Borrowed(&'a [u8]),
    Owned(Vec<u8>),
    Saved(FileBytes),
}

impl Deref for Letters<'_> {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Borrowed(letters) => letters,
            Self::Owned(letters) => letters,
            Self::Saved(letters) => letters,
        }
    }
}

impl AsRef<[u8]> for Letters<'_> {
    #[inline(always)]
    fn as_ref(&self) -> &[u8] {
        self
    }
}

pub(crate) struct Sequences<'a> {
    /// In canonical letters. A circle is written twice.
    letters: Vec<Letters<'a>>,
    circular: bool,
    /// Each one's first position among the letters of all, and then their end.
    starts: Vec<usize>,
    longest: usize,
}

impl<'a> Sequences<'a> {
    pub(crate) fn new(letters: Vec<Cow<'a, [u8]>>) -> Self {
        let letters = letters.into_iter().map(|letters| match letters {
            Cow::Borrowed(letters) => Letters::Borrowed(letters),
            Cow::Owned(letters) => Letters::Owned(letters),
        });
        Self::of(letters.collect())
    }

    pub(super) fn of(letters: Vec<Letters<'a>>) -> Self {
        let mut starts = Vec::with_capacity(letters.len() + 1);
        let mut longest = 0;
        starts.push(0);
        for (number, sequence) in letters.iter().enumerate() {
            starts.push(starts[number] + sequence.len());
            longest = longest.max(sequence.len());
        }
        Self {
            letters,
            circular: false,
            starts,
            longest,
        }
    }

    pub(super) fn to_circles(&self) -> Self {
        let twice = self.letters.iter().map(|it| Cow::Owned(it.repeat(2)));
        Self {
            circular: true,
            ..Self::new(twice.collect())
        }
    }

    pub(super) fn into_owned(self) -> Sequences<'static> {
        let owned = |sequence: Letters| match sequence {
            Letters::Borrowed(letters) => Letters::Owned(letters.into()),
            Letters::Owned(letters) => Letters::Owned(letters),
            Letters::Saved(letters) => Letters::Saved(letters),
        };
        Sequences {
            letters: self.letters.into_iter().map(owned).collect(),
            circular: self.circular,
            starts: self.starts,
            longest: self.longest,
        }
    }

    #[inline]
    pub(crate) fn all(&self) -> &[Letters<'a>] {
        &self.letters
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.letters.len()
    }

    #[inline]
    pub(crate) fn get(&self, number: usize) -> &[u8] {
        &self.letters[number]
    }

    #[inline]
    pub(crate) fn are_circles(&self) -> bool {
        self.circular
    }

    /// A circle's length.
    #[inline]
    pub(crate) fn turn(&self, number: usize) -> Option<usize> {
        self.circular.then(|| self.letters[number].len() / 2)
    }

    pub(crate) fn longest(&self) -> usize {
        self.longest
    }

    pub(crate) fn total_letters(&self) -> usize {
        self.starts[self.len()]
    }

    /// The positions of some sequences' letters among those of all.
    #[inline]
    pub(crate) fn positions(&self, numbers: Range<usize>) -> Range<usize> {
        self.starts[numbers.start]..self.starts[numbers.end]
    }

    /// Each one's first position, and then the end of the last.
    #[inline]
    pub(super) fn starts(&self) -> &[usize] {
        &self.starts
    }
}
