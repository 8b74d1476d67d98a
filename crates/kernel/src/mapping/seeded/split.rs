//! Cuts a path into the pieces that are worth a row each.
//!
//! A piece runs from a low point of the score to a later peak. It goes on over a dip only if the letters before and
//! after both pay for it, which is how a long gap stays inside a row. It never runs through unrelated sequence.

use super::{
    limits,
    path::{Cell, Path, Table},
};

/// A path and its score. It starts and ends with a match, unless it goes on to spare a clip cost.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Piece {
    pub(super) path: Path,
    pub(super) score: i64,
}

/// A place on a path: before its run of this number.
#[derive(Clone, Copy)]
struct Point {
    run: usize,
    cell: Cell,
    /// Since the start of the piece.
    score: i64,
}

/// The pieces that reach `least`, which is above 0, in order. None crosses one of the rows of `breaks`, which rise.
pub(super) fn pieces(table: &Table, path: &Path, least: i64, breaks: &[usize]) -> Vec<Piece> {
    let mut pieces = Vec::new();
    let mut start = Point {
        run: 0,
        cell: path.start,
        score: 0,
    };
    while let Some(&run) = path.runs.get(start.run) {
        let next_break = breaks.get(breaks.partition_point(|&row| row <= start.cell.row));
        let peak = peak_from(table, path, start, next_break.copied());
        if peak.score >= least {
            let runs = path.runs[start.run..peak.run].into();
            pieces.push(Piece {
                path: Path {
                    start: start.cell,
                    end: peak.cell,
                    runs,
                },
                score: peak.score,
            });
        }
        start = if peak.run > start.run {
            Point { score: 0, ..peak }
        } else {
            Point {
                run: start.run + 1,
                cell: start.cell.after(run),
                score: 0,
            }
        };
    }
    pieces
}

/// The first highest point that a piece from `start` reaches before it must end.
fn peak_from(table: &Table, path: &Path, start: Point, next_break: Option<usize>) -> Point {
    let unrelated = limits::UNRELATED_DROP * table.model.best;
    let spared = table.clip_cost - table.start_cost(start.cell.row);
    let mut here = start;
    let mut peak = start;
    for &run in &path.runs[start.run..] {
        here = Point {
            run: here.run + 1,
            cell: here.cell.after(run),
            score: here.score + table.score(here.cell, run),
        };
        if here.score - table.end_cost(here.cell.row) > peak.score - table.end_cost(peak.cell.row) {
            peak = here;
        }
        // An insertion beside a deletion leaves the diagonal as it was, and so is not forgiven.
        let gap = here.cell.diagonal().abs_diff(peak.cell.diagonal()) as usize;
        let drop = peak.score - here.score;
        let is_unrelated = drop > unrelated && drop - table.model.gaps.cost(gap) > unrelated;
        if here.score + spared <= 0
            || is_unrelated
            || next_break.is_some_and(|row| here.cell.row >= row)
        {
            break;
        }
    }
    peak
}
