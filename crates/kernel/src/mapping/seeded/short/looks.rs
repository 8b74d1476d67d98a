//! Which seeds a read looks up. Its first look has a few long ones. Each further one has more, and so proves a greater
//! loss, until they would be too short.

use super::{limits, rules::Rules};
use crate::{
    mapping::seeded::{lookup::Seed, read::Read},
    reference::index::{Index, SHORTEST_WORD},
    seed_proof::Layout,
};

/// Some seeds that do not overlap.
#[derive(Clone, Copy)]
pub(super) struct Look {
    pub(super) count: usize,
    pub(super) length: usize,
}

/// The seeds that a search still lacks.
#[derive(Clone, Copy)]
pub(super) struct Need {
    /// To prove the best place, and to have seen its rivals too.
    pub(super) for_proof: usize,
    pub(super) for_rivals: usize,
}

impl Look {
    /// `None` if the read is too short for a seed.
    #[inline]
    pub(super) fn first(rules: &Rules, m: usize) -> Option<Self> {
        let count = m / (rules.specific + limits::FIRST_BEYOND_SPECIFIC);
        Self::with(rules, m, count.clamp(1, limits::FIRST_SEEDS))
    }

    #[inline]
    fn with(rules: &Rules, m: usize, count: usize) -> Option<Self> {
        let length = (m / count).min(rules.longest);
        (length >= SHORTEST_WORD).then_some(Self { count, length })
    }

    /// Whether the read has room for more seeds of the longest kind.
    #[inline]
    pub(super) fn leaves_room(self, rules: &Rules, m: usize) -> bool {
        (self.count + 1) * rules.longest <= m
    }

    /// Whether more seeds would be too short to be specific.
    pub(super) fn is_finest(self, rules: &Rules, m: usize) -> bool {
        self.count >= m / rules.specific
    }

    /// `words` are the positions of the reference on the strands that are tried.
    pub(super) fn next(self, rules: &Rules, m: usize, words: usize, need: Need) -> Option<Self> {
        let longest = m / rules.longest;
        let specific = m / rules.specific;
        let wanted = need.for_rivals.max(need.for_proof);
        let is_affordable = |look: &Self| {
            let chance_hits = (look.count as u128 * words as u128) >> (2 * look.length);
            chance_hits <= rules.work.chance_hits.into()
        };
        if self.count < longest && wanted <= longest {
            // There are then some to choose the rarest from.
            Self::with(rules, m, longest.min(self.count + wanted))
        } else if self.count < wanted && wanted < specific {
            Self::with(rules, m, wanted + 1)
        } else if !self.is_finest(rules, m) {
            Self::with(rules, m, specific)
        } else {
            let counts = need.for_proof.max(self.count + 1)..=wanted.min(m / SHORTEST_WORD);
            counts
                .rev()
                .filter_map(|count| Self::with(rules, m, count))
                .find(is_affordable)
        }
    }

    /// Adds those of its seeds that are all bases, with their look-ups begun.
    #[inline]
    pub(super) fn start(self, index: &Index, read: &Read, seeds: &mut Vec<Seed>) {
        let layout = Layout::new(read.len(), self.length, self.count, 0);
        for seed in 0..self.count {
            let row = layout.start_of(seed);
            seeds.extend(Seed::new(index, read, row..row + self.length));
        }
    }
}
