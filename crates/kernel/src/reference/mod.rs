//! The sequences that are searched, and where each short word occurs in them.

mod built_once;
pub(crate) mod index;
pub(crate) mod patches;
pub(crate) mod sequences;
pub(crate) mod targets;
pub(crate) mod unknown;

use self::{
    index::{Index, Location},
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
}
