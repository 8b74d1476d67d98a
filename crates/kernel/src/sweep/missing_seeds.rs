//! What the rest of a path must still lose, from words of the query that the target lacks (the seed heuristic of
//! Groot Koerkamp and Ivanov, 2024).
//!
//! A word that occurs on none of the diagonals within a path's reach is broken by every such path, at the least loss
//! that [`crate::seed_proof`] derives. Between close sequences nearly every difference has such a word. So the bound is
//! nearly what the best path does lose, and few cells beside that path stay alive.

use std::ops::Range;

use antidiag_scoring::{
    Alphabet,
    bases::{are_bases, base_code},
};

use crate::{
    costs,
    model::{Letter, slots_in},
    problem::{Diagonals, Problem},
    scratch::{Scratch, Use},
    seed_proof::{Layout, Losses, Proof},
};

/// Rows that are looked up together, among the columns that any of them can reach.
const BLOCK: usize = 128;

pub(super) struct MissingSeeds {
    proof: Proof,
    /// The row before each seed. They rise, and the seeds do not overlap.
    starts: Scratch<u32>,
    /// The work space that they took.
    pub(super) bytes: usize,
}

impl MissingSeeds {
    /// For paths inside `band`. `None` if the scoring allows no proof, or the work space would exceed `bytes`.
    pub(super) fn find<L: Letter>(
        problem: &Problem<L>,
        band: Diagonals,
        bytes: usize,
    ) -> Option<Self> {
        let (query, target) = (L::bytes(problem.query)?, L::bytes(problem.target)?);
        let length = costs::missing_seed_length((band.high - band.low) as usize + BLOCK);
        let needed = LastSeen::bytes(length) + size_of::<u32>() * (query.len() / length + 1);
        if problem.model.scoring.alphabet() != Alphabet::Dna
            || problem.model.letter_gaps
            || needed > bytes
        {
            return None;
        }
        let losses = Losses::new(problem.model, problem.free, slots_in(target)).ok()?;
        let proof = Proof::new(&losses, Layout::adjacent(length))?;
        let mut seen = LastSeen::new(target, length);
        let mut starts = Scratch::new(Use::Small, query.len() / length + 1);
        let mut count = 0;
        // Taking each missing word as early as it fits gives the most.
        let mut first_free = 0;
        for first in (0..(query.len() + 1).saturating_sub(length)).step_by(BLOCK) {
            let letters = &query[first..query.len().min(first + BLOCK + length - 1)];
            if !are_bases(letters) {
                continue;
            }
            let column = |row: usize, diagonal: i64| (row as i64 + diagonal).max(0) as usize;
            seen.read_until(column(first + letters.len(), band.high));
            let too_early = seen.stamp(column(first, band.low));
            let stamps = &*seen.stamps;
            let starts = &mut *starts;
            for (start, word) in (first..).zip(words(letters, length)) {
                // Written without a branch, which could not foresee the differences.
                let taken = (stamps[word] < too_early) & (start >= first_free);
                starts[count] = start as u32;
                count += usize::from(taken);
                first_free = std::hint::select_unpredictable(taken, start + length, first_free);
            }
        }
        starts.resize(count);
        Some(Self {
            proof,
            starts,
            bytes: needed,
        })
    }

    /// The least that a path loses over these rows, even if it enters them inside an insertion. That may break one seed
    /// without an opening.
    pub(super) fn least_loss(&self, rows: Range<usize>) -> i64 {
        let before = self
            .starts
            .partition_point(|&start| (start as usize) < rows.start);
        let through = self
            .starts
            .partition_point(|&start| start as usize + self.proof.layout.length <= rows.end);
        self.proof.least_loss(through.saturating_sub(before + 1))
    }
}

/// For each word, about where it has last started in the target so far.
struct LastSeen<'a> {
    target: &'a [u8],
    length: usize,
    /// Zero for a word that has not been seen.
    stamps: Scratch<u16>,
    /// A stamp stands for `1 << shift` columns.
    shift: u32,
    /// The words before this column have their stamps.
    read: usize,
}

impl<'a> LastSeen<'a> {
    fn bytes(length: usize) -> usize {
        size_of::<u16>() << (2 * length)
    }

    fn new(target: &'a [u8], length: usize) -> Self {
        let mut stamps = Scratch::new(Use::Letters, 1 << (2 * length));
        stamps.fill(0);
        let shift = (target.len() / i16::MAX as usize + 1)
            .max(BLOCK)
            .next_power_of_two()
            .ilog2();
        Self {
            target,
            length,
            stamps,
            shift,
            read: 0,
        }
    }

    /// It never falls as the column rises, so a word in a later column never looks too early.
    fn stamp(&self, column: usize) -> u16 {
        (column.min(self.target.len()) >> self.shift) as u16 + 1
    }

    /// Stamps at least the words that start before `column`.
    fn read_until(&mut self, column: usize) {
        while self.read < column.min(self.target.len()) {
            let stamp = self.stamp(self.read);
            let stamps = &mut *self.stamps;
            let letters =
                &self.target[self.read..self.target.len().min(self.read + BLOCK + self.length - 1)];
            words(letters, self.length).for_each(|word| stamps[word] = stamp);
            self.read += BLOCK;
        }
    }
}

/// Each word as a number. A letter that is no base reads as some base, which can only make a seed look present.
#[inline(always)]
fn words(letters: &[u8], length: usize) -> impl Iterator<Item = usize> {
    let append = |word: usize, &letter: &u8| word << 2 | usize::from(base_code(letter));
    let (head, rest) = letters.split_at(letters.len().min(length - 1));
    let mut word = head.iter().fold(0, append);
    let mask = (1 << (2 * length)) - 1;
    rest.iter().map(move |letter| {
        word = append(word, letter);
        word & mask
    })
}
