//! The scalar reference: Gotoh's recurrence, one cell at a time. Every other kernel is tested against it.
//!
//! ```text
//! E(i,j) = max(E(i,j-1), H(i,j-1) - open) - extend         ends in a deletion
//! F(i,j) = max(F(i-1,j), H(i-1,j) - open) - extend         ends in an insertion
//! H(i,j) = max(H(i-1,j-1) + s(i,j), E(i,j), F(i,j))        and at least 0 in local alignment
//! ```
//!
//! A second gap piece has an E and an F of its own.

use crate::{
    model::Letter,
    problem::{End, NONE, Problem},
};

/// H, and then the gap state of the main piece and of the short one.
pub(crate) type States = [i64; 3];

/// Turns `column`, the H and E of the rows after `top` in column `j - 1`, into those of column `j`.
///
/// `corner` is H(top, j - 1) and `above` has H and F at (top, j). Returns H and F of the last row.
#[inline]
pub(crate) fn advance<L: Letter>(
    problem: &Problem<L>,
    top: usize,
    j: usize,
    mut corner: i64,
    mut above: States,
    column: &mut [States],
) -> States {
    let model = problem.model;
    let deletion = problem.target[j - 1].deletion(model);
    let floor = if problem.starts_anywhere { 0 } else { NONE };
    let gap_states = |[h, main, short]: States, extend: i64| {
        let short = model
            .gaps
            .short()
            .map_or(NONE, |piece| short.max(h - piece.open) - piece.extend);
        [main.max(h - model.gaps.open()) - extend, short]
    };
    for (i, left) in (top + 1..).zip(column) {
        let mut h = NONE;
        let mut e = [NONE; 2];
        let mut f = [NONE; 2];
        if problem.in_band(i, j) {
            e = gap_states(*left, deletion);
            f = gap_states(above, problem.query[i - 1].insertion(model));
            h = (corner + problem.pair(i, j))
                .max(e[0].max(e[1]))
                .max(f[0].max(f[1]))
                .max(floor);
        }
        corner = left[0];
        *left = [h, e[0], e[1]];
        above = [h, f[0], f[1]];
    }
    above
}

/// H for every cell, column by column.
pub(crate) struct FullTable {
    height: usize,
    cells: Vec<i64>,
}

impl FullTable {
    pub(crate) fn fill<L: Letter>(problem: &Problem<L>) -> Self {
        let (m, n) = (problem.m(), problem.n());
        let mut cells = Vec::with_capacity((m + 1) * (n + 1));
        cells.extend((0..=m).map(|i| {
            if problem.in_band(i, 0) {
                problem.left_border(i)
            } else {
                NONE
            }
        }));
        let mut column: Vec<_> = cells[1..].iter().map(|&h| [h, NONE, NONE]).collect();
        for j in 1..=n {
            let top = if problem.in_band(0, j) {
                problem.top_border(j)
            } else {
                NONE
            };
            advance(
                problem,
                0,
                j,
                cells[(j - 1) * (m + 1)],
                [top, NONE, NONE],
                &mut column,
            );
            cells.push(top);
            cells.extend(column.iter().map(|[h, ..]| h));
        }
        Self {
            height: m + 1,
            cells,
        }
    }

    pub(crate) fn get(&self, i: usize, j: usize) -> i64 {
        self.cells[j * self.height + i]
    }

    /// Every cell at which an alignment may end, in the order of the tie rule.
    pub(crate) fn ends<L: Letter>(&self, problem: Problem<L>) -> impl Iterator<Item = End> {
        let cells = (0..=problem.n()).flat_map(|j| (0..self.height).map(move |i| (i, j)));
        cells
            .filter(move |&(i, j)| problem.may_end_at(i, j))
            .map(|(i, j)| End {
                score: self.get(i, j),
                i,
                j,
            })
    }
}
