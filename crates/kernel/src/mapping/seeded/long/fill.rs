//! A path along a chain: the best one through each box between two anchors, and on beyond both ends.
//!
//! The boxes are small and many, so they fill the lanes. Only a proof can say that the whole path is the best.

use std::ops::Range;

use rayon::prelude::*;

use super::limits;
use crate::{
    chain::Anchor,
    compare::count_different,
    costs,
    mapping::seeded::{
        budget::Allowance,
        path::{Cell, Path, Run, Table},
        setting::Setting,
    },
    tasks::task::Task,
    values::{alignment::Alignment, cigar::Op},
};

/// How the path between two pins is found.
#[derive(Clone, Copy, PartialEq)]
enum Filling {
    /// No two gaps could make up for the diagonal's mismatches.
    Diagonal,
    ShortGaps,
    AnyGaps,
}

/// The part of the table between two pins.
struct Block<'a> {
    query: &'a [u8],
    target: &'a [u8],
    filling: Filling,
}

/// The way through some blocks, and the cells that it took.
struct Filled {
    runs: Vec<Run>,
    cells: u64,
}

pub(super) struct Filler<'f> {
    pub(super) setting: &'f Setting<'f>,
    pub(super) table: Table<'f>,
    /// It is charged for the cells.
    pub(super) allowance: &'f mut Allowance,
}

impl<'f> Filler<'f> {
    /// The path stays within `rows`, as the anchors do. Its ends run on into unrelated letters, and are yet to be cut.
    pub(super) fn along(&mut self, anchors: &[Anchor], rows: Range<usize>) -> Path {
        let pins = pins(anchors);
        let mut path = self.leading_to(pins[0], rows.start);
        self.through(&pins, &mut path);
        let end = path.end;
        let query = &self.table.query[end.row..rows.end];
        let beyond = self.extension(query.iter(), self.table.target[end.column..].iter());
        for &run in &beyond.runs {
            path.push_leftmost(&self.table, run);
        }
        path
    }

    /// A path from row `top` or later to a cell.
    fn leading_to(&mut self, end: Cell, top: usize) -> Path {
        let query = self.table.query[top..end.row].iter().rev();
        let backwards = self.extension(query, self.table.target[..end.column].iter().rev());
        let mut path = Path::at(Cell {
            row: end.row - backwards.end.row,
            column: end.column - backwards.end.column,
        });
        for &run in backwards.runs.iter().rev() {
            path.push_leftmost(&self.table, run);
        }
        path
    }

    /// Adds the best way from each pin to the next.
    pub(super) fn through(&mut self, pins: &[Cell], path: &mut Path) {
        let boxes = pins.len() - 1;
        let of_share = |number: usize| {
            let first = number * costs::BOXES_IN_SHARE;
            self.between(&pins[first..=boxes.min(first + costs::BOXES_IN_SHARE)])
        };
        let shares = (0..boxes.div_ceil(costs::BOXES_IN_SHARE)).into_par_iter();
        let filled: Vec<Filled> = shares.map(of_share).collect();
        for Filled { runs, cells } in filled {
            self.allowance.charge(cells);
            for run in runs {
                path.push_leftmost(&self.table, run);
            }
        }
    }

    fn between(&self, pins: &[Cell]) -> Filled {
        let blocks = Vec::from_iter(pins.windows(2).map(|pins| self.block(pins[0], pins[1])));
        let mut cells = 0;
        let mut with_short_gaps = self.align_blocks(&blocks, Filling::ShortGaps, &mut cells);
        let mut with_any_gaps = self.align_blocks(&blocks, Filling::AnyGaps, &mut cells);
        let mut runs = Vec::new();
        for (block, &from) in blocks.iter().zip(pins) {
            let alignment = match block.filling {
                Filling::Diagonal => None,
                Filling::ShortGaps => with_short_gaps.next(),
                Filling::AnyGaps => with_any_gaps.next(),
            };
            if let Some(alignment) = alignment {
                runs.extend(alignment.cigar().runs().map(Run::new));
            } else {
                let mut diagonal = Path::at(from);
                diagonal.push_pairs(&self.table, block.query.len());
                runs.extend(diagonal.runs);
            }
        }
        Filled { runs, cells }
    }

    fn block(&self, from: Cell, to: Cell) -> Block<'f> {
        let Table {
            query,
            target,
            model,
            ..
        } = self.table;
        let rows = to.row - from.row;
        let drift = to.diagonal().abs_diff(from.diagonal()) as usize;
        let mismatches = || count_different([query, target], [from.row, from.column], rows) as i64;
        let filling = if drift >= limits::LONG_GAP {
            Filling::AnyGaps
        } else if drift == 0 && mismatches() * (model.best - model.worst) <= 2 * model.gaps.cost(1)
        {
            Filling::Diagonal
        } else {
            Filling::ShortGaps
        };
        Block {
            query: &query[from.row..to.row],
            target: &target[from.column..to.column],
            filling,
        }
    }

    /// The alignments of the blocks that need this filling, in order. Their cells are counted.
    fn align_blocks(
        &self,
        blocks: &[Block],
        filling: Filling,
        cells: &mut u64,
    ) -> impl Iterator<Item = Alignment> + use<> {
        let planners = &self.setting.planners;
        let planner = if filling == Filling::ShortGaps {
            &planners.short_gaps
        } else {
            &planners.global
        };
        let chosen = blocks.iter().filter(|block| block.filling == filling);
        let mut tasks = Vec::from_iter(chosen.map(|block| Task::new(block.query, block.target)));
        *cells += tasks.iter().map(Task::cells).sum::<u64>();
        let alignments = self.setting.align(planner, &mut tasks).into_iter();
        alignments.map(|alignment| alignment.expect("a task without a floor has an alignment"))
    }

    /// A path from the first letters on, a tile at a time, until it has fallen far below its peak (after Turakhia et
    /// al., 2018). The end of each tile's path is dropped, since it cannot know what follows.
    fn extension<'l, L>(&mut self, query: L, target: L) -> Path
    where
        L: Iterator<Item = &'l u8> + Clone,
    {
        let model = self.table.model;
        let mut path = Path::at(Cell::default());
        let mut score = 0;
        let mut peak = 0;
        while score + limits::EXTENSION_DROP * model.best >= peak {
            let rows = Vec::from_iter(
                query
                    .clone()
                    .skip(path.end.row)
                    .take(limits::TILE_ROWS)
                    .copied(),
            );
            let width = rows.len() + limits::TILE_SLACK;
            let columns = Vec::from_iter(target.clone().skip(path.end.column).take(width).copied());
            let Some(tile) = self.tile(&rows, &columns) else {
                break;
            };
            let table = Table {
                query: &rows,
                target: &columns,
                ..self.table
            };
            let is_last = rows.len() < limits::TILE_ROWS || columns.len() < width;
            let is_kept = |(cell, _): &(Cell, Run)| is_last || cell.row < limits::KEPT_TILE_ROWS;
            for (cell, run) in tile.steps().take_while(is_kept) {
                score += table.score(cell, run);
                peak = peak.max(score);
                path.push(run);
            }
            if is_last {
                break;
            }
        }
        path
    }

    /// The best path from the first cell to the last row or column. `None` if it pairs no letters.
    fn tile(&mut self, query: &[u8], target: &[u8]) -> Option<Path> {
        let task = Task::new(query, target);
        self.allowance.charge(task.cells());
        let alignment = self
            .setting
            .align(&self.setting.planners.extension, &mut [task])
            .pop()??;
        (alignment.cigar().count(Op::Match) > 0).then(|| Path::of(&alignment, Cell::default()))
    }
}

/// The cells that the path must pass: the middles of the first anchor, of the last, and of some between. An anchor's
/// ends may match by chance, beside a gap that belongs inside it.
fn pins(anchors: &[Anchor]) -> Vec<Cell> {
    let middle = |anchor: &Anchor| {
        let half = (anchor.end_row - anchor.row) / 2;
        Cell {
            row: (anchor.row + half) as usize,
            column: (anchor.column + half) as usize,
        }
    };
    let mut last = middle(&anchors[0]);
    let mut pins = vec![last];
    for (at, anchor) in anchors.iter().enumerate().skip(1) {
        let cell = middle(anchor);
        if cell.row >= last.row + limits::PIN_SPACING || at + 1 == anchors.len() {
            pins.push(cell);
            last = cell;
        }
    }
    pins
}
