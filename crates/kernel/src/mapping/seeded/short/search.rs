//! The search for one short read's places, which is also their proof.
//!
//! Seeds are listed from the rarest on, and each hit's diagonal is scored. An alignment that keeps none of the seeds
//! listed so far breaks them all, so [`crate::seed_proof`] gives it a least loss. Any other touches a known diagonal. If
//! it has no gap, it is no better than that diagonal's place, or too faint for a row. Else [`super::gaps`] deals with it.

use std::{cmp::Reverse, ops::Range};

use super::{
    choice,
    gaps::{self, Aim},
    limits,
    looks::{Look, Need},
    place::{Place, Side},
    places::Places,
    rules::{Proofs, Rules},
};
use crate::{
    costs,
    mapping::seeded::{
        budget::Allowance,
        lookup::{self, Seed},
        quality::HIGHEST_QUALITY,
        read::Read,
        setting::Setting,
    },
    problem::Diagonals,
    reference::{Reference, index::Location},
    route::{Method, Route},
    simd::prefetch_start,
    tasks::regions::longest_span,
    values::strand::Strand,
};

/// The buffers of a search, which the next one uses again.
#[derive(Default)]
pub(super) struct Space {
    pub(super) places: Places,
    /// The seeds whose hits were all listed, on the read as given.
    pub(super) listed: Vec<Range<usize>>,
    /// Bands in which nothing beats the best place.
    pub(super) filled: Vec<(Side, Diagonals)>,
    seeds: Vec<Seed>,
}

pub(super) struct Search<'s> {
    pub(super) setting: &'s Setting<'s>,
    rules: &'s Rules<'s>,
    pub(super) proofs: &'s Proofs,
    pub(super) read: Read<'s>,
    pub(super) space: &'s mut Space,
    pub(super) perfect: i64,
    /// See [`Setting::least_net`].
    pub(super) least_net: i64,
    /// The least loss of an alignment that keeps no listed seed, if it meets no N in the reference.
    pub(super) unseen_loss: i64,
    /// The same without that condition. Once the search is over: every alignment that reaches the least net is no better
    /// than a known place, or loses at least this.
    proved_loss: i64,
    /// The most ends of runs of N that an alignment can meet.
    unknown_ends: i64,
    /// The place that [`Self::improve_best`] has tried last.
    last_improved: Option<usize>,
    hits: Allowance,
    pub(super) bands: Allowance,
    pub(super) route: Route,
}

impl<'s> Search<'s> {
    #[inline]
    pub(super) fn new(
        setting: &'s Setting<'s>,
        rules: &'s Rules<'s>,
        read: Read<'s>,
        space: &'s mut Space,
    ) -> Self {
        space.places.clear();
        space.listed.clear();
        space.filled.clear();
        let unknown = setting.unknown_runs;
        let mut unknown_ends = unknown.most_ends_within(usize::MAX);
        if unknown_ends > 0
            && let Some(span) = longest_span(setting.model(), read.len(), 1)
        {
            unknown_ends = unknown.most_ends_within(span);
        }
        Self {
            setting,
            rules,
            proofs: if read.clip_cost == 0 {
                &rules.freely_clipped
            } else {
                &rules.stated
            },
            read,
            space,
            perfect: setting.perfect(read.len()),
            least_net: setting.least_net(&read),
            unseen_loss: 0,
            proved_loss: 0,
            unknown_ends: unknown_ends as i64,
            last_improved: None,
            hits: Allowance::Limited(rules.work.hits),
            bands: Allowance::Limited(rules.work.bands),
            route: Method::Seeds.into(),
        }
    }

    /// Searches from the start. `seeds` are those of the first look, if they have been looked up.
    #[inline]
    pub(super) fn run(mut self, seeds: Option<&mut [Seed]>) -> Self {
        if self.perfect >= self.read.threshold {
            self.look_until_done(seeds);
            self.try_gaps();
        }
        self.setting.ledger().count([(self.route, 1)]);
        // The best net may fall short of the threshold where a more clipped alignment does not.
        let may_reach = |best: &Place| {
            best.net >= self.least_net && best.score(&self.read) < self.read.threshold
        };
        if self.space.places.best().is_some_and(may_reach) {
            return self.again_without_clip_costs();
        }
        self
    }

    #[cold]
    fn again_without_clip_costs(self) -> Self {
        let read = self.read.freely_clipped();
        Self::new(self.setting, self.rules, read, self.space).run(None)
    }

    #[inline]
    fn look_until_done(&mut self, first_seeds: Option<&mut [Seed]>) {
        let m = self.read.len();
        let Some(mut look) = Look::first(self.rules, m) else {
            return;
        };
        let mut too_common = match first_seeds {
            Some(seeds) => self.list_seeds(look, seeds),
            None => self.take_look(look),
        };
        let words = self.setting.reference.sequences.total_letters() * self.read.strands.len();
        while !self.is_done() {
            self.improve_best();
            let next = look.next(self.rules, m, words, self.need());
            let Some(next) = next.filter(|_| !self.is_done() && !self.is_sure_after(look)) else {
                break;
            };
            look = next;
            too_common = self
                .take_look(look)
                .into_iter()
                .chain(too_common)
                .min_by_key(Seed::hits);
        }
        if let Some(seed) = too_common.filter(|_| !self.can_prove()) {
            self.sample(&seed);
        }
    }

    fn take_look(&mut self, look: Look) -> Option<Seed> {
        let index = self.setting.reference.index;
        let mut seeds = std::mem::take(&mut self.space.seeds);
        seeds.clear();
        look.start(index, &self.read, &mut seeds);
        lookup::find_all(self.setting.reference, &self.read, &mut seeds);
        let too_common = self.list_seeds(look, &mut seeds);
        self.space.seeds = seeds;
        too_common
    }

    /// Lists as many as it needs and can afford. Gives the rarest of those that it could not afford.
    #[inline]
    fn list_seeds(&mut self, look: Look, seeds: &mut [Seed]) -> Option<Seed> {
        if !seeds.is_sorted_by_key(Seed::hits) {
            seeds.sort_unstable_by_key(|seed| (seed.hits(), seed.span.start));
        }
        let mut listed = 0;
        let mut too_common = None;
        while let Some(seed) = seeds.get(listed).filter(|_| !self.has_seen_enough()) {
            if seed.hits() > limits::FEW_HITS {
                self.improve_best();
                if self.has_seen_enough() {
                    break;
                }
            }
            let waits =
                seed.hits() > limits::COMMON_HITS && look.leaves_room(self.rules, self.read.len());
            if waits || !self.hits.try_spend(seed.hits() as u64) {
                too_common = Some(seed.clone());
                break;
            }
            for &strand in self.read.strands {
                self.visit(seed, strand, seed.entries[strand as usize].clone());
            }
            self.space.listed.push(seed.span.clone());
            listed += 1;
            if let Some(words) = self.proofs.of_length(look.length) {
                self.note_loss(words.proof.least_loss(listed), words.rebate);
            }
        }
        if self.unseen_loss > self.loss_to_rule_out() && !self.can_prove() {
            self.list_in_patches(look, &seeds[..listed]);
        }
        too_common
    }

    /// `rebate` is what each end of a run of N takes off.
    #[inline]
    fn note_loss(&mut self, loss: i64, rebate: Option<i64>) {
        self.unseen_loss = self.unseen_loss.max(loss);
        if let Some(rebate) = rebate {
            self.proved_loss = self.proved_loss.max(loss - rebate * self.unknown_ends);
        }
    }

    /// Adds the hits that these listed seeds have on the reference's unknown letters.
    fn list_in_patches(&mut self, look: Look, seeds: &[Seed]) {
        let Some((patches, words)) = self.rules.patches.zip(self.proofs.of_length(look.length))
        else {
            return;
        };
        for seed in seeds {
            seed.prefetch_in(patches.reference());
        }
        for (listed, seed) in (1..).zip(seeds) {
            for &strand in self.read.strands {
                let entries = seed.entries_in(patches.reference(), strand);
                if !self
                    .hits
                    .try_spend(entries.len().div_ceil(limits::PATCHED_HITS_AS_ONE) as u64)
                {
                    return;
                }
                let row = self.read.oriented(strand, seed.span.clone()).start;
                let positions = patches.reference().index.positions(entries);
                for hit in positions.filter_map(|position| patches.locate(position, look.length)) {
                    self.add_hit(strand, row, hit);
                }
            }
            self.note_loss(words.proof.least_loss(listed), words.patched_rebate);
            if self.can_prove() {
                return;
            }
        }
    }

    #[inline]
    fn add_hit(&mut self, strand: Strand, row: usize, Location { target, column }: Location) {
        let diagonal = column as i64 - row as i64;
        self.space
            .places
            .on_diagonal(self.setting, &self.read, Side { target, strand }, diagonal);
    }

    /// Scores the diagonals of some of a seed's hits.
    #[inline]
    fn visit(&mut self, seed: &Seed, strand: Strand, entries: Range<usize>) {
        let reference = self.setting.reference;
        let row = self.read.oriented(strand, seed.span.clone()).start;
        if entries.len() >= costs::HITS_TO_PREFETCH {
            prefetch_letters(reference, row, self.read.len(), entries.clone());
        }
        for position in reference.index.positions(entries) {
            self.add_hit(strand, row, reference.locate(position));
        }
    }

    /// Which of the hits are tried is drawn by lot.
    fn sample(&mut self, seed: &Seed) {
        for &strand in self.read.strands {
            let all = seed.entries[strand as usize].clone();
            let spare = all.len().saturating_sub(limits::SAMPLED_HITS);
            let start =
                all.start + (self.read.lots().of(0, strand, 0) % (spare as u64 + 1)) as usize;
            self.visit(seed, strand, start..start + all.len() - spare);
        }
    }

    /// The loss of the best place, if that may make a row.
    #[inline]
    pub(super) fn best_loss(&self) -> Option<i64> {
        let best = self
            .space
            .places
            .best()
            .filter(|best| best.net >= self.least_net)?;
        Some(self.perfect - best.net)
    }

    /// The greatest loss that would change the best place.
    #[inline]
    fn loss_to_rule_out(&self) -> i64 {
        self.best_loss()
            .map_or(self.perfect - self.least_net, |loss| loss - 1)
    }

    /// The greatest that would change the quality or the secondary rows.
    #[inline]
    pub(super) fn loss_of_rivals(&self) -> i64 {
        self.loss_of_rows_or(if self.space.places.is_tied {
            0
        } else {
            self.setting.scale.rival_range
        })
    }

    /// The greatest that would tie with the best place, make a secondary row, or be no more than `behind`.
    #[inline]
    fn loss_of_rows_or(&self, behind: i64) -> i64 {
        let secondary = self.setting.secondary;
        let for_rows = if secondary.count > 0 {
            secondary.within
        } else {
            0
        };
        let most = self.perfect - self.least_net;
        self.best_loss()
            .map_or(most, |loss| most.min(loss + behind.max(for_rows)))
    }

    #[inline]
    fn can_prove(&self) -> bool {
        self.proved_loss > self.loss_to_rule_out()
    }

    /// Whether further seeds would not help. What N in the reference leaves open is cheaper to close by patches.
    #[inline]
    fn has_seen_enough(&self) -> bool {
        self.unseen_loss > self.loss_of_rivals()
            && (self.can_prove() || self.rules.patches.is_some())
    }

    #[inline]
    fn is_done(&self) -> bool {
        self.unseen_loss > self.loss_of_rivals() && self.can_prove()
    }

    /// Shorter seeds bring many chance hits, so they are not spent on a quality that is already the highest.
    fn is_sure_after(&self, look: Look) -> bool {
        let is_sure = |best: usize| choice::against_unseen(self, best) >= HIGHEST_QUALITY;
        look.is_finest(self.rules, self.read.len())
            && self.can_prove()
            && self.unseen_loss > self.loss_of_rows_or(0)
            && self.space.places.best_number().is_some_and(is_sure)
    }

    fn need(&self) -> Need {
        let words = self.proofs.of_length(self.rules.specific);
        let seeds_for = |loss: i64| {
            words.map_or(self.read.len(), |words| {
                words.proof.most_broken(loss.max(0)) + 1
            })
        };
        let is_patched = self.rules.patches.is_some();
        let per_end = words.and_then(|words| {
            if is_patched {
                words.patched_rebate
            } else {
                words.rebate
            }
        });
        let rebate = per_end.unwrap_or(0) * self.unknown_ends;
        Need {
            for_proof: seeds_for(self.loss_to_rule_out() + rebate),
            for_rivals: seeds_for(self.loss_of_rivals()),
        }
    }

    /// A read with an indel seems far worse than it is, and would list far too many seeds.
    fn improve_best(&mut self) {
        let best = self.space.places.best_number();
        if let Some(best) = best.filter(|&best| self.last_improved != Some(best)) {
            self.last_improved = Some(best);
            gaps::settle(self, best, self.loss_to_rule_out(), Aim::Guess);
        }
    }

    /// Tries every diagonal with gaps if that can make a proof, and else the most promising.
    #[inline]
    fn try_gaps(&mut self) {
        let count = self.space.places.list.len();
        if !self.can_prove() {
            let mut numbers = Vec::from_iter(0..count);
            numbers.sort_by_key(|&number| Reverse(self.space.places.list[number].net));
            for &number in numbers.iter().take(limits::GUESSED_PLACES) {
                gaps::settle(self, number, self.loss_of_rivals(), Aim::Guess);
            }
        }
        if self.can_prove() {
            if let Some(best) = self.space.places.best_number() {
                gaps::settle(self, best, self.loss_of_rivals(), Aim::Prove);
            }
            for number in 0..count {
                // A mere chance hit is no likelier to lead to a rival than any unseen place.
                let budget = if self.is_promising(number) {
                    self.loss_of_rivals()
                } else {
                    self.loss_of_rows_or(0)
                };
                gaps::settle(self, number, budget, Aim::Prove);
            }
        }
        let gapped = self.space.places.list[..count]
            .iter()
            .filter_map(Place::gapped_loss);
        self.proved_loss = gapped.fold(self.proved_loss, i64::min);
    }

    #[inline]
    pub(super) fn is_promising(&self, number: usize) -> bool {
        let score = self.space.places.list[number].score(&self.read);
        limits::is_promising(score, self.read.threshold)
    }

    /// Whether no alignment has a higher net than this place.
    #[inline]
    pub(super) fn is_optimum(&self, place: &Place) -> bool {
        let loss = self.perfect - place.net;
        Some(loss) == self.best_loss() && loss <= self.proved_loss
    }

    /// Whether no alignment reaches the threshold.
    pub(super) fn proves_absence(&self) -> bool {
        let clip_costs = self.setting.most_clip_costs(&self.read);
        let covers_threshold = self.least_net <= self.read.threshold - clip_costs;
        self.perfect < self.read.threshold
            || covers_threshold && self.best_loss().is_none() && self.can_prove()
    }
}

/// Asks the memory for the letters that a read of `m` would meet at these hits of its seed in `row`.
#[inline]
pub(super) fn prefetch_letters(reference: Reference, row: usize, m: usize, entries: Range<usize>) {
    for position in reference.index.positions(entries) {
        let hit = reference.locate(position);
        let letters = &reference.sequences.get(hit.target)[hit.column.saturating_sub(row)..];
        prefetch_start(&letters[..m.min(letters.len())]);
    }
}
