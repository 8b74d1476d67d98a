//! The sequences that are searched, and where each short word occurs in them.

mod built_once;
pub(crate) mod file;
pub(crate) mod index;
pub(crate) mod patches;
pub(crate) mod sequences;
pub(crate) mod targets;
pub(crate) mod unknown;

use std::ops::Range;

use self::{
    index::{Index, Location, Word},
    sequences::Sequences,
};

/// DNA with its index. Neither can change, so every thread that has a copy sees the same.
#[derive(Clone, Copy)]
pub(crate) struct Reference<'a> {
    pub(crate) sequences: &'a Sequences<'a>,
    pub(crate) index: &'a Index,
}

impl Reference<'_> {
    #[inline]
    pub(crate) fn locate(&self, position: usize) -> Location {
        self.index.locate(self.sequences, position)
    }

    /// The entries of a bucket that have the word's first `length` letters.
    #[inline(always)]
    pub(crate) fn narrow(&self, bucket: Range<usize>, word: Word, length: usize) -> Range<usize> {
        self.index.narrow(self.sequences, bucket, word, length)
    }

    /// Both steps of a look-up at once.
    #[inline]
    pub(crate) fn entries(&self, word: Word, length: usize) -> Range<usize> {
        self.narrow(self.index.bucket(word, length), word, length)
    }
}
