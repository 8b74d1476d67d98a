//! The plain public values that every layer speaks in: settings, results and errors.

pub(crate) mod alignment;
pub(crate) mod cigar;
pub(crate) mod error;
pub(crate) mod hit;
pub(crate) mod mode;
pub(crate) mod report;
pub(crate) mod share;
pub(crate) mod strands;
