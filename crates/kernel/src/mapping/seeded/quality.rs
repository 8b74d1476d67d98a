//! The mapping quality: how unlikely it is that a row's place is wrong, on the Phred scale.
//!
//! A rival that is one difference behind would be the true place only if an error had fallen on just the base that
//! tells the two apart. A rival that shares none of the listed seeds is not seen at all, so few seeds allow little
//! confidence unless a proof has looked everywhere.

use super::limits;
use crate::{model::Model, values::reads::ReadType};

pub(super) const HIGHEST_QUALITY: i64 = 60;

/// What is known of a row's rivals.
#[derive(Clone, Copy, Default)]
pub(super) struct Evidence {
    /// The net by which the best rival that has been aligned is behind.
    pub(super) lead: Option<i64>,
    /// The quality that seeds alone allow, against the rivals that were not aligned and those that may have been missed.
    /// It is 0 for a place that no seed led to.
    pub(super) of_seeds: i64,
    /// Whether a proof has aligned every rival within [`Scale::rival_range`].
    pub(super) is_complete: bool,
    /// If the place was chosen together with a mate's: the quality that both give it.
    pub(super) with_mate: Option<i64>,
}

impl Evidence {
    pub(super) fn add_rival(&mut self, lead: i64) {
        self.lead = Some(self.lead.map_or(lead, |least| least.min(lead)));
    }

    #[inline]
    pub(super) fn quality(&self, scale: Scale) -> i64 {
        let of_lead = self
            .lead
            .map_or(HIGHEST_QUALITY, |lead| scale.of_lead(lead));
        let alone = if self.is_complete {
            of_lead
        } else {
            of_lead.min(self.of_seeds)
        };
        self.with_mate.unwrap_or(alone).clamp(0, HIGHEST_QUALITY)
    }
}

/// What a lead in score is worth.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    /// What a mismatch loses.
    one_difference: i64,
    /// How unlikely it is that an error makes just one given base, on the Phred scale.
    per_difference: i64,
    /// A rival that is further behind than this is not looked for.
    pub(super) rival_range: i64,
}

impl Scale {
    pub(super) fn new(model: &Model, reads: ReadType) -> Self {
        let one_difference = model.best - model.worst;
        let per_difference = match reads {
            ReadType::Short | ReadType::Tiny => limits::PER_SHORT_READ_ERROR,
            ReadType::Nanopore | ReadType::Hifi | ReadType::Contigs => limits::PER_LONG_READ_ERROR,
        };
        Self {
            one_difference,
            per_difference,
            rival_range: HIGHEST_QUALITY / per_difference * one_difference - 1,
        }
    }

    #[inline]
    pub(super) fn of_lead(self, lead: i64) -> i64 {
        self.per_difference * lead / self.one_difference
    }
}
