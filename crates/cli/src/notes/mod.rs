//! Notes on results that are exact, and almost surely not what was meant. Each names the way out.

mod inputs;
mod mapped;
mod patterns;
mod sample;
mod slow;
mod words;

pub(crate) use self::{
    inputs::on_inputs,
    mapped::{MappedReads, before_mapping},
    patterns::PatternsFound,
    sample::Sample,
    slow::before_long_search,
};
