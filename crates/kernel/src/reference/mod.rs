//! The sequences that are searched, and their index.

pub(crate) mod index;
pub(crate) mod targets;
