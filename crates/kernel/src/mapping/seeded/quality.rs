//! The mapping quality: how unlikely it is that a row's place is wrong, on the Phred scale.
//!
//! A rival that is one difference behind would be the true place only if an error had fallen on just the base that
//! tells the two apart. A rival that shares none of the listed seeds is not seen at all, so few seeds allow little
//! confidence unless a proof has looked everywhere.

use super::limits::{HIGHEST_QUALITY, QUALITY_PER_DIFFERENCE, QUALITY_PER_SEED};
use crate::model::Model;

/// What is known of a row's rivals.
#[derive(Clone, Copy, Default)]
pub(super) struct Evidence {
    /// The score by which the best rival that has been aligned is behind.
    pub(super) lead: Option<i64>,
    /// The quality that chains alone allow, against those that were not aligned and those that may have been missed.
    /// It is 0 for a place that no chain led to.
    pub(super) of_chains: i64,
    /// Whether a proof has aligned every rival within [`rival_range`].
    pub(super) is_complete: bool,
}

impl Evidence {
    pub(super) fn add_rival(&mut self, lead: i64) {
        self.lead = Some(self.lead.map_or(lead, |least| least.min(lead)));
    }

    pub(super) fn quality(&self, model: &Model) -> u8 {
        let of_lead = self.lead.map_or(HIGHEST_QUALITY, |lead| {
            QUALITY_PER_DIFFERENCE * lead / one_difference(model)
        });
        let quality = if self.is_complete {
            of_lead
        } else {
            of_lead.min(self.of_chains)
        };
        quality.clamp(0, HIGHEST_QUALITY) as u8
    }
}

/// What a mismatch loses.
fn one_difference(model: &Model) -> i64 {
    model.best - model.worst
}

/// A rival that is further behind than this leaves the highest quality.
pub(super) fn rival_range(model: &Model) -> i64 {
    HIGHEST_QUALITY / QUALITY_PER_DIFFERENCE * one_difference(model) - 1
}

/// What a chain allows that is so many letters ahead of the next, with seeds of this length.
pub(super) fn of_chain_lead(letters: i64, seed_length: usize) -> i64 {
    QUALITY_PER_DIFFERENCE * letters / seed_length as i64
}

/// What a chain allows with so many seeds whose hits were all listed.
pub(super) fn of_seeds(count: usize) -> i64 {
    QUALITY_PER_SEED * count.saturating_sub(1) as i64
}
