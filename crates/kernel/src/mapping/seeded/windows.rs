//! Windows of the reference that hold every alignment of some letters that reaches a floor: those that seeds leave, or
//! else all of it. Each function here either lists them all, or gives up.

use std::ops::Range;

use super::{budget::Budget, limits, read::Read, setting::Setting};
use crate::{
    problem::Diagonals,
    reference::index::SHORTEST_WORD,
    seed_proof::{Layout, Losses, Proof},
    seeds::{
        clusters::{self, Cluster, Demand},
        hits::{Scope, Seeds},
    },
    tasks::{planner::Planner, regions::longest_span, task::Band},
    values::{mode::Mode, strand::Strand},
};

pub(super) struct Window {
    pub(super) target: usize,
    pub(super) strand: Strand,
    pub(super) columns: Range<usize>,
    /// Its rows are counted from the first of the letters.
    pub(super) band: Band,
    /// Whether it may hold several places, of which only the best will be seen.
    pub(super) is_crowded: bool,
}

/// A column that a known alignment crosses.
#[derive(Clone, Copy)]
pub(super) struct Middle {
    pub(super) target: usize,
    pub(super) strand: Strand,
    pub(super) column: usize,
}

/// Some letters of a read, to be aligned in a planner's mode.
pub(super) struct Sought<'s> {
    pub(super) setting: &'s Setting<'s>,
    pub(super) planner: &'s Planner,
    pub(super) read: &'s Read<'s>,
    /// On the read as given.
    pub(super) span: Range<usize>,
}

/// Seeds, and the loss that they are to allow for.
struct Seeding {
    losses: Losses,
    proof: Proof,
    loss: i64,
}

impl<'s> Sought<'s> {
    pub(super) fn on(&self, strand: Strand) -> &'s [u8] {
        &self.read.on(strand)[self.read.oriented(strand, self.span.clone())]
    }

    /// What the budget is charged for so many columns or diagonals.
    fn cells(&self, width: usize) -> u64 {
        let weight = if self.planner.mode == Mode::Local {
            limits::LOCAL_CELL
        } else {
            1
        };
        (weight * self.span.len() as u64).saturating_mul(width as u64)
    }

    pub(super) fn cells_of_scan(&self) -> u64 {
        self.cells(self.setting.reference.sequences.total_letters() * self.read.strands.len())
    }

    /// The windows that seeds leave. [`crate::seed_proof`] shows that an alignment which reaches the floor keeps so many
    /// of any seeds, within so many diagonals, and [`clusters::find`] lists every band in which that is possible.
    pub(super) fn by_seeds(&self, floor: i64, budget: &mut Budget) -> Option<Vec<Window>> {
        let scan = self.cells_of_scan();
        let most_hits = budget
            .hits
            .at_most(limits::MOST_HITS.min(scan / limits::CELLS_PER_HIT));
        let Seeding {
            losses,
            proof,
            loss,
        } = self.seeding(floor, most_hits)?;
        let index = self.setting.reference.index;
        let mut all_seeds = Vec::new();
        let mut hits = 0;
        for &strand in self.read.strands {
            let mut seeds = Seeds::default();
            seeds
                .lookups
                .start(index, &losses, proof.layout, self.on(strand));
            seeds.lookups.find_entries(self.setting.reference);
            hits += seeds.choose(&proof, loss, limits::SPARE_HITS)? as u64;
            all_seeds.push((strand, seeds));
        }
        if hits > most_hits {
            return None;
        }
        budget.hits.charge(hits);
        let mut windows = Vec::new();
        for (strand, seeds) in &mut all_seeds {
            self.add_clusters(*strand, seeds, &proof, loss, &mut windows);
        }
        let width = |window: &Window| match window.band {
            Band::Proven(band) | Band::Fence(band) => window.columns.len().min(band.width()),
            Band::Whole => window.columns.len(),
        };
        let cells = self.cells(windows.iter().map(width).sum());
        (cells <= scan && budget.cells.try_spend(cells)).then_some(windows)
    }

    fn add_clusters(
        &self,
        strand: Strand,
        seeds: &mut Seeds,
        proof: &Proof,
        loss: i64,
        windows: &mut Vec<Window>,
    ) {
        let reference = self.setting.reference;
        let m = self.span.len();
        let all_targets = 0..reference.sequences.len();
        let scope = Scope {
            reference,
            ranges: std::slice::from_ref(&all_targets),
            global: false,
        };
        seeds.gather(&scope, proof, loss, m);
        let demand = Demand {
            proof,
            seeds: seeds.used,
            budget: loss,
            apart_from: Some(0),
        };
        let first = windows.len();
        clusters::find(
            &seeds.hits,
            demand,
            &mut vec![0; proof.layout.count],
            |cluster| {
                let Cluster {
                    target, band, hits, ..
                } = cluster;
                let n = reference.sequences.get(target).len();
                let Diagonals { low, high } = band;
                // Whatever starts in a circle's second turn has a twin in the first.
                if reference
                    .sequences
                    .turn(target)
                    .is_none_or(|turn| low < turn as i64)
                {
                    windows.push(Window {
                        target,
                        strand,
                        columns: low.max(0) as usize..n.min((high + m as i64).max(0) as usize),
                        band: Band::Proven(band),
                        is_crowded: hits.len() > seeds.used,
                    });
                }
            },
        );
        self.fence_overlapping(&mut windows[first..]);
    }

    /// A kernel may fill more than a proven band. Where another cluster shares the columns, it would then see that one's
    /// alignments too, and only on some machines. On a circle, the other may be a twin that has no window.
    fn fence_overlapping(&self, windows: &mut [Window]) {
        debug_assert!(windows.is_sorted_by_key(|window| (window.target, window.columns.start)));
        let overlap =
            |a: &Window, b: &Window| a.target == b.target && b.columns.start < a.columns.end;
        for together in windows.chunk_by_mut(overlap) {
            let is_circle = self
                .setting
                .reference
                .sequences
                .turn(together[0].target)
                .is_some();
            if together.len() == 1 && !is_circle {
                continue;
            }
            for window in together {
                if let Band::Proven(band) = window.band {
                    window.band = Band::Fence(band);
                }
            }
        }
    }

    /// The longest seeds of which a rival must keep a good share, or else the shortest that can be afforded.
    fn seeding(&self, floor: i64, most_hits: u64) -> Option<Seeding> {
        let m = self.span.len();
        let letters = self.setting.reference.sequences.total_letters();
        let specific = limits::specific_length(letters);
        let mut chosen = None;
        for length in (SHORTEST_WORD..=specific.max(SHORTEST_WORD).min(m)).rev() {
            let count = m / length;
            let chance_hits = ((count as u128 * letters as u128) >> (2 * length)) as u64;
            if (chance_hits + count as u64) * self.read.strands.len() as u64 > most_hits {
                break;
            }
            let seeding = self.with_seeds_of(length, floor)?;
            let kept = count.saturating_sub(seeding.proof.most_broken(seeding.loss));
            let drift = seeding.proof.drift(seeding.loss, 0).min(letters);
            let by_chance = u128::from(chance_hits) * drift as u128 / letters as u128;
            if kept as u128 > 2 * by_chance {
                chosen = Some(seeding);
                if kept * limits::KEPT_SHARE >= count {
                    break;
                }
            }
        }
        chosen
    }

    /// `None` if the scoring allows no proof.
    fn with_seeds_of(&self, length: usize, floor: i64) -> Option<Seeding> {
        let model = &*self.planner.model;
        let m = self.span.len();
        let losses = Losses::among_bases(model, self.planner.mode.free_ends()).ok()?;
        let proof = Proof::new(&losses, Layout::new(m, length, m / length, 0))?;
        let unknown = self.setting.unknown_runs;
        let ends = unknown.most_ends_within(longest_span(model, m, floor)?);
        let rebate = proof.rebate_for_unknown(model, self.setting.target_slots, ends, 1)?;
        Some(Seeding {
            losses,
            proof,
            loss: self.setting.perfect(m) - floor + rebate,
        })
    }

    /// The whole reference. A known alignment gets a window of its own, which no other crosses, so that it hides no rival.
    pub(super) fn by_scan(
        &self,
        floor: i64,
        known: Option<Middle>,
        budget: &mut Budget,
    ) -> Option<Vec<Window>> {
        if !budget.cells.try_spend(self.cells_of_scan()) {
            return None;
        }
        let sequences = self.setting.reference.sequences;
        let longest = longest_span(&self.planner.model, self.span.len(), floor);
        let span = longest.map_or(sequences.longest(), |span| span.min(sequences.longest()));
        let step = limits::SHORTEST_WINDOW.max(limits::SPANS_IN_WINDOW * span);
        let mut windows = Vec::new();
        for target in 0..sequences.len() {
            let written = sequences.get(target).len();
            let n = sequences
                .turn(target)
                .map_or(written, |turn| written.min(turn + span));
            for &strand in self.read.strands {
                let mut add = |columns| {
                    windows.push(Window {
                        target,
                        strand,
                        columns,
                        band: Band::Whole,
                        is_crowded: false,
                    })
                };
                let middle = known
                    .filter(|it| (it.target, it.strand) == (target, strand))
                    .map(|it| it.column);
                // An alignment lies on one side of the middle, or crosses it and so lies within its span of it.
                if let Some(middle) = middle {
                    add(middle.saturating_sub(span)..n.min(middle + span));
                }
                for side in [0..middle.unwrap_or(n), middle.unwrap_or(n)..n] {
                    side.clone()
                        .step_by(step)
                        .for_each(|start| add(start..side.end.min(start + step + span)));
                }
            }
        }
        Some(windows)
    }
}
