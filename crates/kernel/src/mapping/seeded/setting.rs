//! What all the reads of one call share.

use super::{path::Table, read::Read};
use crate::{
    model::Model,
    reference::{Reference, index::Plan, unknown::UnknownRuns},
    route::Method,
    tasks::{
        planner::Planner,
        runner::{Runner, Sharing},
        task::{Outcome, Task, Want},
    },
    values::{
        alignment::Alignment,
        mode::{FreeEnds, Mode},
        reads::{Effort, ReadType},
        strand::Strand,
    },
};

pub(super) struct Setting<'a> {
    pub(super) reference: Reference<'a>,
    /// The table slots of the reference's letters.
    pub(super) target_slots: u32,
    pub(super) unknown_runs: &'a UnknownRuns,
    pub(super) reads: ReadType,
    pub(super) effort: Effort,
    pub(super) planners: Planners,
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
    pub(super) fn new(planner: &Planner, index: Plan) -> Self {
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

impl Setting<'_> {
    pub(super) fn model(&self) -> &Model {
        &self.planners.global.model
    }

    /// No alignment of so many letters scores more.
    pub(super) fn perfect(&self, letters: usize) -> i64 {
        self.model().best * letters as i64
    }

    pub(super) fn table<'t>(&'t self, read: &Read<'t>, target: usize, strand: Strand) -> Table<'t> {
        let model = self.model();
        let identical_is_best = read.is_plain && model.identical_is_best(b"ACGT");
        Table {
            query: read.on(strand),
            target: self.reference.sequences.get(target),
            model,
            matches_are_best: identical_is_best && model.only_identical_match(true),
        }
    }

    /// Each task's best alignment, unless that is below its floor.
    pub(super) fn align<'t>(
        &self,
        planner: &'t Planner,
        tasks: &mut [Task<'t>],
    ) -> Vec<Option<Alignment>> {
        let runner = Runner::new(planner, 0, Default::default());
        let mut alignments = vec![None; tasks.len()];
        let mut untraced = Vec::new();
        for (number, solved) in runner
            .run(tasks, Want::Alignment, Sharing::Nothing)
            .enumerate()
        {
            planner.ledger.count([(solved.route, 1)]);
            match solved.outcome {
                Outcome::Aligned(alignment) => alignments[number] = Some(alignment),
                Outcome::Scored(end) => untraced.push((
                    number,
                    Task {
                        known: Some(end),
                        ..tasks[number]
                    },
                )),
                _ => {}
            }
        }
        let (numbers, mut tasks): (Vec<usize>, Vec<Task>) = untraced.into_iter().unzip();
        for (number, solved) in
            numbers
                .into_iter()
                .zip(runner.run(&mut tasks, Want::Alignment, Sharing::Nothing))
        {
            let Outcome::Aligned(alignment) = solved.outcome else {
                unreachable!("a known end has an alignment")
            };
            alignments[number] = Some(alignment);
        }
        alignments
    }
}
