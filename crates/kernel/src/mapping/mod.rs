//! Reads against a reference.

pub(crate) mod exact;
