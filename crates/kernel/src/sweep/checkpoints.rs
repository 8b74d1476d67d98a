//! Rows kept for the traceback, within a budget. When they outgrow it, every other one is dropped.

use bytemuck::{Pod, Zeroable};

use super::row::TableRow;
use crate::{
    scratch::{Scratch, Use},
    simd::Cell,
};

/// Rows that a traceback's pass keeps whatever the budget, so that each level of recomputation is shorter.
pub(crate) const FEWEST_ROWS: usize = 4;

/// With this much, or room for this many rows, recomputing between them is a small part of the work.
const AMPLE_BYTES: usize = 4 << 20;
const AMPLE_ROWS: usize = 64;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    base: i64,
    i: usize,
    first: usize,
    start: usize,
    end: usize,
}

pub(super) struct Checkpoints<T> {
    entries: Scratch<Entry>,
    cells: Scratch<T>,
    budget: usize,
    fewest: usize,
    offered: usize,
    stride: usize,
}

impl<T: Cell> Checkpoints<T> {
    pub(super) fn new(budget: usize, fewest: usize) -> Self {
        let entries = Scratch::new(Use::Small, 0);
        let cells = Scratch::new(Use::Checkpoints, 0);
        Self {
            entries,
            cells,
            budget,
            fewest,
            offered: 0,
            stride: 1,
        }
    }

    /// Keeps the row up to column `last`, if it is its turn.
    pub(super) fn offer(&mut self, row: &TableRow<T>, last: usize, more_to_come: usize) {
        self.offered += 1;
        let last = last.min(row.last);
        let size = row.slices(row.first, last).map(size_of_val).sum::<usize>() + size_of::<Entry>();
        if self.offered == 1 {
            self.budget = self.budget.min(AMPLE_BYTES.max(AMPLE_ROWS * size));
        }
        if self.offered == 1 && self.fewest == 0 {
            // Rows mostly narrow towards the end. A good first guess saves thinning them again and again.
            self.stride = (size / 2).saturating_mul(more_to_come) / self.budget.max(1) + 1;
        }
        while self.offered.is_multiple_of(self.stride) {
            if self.bytes() + size <= self.budget || self.entries.len() < self.fewest {
                let start = self.cells.len();
                row.slices(row.first, last)
                    .for_each(|cells| self.cells.extend(cells));
                self.entries.push(Entry {
                    base: row.base,
                    i: row.i,
                    first: row.first,
                    start,
                    end: self.cells.len(),
                });
                return;
            }
            if self.entries.is_empty() {
                return;
            }
            self.thin();
        }
    }

    fn thin(&mut self) {
        let kept = self.entries.len() / 2;
        let mut end = 0;
        for index in 0..kept {
            let entry = self.entries[2 * index + 1];
            self.cells.copy_within(entry.start..entry.end, end);
            self.entries[index] = Entry {
                start: end,
                end: end + entry.end - entry.start,
                ..entry
            };
            end = self.entries[index].end;
        }
        self.entries.resize(kept);
        self.cells.resize(end);
        self.stride *= 2;
    }

    fn bytes(&self) -> usize {
        size_of_val(&*self.cells) + size_of_val(&*self.entries)
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    /// The number of the row kept at `index`.
    pub(super) fn row(&self, index: usize) -> usize {
        self.entries[index].i
    }

    pub(super) fn restore(&self, index: usize, row: &mut TableRow<T>) {
        let entry = self.entries[index];
        row.reset(entry.i, entry.first, entry.base, entry.first as isize + 1);
        row.append(&self.cells[entry.start..entry.end]);
    }
}
