//! The plain public values that every layer speaks in: settings, results and errors.

pub(crate) mod alignment;
pub(crate) mod cigar;
pub(crate) mod error;
pub(crate) mod frames;
pub(crate) mod hit;
pub(crate) mod identity;
pub(crate) mod inserts;
pub(crate) mod mode;
mod packed;
pub(crate) mod reads;
pub(crate) mod report;
pub(crate) mod share;
pub(crate) mod strand;
pub(crate) mod strands;
