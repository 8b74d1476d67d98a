//! A short read's best alignment within a band, when each end of the read that is left unaligned has a cost.
//!
//! It is the local recurrence with two changes: a path that starts below the first row, or ends above the last, pays
//! the clip cost. What is then left of its score is its *net*. Only H is stored, and the traceback tries each length of
//! gap, so it needs no gap states.

mod scalar;
#[cfg(test)]
mod tests;
mod vectors;

use smallvec::SmallVec;

use crate::{
    compare::common_suffix,
    model::{Letter, Model},
    problem::Diagonals,
    simd::Isa,
    values::cigar::Op,
};

/// A band has a multiple of this many diagonals.
pub(crate) const BAND_STEP: usize = 32;

#[derive(Clone, Copy)]
pub(crate) struct Clipping<'a> {
    pub(crate) query: &'a [u8],
    pub(crate) target: &'a [u8],
    pub(crate) model: &'a Model,
    pub(crate) clip_cost: i64,
    /// From [`whole_steps`]. It may reach past the table.
    pub(crate) band: Diagonals,
}

#[derive(Debug, PartialEq)]
pub(crate) struct ClippedPath {
    /// The cell at which it starts.
    pub(crate) row: usize,
    pub(crate) column: usize,
    /// From the last to the first. Neighbours may have the same operation.
    pub(crate) runs: SmallVec<[(usize, Op); 8]>,
    pub(crate) net: i64,
}

/// Where the best path ends. Of equally good ones it is in the last row, and there on the lowest diagonal.
#[derive(Clone, Copy)]
struct BestEnd {
    row: usize,
    /// Its diagonal, counted from the band's lowest.
    offset: usize,
    net: i64,
}

/// The narrowest band that holds these diagonals, with them in its middle.
pub(crate) fn whole_steps(diagonals: Diagonals) -> Diagonals {
    let width = diagonals.width().next_multiple_of(BAND_STEP);
    let low = diagonals.low - ((width - diagonals.width()) / 2) as i64;
    Diagonals {
        low,
        high: low + width as i64 - 1,
    }
}

impl Clipping<'_> {
    /// The path with the highest net, if that reaches the floor, which is above 0.
    pub(crate) fn best(&self, isa: Option<Isa>, floor: i64) -> Option<ClippedPath> {
        debug_assert!(floor > 0 && self.band.width().is_multiple_of(BAND_STEP));
        if let Some((isa, scores)) = isa.zip(vectors::fitting_scores(self)) {
            let (table, end) = vectors::fill(isa, self, scores, floor)?;
            return Some(self.trace(|row, offset| table.get(row, offset), end));
        }
        let (table, end) = scalar::fill(self, floor)?;
        Some(self.trace(|row, offset| table.get(row, offset), end))
    }

    /// What a path pays that starts in this row.
    #[inline]
    fn start_cost(&self, row: usize) -> i64 {
        if row > 0 { self.clip_cost } else { 0 }
    }

    #[inline]
    fn end_cost(&self, row: usize) -> i64 {
        if row < self.query.len() {
            self.clip_cost
        } else {
            0
        }
    }

    /// The target's letters that the band meets.
    fn letters_in_band(&self) -> &[u8] {
        let inside = |column: i64| column.clamp(0, self.target.len() as i64) as usize;
        &self.target[inside(self.band.low)..inside(self.band.high + self.query.len() as i64)]
    }

    /// It pairs letters wherever it can, so that gaps lie to the left and the least is clipped.
    #[inline]
    fn trace(&self, h: impl Fn(usize, usize) -> i64, end: BestEnd) -> ClippedPath {
        let model = self.model;
        let identical_is_best = model.identical_is_best(self.query);
        let BestEnd {
            mut row,
            mut offset,
            net,
        } = end;
        let mut runs = SmallVec::new();
        loop {
            let column = (self.band.low + (row + offset) as i64) as usize;
            let here = h(row, offset);
            let query = &self.query[..row];
            let target = &self.target[..column];
            let same = if identical_is_best {
                common_suffix(query, target, row)
            } else {
                0
            };
            let run = if same > 0 && h(row - same, offset) + same as i64 * model.best == here {
                (same, Op::Match)
            } else if let Some((&a, &b)) = query.last().zip(target.last())
                && h(row - 1, offset) + a.score(b, model) == here
            {
                (
                    1,
                    if a.matches(b, model) {
                        Op::Match
                    } else {
                        Op::Mismatch
                    },
                )
            } else if here == -self.start_cost(row) {
                return ClippedPath {
                    row,
                    column,
                    runs,
                    net,
                };
            } else {
                self.gap_before(&h, row, offset)
            };
            match run {
                (length, Op::Deletion) => offset -= length,
                (length, Op::Insertion) => {
                    row -= length;
                    offset += length;
                }
                (length, _) => row -= length,
            }
            runs.push(run);
        }
    }

    /// The longest gap that explains a cell, so that the path does not go on with a gap of the same kind.
    fn gap_before(
        &self,
        h: impl Fn(usize, usize) -> i64,
        row: usize,
        offset: usize,
    ) -> (usize, Op) {
        let before = |length: usize| h(row, offset) + self.model.gaps.cost(length);
        let longest_insertion = row.min(self.band.width() - 1 - offset);
        let deleted = (1..=offset).rfind(|&length| h(row, offset - length) == before(length));
        let inserted = || {
            (1..=longest_insertion)
                .rfind(|&length| h(row - length, offset + length) == before(length))
        };
        let gap = deleted.map(|length| (length, Op::Deletion));
        gap.or_else(|| Some((inserted()?, Op::Insertion)))
            .expect("a cell that is neither a pair nor a start ends a gap")
    }
}
