//! Entries that were made apart, by shards or for blocks of targets, and their merging into one stream.

mod format;
mod merge;
mod migration;
mod spill;

pub(crate) use self::{
    format::{Header, PartWriter},
    merge::merge,
    spill::Spill,
};
