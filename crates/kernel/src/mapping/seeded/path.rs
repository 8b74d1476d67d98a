//! An alignment while it is being put together, cut and compared: its runs from first to last, in a whole table.

use std::ops::Range;

use smallvec::SmallVec;

use crate::{
    compare::{AT_ONCE, differences},
    model::{Letter, Model},
    problem::{End, Problem},
    trail::Trail,
    values::{alignment::Alignment, cigar::Op, mode::Mode},
};

/// A read on one strand against one target.
#[derive(Clone, Copy)]
pub(super) struct Table<'a> {
    pub(super) query: &'a [u8],
    pub(super) target: &'a [u8],
    pub(super) model: &'a Model,
    /// Whether every match has the best score.
    pub(super) matches_are_best: bool,
    pub(super) clip_cost: i64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Cell {
    pub(super) row: usize,
    pub(super) column: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Run {
    pub(super) length: u32,
    pub(super) op: Op,
}

impl Cell {
    pub(super) fn diagonal(self) -> i64 {
        self.column as i64 - self.row as i64
    }

    #[inline]
    pub(super) fn after(self, run: Run) -> Self {
        let length = run.length as usize;
        Self {
            row: self.row + length * usize::from(run.op != Op::Deletion),
            column: self.column + length * usize::from(run.op != Op::Insertion),
        }
    }
}

impl Run {
    #[inline]
    pub(super) fn new((length, op): (usize, Op)) -> Self {
        Self {
            length: length as u32,
            op,
        }
    }

    #[inline]
    pub(super) fn is_gap(self) -> bool {
        matches!(self.op, Op::Insertion | Op::Deletion)
    }
}

/// Some pairs of letters down a diagonal.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub(super) start: Cell,
    pub(super) length: usize,
    /// A bit for each pair that may not be a match with the best score.
    pub(super) different: u64,
}

impl Stretch {
    /// A bit for each of the other pairs.
    #[inline(always)]
    pub(super) fn same(self) -> u64 {
        !self.different & u64::MAX >> (AT_ONCE - self.length)
    }

    #[inline(always)]
    pub(super) fn each_difference(self, mut visit: impl FnMut(Cell)) {
        let mut left = self.different;
        while left != 0 {
            let at = left.trailing_zeros() as usize;
            visit(Cell {
                row: self.start.row + at,
                column: self.start.column + at,
            });
            left &= left - 1;
        }
    }
}

impl Table<'_> {
    /// What a path pays that starts in this row.
    #[inline]
    pub(super) fn start_cost(&self, row: usize) -> i64 {
        if row > 0 { self.clip_cost } else { 0 }
    }

    #[inline]
    pub(super) fn end_cost(&self, row: usize) -> i64 {
        if row < self.query.len() {
            self.clip_cost
        } else {
            0
        }
    }

    /// So many cells down a diagonal, up to [`AT_ONCE`] at a time.
    #[inline(always)]
    pub(super) fn stretches(&self, from: Cell, count: usize) -> impl Iterator<Item = Stretch> {
        (0..count).step_by(AT_ONCE).map(move |done| {
            let length = AT_ONCE.min(count - done);
            let start = Cell {
                row: from.row + done,
                column: from.column + done,
            };
            let different = if self.matches_are_best {
                differences([self.query, self.target], [start.row, start.column], length)
            } else {
                u64::MAX >> (AT_ONCE - length)
            };
            Stretch {
                start,
                length,
                different,
            }
        })
    }

    /// Shows `visit` each of so many cells down a diagonal whose next pair may not be a match with the best score.
    #[inline(always)]
    pub(super) fn each_difference(&self, from: Cell, count: usize, mut visit: impl FnMut(Cell)) {
        for stretch in self.stretches(from, count) {
            stretch.each_difference(&mut visit);
        }
    }

    /// The score of a run that starts at a cell.
    #[inline]
    pub(super) fn score(&self, from: Cell, run: Run) -> i64 {
        let length = run.length as usize;
        match run.op {
            Op::Insertion | Op::Deletion => -self.model.gaps.cost(length),
            Op::Match if self.matches_are_best => self.model.best * length as i64,
            Op::Match | Op::Mismatch => {
                let pairs = self.query[from.row..][..length]
                    .iter()
                    .zip(&self.target[from.column..]);
                pairs.map(|(a, &b)| a.score(b, self.model)).sum()
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Path {
    pub(super) start: Cell,
    pub(super) end: Cell,
    /// None is empty, and neighbours differ.
    pub(super) runs: SmallVec<[Run; 12]>,
}

impl Path {
    pub(super) fn at(start: Cell) -> Self {
        Self {
            start,
            end: start,
            runs: SmallVec::new(),
        }
    }

    /// From an alignment of the letters that begin at `corner`.
    pub(super) fn of(alignment: &Alignment, corner: Cell) -> Self {
        let cell = |row: usize, column: usize| Cell {
            row: corner.row + row,
            column: corner.column + column,
        };
        let (rows, columns) = (alignment.query_range(), alignment.target_range());
        Self {
            start: cell(rows.start, columns.start),
            end: cell(rows.end, columns.end),
            runs: alignment.cigar().runs().map(Run::new).collect(),
        }
    }

    pub(super) fn rows(&self) -> Range<usize> {
        self.start.row..self.end.row
    }

    pub(super) fn columns(&self) -> Range<usize> {
        self.start.column..self.end.column
    }

    /// Each run with the cell at which it starts.
    pub(super) fn steps(&self) -> impl Iterator<Item = (Cell, Run)> {
        self.runs.iter().scan(self.start, |cell, &run| {
            Some((std::mem::replace(cell, cell.after(run)), run))
        })
    }

    #[inline]
    pub(super) fn push(&mut self, run: Run) {
        self.end = self.end.after(run);
        match self.runs.last_mut() {
            Some(last) if last.op == run.op => last.length += run.length,
            _ if run.length == 0 => {}
            _ => self.runs.push(run),
        }
    }

    /// Goes down its diagonal.
    pub(super) fn push_pairs(&mut self, table: &Table, count: usize) {
        let last_row = self.end.row + count;
        table.each_difference(self.end, count, |cell| {
            self.push(Run::new((cell.row - self.end.row, Op::Match)));
            let is_match = table.query[cell.row].matches(table.target[cell.column], table.model);
            self.push(Run::new((
                1,
                if is_match { Op::Match } else { Op::Mismatch },
            )));
        });
        self.push(Run::new((last_row - self.end.row, Op::Match)));
    }

    /// Adds a run. A gap is moved left through a repeat, as the tie rule would have put it, so that reads agree on it.
    #[inline]
    pub(super) fn push_leftmost(&mut self, table: &Table, run: Run) {
        let movable = match self.runs.last() {
            // One match stays, so that the gap remains a run of its own.
            Some(last) if run.is_gap() && last.op == Op::Match => last.length as usize - 1,
            _ => return self.push(run),
        };
        let (letters, start) = match run.op {
            Op::Insertion => (table.query, self.end.row),
            _ => (table.target, self.end.column),
        };
        let repeats =
            |&back: &usize| letters[start - back] == letters[start + run.length as usize - back];
        let moved = (1..=movable).take_while(repeats).count();
        let last = self.runs.len() - 1;
        self.runs[last].length -= moved as u32;
        self.end.row -= moved;
        self.end.column -= moved;
        self.push(run);
        self.push(Run::new((moved, Op::Match)));
    }

    /// The part before a column, and the part from it on.
    pub(super) fn cut_at_column(&self, column: usize) -> [Self; 2] {
        let mut before = Self::at(self.start);
        let mut later = Vec::new();
        for (cell, run) in self.steps() {
            let room = column.saturating_sub(cell.column) as u32;
            let length = if run.op == Op::Insertion && room > 0 {
                run.length
            } else {
                run.length.min(room)
            };
            before.push(Run { length, ..run });
            later.push(Run {
                length: run.length - length,
                ..run
            });
        }
        let mut after = Self::at(before.end);
        later.into_iter().for_each(|run| after.push(run));
        [before, after]
    }

    /// As an alignment of the read's strand. This scores it once more, from its runs.
    pub(super) fn to_alignment(&self, table: &Table, score: i64) -> Alignment {
        let (query, target) = (&table.query[self.rows()], &table.target[self.columns()]);
        let problem = Problem::new(query, target, table.model, Mode::Global, None);
        let mut trail = Trail::new(
            &problem,
            End {
                score,
                i: query.len(),
                j: target.len(),
            },
        );
        for run in self.runs.iter().rev() {
            trail.step(run.op, run.length as usize);
        }
        trail.finish().within(
            [self.start.row, self.start.column],
            [table.query.len(), table.target.len()],
        )
    }
}
