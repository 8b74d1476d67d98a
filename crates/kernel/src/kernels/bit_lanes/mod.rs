//! One query against many targets under unit costs, with a target in each lane and 32 of its letters in each word.
//!
//! Global distances are symmetric, so the targets run down the table and the query across it. A step then needs one
//! letter of the query, and the rows that match it are one load. The targets are laid out once, for all queries.
//!
//! ```text
//!              query ->
//!   word 0   [ ########        ]      A band limits the columns of each word. Beyond them the border is made up
//!   word 1   [      ########   ]      of insertions and deletions, so no distance comes out too low.
//! ```

mod query;
mod targets;

pub(crate) use self::{
    query::BitQuery,
    targets::{BitTargets, Group},
};
use crate::simd::Block;

/// Only these letters come here. An index is taken modulo their number, which spares its bounds check.
const ASCII: usize = 128;
const ROWS: usize = u32::BITS as usize;
pub(crate) const LANES: usize = size_of::<Words>() / size_of::<u32>();

/// One word for each lane.
type Words = [Block; 2];
