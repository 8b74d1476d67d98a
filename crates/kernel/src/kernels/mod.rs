//! The methods that fill cells. None of them chooses when it is used: that is the planner's job.

pub(crate) mod bit_lanes;
pub(crate) mod blocks;
pub(crate) mod clipped;
pub(crate) mod diagonal;
pub(crate) mod filter;
pub(crate) mod gram_sets;
pub(crate) mod lanes;
mod lookup;
pub(crate) mod neighbours;
pub(crate) mod recurrence;
pub(crate) mod reference;
pub(crate) mod short_pattern;
pub(crate) mod strips;
pub(crate) mod waves;
pub(crate) mod words;
