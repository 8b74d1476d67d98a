//! Myers' recurrence in one machine word, for a pattern of up to 64 letters against a short window of text.

use crate::model::{Letter, Model};

const MOST_ROWS: usize = u64::BITS as usize;

pub(crate) struct WordPattern {
    /// For each ASCII letter, the rows that it matches.
    matches: [u64; 128],
    length: usize,
}

impl WordPattern {
    pub(crate) fn new(pattern: &[u8], model: &Model) -> Option<Self> {
        if !(1..=MOST_ROWS).contains(&pattern.len()) {
            return None;
        }
        let mut matches = [0; 128];
        for (row, &letter) in pattern.iter().enumerate() {
            let others = if model.uniform.is_some() {
                letter..=letter
            } else {
                b'A'..=b'Z'
            };
            for other in others.filter(|&other| letter.matches(other, model)) {
                matches[usize::from(other) % 128] |= 1 << row;
            }
        }
        Some(Self {
            matches,
            length: pattern.len(),
        })
    }

    /// Shows `visit` each end in the text, from 1, with the least distance of an occurrence that ends there.
    #[inline]
    pub(crate) fn distances(&self, text: &[u8], mut visit: impl FnMut(usize, usize)) {
        let mut column = Column::first(self.length);
        for (end, &letter) in (1..).zip(text) {
            column.advance(self.matches[usize::from(letter) % 128], 0);
            visit(end, column.distance);
        }
    }
}

/// The edit distance of two whole ASCII texts, if the shorter fits a word.
#[inline]
pub(crate) fn short_distance(a: &[u8], b: &[u8]) -> Option<usize> {
    let (shorter, longer) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    if !(1..=MOST_ROWS).contains(&shorter.len()) || !a.is_ascii() || !b.is_ascii() {
        return None;
    }
    let mut matches = [0_u64; 128];
    let mut column = Column::first(shorter.len());
    for (row, &letter) in shorter.iter().enumerate() {
        matches[usize::from(letter) % 128] |= 1 << row;
    }
    for &letter in longer {
        column.advance(matches[usize::from(letter) % 128], 1);
    }
    Some(column.distance)
}

/// The rows at which the distance rises and falls down a column, and the distance in its last row.
struct Column {
    rises: u64,
    falls: u64,
    distance: usize,
    last_row: usize,
}

impl Column {
    #[inline(always)]
    fn first(rows: usize) -> Self {
        Self {
            rises: u64::MAX,
            falls: 0,
            distance: rows,
            last_row: rows - 1,
        }
    }

    /// `top_rise` is 1 if the text's start is fixed, and 0 if it is free.
    #[inline(always)]
    fn advance(&mut self, matches: u64, top_rise: u64) {
        let rises = self.rises;
        let free = matches | self.falls;
        let same_as_corner = ((free & rises).wrapping_add(rises) ^ rises) | free;
        let rises_across = self.falls | !(same_as_corner | rises);
        let falls_across = rises & same_as_corner;
        self.distance += (rises_across >> self.last_row & 1) as usize;
        self.distance -= (falls_across >> self.last_row & 1) as usize;
        let rises_above = rises_across << 1 | top_rise;
        self.rises = falls_across << 1 | !(same_as_corner | rises_above);
        self.falls = rises_above & same_as_corner;
    }
}
