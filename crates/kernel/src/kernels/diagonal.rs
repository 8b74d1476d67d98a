//! Scores along one diagonal, where no table is needed.

use std::ops::Range;

use crate::{
    compare::common_prefix,
    model::Letter,
    problem::{End, Problem},
    traceback::Walk,
    values::alignment::Alignment,
};

/// A path that is laid down from its start, and the best cell on it so far.
pub(crate) struct Path<'a> {
    problem: &'a Problem<'a>,
    identical_is_best: bool,
    /// The cell that it has come to.
    pub(crate) tip: End,
    /// The first cell with its highest score.
    pub(crate) peak: End,
}

impl<'a> Path<'a> {
    /// The cell must lie on the top or the left border.
    #[inline]
    pub(crate) fn from_border(problem: &'a Problem<'a>, i: usize, j: usize) -> Self {
        debug_assert!(i == 0 || j == 0);
        let tip = End {
            score: problem.left_border(i) + problem.top_border(j),
            i,
            j,
        };
        Self {
            problem,
            identical_is_best: problem.model.identical_is_best(problem.query),
            tip,
            peak: tip,
        }
    }

    /// Goes down its diagonal to row `row`.
    #[inline]
    pub(crate) fn pair_until(&mut self, row: usize) {
        let problem = self.problem;
        while self.tip.i < row {
            let query = &problem.query[self.tip.i..row];
            let target = &problem.target[self.tip.j..];
            let run = if self.identical_is_best {
                common_prefix(query, target)
            } else {
                0
            };
            if run == 0 {
                self.advance(1, 1, query[0].score(target[0], problem.model));
            } else {
                self.advance(run, run, run as i64 * problem.model.best);
            }
        }
    }

    /// Adds one gap: so many query letters, or so many target letters.
    #[inline]
    pub(crate) fn gap(&mut self, rows: usize, columns: usize) {
        debug_assert!(rows == 0 || columns == 0);
        self.advance(rows, columns, -self.problem.model.gaps.cost(rows + columns));
    }

    #[inline(always)]
    fn advance(&mut self, rows: usize, columns: usize, gain: i64) {
        let score = self.tip.score + gain;
        let score = if self.problem.starts_anywhere {
            score.max(0)
        } else {
            score
        };
        self.tip = End {
            score,
            i: self.tip.i + rows,
            j: self.tip.j + columns,
        };
        if score > self.peak.score {
            self.peak = self.tip;
        }
    }
}

/// The best end on the main diagonal of a square table.
pub(crate) fn best_end(problem: &Problem) -> End {
    debug_assert_eq!(problem.m(), problem.n());
    let mut path = Path::from_border(problem, 0, 0);
    path.pair_until(problem.m());
    if problem.ends_anywhere {
        path.peak
    } else {
        path.tip
    }
}

pub(crate) fn trace(problem: &Problem, end: End) -> Alignment {
    let mut walk = Walk::new(problem, end);
    walk.pair_up_to(0);
    walk.finish()
}

/// The row in `rows` after which a path does best to leave the diagonal `from` by one gap for the diagonal `to`.
/// Both diagonals must lie inside the table there.
pub(crate) fn best_turn(problem: &Problem, rows: Range<usize>, from: i64, to: i64) -> usize {
    let inserted = (from - to).max(0) as usize;
    let pair =
        |row: usize, diagonal: i64| problem.pair(row + 1, (row as i64 + diagonal) as usize + 1);
    let mut best_row = rows.start;
    let mut best_lead = 0;
    let mut lead = 0;
    for row in rows {
        lead += pair(row, from) - pair(row + inserted, to);
        if lead > best_lead {
            best_row = row + 1;
            best_lead = lead;
        }
    }
    best_row
}
