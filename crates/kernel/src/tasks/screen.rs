//! Upper bounds on local scores, from a recurrence that is cheaper than the exact one.

use std::ops::Range;

use super::{
    regions::{add_columns, longest_span},
    task::Screened,
};
use crate::{
    costs,
    kernels::{
        lanes::{COLUMN_BLOCK, Peaks},
        recurrence::ceiling,
    },
    problem::Problem,
};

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
