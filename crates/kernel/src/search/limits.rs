//! The numbers that shape a seeded search's hits. None depends on the machine, the threads or the other sequences.

use super::words::Kind;
use crate::chain::Step;

/// The spaced seeds, in the order in which more effort adds them. Those for DNA are PatternHunter's (Ma et al., 2002;
/// Li et al., 2004).
pub(super) fn shapes(kind: Kind, effort: f64) -> &'static [&'static str] {
    const OF_DNA: [&str; 3] = [
        "111010010100110111",
        "111100110010100001011",
        "110100001100010101111",
    ];
    const OF_PROTEIN: [&str; 5] = [
        "11101011",
        "1101001101",
        "110010010101",
        "1011000100011",
        "11011001001",
    ];
    let all = if kind == Kind::Dna {
        &OF_DNA[..]
    } else {
        &OF_PROTEIN
    };
    &all[..(effort as usize).clamp(1, all.len())]
}

/// The columns from one word that is looked up to the next. A gene has many seeds to spare.
pub(super) fn stride(kind: Kind, effort: f64) -> usize {
    if kind == Kind::Dna && effort < 2.0 {
        2
    } else {
        1
    }
}

/// Of one word's places in a query of `m` letters, only so many are listed. That bounds the cost of a repeat.
pub(super) fn most_places_of_word(m: usize, words: usize) -> usize {
    const USUAL: usize = 4;
    USUAL * (1 + m / words)
}

/// The times that an effort is double the usual one. It has no effect beyond a few.
fn doublings(effort: f64) -> i32 {
    const MOST: f64 = 4.0;
    effort.log2().clamp(-MOST, MOST).round() as i32
}

/// A hit is scored only if so many of the 64 pairs of letters around it are of one class.
pub(super) fn least_alike(kind: Kind, effort: f64) -> u32 {
    const OF_DNA: u32 = 33;
    const OF_PROTEIN: u32 = 22;
    let usual = if kind == Kind::Dna {
        OF_DNA
    } else {
        OF_PROTEIN
    };
    usual.saturating_add_signed(-doublings(effort))
}

/// The score that the best stretch of those pairs must reach, at 1 and -1 or under BLOSUM62. Between proteins it rises
/// with the table's cells, so that each pair has the same chance to pass by luck. Twice the effort doubles that chance.
pub(super) fn least_gapless(kind: Kind, effort: f64, cells: u64) -> i32 {
    const OF_DNA: i32 = 24;
    const OF_TRANSLATION: i32 = 46;
    const OF_ONE_CELL: i32 = 15;
    /// What halves the number of chance hits under BLOSUM62.
    const BIT: i32 = 2;
    let doublings = doublings(effort);
    match kind {
        Kind::Dna => OF_DNA - doublings,
        Kind::Translated => OF_TRANSLATION - BIT * doublings,
        Kind::Protein => OF_ONE_CELL + BIT * (cells.max(1).ilog2() as i32 - doublings),
    }
}

/// Hits in one band of so many diagonals that overlap in the target make one anchor.
pub(super) const NEAR_DIAGONALS: i64 = 8;
/// The hits of so many words are listed for each shape, and then judged. That order decides which of two near ones stays.
pub(super) const WORDS_AT_ONCE: usize = 4096;
/// A long target is scanned in pieces of this length.
pub(super) const PIECE: usize = 1 << 18;

pub(super) const LOOK_BACK: usize = 32;
/// The most chains of one pair in one view that are aligned.
pub(super) const MOST_PLACES: usize = 2000;

pub(super) fn step_cost(step: Step) -> Option<i64> {
    const FURTHEST: u32 = 1000;
    const LONGEST_GAP: u32 = 150;
    const DIAGONALS_PER_POINT: u32 = 4;
    const LETTERS_PER_POINT: u32 = 64;
    let cost = step.drift / DIAGONALS_PER_POINT + step.distance / LETTERS_PER_POINT;
    (step.distance <= FURTHEST && step.drift <= LONGEST_GAP).then_some(cost.into())
}

/// The letters beyond a chain's ends, and the diagonals beside its own, in which its alignment is sought first.
#[derive(Clone, Copy)]
pub(super) struct Room {
    pub(super) letters: usize,
    pub(super) diagonals: i64,
}

impl Room {
    pub(super) fn usual(kind: Kind) -> Self {
        match kind {
            Kind::Dna => Self {
                letters: 320,
                diagonals: 96,
            },
            Kind::Protein | Kind::Translated => Self {
                letters: 160,
                diagonals: 48,
            },
        }
    }

    pub(super) fn wider(self) -> Self {
        Self {
            letters: 2 * self.letters,
            ..self
        }
    }
}

/// An alignment that comes near the end of its room gets more, if it scores as so many of the best pairs do.
pub(super) fn worth_growing(kind: Kind) -> i64 {
    match kind {
        Kind::Dna => 20,
        Kind::Protein | Kind::Translated => 5,
    }
}
