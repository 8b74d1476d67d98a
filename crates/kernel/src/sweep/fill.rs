//! One strip on its way from left to right, and its stored form for the traceback.

use std::ops::Range;

use super::row::TableRow;
use crate::{
    kernels::strips::{Edges, Encoding, OVERREAD, OVERWRITE, Span, StripKernel},
    model::Letter,
    problem::{End, NONE, Problem},
    scratch::{Scratch, Use},
    simd::Block,
    traceback::Table,
};

pub(super) struct Fill<'a, K: StripKernel> {
    kernel: &'a K,
    span: Span,
    strip: K::Strip,
    front: K::Front,
    /// The steps still to take.
    pub(super) steps: Range<usize>,
}

impl<'a, K: StripKernel> Fill<'a, K> {
    pub(super) fn new(
        kernel: &'a K,
        span: Span,
        corner: i64,
        bottom: &mut TableRow<K::Cell>,
    ) -> Self {
        let skew = K::lag(K::ROWS - 1);
        let start = span.first + 1;
        let steps = start..start + span.last - span.first + skew;
        let (strip, front, anchor) = kernel.begin(span, corner);
        bottom.reset(
            span.bottom,
            anchor.column,
            anchor.score,
            start as isize - skew as isize,
        );

        Self {
            kernel,
            span,
            strip,
            front,
            steps,
        }
    }

    /// Pads the top row as far as the kernel will read.
    pub(super) fn pad<L: Letter>(&self, problem: &Problem<L>, top: &mut TableRow<K::Cell>) {
        top.pad(problem, self.steps.end + OVERREAD);
    }

    /// Takes up to `count` steps.
    pub(super) fn advance(
        &mut self,
        count: usize,
        top: &TableRow<K::Cell>,
        bottom: &mut TableRow<K::Cell>,
        table: Option<&mut [Block]>,
    ) {
        let start = self.steps.start;
        let skew = K::lag(K::ROWS - 1);
        self.steps.start += count.min(self.steps.len());
        bottom.reserve((self.steps.start + OVERWRITE) as isize);
        let edges = Edges {
            top: top.tail(start),
            bottom: bottom.tail_mut(start as isize - skew as isize),
        };
        self.kernel.run(
            &self.strip,
            &mut self.front,
            start..self.steps.start,
            edges,
            table,
        );
        bottom.last = bottom.last.max(
            self.span
                .last
                .min((self.steps.start - 1).saturating_sub(skew)),
        );
        if (bottom.first..=bottom.last).contains(&self.span.first) {
            bottom.start_at(self.span.first);
        }
    }

    /// After the last step: the best end in the strip, those along the table's last row aside.
    pub(super) fn best_end<L: Letter>(
        &self,
        problem: &Problem<L>,
        top: &TableRow<K::Cell>,
    ) -> Option<End> {
        let span = self.span;
        let j = problem.n();
        if problem.ends_anywhere || !problem.free.query_end || span.last < j {
            return self.kernel.best_cell(&self.front);
        }
        let mut best = None;
        let mut score = top.score(j);
        let padding = K::ROWS - (span.bottom - span.top);
        for row in 0..K::ROWS {
            score = self
                .kernel
                .last_column(&self.front, row, score, row < padding);
            let i = (span.top + 1 + row).saturating_sub(padding);
            best = End::better(
                best,
                (row >= padding && problem.in_band(i, j)).then_some(End { score, i, j }),
            );
        }
        best
    }
}

/// Steps that a [`StoredStrip`] holds at one time.
const WINDOW: usize = 1024;

/// A filled strip. A wide one keeps only the kernel's state at each window, and refills the window that is asked for.
pub(super) struct StoredStrip<'a, K: StripKernel> {
    fill: Fill<'a, K>,
    top: &'a TableRow<K::Cell>,
    pub(super) bottom: &'a mut TableRow<K::Cell>,
    fronts: Vec<K::Front>,
    held: Range<usize>,
    blocks: Scratch<Block>,
    /// Absolute scores of the left border; NONE where the border is made up.
    left_border: &'a dyn Fn(usize) -> i64,
}

impl<'a, K: StripKernel> StoredStrip<'a, K> {
    pub(super) fn new(
        mut fill: Fill<'a, K>,
        top: &'a TableRow<K::Cell>,
        bottom: &'a mut TableRow<K::Cell>,
        left_border: &'a dyn Fn(usize) -> i64,
    ) -> Self {
        let mut blocks = Scratch::new(Use::Table, fill.steps.len().min(WINDOW) * K::STEP_BLOCKS);
        let mut fronts = Vec::new();
        let wide = fill.steps.len() > WINDOW;
        while fill.steps.len() > WINDOW {
            fronts.push(fill.front.clone());
            fill.advance(WINDOW, top, bottom, None);
        }
        if wide {
            fronts.push(fill.front.clone());
        }
        let held = fill.steps.clone();
        fill.advance(WINDOW, top, bottom, Some(&mut blocks));
        Self {
            fill,
            top,
            bottom,
            fronts,
            held,
            blocks,
            left_border,
        }
    }

    /// This spoils the bottom row.
    #[cold]
    fn refill(&mut self, step: usize) {
        let window = (step - self.fill.span.first - 1) / WINDOW;
        let start = self.fill.span.first + 1 + window * WINDOW;
        self.fill.front = self.fronts[window].clone();
        self.fill.steps.start = start;
        self.fill
            .advance(WINDOW, self.top, self.bottom, Some(&mut self.blocks));
        self.held = start..self.fill.steps.start;
    }

    #[inline(always)]
    fn cell(&mut self, i: usize, j: usize) -> [i64; 2] {
        let row = i + K::ROWS - 1 - self.fill.span.bottom;
        let step = j + K::lag(row);
        if !self.held.contains(&step) {
            self.refill(step);
        }
        self.fill.kernel.stored(
            &self.blocks[(step - self.held.start) * K::STEP_BLOCKS..][..K::STEP_BLOCKS],
            row,
        )
    }

    #[inline(always)]
    fn absolute(&mut self, i: usize, j: usize) -> i64 {
        match (i == self.top.i, j == self.top.first) {
            (true, _) => self.top.score(j),
            (_, true) if j == 0 => (self.left_border)(i),
            (_, true) => NONE,
            _ => self.cell(i, j)[0],
        }
    }
}

impl<K: StripKernel> Table for StoredStrip<'_, K> {
    #[inline(always)]
    fn vertical_step(&mut self, i: usize, j: usize) -> i64 {
        match self.fill.kernel.encoding() {
            Encoding::Differences => self.cell(i, j)[0],
            Encoding::Absolute { .. } => self.absolute(i, j) - self.absolute(i - 1, j),
        }
    }

    #[inline(always)]
    fn horizontal_step(&mut self, i: usize, j: usize) -> i64 {
        match self.fill.kernel.encoding() {
            // Where there are rows of padding, it is their copy of the top row that the strip has seen.
            Encoding::Differences if i + K::ROWS == self.fill.span.bottom => {
                self.top.score_from(j - 1, 0, j)
            }
            Encoding::Differences => self.cell(i, j)[1],
            Encoding::Absolute { .. } => self.absolute(i, j) - self.absolute(i, j - 1),
        }
    }
}
