//! What an aligner was built with.

use crate::{
    explanation::Ledger,
    model::{Letter, Model},
    problem::{Diagonals, Problem},
    route::{Method, Policy},
    simd::Isa,
    values::mode::{FreeEnds, Mode},
};

#[derive(Clone, Debug)]
pub(crate) struct Planner {
    pub(crate) model: Box<Model>,
    pub(crate) mode: Mode,
    pub(crate) band: Option<usize>,
    /// `None` for the scalar reference, which skips nothing.
    pub(crate) isa: Option<Isa>,
    pub(crate) max_memory: usize,
    /// Whether the caller has set that bound, which then holds for an index that cannot be thinned too.
    pub(crate) bounds_index: bool,
    pub(crate) policy: Policy,
    pub(crate) ledger: Ledger,
}

impl Planner {
    #[inline(always)]
    pub(crate) fn problem<'a, L: Letter>(
        &'a self,
        query: &'a [L],
        target: &'a [L],
    ) -> Problem<'a, L> {
        Problem::new(query, target, &self.model, self.mode, self.band)
    }

    /// Whether the kernels can take this pair's bytes as its letters.
    #[inline]
    pub(crate) fn bytes_are_letters(&self, query: &[u8], target: &[u8]) -> bool {
        !self.model.text
            || self.model.scoring.matrix().is_none() && query.is_ascii() && target.is_ascii()
    }

    /// Whether the lengths in bytes and the gap costs bound this pair's alignments.
    #[inline]
    pub(crate) fn lengths_bound(&self, query: &[u8], target: &[u8]) -> bool {
        self.isa.is_some() && !self.model.letter_gaps && self.bytes_are_letters(query, target)
    }

    /// Whether a band needs no table.
    #[inline]
    pub(crate) fn takes_diagonal(&self, band: Diagonals) -> bool {
        band.low == band.high && self.band.is_none() && self.policy.allows(Method::Diagonal)
    }

    /// Whether an alignment to a part of a target is also one to the whole, with the same score.
    pub(crate) fn aligns_inside_targets(&self) -> bool {
        self.band.is_none()
            && (self.mode == Mode::Local || self.mode.free_ends() == FreeEnds::TARGET)
    }
}
