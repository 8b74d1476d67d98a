//! The public interface. It checks input and states what is wanted; the planner decides how.

pub(crate) mod aligner;
pub(crate) mod batch;
#[cfg(feature = "bio")]
mod bio;
pub(crate) mod finder;
pub(crate) mod mapper;
mod mapping;
mod mates;
mod refusals;
pub(crate) mod shortcuts;
pub(crate) mod table;
