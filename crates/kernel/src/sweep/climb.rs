//! The traceback of a sweep: from each kept row down to the walk's cell, and then up through the strips between.

use super::{
    FEWEST_ROWS, Overflow, Sweep,
    bound::Bound,
    checkpoints::Checkpoints,
    fill::{Fill, StoredStrip},
    row::TableRow,
    strip_end,
};
use crate::{
    kernels::strips::{Span, StripKernel},
    model::Letter,
    problem::NONE,
    traceback::Walk,
};

/// Walks up through each of the kept rows.
pub(super) fn retrace<K: StripKernel, L: Letter>(
    sweep: &mut Sweep<K, L>,
    kept: &Checkpoints<K::Cell>,
    budget: usize,
    walk: &mut Walk<L>,
) -> Result<(), Overflow> {
    (0..kept.len()).rev().try_for_each(|index| {
        climb(
            sweep,
            kept.row(index),
            &|row, _| kept.restore(index, row),
            budget,
            walk,
        )
    })
}

/// Walks up to row `top`, which `load` provides at least as far as a given column.
pub(super) fn climb<K: StripKernel, L: Letter>(
    sweep: &mut Sweep<K, L>,
    top: usize,
    load: &dyn Fn(&mut TableRow<K::Cell>, usize),
    budget: usize,
    walk: &mut Walk<L>,
) -> Result<(), Overflow> {
    let problem = sweep.problem;
    let bottom = strip_end::<K>(sweep.problem.m(), top);
    while walk.i() > top && !walk.is_done() {
        load(&mut sweep.top, walk.j());
        let start = walk.j().wrapping_sub(walk.i() - top);
        if (sweep.top.first..=sweep.top.last).contains(&start)
            && walk.follow_diagonal(top, sweep.top.score(start))
        {
            break;
        }
        let bound = Bound::to_cell(
            problem,
            walk.i(),
            walk.j(),
            if sweep.allowance.prune {
                walk.score
            } else {
                NONE
            },
        );
        if walk.i() <= bottom {
            cross_strip(sweep, bound, bottom, walk);
        } else {
            let mut kept = Checkpoints::new(budget, FEWEST_ROWS);
            sweep.pass(
                bound,
                strip_end::<K>(problem.m(), walk.i() - 1) - K::ROWS,
                Some(&mut kept),
            )?;
            assert!(kept.len() > 0, "the optimal path is alive in every row");
            retrace(sweep, &kept, budget / 2, walk)?;
        }
    }
    Ok(())
}

fn cross_strip<K: StripKernel, L: Letter>(
    sweep: &mut Sweep<K, L>,
    bound: Bound,
    bottom: usize,
    walk: &mut Walk<L>,
) {
    let problem = sweep.problem;
    let top = sweep.top.i;
    let first = bound
        .columns(problem, &sweep.top, bottom - top)
        .map_or(sweep.top.first, |[first, _]| first);
    sweep.start_at(first);
    let span = Span {
        top,
        bottom,
        first,
        last: walk.j(),
        floor: i64::MAX,
    };
    let fill = Fill::new(sweep.kernel, span, sweep.top.base, &mut sweep.bottom);
    fill.pad(problem, &mut sweep.top);
    let left_border = |i: usize| {
        if problem.in_band(i, 0) {
            problem.left_border(i)
        } else {
            NONE
        }
    };
    let mut strip = StoredStrip::new(fill, &sweep.top, &mut sweep.bottom, &left_border);
    if walk.inserting.is_some() {
        walk.inserting = Some(strip.bottom.score(walk.j()));
    }
    walk.follow(&mut strip, top, first);
}
