//! What is cheapest. Every number that only tunes speed is here, and none of them can change a result: whether a
//! method is exact is decided beside that method.
//!
//! Costs are in CPU cycles. Each file names the workload of `scripts/compare.sh` that sets it.

mod bit_lanes;
mod corridor;
mod find;
mod groups;
mod index;
mod kernels;
mod searches;
mod seeds;
mod sweep;
mod waves;

pub(crate) use self::{
    bit_lanes::*, corridor::*, find::*, groups::*, index::*, kernels::*, searches::*, seeds::*,
    sweep::*, waves::*,
};
