//! Upper bounds on local scores, from a recurrence that is cheaper than the exact one.

use std::ops::Range;

use super::{
    admission::{Grouper, Width},
    groups::Schedule,
    regions::{add_columns, longest_span},
    task::{Screened, Task},
};
use crate::{
    costs,
    kernels::{
        lanes::{COLUMN_BLOCK, MOST_LANES, Peaks, Source},
        recurrence::ceiling,
    },
    problem::Problem,
    route::Method,
    simd::Isa,
};

/// Makes one group of two neighbouring ones that share their sequence, where a wide vector screens them in less time.
pub(super) fn join_screens(grouper: &Grouper, tasks: &[Task], schedule: &mut Schedule) {
    let planner = grouper.planner;
    let is_wide = planner.isa.is_some_and(Isa::is_wide);
    let task_at = |at: usize| &tasks[schedule.order[at]];
    schedule.work.dedup_by(|second, first| {
        let Some((lanes, source)) = first.lanes.filter(|_| first.lanes == second.lanes) else {
            return false;
        };
        let [one, other] = [first.members.start, second.members.start].map(task_at);
        let shares = match source {
            Source::Uniform => false,
            Source::SharedQuery => std::ptr::eq(one.query, other.query),
            Source::SharedTarget => std::ptr::eq(one.target, other.target),
        };
        let both = first.members.start..second.members.end;
        let fits = |at: usize| grouper.has_room_for(2 * task_at(at).query.len());
        let cost = costs::wide_screen(first.cost.max(second.cost));
        let pays = is_wide && cost < first.cost + second.cost;
        let joins = shares
            && lanes.width == Width::Bytes
            && first.members.len() == MOST_LANES
            && planner.policy.chooses(Method::WideScreen, pays)
            && both.clone().all(fits);
        if joins {
            first.members = both;
            first.cost = cost;
        }
        joins
    });
}

/// Reads one lane's bounds.
pub(crate) fn screened(problem: &Problem, peaks: &Peaks, lane: usize) -> Screened {
    let model = problem.model;
    let n = problem.n();
    let highest = peaks.highest(lane, n).min(ceiling::<i8>());
    let at_most = if highest < ceiling::<i8>() {
        highest
    } else {
        problem.highest_score()
    };
    let elsewhere = highest - costs::screen_slack(model.gaps.lower_line(), highest) - 1;
    let columns = longest_span(model, problem.m(), elsewhere + 1)
        .filter(|_| n >= costs::LONG_TARGET * problem.m());
    let columns = columns.map(|span| {
        let mut columns = Vec::new();
        for block in peaks.above(lane, n, elsewhere) {
            add_columns(
                &mut columns,
                (block * COLUMN_BLOCK).saturating_sub(span)..n.min((block + 1) * COLUMN_BLOCK),
            );
        }
        columns
    });
    let saves_cells =
        |columns: &Vec<Range<usize>>| 2 * columns.iter().map(Range::len).sum::<usize>() <= n;
    Screened {
        at_most,
        columns: columns.filter(saves_cells),
        elsewhere,
    }
}
