//! Tries waves on a pair that may be nearly identical, for as long as they would beat the usual kernel.

use super::{
    planner::Planner,
    task::{Band, Outcome, Solved, Task, Want},
};
use crate::{
    costs,
    decline::Decline,
    kernels::waves::{Costs, FewEdits, Waves},
    problem::{End, Problem},
    route::Method,
    values::mode::FreeEnds,
};

/// Waves may always take this much memory: it is part of what every pair is promised.
const LEAST_BYTES: usize = 512 << 10;
/// With this many edits, all the waves still fit that memory.
const MOST_FEW_EDITS: i64 = 128;
/// Keeps the arithmetic on costs far from overflow.
const HIGHEST_COST: usize = 1 << 20;

/// The cycles that the usual kernel would take: at least, and for each unit of the optimum's cost.
#[derive(Clone, Copy)]
pub(crate) struct UsualKernel {
    fixed: f64,
    per_cost: f64,
}

impl UsualKernel {
    pub(crate) fn strips(problem: &Problem, in_bits: bool) -> Self {
        let [per_row, widening] = if in_bits {
            costs::PRUNED_BIT_ROW
        } else {
            costs::PRUNED_ROW
        };
        let rows = problem.m() as f64;
        Self {
            fixed: per_row * rows,
            per_cost: if problem.is_banded() {
                0.0
            } else {
                widening * rows
            },
        }
    }

    pub(crate) fn lane(cycles: u64) -> Self {
        Self {
            fixed: cycles as f64,
            per_cost: 0.0,
        }
    }

    /// The cost up to which waves are faster. Their time is a parabola in the cost, and the usual kernel's a line.
    fn break_even(self, problem: &Problem, costs: &Costs) -> usize {
        let (starts, growth) = costs.widths(problem);
        let square = costs::WAVE_DIAGONAL * growth / 2.0;
        let linear = costs::WAVE_DIAGONAL * starts + costs::WAVE - self.per_cost;
        (((linear * linear + 4.0 * square * self.fixed).sqrt() - linear) / (2.0 * square)) as usize
    }
}

/// The most edits that are of interest, if this is plain edit distance and they are few.
#[inline]
pub(crate) fn few_edits(planner: &Planner, task: &Task) -> Option<usize> {
    let model = &*planner.model;
    let limit = -task.least_score();
    let suits = (0..=MOST_FEW_EDITS).contains(&limit)
        && model.is_edit_distance()
        && planner.mode.free_ends() == FreeEnds::NONE
        && planner.band.is_none()
        && !matches!(task.band, Band::Fence(_))
        && planner.policy.chooses(
            Method::FewEdits,
            costs::few_edits_pay(limit as usize, task.query.len()),
        );
    (suits && planner.lengths_bound(task.query, task.target)).then_some(limit as usize)
}

pub(crate) fn by_few_edits(planner: &Planner, task: &Task, want: Want, limit: usize) -> Solved {
    let problem = || Problem {
        plain: planner.model.uniform,
        ..planner.problem(task.query, task.target)
    };
    let mut waves = FewEdits::new();
    let outcome = planner.ledger.time(Method::FewEdits, task.cells(), || {
        match waves.distance(task.query, task.target, limit) {
            None => Outcome::Below,
            Some(distance) if want == Want::Alignment => {
                Outcome::Aligned(waves.trace(&problem(), distance))
            }
            Some(distance) => Outcome::Scored(End {
                score: -(distance as i64),
                i: task.query.len(),
                j: task.target.len(),
            }),
        }
    });
    Solved {
        outcome,
        route: Method::FewEdits.into(),
    }
}

/// `None` if waves do not apply, or were given up.
pub(crate) fn try_waves(
    planner: &Planner,
    problem: &Problem,
    (want, floor): (Want, i64),
    usual: UsualKernel,
    memory: usize,
) -> Option<Outcome> {
    let isa = planner
        .isa
        .filter(|_| planner.policy.allows(Method::Waves))?;
    let costs = Costs::of(problem)?;
    let forced = planner.policy.forces(Method::Waves);
    let mut limit = if forced {
        HIGHEST_COST
    } else {
        usual.break_even(problem, &costs).min(HIGHEST_COST)
    };
    while limit > 0 && costs.bytes(problem, limit) > memory.max(LEAST_BYTES) {
        limit = limit * 7 / 8;
    }
    if limit < 2 * costs.depth() {
        return None;
    }
    problem.model.uniform_for(problem.query, problem.target)?;
    let Ok(of_interest) =
        usize::try_from(costs.of_score(problem, floor).min(HIGHEST_COST as i64 + 1))
    else {
        return Some(Outcome::Below);
    };
    let decisive = of_interest <= limit;
    let outcome = planner.ledger.time(
        Method::Waves,
        problem.band.cells(problem.m(), problem.n()),
        || {
            let Some(waves) = Waves::run(
                isa,
                problem,
                costs,
                limit.min(of_interest),
                decisive || forced,
            ) else {
                return decisive.then_some(Outcome::Below);
            };
            Some(if want == Want::Alignment {
                Outcome::Aligned(waves.trace())
            } else {
                Outcome::Scored(waves.end)
            })
        },
    );
    if outcome.is_none() {
        planner
            .ledger
            .decline(Method::Waves, Decline::TooManyDifferences);
    }
    outcome
}
