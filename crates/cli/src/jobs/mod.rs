//! From the inputs to a stream of jobs.
//!
//! The outer input streams. The inner one is held a block at a time, and the outer one is read again for each block;
//! with `--paired`, or with a single query, the inner one streams too. A reference is held whole.
//! Queries are the outer input, except where `find` streams its text.

mod alphabets;
mod dealer;
mod in_step;
mod job;
mod mates;
mod open;
mod reference;
mod remarks;
mod stream;

pub(crate) use self::{
    job::Job,
    mates::{Fragment, unzip_pairs},
    reference::take_reference,
    stream::Jobs,
};
