//! The reference: one cell at a time, for any scoring and any letters.

use super::{BestEnd, Clipping};
use crate::{model::Letter, problem::NONE};

/// H by row, and then by diagonal.
pub(super) struct Table {
    cells: Vec<i64>,
    width: usize,
}

impl Table {
    pub(super) fn get(&self, row: usize, offset: usize) -> i64 {
        self.cells[row * self.width + offset]
    }
}

pub(super) fn fill(clipping: &Clipping, floor: i64) -> Option<(Table, BestEnd)> {
    let Clipping {
        query,
        target,
        model,
        band,
        ..
    } = *clipping;
    let width = band.width();
    let mut table = Table {
        cells: vec![NONE; (query.len() + 1) * width],
        width,
    };
    // For each diagonal and gap piece: the best path that comes down into the next row's cell.
    let mut insertions = vec![[NONE; 2]; width + 1];
    let mut best: Option<BestEnd> = None;
    for row in 0..=query.len() {
        let mut deletions = [NONE; 2];
        for offset in 0..width {
            let column = usize::try_from(band.low + (row + offset) as i64).ok();
            let Some(column) = column.filter(|&column| column <= target.len()) else {
                insertions[offset] = [NONE; 2];
                continue;
            };
            let from_above = insertions[offset + 1];
            let gaps = from_above.into_iter().chain(deletions);
            let mut h = gaps.fold(-clipping.start_cost(row), i64::max);
            if row > 0 && column > 0 {
                h = h.max(
                    table.get(row - 1, offset) + query[row - 1].score(target[column - 1], model),
                );
            }
            table.cells[row * width + offset] = h;
            for (number, piece) in model.gaps.pieces().enumerate() {
                insertions[offset][number] = from_above[number].max(h - piece.open) - piece.extend;
                deletions[number] = deletions[number].max(h - piece.open) - piece.extend;
            }
            let net = h - clipping.end_cost(row);
            if net >= floor && best.is_none_or(|best| (net, row) > (best.net, best.row)) {
                best = Some(BestEnd { row, offset, net });
            }
        }
    }
    Some((table, best?))
}
