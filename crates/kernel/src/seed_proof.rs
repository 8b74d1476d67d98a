//! Why seeds miss nothing.
//!
//! An alignment's *loss* is what its score lacks to a best pair in every row. Cut the query into seeds that do not
//! overlap, and call a seed *kept* if the alignment pairs all its letters, on one diagonal, with identical ones.
//! Each seed that is *broken* instead adds a known least amount to the loss:
//!
//! | What breaks it | Its loss | Seeds that it can break |
//! |---|---|---|
//! | a substitution | at least `substitution` | one |
//! | a deletion of L letters | `cost(L)` | one |
//! | an insertion of L letters | `cost(L) + L * gain` | one, or one more for each `period` from L = `spacing + 2` on |
//! | L unaligned letters at an end | `L * gain + clip_cost` | none within the margin, then one more for each `period` |
//!
//! So a *budget* for the loss limits how many seeds can be broken, and all the others must be found in the index.
//! What the broken seeds leave of the budget limits the gaps, and so the *drift* between an alignment's diagonals.

use crate::{
    decline::Decline,
    gaps::GapCosts,
    model::{Model, SLOTS, slot, slots_in},
    values::mode::FreeEnds,
};

/// What a scoring charges for breaking a seed, against one set of targets.
#[derive(Clone, Copy)]
pub(crate) struct Losses {
    pub(crate) gain: i64,
    substitution: i64,
    gaps: GapCosts,
    /// Whether the query's first and last letters may stay unaligned.
    clipped: [bool; 2],
    /// What each such end costs, beyond its letters' gain.
    clip_cost: i64,
    /// The slots of the query letters that lose `substitution` against every letter of the targets.
    hopeless: u32,
}

impl Losses {
    /// `target_slots` has the letters that the targets hold.
    pub(crate) fn new(model: &Model, free: FreeEnds, target_slots: u32) -> Result<Self, Decline> {
        let target_letters = || (0..SLOTS).filter(|letter| target_slots >> letter & 1 == 1);
        let loss = |query: usize, target: usize| model.best - i64::from(model.table[query][target]);
        let substitutions = b"ACGT".map(slot).into_iter().flat_map(|base| {
            target_letters()
                .filter(move |&other| other != base)
                .map(move |other| loss(base, other))
        });
        let substitution = substitutions.fold(i64::MAX, i64::min);
        if substitution == 0 {
            return Err(Decline::FreeSubstitution);
        }
        let is_hopeless =
            |&query: &usize| target_letters().all(|target| loss(query, target) >= substitution);
        let hopeless = (0..SLOTS)
            .filter(is_hopeless)
            .fold(0, |slots, letter| slots | 1 << letter);
        let clipped = [free.query_start, free.query_end];
        if model.gaps.lower_line().extend == 0 {
            Err(Decline::FreeGapLetters)
        } else if model.best == 0 && clipped.contains(&true) {
            Err(Decline::FreeClipping)
        } else {
            Ok(Self {
                gain: model.best,
                substitution,
                gaps: model.gaps,
                clipped,
                clip_cost: 0,
                hopeless,
            })
        }
    }

    /// As if the targets held only bases. [`Proof::rebate_for_unknown`] allows for their other letters.
    pub(crate) fn among_bases(model: &Model, free: FreeEnds) -> Result<Self, Decline> {
        let losses = Self::new(model, free, slots_in(&[]))?;
        Ok(Self {
            hopeless: 0,
            ..losses
        })
    }

    pub(crate) fn with_clip_cost(self, clip_cost: i64) -> Self {
        Self { clip_cost, ..self }
    }

    /// Whether a seed with this letter is broken wherever it is put.
    pub(crate) fn is_hopeless(&self, letter: u8) -> bool {
        self.hopeless >> slot(letter) & 1 == 1
    }

    /// The least that one difference loses.
    pub(crate) fn of_one_difference(&self) -> i64 {
        self.substitution.min(self.gaps.cost(1))
    }

    /// The unseeded letters at an end of the query that make clipping into a seed as costly as any other break.
    pub(crate) fn ideal_margin(&self) -> usize {
        if self.clipped.contains(&true) {
            ((self.of_one_difference() - 1).max(0) / self.gain) as usize
        } else {
            0
        }
    }
}

/// Where the seeds of a query lie.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Layout {
    pub(crate) length: usize,
    pub(crate) count: usize,
    /// From one seed's start to the next one's.
    period: usize,
    /// The letters before the first seed and after the last.
    margins: [usize; 2],
}

impl Layout {
    /// Gives the spare letters first to margins of up to `margin`, and then to the spaces between the seeds.
    pub(crate) fn new(m: usize, length: usize, count: usize, margin: usize) -> Self {
        let between = (m - length * count).saturating_sub(2 * margin);
        let period = length + between.checked_div(count - 1).unwrap_or(0);
        let outside = m - (count - 1) * period - length;
        Self {
            length,
            count,
            period,
            margins: [outside / 2, outside - outside / 2],
        }
    }

    /// As close to each other and to the ends as seeds can be. What is proved of it holds for any seeds of this length.
    pub(crate) fn adjacent(length: usize) -> Self {
        Self {
            length,
            count: 1,
            period: length,
            margins: [0; 2],
        }
    }

    #[inline]
    pub(crate) fn start_of(&self, seed: usize) -> usize {
        self.margins[0] + seed * self.period
    }
}

/// The bounds that one layout gives.
#[derive(Clone, Copy)]
pub(crate) struct Proof {
    pub(crate) layout: Layout,
    gaps: GapCosts,
    /// No event loses less than this for each seed that it breaks,
    per_seed: i64,
    /// except that a clipped end may lose this much less in all. The greater comes first.
    discounts: [i64; 2],
    /// A gap loses at least `excess.0 / excess.1` for each letter, beyond `per_seed` for each seed that it breaks.
    excess: (i64, i64),
    /// No event loses less than this for each seed that it breaks, beyond the extension for each letter of its gap.
    beyond_letters: i64,
}

impl Proof {
    /// `None` if a seed can be broken for nothing.
    pub(crate) fn new(losses: &Losses, layout: Layout) -> Option<Self> {
        let gain = losses.gain;
        let period = layout.period as i64;
        let across_two = period - layout.length as i64 + 2;
        // Each as (loss, seeds broken, gap letters). A longer insertion is one of the first two plus some of the third,
        // and a longer deletion the fourth plus some of the fifth, so no gap does better than the best of these.
        let events = || {
            losses.gaps.pieces().flat_map(move |piece| {
                [
                    (piece.cost(1) + gain, 1, 1),
                    (piece.cost(across_two) + across_two * gain, 2, across_two),
                    (period * (piece.extend + gain), 1, period),
                    (piece.cost(1), 1, 1),
                    (piece.extend, 0, 1),
                ]
            })
        };
        let by_gaps = events().filter_map(|(loss, seeds, _)| loss.checked_div(seeds));
        let by_clips = losses.clipped.contains(&true).then_some(period * gain);
        let per_seed = by_gaps.chain(by_clips).fold(losses.substitution, i64::min);
        let excesses = events().map(|(loss, seeds, letters)| (loss - per_seed * seeds, letters));
        let excess = excesses.min_by(|a, b| (a.0 * b.1).cmp(&(b.0 * a.1)))?;
        debug_assert!(
            excess.0 >= 0,
            "no gap breaks seeds for less than `per_seed`"
        );
        let beyond_letters = |(loss, seeds, letters): (i64, i64, i64)| {
            (loss - losses.gaps.extend() * letters).checked_div(seeds)
        };
        let beyond_letters = events().filter_map(beyond_letters).fold(per_seed, i64::min);
        let discount = |end: usize| {
            if losses.clipped[end] {
                (per_seed - gain * (layout.margins[end] as i64 + 1) - losses.clip_cost).max(0)
            } else {
                0
            }
        };
        let discounts = [discount(0).max(discount(1)), discount(0).min(discount(1))];
        (per_seed > 0).then_some(Self {
            layout,
            gaps: losses.gaps,
            per_seed,
            discounts,
            excess,
            beyond_letters,
        })
    }

    /// What must be added to a budget if the proof is [`Losses::among_bases`], and an alignment may meet so many ends
    /// of runs of the other letters that the targets hold. `None` if nothing can be proved then.
    ///
    /// A seed that lies wholly on a run must lose no less than any other broken one. Then a seed loses less only if it
    /// holds an end of a run. If every seed that is not listed has at least `letters` of them, it lacks less.
    pub(crate) fn rebate_for_unknown(
        &self,
        model: &Model,
        target_slots: u32,
        ends: usize,
        letters: usize,
    ) -> Option<i64> {
        let unknown =
            (0..SLOTS).filter(|letter| (target_slots & !slots_in(&[])) >> letter & 1 == 1);
        let scores = unknown.flat_map(|letter| b"ACGT".map(|base| model.table[slot(base)][letter]));
        let Some(highest) = scores.max() else {
            return Some(0);
        };
        let loss = model.best - i64::from(highest);
        let holds_inside = loss * self.layout.length as i64 >= self.per_seed;
        holds_inside.then(|| ends as i64 * (self.per_seed - loss * letters as i64).max(0))
    }

    /// The least loss of an alignment that breaks this many seeds.
    #[inline]
    pub(crate) fn least_loss(&self, broken: usize) -> i64 {
        self.per_seed * broken as i64 - self.discounts.iter().take(broken).sum::<i64>()
    }

    /// The most seeds that an alignment within the budget breaks.
    #[inline]
    pub(crate) fn most_broken(&self, budget: i64) -> usize {
        let beyond_both_ends =
            ((budget + self.discounts[0] + self.discounts[1]) / self.per_seed) as usize;
        if beyond_both_ends >= 2 {
            beyond_both_ends
        } else {
            usize::from(self.least_loss(1) <= budget)
        }
    }

    /// How far apart two diagonals of an alignment within the budget can be, if it breaks at least this many seeds.
    #[inline]
    pub(crate) fn drift(&self, budget: i64, broken: usize) -> usize {
        let by_gaps_alone = self
            .gaps
            .longest_within(budget)
            .expect("gap letters are never free here");
        let spare = (budget - self.least_loss(broken)).max(0);
        let beside_seeds = spare
            .saturating_mul(self.excess.1)
            .checked_div(self.excess.0);
        let for_seeds =
            (self.beyond_letters * broken as i64 - self.discounts.iter().sum::<i64>()).max(0);
        let by_letters = ((budget - for_seeds).max(0) / self.gaps.extend()) as usize;
        let drift = by_gaps_alone.min(by_letters);
        beside_seeds.map_or(drift, |beside_seeds| drift.min(beside_seeds as usize))
    }
}

#[cfg(test)]
mod tests;
