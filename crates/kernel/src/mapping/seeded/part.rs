//! A part of a read at its place: a row in the making.

use std::ops::Range;

use super::{
    path::Path,
    quality::Evidence,
    read::Read,
    setting::Setting,
    split::{self, Piece},
};
use crate::{
    ranges::shared,
    values::{reads::Proved, strand::Strand},
};

/// A path in the table of one strand against one target.
#[derive(Clone)]
pub(super) struct Placed {
    pub(super) target: usize,
    pub(super) strand: Strand,
    pub(super) path: Path,
    pub(super) score: i64,
}

pub(super) struct Part {
    pub(super) placed: Placed,
    pub(super) evidence: Evidence,
    pub(super) proved: Proved,
}

/// What a search has made of a read.
pub(super) struct Findings {
    /// No two share a letter of the read.
    pub(super) parts: Vec<Part>,
    /// Further places, if secondary rows are wanted.
    pub(super) others: Vec<Placed>,
    /// What is proved if there is no part.
    pub(super) absence: Proved,
}

impl Placed {
    #[inline]
    pub(super) fn net(&self, read: &Read) -> i64 {
        self.score - read.clip_costs(&self.path.rows())
    }

    /// Its letters of the read as given.
    pub(super) fn span(&self, read: &Read) -> Range<usize> {
        read.oriented(self.strand, self.path.rows())
    }

    pub(super) fn with(&self, piece: Piece) -> Self {
        Self {
            target: self.target,
            strand: self.strand,
            path: piece.path,
            score: piece.score,
        }
    }

    /// Whether the two pair any letter of the read with the same letter of the target, on either turn of a circle.
    pub(super) fn is_same_place(&self, other: &Self, setting: &Setting) -> bool {
        if (self.target, self.strand) != (other.target, other.strand) {
            return false;
        }
        let turn = setting.reference.sequences.turn(self.target);
        let is_same_diagonal =
            |a: i64, b: i64| a == b || turn.is_some_and(|turn| a.abs_diff(b) == turn as u64);
        let mut ours = paired_stretches(&self.path).peekable();
        let mut theirs = paired_stretches(&other.path).peekable();
        while let (Some((our_rows, a)), Some((their_rows, b))) = (ours.peek(), theirs.peek()) {
            if shared(our_rows, their_rows) > 0 && is_same_diagonal(*a, *b) {
                return true;
            }
            if our_rows.end <= their_rows.end {
                ours.next();
            } else {
                theirs.next();
            }
        }
        false
    }

    /// The rows that it makes: its pieces that reach `least`, each cut in two where it crosses a circle's origin. If no
    /// piece does, as under a threshold that is high beside the dips, it is only cut at the origin.
    pub(super) fn as_rows(&self, setting: &Setting, read: &Read, least: i64) -> Vec<Self> {
        let table = setting.table(read, self.target, self.strand);
        let pieces = split::pieces(&table, &self.path, least, &[]);
        if pieces.is_empty() {
            return self.clone().cut_at_origin(setting, read);
        }
        let placed = pieces.into_iter().map(|piece| self.with(piece));
        placed
            .flat_map(|placed| placed.cut_at_origin(setting, read))
            .collect()
    }

    /// Itself or, if it crosses a circle's origin, what is left of each side once its ends are matches. The lesser side
    /// must reach the threshold. Each is moved to the first turn.
    pub(super) fn cut_at_origin(self, setting: &Setting, read: &Read) -> Vec<Self> {
        let Some(turn) = setting.reference.sequences.turn(self.target) else {
            return vec![self];
        };
        let mut sides = vec![self.clone()];
        if self.path.start.column < turn && turn < self.path.end.column {
            let table = setting.table(read, self.target, self.strand);
            let best_piece = |side: Path| {
                split::pieces(&table, &side, 1, &[])
                    .into_iter()
                    .max_by_key(|piece| piece.score)
            };
            let pieces = self
                .path
                .cut_at_column(turn)
                .into_iter()
                .filter_map(best_piece);
            sides = pieces.map(|piece| self.with(piece)).collect();
            let best = sides.iter().map(|side| side.score).max();
            sides.retain(|side| side.score >= read.threshold || Some(side.score) == best);
        }
        for side in sides
            .iter_mut()
            .filter(|side| side.path.start.column >= turn)
        {
            side.path.start.column -= turn;
            side.path.end.column -= turn;
        }
        sides
    }
}

/// The rows and the diagonal of each run that pairs letters.
fn paired_stretches(path: &Path) -> impl Iterator<Item = (Range<usize>, i64)> {
    let paired = path.steps().filter(|(_, run)| !run.is_gap());
    paired.map(|(cell, run)| (cell.row..cell.after(run).row, cell.diagonal()))
}
