//! Many pairs, each to its exact result. Start reading at [`pipeline`].

mod bound;
mod direct;
mod distances;
pub(crate) mod inputs;
pub(crate) mod pair;
pub(crate) mod pipeline;
pub(crate) mod propose;
mod rank;
mod seeder;
pub(crate) mod selection;
pub(crate) mod several;
pub(crate) mod solve;
