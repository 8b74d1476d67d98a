//! The parts of a pair's table that can hold an alignment of interest.

use std::ops::Range;

use super::{
    planner::Planner,
    task::{Band, Task},
};
use crate::{
    costs,
    kernels::lanes::SWEEP,
    model::Model,
    problem::{Diagonals, End},
    route::Method,
    values::mode::Mode,
};

/// The most target letters that an alignment with at least this score can cover. `None` if there is no limit.
pub(crate) fn longest_span(model: &Model, m: usize, score: i64) -> Option<usize> {
    Some(m.saturating_add(model.gaps.longest_within(model.best * m as i64 - score)?))
}

/// Adds columns that start no earlier than the last, and joins the two if they meet.
pub(crate) fn add_columns(list: &mut Vec<Range<usize>>, columns: Range<usize>) {
    match list.last_mut() {
        Some(last) if last.end >= columns.start => last.end = last.end.max(columns.end),
        _ => list.push(columns),
    }
}

/// Where a task's table lies in its pair's.
#[derive(Clone, Copy, Default)]
pub(crate) struct Offset {
    pub(crate) rows: usize,
    pub(crate) columns: usize,
}

impl Offset {
    pub(crate) fn add_to(self, end: End) -> End {
        End {
            i: end.i + self.rows,
            j: end.j + self.columns,
            ..end
        }
    }
}

/// How a long target is cut, so that work space follows the query and one query can fill all the lanes.
#[derive(Clone, Copy)]
pub(crate) struct Pieces {
    length: usize,
    /// No optimal alignment of any piece spans more columns, so each lies wholly inside some piece.
    overlap: usize,
}

impl Pieces {
    /// The most columns that are left in one piece.
    pub(crate) fn longest(self) -> usize {
        2 * self.length
    }

    pub(crate) fn cut(self, columns: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let step = self.length - self.overlap;
        let count = if columns.len() > self.longest() {
            (columns.len() - self.overlap).div_ceil(step)
        } else {
            1
        };
        (0..count).map(move |piece| {
            let start = columns.start + piece * step;
            start..if piece + 1 == count {
                columns.end
            } else {
                start + self.length
            }
        })
    }
}

/// How targets are cut for a query of `m` letters, if they can be.
fn pieces(planner: &Planner, m: usize) -> Option<Pieces> {
    let model = &*planner.model;
    if !planner.aligns_inside_targets()
        || model.text
        || model.letter_gaps
        || !planner.policy.allows(Method::Pieces)
    {
        return None;
    }
    let always_reached = if planner.mode == Mode::Local {
        0
    } else {
        -model.gaps.cost(m)
    };
    // Rounded, so that queries of about one length get the same pieces and can share them.
    let overlap = longest_span(model, m, always_reached)?.checked_next_power_of_two()?;
    let length = match planner.policy.forces(Method::Pieces) {
        true => overlap.checked_mul(2)?,
        false => overlap
            .checked_mul(costs::PIECE_OVERLAPS)?
            .max(costs::SHORTEST_PIECE),
    };
    (length < usize::MAX / 2).then_some(Pieces { length, overlap })
}

/// How a target of `n` letters is cut, if it is long enough for that.
#[inline]
pub(crate) fn pieces_of(planner: &Planner, m: usize, n: usize) -> Option<Pieces> {
    let may_be_long = n > costs::SHORTEST_PIECE || planner.policy.forces(Method::Pieces);
    may_be_long
        .then(|| pieces(planner, m))
        .flatten()
        .filter(|pieces| n > pieces.longest())
}

/// Cuts a task down to some columns and diagonals. `None` if no alignment fits there.
pub(crate) fn cut<'a>(
    planner: &Planner,
    whole: Task<'a>,
    columns: Range<usize>,
    band: Band,
) -> Option<(Offset, Task<'a>)> {
    let (m, n) = (whole.query.len() as i64, whole.target.len() as i64);
    let (Band::Proven(diagonals) | Band::Fence(diagonals)) = band else {
        let offset = Offset {
            rows: 0,
            columns: columns.start,
        };
        return Some((
            offset,
            Task {
                target: &whole.target[columns],
                ..whole
            },
        ));
    };
    let mut rows = 0..m;
    let mut columns = columns.start as i64..columns.end as i64;
    if planner.aligns_inside_targets() {
        columns = columns.start.max(diagonals.low)..columns.end.min(m + diagonals.high).min(n);
    }
    if planner.mode == Mode::Local {
        rows = (columns.start - diagonals.high).max(0)..m.min(columns.end - diagonals.low);
    }
    if rows.is_empty() || columns.is_empty() || diagonals.is_empty() {
        return None;
    }
    let query = &whole.query[rows.start as usize..rows.end as usize];
    let target = &whole.target[columns.start as usize..columns.end as usize];
    let shift = columns.start - rows.start;
    let diagonals = Diagonals {
        low: diagonals.low - shift,
        high: diagonals.high - shift,
    };
    let band = match band {
        _ if !diagonals.covers(Diagonals::between_corners(query.len(), target.len())) => {
            return None;
        }
        _ if diagonals.covers(Diagonals::of_table(query.len(), target.len())) => Band::Whole,
        Band::Fence(_) => Band::Fence(diagonals),
        _ => Band::Proven(diagonals),
    };
    let offset = Offset {
        rows: rows.start as usize,
        columns: columns.start as usize,
    };
    Some((
        offset,
        Task {
            query,
            target,
            band,
            ..whole
        },
    ))
}

/// The columns that the alignment with this optimal end can span.
pub(crate) fn columns_of_path(planner: &Planner, task: &Task, end: End) -> Range<usize> {
    let n = task.target.len();
    let free = planner.mode.free_ends();
    if planner.band.is_some()
        || planner.model.letter_gaps
        || !planner.bytes_are_letters(task.query, task.target)
    {
        return 0..n;
    }
    // A cut must not make a new border on which the query's free end could lie.
    let local = planner.mode == Mode::Local;
    let to = if local || !free.query_end {
        end.j.max(1).min(n)
    } else {
        n
    };
    // Lanes notice a local end only after their sweep, so up to `SWEEP - 1` columns late. One more column keeps the
    // path off the cut, where the walk would take the new left border for the table's own.
    let span = longest_span(&planner.model, task.query.len(), end.score)
        .map(|span| span.saturating_add(SWEEP));
    let free_start = local || free.target_start && !free.query_start;
    span.filter(|_| free_start)
        .map_or(0, |span| end.j.saturating_sub(span))..to
}
