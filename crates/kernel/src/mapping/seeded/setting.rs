//! What all the reads of one call share.

use super::{Options, limits, path::Table, quality::Scale, read::Read};
use crate::{
    batch::inputs::Inputs,
    explanation::Ledger,
    model::Model,
    reference::{Reference, index::Plan, unknown::UnknownRuns},
    route::Method,
    simd::Isa,
    tasks::{planner::Planner, runner::Runner, task::Task},
    values::{
        alignment::Alignment,
        mode::{FreeEnds, Mode},
        reads::{Effort, ReadType},
        strand::Strand,
        strands::Strands,
    },
};

pub(super) struct Setting<'a> {
    pub(super) reference: Reference<'a>,
    /// The table slots of the reference's letters.
    pub(super) target_slots: u32,
    pub(super) unknown_runs: &'a UnknownRuns,
    pub(super) reads: ReadType,
    pub(super) effort: Effort,
    /// `None` if reads are never clipped.
    pub(super) clip_cost: Option<i64>,
    pub(super) secondary: Secondary,
    pub(super) scale: Scale,
    pub(super) planners: Planners,
    /// Whether a base scores best with itself, and matches nothing else.
    plain_bases: bool,
}

/// The further places of a read that get a row.
#[derive(Clone, Copy)]
pub(super) struct Secondary {
    pub(super) count: usize,
    /// How far their nets may be behind the primary row's.
    pub(super) within: i64,
}

/// The caller's aligner, in each mode that the mapper needs.
pub(super) struct Planners {
    /// For the blocks between anchors. The first has one gap piece, which lanes can take.
    pub(super) short_gaps: Planner,
    pub(super) global: Planner,
    /// From a fixed start to the last row or column, with one gap piece.
    pub(super) extension: Planner,
    /// For the three levels of proof. They have a floor, so a corridor could add nothing.
    pub(super) place: Planner,
    pub(super) semiglobal: Planner,
    pub(super) local: Planner,
}

impl Planners {
    fn new(planner: &Planner, index: Plan) -> Self {
        let reserved = if planner.bounds_index {
            index.bytes()
        } else {
            0
        };
        // Each thread maps a read of its own.
        let max_memory = (planner.max_memory - reserved) / rayon::current_num_threads();
        let planner = &Planner {
            max_memory,
            policy: planner.policy.forbid(Method::Threads),
            ..planner.clone()
        };
        let finding = |mode: Mode, model: &Model| Planner {
            mode,
            model: Box::new(model.clone()),
            ..planner.clone()
        };
        let proving = |mode: Mode| Planner {
            mode,
            policy: planner.policy.forbid(Method::Corridor),
            ..planner.clone()
        };
        let one_piece = planner.model.for_short_gaps();
        Self {
            short_gaps: finding(Mode::Global, one_piece),
            global: finding(Mode::Global, &planner.model),
            extension: finding(
                Mode::Semiglobal(FreeEnds::QUERY_END | FreeEnds::TARGET_END),
                one_piece,
            ),
            place: proving(Mode::Global),
            semiglobal: proving(Mode::Semiglobal(FreeEnds::TARGET)),
            local: proving(Mode::Local),
        }
    }
}

impl<'a> Setting<'a> {
    /// The index is built now, unless it has been.
    pub(super) fn new(inputs: &Inputs<'a>, options: Options, plan: Plan) -> Self {
        let Inputs {
            planner, targets, ..
        } = *inputs;
        let model = &*planner.model;
        let reference = planner
            .ledger
            .time(Method::Seeds, 0, || targets.reference(plan));
        Self {
            reference,
            target_slots: targets.slots(),
            unknown_runs: targets.unknown_runs(),
            reads: options.reads,
            effort: options.effort,
            clip_cost: options.clip_cost.map(|cost| model.units_reaching(cost)),
            secondary: Secondary {
                count: options.secondary,
                within: -model.units_reaching(-options.within),
            },
            scale: Scale::new(model, options.reads),
            planners: Planners::new(planner, plan),
            plain_bases: model.identical_is_best(b"ACGT") && model.only_identical_match(true),
        }
    }

    #[inline]
    pub(super) fn read(&self, inputs: &Inputs<'a>, number: usize, strands: Strands) -> Read<'a> {
        let letters = Strand::BOTH.map(|strand| inputs.queries.get(number, strand));
        let stated = inputs
            .selection
            .stated_threshold(inputs.planner, letters[0]);
        // The empty alignment has no place.
        let threshold = stated.unwrap_or(0).max(1);
        let never = self.perfect(letters[0].len()) + 1;
        Read::new(
            letters,
            strands.list(),
            threshold,
            self.clip_cost.unwrap_or(never),
        )
    }

    /// The most by which a row's score can exceed its net.
    #[inline]
    pub(super) fn most_clip_costs(&self, read: &Read) -> i64 {
        self.clip_cost.map_or(0, |_| 2 * read.clip_cost)
    }

    /// No alignment that reaches the threshold has a lower net, unless this is 1.
    #[inline]
    pub(super) fn least_net(&self, read: &Read) -> i64 {
        (read.threshold - self.most_clip_costs(read)).max(1)
    }

    /// Whether an alignment with this net may be a row. Of a read that is never clipped, only a whole one is above 0.
    #[inline]
    pub(super) fn allows(&self, net: i64) -> bool {
        self.clip_cost.is_some() || net > 0
    }

    /// Whether its places are found by whole diagonals, and not by chains.
    #[inline]
    pub(super) fn is_short(&self, read: &Read) -> bool {
        self.reads.may_have_mates() && read.len() <= limits::LONGEST_SHORT_READ
    }

    pub(super) fn ledger(&self) -> &Ledger {
        &self.planners.global.ledger
    }

    pub(super) fn isa(&self) -> Option<Isa> {
        self.planners.global.isa
    }

    #[inline]
    pub(super) fn model(&self) -> &Model {
        &self.planners.global.model
    }

    /// No alignment of so many letters scores more.
    pub(super) fn perfect(&self, letters: usize) -> i64 {
        self.model().best * letters as i64
    }

    #[inline]
    pub(super) fn table<'t>(&'t self, read: &Read<'t>, target: usize, strand: Strand) -> Table<'t> {
        let model = self.model();
        Table {
            query: read.on(strand),
            target: self.reference.sequences.get(target),
            model,
            matches_are_best: read.is_plain && self.plain_bases,
            clip_cost: read.clip_cost,
        }
    }

    /// Each task's best alignment, unless that is below its floor.
    pub(super) fn align<'t>(
        &self,
        planner: &'t Planner,
        tasks: &mut [Task<'t>],
    ) -> Vec<Option<Alignment>> {
        Runner::new(planner, 0, Default::default()).alignments(tasks)
    }
}
