//! Notes on results that are exact, and almost surely not what was meant. Each names the way out.
//!
//! These are the ones that both front ends give. The program has more, on its files and arguments.

mod identities;
mod overlaps;
mod patterns;
mod sample;
mod words;

pub(crate) use self::identities::has_run_of_n;
pub use self::{
    identities::on_identity_table,
    overlaps::{is_chance_overlap, on_chance_overlaps},
    patterns::{is_degenerate, on_degenerate_pattern},
    sample::Sample,
};
use crate::input::Records;

/// The queries or the targets.
pub trait Side {
    fn count(&self) -> usize;
    fn letters(&self, index: usize) -> &[u8];
    fn name(&self, index: usize) -> String;
}

impl Side for Records {
    fn count(&self) -> usize {
        self.len()
    }

    fn letters(&self, index: usize) -> &[u8] {
        self.letters(index)
    }

    fn name(&self, index: usize) -> String {
        self.name(index).into()
    }
}
