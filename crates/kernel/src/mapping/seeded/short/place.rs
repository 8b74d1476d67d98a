//! One alignment of a short read. Most are a single diagonal, and get a path only if they are reported.

use std::{hint::select_unpredictable, ops::Range};

use super::limits;
use crate::{
    compare::{AT_ONCE, unknown_letters},
    costs,
    kernels::clipped::ClippedPath,
    mapping::{
        seeded::{
            part::Placed,
            path::{Cell, Path, Run, Stretch, Table},
            read::{Lots, Read},
            setting::Setting,
        },
        shifts,
    },
    model::Letter,
    problem::Diagonals,
    values::strand::Strand,
};

/// One strand of the read against one target.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Side {
    pub(super) target: usize,
    pub(super) strand: Strand,
}

pub(super) struct Place {
    pub(super) side: Side,
    /// Those that it touches.
    pub(super) diagonals: Diagonals,
    pub(super) rows: Range<usize>,
    pub(super) net: i64,
    pub(super) shape: Shape,
}

pub(super) enum Shape {
    /// The best on its diagonal. An alignment with gaps that touches the diagonal is no better than some known place, or
    /// loses at least `gapped_loss`.
    Gapless {
        gapped_loss: i64,
    },
    Gapped(Box<Path>),
}

impl Place {
    /// The diagonal must cross the table. If no stretch of it scores `faint_below`, it may get an empty one.
    #[inline]
    pub(super) fn gapless(table: &Table, side: Side, diagonal: i64, faint_below: i64) -> Self {
        let first = Cell {
            row: (-diagonal).max(0) as usize,
            column: diagonal.max(0) as usize,
        };
        let count = (table.query.len() - first.row).min(table.target.len() - first.column);
        let mut walk = Walk::from_row(table, first.row);
        if !is_faint(table, first, count, faint_below) {
            for stretch in table.stretches(first, count) {
                walk.cross(stretch);
            }
            walk.match_until(first.row + count);
        }
        Self {
            side,
            diagonals: Diagonals::one(diagonal),
            rows: walk.best_rows,
            net: walk.best_net,
            shape: Shape::Gapless {
                gapped_loss: table.model.gaps.cost(1),
            },
        }
    }

    pub(super) fn traced(side: Side, traced: &ClippedPath) -> Self {
        let mut path = Path::at(Cell {
            row: traced.row,
            column: traced.column,
        });
        let mut diagonals = Diagonals::one(path.start.diagonal());
        for &run in traced.runs.iter().rev() {
            path.push(Run::new(run));
            diagonals = diagonals.hull(Diagonals::one(path.end.diagonal()));
        }
        Self {
            side,
            diagonals,
            rows: path.rows(),
            net: traced.net,
            shape: Shape::Gapped(Box::new(path)),
        }
    }

    #[inline]
    pub(super) fn gapped_loss(&self) -> Option<i64> {
        match self.shape {
            Shape::Gapless { gapped_loss } => Some(gapped_loss),
            Shape::Gapped(_) => None,
        }
    }

    #[inline]
    pub(super) fn score(&self, read: &Read) -> i64 {
        self.net + read.clip_costs(&self.rows)
    }

    /// Its letters of the read as given.
    #[inline]
    pub(super) fn span(&self, read: &Read) -> Range<usize> {
        read.oriented(self.side.strand, self.rows.clone())
    }

    /// Those of its start and its end.
    #[inline]
    pub(super) fn end_diagonals(&self) -> [i64; 2] {
        match &self.shape {
            Shape::Gapless { .. } => [self.diagonals.low; 2],
            Shape::Gapped(path) => [path.start.diagonal(), path.end.diagonal()],
        }
    }

    pub(super) fn lot(&self, lots: Lots) -> u64 {
        lots.of(self.side.target, self.side.strand, self.diagonals.low)
    }

    /// Whether they have a diagonal in common, on either turn of a circle.
    #[inline]
    pub(super) fn is_same_place(&self, other: &Self, setting: &Setting) -> bool {
        let meets = |by: i64| {
            !self
                .diagonals
                .shifted(by)
                .intersection(other.diagonals)
                .is_empty()
        };
        self.side == other.side
            && shifts(setting.reference.sequences.turn(self.side.target)).any(meets)
    }

    #[inline]
    pub(super) fn to_placed(&self, setting: &Setting, read: &Read) -> Placed {
        let Side { target, strand } = self.side;
        let path = match &self.shape {
            Shape::Gapped(path) => Path::clone(path),
            Shape::Gapless { .. } => {
                let row = self.rows.start;
                let column = (row as i64 + self.diagonals.low) as usize;
                let mut path = Path::at(Cell { row, column });
                path.push_pairs(&setting.table(read, target, strand), self.rows.len());
                path
            }
        };
        Placed {
            target,
            strand,
            path,
            score: self.score(read),
        }
    }
}

/// Whether it is quick to see that no stretch of these `count` pairs reaches a score. Most chance hits end here.
///
/// Let a mismatch cancel at least `cancelled` matches, and count the target's unknown letters as matches. A stretch has a
/// mismatch between any two of its runs of matches. So it is worth at most `cancelled` matches, and those that follow
/// so many others in their run.
#[inline(always)]
fn is_faint(table: &Table, first: Cell, count: usize, score: i64) -> bool {
    let model = table.model;
    let Some(plain) = model.plain_scores().filter(|_| table.matches_are_best) else {
        return false;
    };
    let is_cancelled = |matches: &usize| *matches as i64 * model.best <= -plain.different;
    let Some(cancelled) = (1..=limits::MOST_CANCELLED_MATCHES).rfind(is_cancelled) else {
        return false;
    };
    let mut at_most = cancelled as i64 * model.best;
    let mut same_before = 0;
    for stretch in table.stretches(first, count) {
        if stretch.length == AT_ONCE
            && stretch.different.count_ones() < limits::FEWEST_FAINT_DIFFERENCES
        {
            return false;
        }
        let Some(unknown) = unknown_letters(table.target, stretch.start.column, stretch.length)
        else {
            return false;
        };
        let same = stretch.same() | unknown;
        let is_same_earlier = |by: usize| same << by | same_before >> (AT_ONCE - by);
        let late_in_run = (1..=cancelled).fold(same, |late, by| late & is_same_earlier(by));
        at_most += i64::from(late_in_run.count_ones()) * model.best;
        same_before = same;
    }
    at_most < score
}

/// Goes down a diagonal, and keeps the stretch with the best net. Of equally good ones it keeps the least clipped.
struct Walk<'t> {
    table: &'t Table<'t>,
    /// The best stretch that ends here, and its score less what its start costs.
    rows: Range<usize>,
    value: i64,
    best_rows: Range<usize>,
    best_net: i64,
}

impl<'t> Walk<'t> {
    #[inline(always)]
    fn from_row(table: &'t Table<'t>, row: usize) -> Self {
        let value = -table.start_cost(row);
        Self {
            table,
            rows: row..row,
            value,
            best_rows: row..row,
            best_net: value - table.end_cost(row),
        }
    }

    /// Goes up to the stretch's last difference, or further.
    #[inline(always)]
    fn cross(&mut self, stretch: Stretch) {
        let table = self.table;
        let is_dense = stretch.different.count_ones() >= costs::DENSE_DIFFERENCES;
        if is_dense
            && table.matches_are_best
            && let Some(plain) = table.model.plain_scores().filter(|it| it.different < 0)
            && let Some(unknown) =
                unknown_letters(table.target, stretch.start.column, stretch.length)
        {
            return self.cross_by_runs(stretch, unknown, plain.different);
        }
        stretch.each_difference(|cell| self.pair_at(cell));
    }

    /// A chance hit has four times as many mismatches as runs of matches. Each mismatch lowers the value, so no stretch
    /// with a letter is best if it ends between two of them. The target's `unknown` letters have scores of their own.
    #[inline(always)]
    fn cross_by_runs(&mut self, stretch: Stretch, unknown: u64, mismatch: i64) {
        let first = stretch.start;
        let same = stretch.same();
        let mut starts = same & !(same << 1) | unknown;
        let mut lasts = same & !(same >> 1) | unknown;
        self.match_until(first.row);
        while starts != 0 {
            let start = starts.trailing_zeros() as usize;
            self.pairs(first.row + start - self.rows.end, mismatch);
            if unknown >> start & 1 == 1 {
                self.pair_at(Cell {
                    row: first.row + start,
                    column: first.column + start,
                });
            }
            self.match_until(first.row + lasts.trailing_zeros() as usize + 1);
            starts &= starts - 1;
            lasts &= lasts - 1;
        }
        self.pairs(first.row + stretch.length - self.rows.end, mismatch);
    }

    /// All pairs before this one match.
    #[inline(always)]
    fn pair_at(&mut self, cell: Cell) {
        let table = self.table;
        self.match_until(cell.row);
        self.pairs(
            1,
            table.query[cell.row].score(table.target[cell.column], table.model),
        );
    }

    #[inline(always)]
    fn match_until(&mut self, row: usize) {
        self.value += self.table.model.best * (row - self.rows.end) as i64;
        self.rows.end = row;
        let net = self.value - self.table.end_cost(row);
        let is_best = net >= self.best_net;
        self.best_net = self.best_net.max(net);
        self.best_rows.start = select_unpredictable(is_best, self.rows.start, self.best_rows.start);
        self.best_rows.end = select_unpredictable(is_best, row, self.best_rows.end);
    }

    /// So many pairs with one score.
    #[inline(always)]
    fn pairs(&mut self, count: usize, score: i64) {
        self.value += count as i64 * score;
        self.rows.end += count;
        let starts_afresh = self.value < -self.table.clip_cost;
        self.value = self.value.max(-self.table.clip_cost);
        self.rows.start = select_unpredictable(starts_afresh, self.rows.end, self.rows.start);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{model::Model, values::reads::ReadType};

    #[test]
    fn a_diagonal_has_its_best_stretch_however_it_is_walked_or_bounded() {
        let mut rng = fastrand::Rng::with_seed(1);
        let model = Model::new(ReadType::Short.scoring());
        let side = Side {
            target: 0,
            strand: Strand::Forward,
        };
        let mut faint = 0;
        for _ in 0..2000 {
            let query = Vec::from_iter((0..rng.usize(20..200)).map(|_| b"ACGT"[rng.usize(..4)]));
            let kept = rng.usize(..query.len())..rng.usize(..=query.len());
            let letter = |at: usize| match query.get(at) {
                Some(&own) if kept.contains(&at) && rng.u8(..8) > 0 => own,
                _ => b"ACGTACGTN"[rng.usize(..9)],
            };
            let target = Vec::from_iter((0..query.len() + 70).map(letter));
            let table = Table {
                query: &query,
                target: &target,
                model: &model,
                matches_are_best: true,
                clip_cost: rng.i64(0..10),
            };
            let by_runs = Place::gapless(&table, side, 0, 0);
            let by_letters = Place::gapless(
                &Table {
                    matches_are_best: false,
                    ..table
                },
                side,
                0,
                0,
            );
            let net = |rows: &Range<usize>| {
                let pairs: i64 = rows
                    .clone()
                    .map(|row| query[row].score(target[row], &model))
                    .sum();
                pairs - table.start_cost(rows.start) - table.end_cost(rows.end)
            };
            assert_eq!(by_runs.net, net(&by_runs.rows));
            assert_eq!(by_runs.net, by_letters.net);
            assert!(by_runs.rows == by_letters.rows || by_runs.net <= 0);

            let unclipped = Table {
                clip_cost: 0,
                ..table
            };
            let best_score = Place::gapless(&unclipped, side, 0, 0).net;
            let is_below = |score| is_faint(&table, Cell::default(), query.len(), score);
            assert!(!is_below(best_score));
            faint += usize::from(is_below(15));
        }
        assert!(faint > 200, "{faint}");
    }
}
