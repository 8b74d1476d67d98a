//! How much work space a pair can need, and how a bound is shared out.

use super::{planner::Planner, regions::pieces_of};
use crate::{
    costs,
    kernels::recurrence::{Differences, Local, Recurrence, ceiling},
    route::Method,
    sweep::{Allowance, FEWEST_ROWS},
    values::{error::Error, mode::Mode},
};

/// The stored strip, a short target's profile, and other small things.
const FIXED: u64 = 3 << 19;
/// The pieces of rows that one thread's strips hold.
const PANEL_BYTES: u64 = 2 << 20;
/// The columns that strips and their padding add to a row.
const ROW_PADDING: u64 = 1024;

/// The bytes of one cell in the widest kernel that a pair of these lengths can come to.
fn cell_bytes(planner: &Planner, m: u64, n: u64) -> u64 {
    let model = &*planner.model;
    let highest = model.best * m.min(n) as i64;
    match planner.mode {
        _ if planner.isa.is_none() || model.letter_gaps || model.text => 8,
        Mode::Local if Local::fits::<i16>(model) && highest < ceiling::<i16>() => 2,
        Mode::Local if highest < ceiling::<i32>() => 4,
        Mode::Local => 8,
        _ if Differences::fits::<i8>(model) => 1,
        _ if Differences::fits::<i16>(model) => 2,
        _ if model.gaps.short().is_some() => 8,
        _ => 4,
    }
}

/// H, and a gap state for each piece.
fn row_arrays(planner: &Planner) -> u64 {
    1 + planner.model.gaps.pieces().count() as u64
}

/// The most columns that one row can span.
fn width(planner: &Planner, m: u64, n: u64) -> u64 {
    planner.band.map_or(n, |band| {
        n.min((band as u64).min(n) * 2 + m.abs_diff(n) + ROW_PADDING)
    })
}

/// A bound that holds even if no cell can be skipped.
pub(crate) fn memory_needed(planner: &Planner, m: usize, n: usize, traceback: bool) -> usize {
    let n = pieces_of(planner, m, n).map_or(n, |pieces| pieces.longest());
    let m = m as u64;
    let n = n as u64;
    let model = &*planner.model;
    let cell = cell_bytes(planner, m, n);
    let width = width(planner, m, n);
    let letters = (cell + 1) * n
        + cell * m
        + (12 * m).min(4 << 20)
        + if model.text { 4 * (m + n) } else { 0 };
    // A traceback heads for a known cell, so where the target's start is free it spans only the longest alignment.
    let deleted = model
        .gaps
        .longest_within(model.best * m as i64 + model.gaps.cost(m as usize));
    let longest = match deleted {
        Some(deleted) if planner.mode.free_ends().target_start && cell < 8 => {
            m + deleted as u64 + ROW_PADDING
        }
        _ => width,
    };
    let levels = if traceback {
        u64::from((m / 16).max(1).ilog(3)) + 1
    } else {
        0
    };
    let rows = 2 * width + FEWEST_ROWS as u64 * levels * width.min(longest);
    (FIXED + letters + row_arrays(planner) * cell * rows)
        .try_into()
        .unwrap_or(usize::MAX)
}

pub(crate) fn check_memory(
    planner: &Planner,
    [query, target]: [usize; 2],
    m: usize,
    n: usize,
    traceback: bool,
) -> Result<(), Error> {
    let needed = memory_needed(planner, m, n, traceback);
    let limit = planner.max_memory;
    if needed > limit {
        Err(Error::Memory {
            query,
            target,
            needed,
            limit,
        })
    } else {
        Ok(())
    }
}

/// Spends what `memory` leaves beyond the pair's needs on threads and on kept rows.
pub(crate) fn allowance(planner: &Planner, m: usize, n: usize, memory: usize) -> Allowance {
    let spare = memory.saturating_sub(memory_needed(planner, m, n, true)) as u64;
    let width = width(planner, m as u64, n as u64);
    let row = row_arrays(planner) * cell_bytes(planner, m as u64, n as u64) * width;
    // Each thread holds a few pieces of each strip of its panel, and up to a row is on its way to it.
    let narrow =
        width < 2 * costs::columns_per_thread(planner.policy.forces(Method::Threads)) as u64;
    let threads = if narrow || !planner.policy.allows(Method::Threads) {
        1
    } else {
        rayon::current_num_threads().min((spare / 2 / (row + PANEL_BYTES)) as usize)
    };
    let most = if planner.policy.allows(Method::Checkpoints) {
        costs::CHECKPOINT_BYTES
    } else {
        0
    };
    let prune = planner.isa.is_some() && !planner.model.letter_gaps;
    let checkpoints = (spare / 2).min(most) as usize;
    Allowance {
        prune,
        checkpoints,
        threads,
        policy: planner.policy,
    }
}
