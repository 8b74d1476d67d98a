//! From a table to a kernel: the cheapest method that is exact. Start reading at [`runner`].

pub(crate) mod admission;
mod groups;
mod in_lanes;
pub(crate) mod memory;
pub(crate) mod planner;
pub(crate) mod regions;
pub(crate) mod runner;
mod screen;
pub(crate) mod single;
pub(crate) mod task;
mod trial;
pub(crate) mod waves;
