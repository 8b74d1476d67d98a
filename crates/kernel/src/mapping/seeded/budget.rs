//! The work that one read may still spend. It is counted in cells and hits, never in time or memory, so a read gets the
//! same rows on every machine. Cells are counted before they are filled, as if none could be skipped.

use super::limits;
use crate::values::reads::Effort;

/// What is left of one kind of work.
#[derive(Clone, Copy)]
pub(super) enum Allowance {
    Limited(u64),
    Unlimited,
}

impl Allowance {
    /// So much for each letter of a read of `m`.
    pub(super) fn for_read(m: usize, per_letter: u64, effort: Effort) -> Self {
        let usual = (m as u64 + limits::EXTRA_LETTERS) * per_letter;
        match effort {
            Effort::Times(times) => Self::Limited((usual as f64 * times) as u64),
            Effort::Full => Self::Unlimited,
        }
    }

    pub(super) fn at_most(self, most: u64) -> u64 {
        match self {
            Self::Limited(left) => left.min(most),
            Self::Unlimited => most,
        }
    }

    pub(super) fn affords(self, work: u64) -> bool {
        self.at_most(work) == work
    }

    pub(super) fn is_spent(self) -> bool {
        self.at_most(1) == 0
    }

    pub(super) fn grant(&mut self, work: u64) {
        if let Self::Limited(left) = self {
            *left += work;
        }
    }

    /// Takes so much, or all that is left.
    pub(super) fn charge(&mut self, work: u64) {
        if let Self::Limited(left) = self {
            *left = left.saturating_sub(work);
        }
    }

    /// Takes so much, if that much is left.
    pub(super) fn try_spend(&mut self, work: u64) -> bool {
        let suffices = self.affords(work);
        if suffices {
            self.charge(work);
        }
        suffices
    }
}

/// What a read may spend on proofs.
pub(super) struct Budget {
    pub(super) cells: Allowance,
    pub(super) hits: Allowance,
}

impl Budget {
    pub(super) fn for_long_read(m: usize, effort: Effort) -> Self {
        Self {
            cells: Allowance::for_read(m, limits::PROVING_CELLS, effort),
            hits: Allowance::for_read(m, limits::PROVING_HITS, effort),
        }
    }

    pub(super) fn for_block(m: usize, effort: Effort) -> Self {
        Self {
            cells: Allowance::for_read(m, limits::BLOCK_PROVING_CELLS, effort),
            ..Self::for_long_read(m, effort)
        }
    }

    pub(super) fn for_short_read(m: usize, effort: Effort) -> Self {
        Self {
            cells: Allowance::for_read(m, limits::SHORT_PROVING_CELLS, effort),
            hits: Allowance::for_read(m, limits::SHORT_PROVING_HITS, effort),
        }
    }
}
