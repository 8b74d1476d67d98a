//! An alignment's columns as people see them, and the positions of its letters.

use antidiag_kernel::{Alignment, Op, Role, Score, Strand};
use unicode_width::UnicodeWidthChar;

use crate::{
    output::{context::Context, row::Row},
    text::visible,
};

const CODON: i64 = 3;

/// What stands between a column's two letters.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mark {
    Identical,
    /// They differ, and score above zero.
    Similar,
    Different,
    Gap,
}

impl Mark {
    pub(super) fn symbol(self) -> char {
        match self {
            Self::Identical => '|',
            Self::Similar => ':',
            Self::Different => '.',
            Self::Gap => ' ',
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Column {
    pub(super) op: Op,
    pub(super) query: char,
    pub(super) mark: Mark,
    pub(super) target: char,
}

impl Column {
    /// One of its three characters, as wide on a terminal as the widest of them.
    pub(super) fn padded(&self, shown: char) -> impl Iterator<Item = char> {
        let width = |letter: char| letter.width().unwrap_or(1);
        let widest = width(self.query).max(width(self.target)).max(1);
        let padding = std::iter::repeat_n(' ', widest - width(shown));
        std::iter::once(shown).chain(padding)
    }
}

pub(super) fn of(context: &Context, row: &Row, alignment: &Alignment) -> Vec<Column> {
    let [query, target] = row.gapped(alignment);
    let letters = query.chars().zip(target.chars());
    let column = |(op, (a, b)): (Op, (char, char))| {
        let mark = match op {
            Op::Match => Mark::Identical,
            Op::Mismatch if context.scoring.substitution(a, b) > Score::ZERO => Mark::Similar,
            Op::Mismatch => Mark::Different,
            _ => Mark::Gap,
        };
        Column {
            op,
            query: visible(a),
            mark,
            target: visible(b),
        }
    };
    alignment.cigar().ops().zip(letters).map(column).collect()
}

/// The first and the last position, from 1 and as given, of the alignment's `nth` letter (from 0) on one side. They
/// differ for a codon. On a circle they start again at the origin.
pub(super) fn positions(
    context: &Context,
    alignment: &Alignment,
    side: Role,
    nth: i64,
) -> [i64; 2] {
    let range = if side == Role::Query {
        alignment.query_range()
    } else {
        alignment.target_range()
    };
    let step = if context.comparison.translates(side) {
        CODON
    } else {
        1
    };
    let backwards = alignment.strand() == Strand::Reverse && side == context.stranded_side();
    let on_circle = side == Role::Target && context.comparison.circular;
    let turn = alignment.target_length() as i64;
    [nth * step, nth * step + step - 1].map(|passed| {
        let position = if backwards {
            range.end as i64 - passed
        } else {
            range.start as i64 + passed + 1
        };
        if on_circle && position > turn {
            position - turn
        } else {
            position
        }
    })
}
