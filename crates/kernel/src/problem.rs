//! One pair with its borders and band. Global, semi-global, local and banded alignment differ only here.
//!
//! Cell (i, j) stands for the first i query letters against the first j target letters, and H(i, j) is its best score.

use std::cmp::Reverse;

use crate::{
    compare::count_different,
    model::{Letter, Model, Uniform},
    values::mode::{FreeEnds, Mode},
};

/// Minus infinity, with room to subtract from it.
pub(crate) const NONE: i64 = i64::MIN / 4;

/// A cell at which an alignment ends, and that alignment's score.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct End {
    pub(crate) score: i64,
    pub(crate) i: usize,
    pub(crate) j: usize,
}

impl End {
    /// The tie rule for ends: the best score, then the earliest in the target, then the earliest in the query.
    #[inline]
    pub(crate) fn better(a: Option<Self>, b: Option<Self>) -> Option<Self> {
        let rank = |end: &Option<Self>| end.map(|end| (end.score, Reverse(end.j), Reverse(end.i)));
        if rank(&b) > rank(&a) { b } else { a }
    }
}

/// The diagonals `j - i` from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Diagonals {
    pub(crate) low: i64,
    pub(crate) high: i64,
}

impl Diagonals {
    #[inline]
    pub(crate) fn one(diagonal: i64) -> Self {
        Self {
            low: diagonal,
            high: diagonal,
        }
    }

    #[inline]
    pub(crate) fn of_table(rows: usize, columns: usize) -> Self {
        Self {
            low: -(rows as i64),
            high: columns as i64,
        }
    }

    /// Those of a table's first and last corner, and all between.
    #[inline]
    pub(crate) fn between_corners(rows: usize, columns: usize) -> Self {
        Self::one(0).hull(Self::one(columns as i64 - rows as i64))
    }

    /// Their number. There must be some.
    #[inline]
    pub(crate) fn width(self) -> usize {
        (self.high - self.low + 1) as usize
    }

    #[inline]
    pub(crate) fn shifted(self, by: i64) -> Self {
        Self {
            low: self.low + by,
            high: self.high + by,
        }
    }

    #[inline]
    pub(crate) fn is_empty(self) -> bool {
        self.low > self.high
    }

    #[inline]
    pub(crate) fn contains(self, diagonal: i64) -> bool {
        self.low <= diagonal && diagonal <= self.high
    }

    #[inline]
    pub(crate) fn covers(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    #[inline]
    pub(crate) fn hull(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
        }
    }

    #[inline]
    pub(crate) fn intersection(self, other: Self) -> Self {
        Self {
            low: self.low.max(other.low),
            high: self.high.min(other.high),
        }
    }

    #[inline]
    pub(crate) fn widened(self, by: usize) -> Self {
        Self {
            low: self.low - by as i64,
            high: self.high + by as i64,
        }
    }

    /// About how many cells of a table lie on them. They must include those between its corners.
    #[inline]
    pub(crate) fn cells(self, rows: usize, columns: usize) -> u64 {
        let triangle = |side: i64| (side.max(0) as u64).pow(2) / 2;
        let outside = triangle(rows as i64 + self.low) + triangle(columns as i64 - self.high);
        (rows as u64 * columns as u64).saturating_sub(outside)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Problem<'a, L = u8> {
    pub(crate) query: &'a [L],
    pub(crate) target: &'a [L],
    pub(crate) model: &'a Model,
    /// A path may start in any cell, so no score is below zero.
    pub(crate) starts_anywhere: bool,
    /// A path may end in any cell.
    pub(crate) ends_anywhere: bool,
    /// The borders on which a path may start or end; all four if it may do so anywhere.
    pub(crate) free: FreeEnds,
    /// The diagonals that a path may touch. They include those of both corners.
    pub(crate) band: Diagonals,
    /// Whether the caller chose a band. One that is only proven has no edge to report.
    pub(crate) reports_edges: bool,
    /// The model's plain scores, if the letters have been seen to need no others.
    pub(crate) plain: Option<Uniform>,
}

impl<'a, L: Letter> Problem<'a, L> {
    #[inline(always)]
    pub(crate) fn new(
        query: &'a [L],
        target: &'a [L],
        model: &'a Model,
        mode: Mode,
        band: Option<usize>,
    ) -> Self {
        let m = query.len();
        let n = target.len();
        let local = mode == Mode::Local;
        let reports_edges = band.is_some();
        let band = Diagonals::between_corners(m, n).widened(band.map_or(m + n, |w| w.min(m + n)));
        let free = mode.free_ends();
        let band = band.intersection(Diagonals::of_table(m, n));
        Self {
            query,
            target,
            model,
            starts_anywhere: local,
            ends_anywhere: local,
            free,
            band,
            reports_edges,
            plain: None,
        }
    }

    /// The same pair in a narrower band.
    #[inline]
    pub(crate) fn within(self, band: Diagonals) -> Self {
        debug_assert!(band.covers(Diagonals::between_corners(self.m(), self.n())));
        Self {
            band: self.band.intersection(band),
            ..self
        }
    }

    /// No alignment scores more than this, going by the lengths alone. No letter may have a gap cost of its own.
    #[inline]
    pub(crate) fn highest_score(&self) -> i64 {
        let m = self.m();
        let n = self.n();
        let free = self.free;
        let overhang_is_free = if m > n {
            free.query_start || free.query_end
        } else {
            free.target_start || free.target_end
        };
        self.model.best * m.min(n) as i64
            - if overhang_is_free {
                0
            } else {
                self.model.gaps.cost(m.abs_diff(n))
            }
    }

    /// Whether all alignments that reach this score have only gaps for which the short piece is the cheaper. Under that
    /// piece alone they are then the same, with the same scores, and so the tie rule chooses the same one.
    #[inline]
    pub(crate) fn short_gaps_suffice(&self, score: i64) -> bool {
        let gaps = &self.model.gaps;
        gaps.short().is_none()
            || self.model.best * self.m().min(self.n()) as i64 - gaps.cheapest_long_gap() < score
    }

    /// Whether an alignment with this score has at most about one difference in ten letters.
    #[inline]
    pub(crate) fn is_close(&self, score: i64) -> bool {
        let pairs = self.m().min(self.n()) as i64;
        10 * (self.model.best * pairs - score) <= (self.model.best - self.model.worst) * pairs
    }

    /// The diagonals that an alignment with at least this score can touch. No letter may have a gap cost of its own.
    ///
    /// A path that strays x diagonals beyond the corners has x pairs fewer than the shorter sequence has letters. It
    /// also needs a gap on its way out and another on its way back, unless it starts or ends on a free border.
    #[inline]
    pub(crate) fn reach(&self, score: i64) -> Diagonals {
        let m = self.m() as i64;
        let n = self.n() as i64;
        let free = self.free;
        let gap = self.model.gaps.lower_line();
        let straying = |gaps: [(bool, i64); 2]| {
            let mut spare = self.model.best * m.min(n) - score;
            let mut slope = self.model.best;
            for (_, length) in gaps.into_iter().filter(|(free, _)| !free) {
                spare -= gap.cost(length);
                slope += gap.extend;
            }
            spare.max(0).checked_div(slope).unwrap_or(m + n).min(m + n)
        };
        let longer_target = (n - m).max(0);
        let longer_query = (m - n).max(0);
        let high = longer_target
            + straying([
                (free.target_start, longer_target),
                (free.query_end, longer_query),
            ]);
        let low = -longer_query
            - straying([
                (free.query_start, longer_query),
                (free.target_end, longer_target),
            ]);
        Diagonals { low, high }
    }

    #[inline]
    pub(crate) fn m(&self) -> usize {
        self.query.len()
    }

    #[inline]
    pub(crate) fn n(&self) -> usize {
        self.target.len()
    }

    #[inline]
    pub(crate) fn is_banded(&self) -> bool {
        self.band != Diagonals::of_table(self.m(), self.n())
    }

    #[inline]
    pub(crate) fn in_band(&self, i: usize, j: usize) -> bool {
        self.band.contains(j as i64 - i as i64)
    }

    /// The first and the last column of row `i` inside the band.
    #[inline]
    pub(crate) fn columns(&self, i: usize) -> (usize, usize) {
        (
            (i as i64 + self.band.low).max(0) as usize,
            (i + self.band.high as usize).min(self.n()),
        )
    }

    /// H(0, j), the band aside.
    #[inline]
    pub(crate) fn top_border(&self, j: usize) -> i64 {
        if self.free.target_start {
            0
        } else {
            -self.gap(&self.target[..j], L::deletion)
        }
    }

    /// H(i, 0), the band aside.
    #[inline]
    pub(crate) fn left_border(&self, i: usize) -> i64 {
        if self.free.query_start {
            0
        } else {
            -self.gap(&self.query[..i], L::insertion)
        }
    }

    /// The cost of one gap over these letters.
    #[inline(always)]
    pub(crate) fn gap(&self, letters: &[L], cost: impl Fn(L, &Model) -> i64) -> i64 {
        match letters.len() {
            0 => 0,
            length if !self.model.letter_gaps => self.model.gaps.cost(length),
            _ => self.gap_by_letters(letters, cost),
        }
    }

    #[inline(never)]
    fn gap_by_letters(&self, letters: &[L], cost: impl Fn(L, &Model) -> i64) -> i64 {
        self.model.gaps.open()
            + letters
                .iter()
                .map(|&letter| cost(letter, self.model))
                .sum::<i64>()
    }

    /// The score of the diagonal step into (i, j).
    #[inline(always)]
    pub(crate) fn pair(&self, i: usize, j: usize) -> i64 {
        self.query[i - 1].score(self.target[j - 1], self.model)
    }

    /// The score of the last `steps` diagonal steps into (i, j).
    #[inline(always)]
    pub(crate) fn diagonal(&self, i: usize, j: usize, steps: usize) -> i64 {
        let (query, target) = (&self.query[i - steps..i], &self.target[j - steps..j]);
        let pairs = query.iter().zip(target);
        let bytes = L::bytes(query).zip(L::bytes(target));
        let uniform = self
            .plain
            .or_else(|| bytes.and_then(|(query, target)| self.model.uniform_for(query, target)));
        match (uniform, L::bytes(self.query), L::bytes(self.target)) {
            (Some(uniform), Some(query), Some(target)) => {
                let different =
                    count_different([query, target], [i - steps, j - steps], steps) as i64;
                (steps as i64 - different) * uniform.identical + different * uniform.different
            }
            _ => pairs.map(|(a, &b)| a.score(b, self.model)).sum(),
        }
    }

    /// Whether ends are to be looked for along the last column, and not in every cell.
    #[inline]
    pub(crate) fn ends_in_last_column(&self) -> bool {
        self.free.query_end && !self.ends_anywhere
    }

    pub(crate) fn may_end_at(&self, i: usize, j: usize) -> bool {
        let last_row = i == self.m();
        let last_column = j == self.n();
        self.in_band(i, j)
            && (self.ends_anywhere
                || last_row && (last_column || self.free.target_end)
                || last_column && self.free.query_end)
    }

    /// The answer if a sequence is empty, when there is nothing to fill.
    pub(crate) fn trivial_end(&self) -> Option<End> {
        let i = if self.free.query_end { 0 } else { self.m() };
        let j = if self.free.target_end { 0 } else { self.n() };
        (self.m() == 0 || self.n() == 0).then(|| End {
            score: self.left_border(i) + self.top_border(j),
            i,
            j,
        })
    }
}
