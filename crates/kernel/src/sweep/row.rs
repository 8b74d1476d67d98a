//! One row of the table, as strips hand it on.

use crate::{
    kernels::{
        recurrence::largest_step,
        strips::{Encoding, StripKernel},
    },
    model::Letter,
    problem::{End, NONE, Problem},
    scratch::{Scratch, Use},
    simd::Cell,
};

/// The cells of columns `first + 1 ..= last`. No score in it is higher than the true one.
pub(super) struct TableRow<T> {
    pub(super) i: usize,
    pub(super) first: usize,
    pub(super) last: usize,
    /// H(i, first).
    pub(super) base: i64,
    /// The column of `cells[_][0]`.
    origin: isize,
    /// H, and the insertions in progress under each gap piece.
    cells: [Scratch<T>; 3],
    arrays: usize,
    encoding: Encoding,
    extend: i64,
}

impl<T: Cell> TableRow<T> {
    pub(super) fn new<K: StripKernel<Cell = T>, L>(kernel: &K, problem: &Problem<L>) -> Self {
        let cells = [(); 3].map(|()| Scratch::new(Use::Row, 0));
        let arrays = 1 + if K::AFFINE {
            problem.model.gaps.pieces().count()
        } else {
            0
        };
        let encoding = kernel.encoding();
        let extend = problem.model.gaps.extend();
        Self {
            i: 0,
            first: 0,
            last: 0,
            base: 0,
            origin: 1,
            cells,
            arrays,
            encoding,
            extend,
        }
    }

    /// Makes it an empty row `i`, with room for cells from column `origin` on.
    pub(super) fn reset(&mut self, i: usize, first: usize, base: i64, origin: isize) {
        self.i = i;
        self.first = first;
        self.last = first;
        self.base = base;
        self.origin = origin;
    }

    /// Makes it the table's top border, as far as column `last`.
    pub(super) fn load_border<L: Letter>(&mut self, problem: &Problem<L>, last: usize) {
        let model = problem.model;
        let last = last.min(problem.columns(0).1);
        self.reset(0, 0, 0, 1);
        let gaps = &model.gaps;
        match self.encoding {
            // Padding will lay the gap, as far as it is needed.
            Encoding::Differences if !problem.free.target_start && gaps.short().is_none() => {}
            Encoding::Differences => {
                let mut grow = |last: usize, step: i64| {
                    self.grow_all(last, [step, step - gaps.open(), step - gaps.opening(1)]);
                };
                if problem.free.target_start {
                    return grow(last, gaps.extend());
                }
                for j in (1..=last).take_while(|&j| gaps.opening(j - 1) < gaps.open()) {
                    grow(j, gaps.opening(j - 1) - gaps.opening(j));
                }
                grow(last, 0);
            }
            Encoding::Absolute { zero } if problem.free.target_start => {
                self.grow(last, [zero, self.lowest(problem)])
            }
            Encoding::Absolute { .. } => {
                self.grow(last, [NONE; 2]);
                let mut letters = 0;
                for (j, (cell, letter)) in
                    (1..).zip(self.cells[0][..last].iter_mut().zip(problem.target))
                {
                    letters += letter.deletion(model);
                    *cell = T::wrap(-letters - gaps.opening(j));
                }
            }
        }
    }

    /// The best end in it, if it is the table's last row and alignments end there.
    pub(super) fn best_end<L: Letter>(&self, problem: &Problem<L>) -> Option<End> {
        let mut best = None;
        if problem.ends_anywhere || self.i < problem.m() {
            return None;
        }
        if !problem.free.target_end {
            return (self.last == problem.n()).then(|| End {
                score: self.score(self.last),
                i: self.i,
                j: self.last,
            });
        }
        self.each_column(problem, &mut |j, score| {
            if best.is_none_or(|end: End| score > end.score) {
                best = Some(End {
                    score,
                    i: self.i,
                    j,
                });
            }
        });
        best
    }

    pub(super) fn each_column<L: Letter>(
        &self,
        problem: &Problem<L>,
        visit: &mut impl FnMut(usize, i64),
    ) {
        let leftmost = problem.columns(self.i).0;
        let mut known = self.first;
        let mut score = self.base;
        for j in leftmost.max(self.first + usize::from(self.first > 0))..=self.last {
            score = self.score_from(known, score, j);
            known = j;
            visit(j, score);
        }
    }

    fn lowest<L>(&self, problem: &Problem<L>) -> i64 {
        match self.encoding {
            Encoding::Absolute { zero } if problem.starts_anywhere => zero,
            _ => NONE.max(T::MIN.into()),
        }
    }

    #[inline]
    fn index(&self, column: usize) -> usize {
        (column as isize - self.origin) as usize
    }

    /// Makes room for cells up to `column`.
    #[inline]
    pub(super) fn reserve(&mut self, column: isize) {
        let len = (column + 1 - self.origin) as usize;
        self.cells[..self.arrays]
            .iter_mut()
            .filter(|cells| cells.len() < len)
            .for_each(|cells| cells.resize(len));
    }

    /// For made-up cells. The main piece's state is never too high for the short one.
    fn grow(&mut self, last: usize, [score, insertion]: [i64; 2]) {
        self.grow_all(last, [score, insertion, insertion]);
    }

    fn grow_all(&mut self, last: usize, values: [i64; 3]) {
        if last > self.last {
            self.reserve(last as isize);
            let range = self.index(self.last + 1)..self.index(last + 1);
            for (cells, value) in self.cells[..self.arrays].iter_mut().zip(values) {
                cells[range.clone()].fill(T::wrap(value));
            }
            self.last = last;
        }
    }

    /// Continues the row to column `last` with scores that cannot be too high: one deletion, as far as the band goes.
    pub(super) fn pad<L: Letter>(&mut self, problem: &Problem<L>, last: usize) {
        let lowest = self.lowest(problem);
        if self.encoding == Encoding::Differences {
            let open = problem.model.gaps.open();
            let in_band = last.min(problem.columns(self.i).1);
            self.grow(in_band.min(self.last + 1), [-open, -2 * open]);
            self.grow(in_band, [0, -open]);
            self.grow(last, [0, lowest]);
        } else {
            self.grow(last, [lowest; 2]);
        }
    }

    /// Drops the columns up to `first`.
    pub(super) fn start_at(&mut self, first: usize) {
        (self.first, self.base) = (first, self.score(first));
    }

    /// Drops the columns up to `first`, and frees their room.
    pub(super) fn forget(&mut self, first: usize) {
        self.start_at(first);
        let kept = self.index(first + 1)..self.index(self.last + 1);
        self.cells[..self.arrays]
            .iter_mut()
            .for_each(|cells| cells.copy_within(kept.clone(), 0));
        self.origin = first as isize + 1;
    }

    /// Raises the corner to the least that its neighbour implies. A made-up left border pays for a new gap in each
    /// strip, and its distance from a long insertion beside it would otherwise outgrow the lanes.
    pub(super) fn mend_corner<L>(&mut self, problem: &Problem<L>) {
        if self.encoding == Encoding::Differences && self.first > 0 && self.last > self.first {
            let at = self.index(self.first + 1);
            let excess = (self.cells[0][at].into() - largest_step(problem.model)).max(0);
            self.base += excess;
            for cells in self.cells[..self.arrays].iter_mut() {
                cells[at] = T::wrap((cells[at].into() - excess).max(T::MIN.into()));
            }
        }
    }

    /// Whether each difference inside the band is in the range that [`largest_step`] derives. One that had wrapped
    /// around in its lane would not be.
    pub(super) fn steps_are_in_range<L: Letter>(&self, problem: &Problem<L>) -> bool {
        let model = problem.model;
        let (leftmost, rightmost) = problem.columns(self.i);
        let mismatch = (model.worst + 2 * model.gaps.extend()).min(0);
        let range = -model.gaps.open()..=largest_step(model) + 2 * model.gaps.open() - mismatch;
        let mut columns = self.first.max(leftmost) + 1..=self.last.min(rightmost);
        self.encoding != Encoding::Differences
            || columns.all(|j| range.contains(&self.cells[0][self.index(j)].into()))
    }

    /// The arrays, from `column` on.
    #[inline]
    pub(super) fn tail(&self, column: usize) -> [&[T]; 3] {
        let mut tails = self
            .cells
            .each_ref()
            .map(|cells| cells.get(self.index(column)..).unwrap_or_default());
        tails[self.arrays..].fill(&[]);
        tails
    }

    #[inline]
    pub(super) fn tail_mut(&mut self, column: isize) -> [&mut [T]; 3] {
        let at = (column - self.origin) as usize;
        let mut tails = self
            .cells
            .each_mut()
            .map(|cells| cells.get_mut(at..).unwrap_or_default());
        tails[self.arrays..].fill_with(Default::default);
        tails
    }

    /// The arrays in use, for columns `after + 1 ..= last`.
    pub(super) fn slices(&self, after: usize, last: usize) -> impl Iterator<Item = &[T]> {
        self.tail(after + 1)
            .into_iter()
            .take(self.arrays)
            .map(move |cells| &cells[..last - after])
    }

    /// Adds columns, given as what [`Self::slices`] yields, end to end.
    pub(super) fn append(&mut self, arrays: &[T]) {
        let count = arrays.len() / self.arrays;
        self.extend(
            [0, 1, 2].map(|array| arrays.get(array * count..).unwrap_or_default()),
            count,
        );
    }

    /// Adds the columns of a row that starts where this one ends, and if `with_base` takes its base.
    pub(super) fn append_row(&mut self, next: &Self, with_base: bool) {
        self.base = if with_base { next.base } else { self.base };
        self.extend(next.tail(next.first + 1), next.last - next.first);
    }

    fn extend(&mut self, arrays: [&[T]; 3], count: usize) {
        let at = self.index(self.last + 1);
        self.last += count;
        self.reserve(self.last as isize);
        for (cells, array) in self.cells[..self.arrays].iter_mut().zip(arrays) {
            cells[at..at + count].copy_from_slice(&array[..count]);
        }
    }

    /// H(i, j).
    #[inline]
    pub(super) fn score(&self, j: usize) -> i64 {
        self.score_from(self.first, self.base, j)
    }

    /// H(i, j), given H(i, known). It takes time in proportion to their distance.
    #[inline(always)]
    pub(super) fn score_from(&self, known: usize, score: i64, j: usize) -> i64 {
        match self.encoding {
            Encoding::Absolute { .. } if j == self.first => self.base,
            Encoding::Absolute { zero } => self.cells[0][self.index(j)].into() - zero,
            Encoding::Differences => {
                let steps =
                    &self.cells[0][self.index(known.min(j) + 1)..self.index(known.max(j) + 1)];
                let change = sum(steps) - self.extend * steps.len() as i64;
                if j >= known {
                    score + change
                } else {
                    score - change
                }
            }
        }
    }
}

#[inline(always)]
fn sum<T: Cell>(cells: &[T]) -> i64 {
    if size_of::<T>() > 1 {
        return cells.iter().map(|&cell| cell.into()).sum();
    }
    // Sums of unsigned bytes, in blocks of a fixed size, compile to one instruction a block.
    let (blocks, rest) = bytemuck::cast_slice::<T, u8>(cells).as_chunks::<16>();
    let block = |block: &[u8; 16]| {
        block
            .iter()
            .map(|&byte| u32::from(byte ^ 0x80))
            .sum::<u32>()
    };
    let whole: i64 = blocks
        .iter()
        .map(|bytes| i64::from(block(std::hint::black_box(bytes))) - 16 * 0x80)
        .sum();
    whole + rest.iter().map(|&byte| i64::from(byte as i8)).sum::<i64>()
}
