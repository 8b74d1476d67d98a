//! The program's own notes, on its files, its arguments and the whole run. `antidiag_io::notes` has those on the sequences.

mod inputs;
mod mapped;
mod patterns;
mod slow;

pub(crate) use self::{
    inputs::on_inputs,
    mapped::{MappedReads, before_mapping},
    patterns::PatternsFound,
    slow::{before_barcodes, before_long_search, before_several_patterns},
};
