//! How densely runs of N and other ambiguity codes lie in a reference. The index lists no seed there, so a proof must
//! allow for them.

use std::ops::Range;

use antidiag_scoring::bases::{are_bases, is_base};

use super::sequences::Sequences;

/// Letters that are tested together, since nearly all blocks hold only bases.
const BLOCK: usize = 1024;

/// A run's *ends* are its first and its last letter.
pub(crate) struct UnknownRuns {
    /// The columns of all the runs, sequence by sequence; and the number of each sequence's first, and then of all.
    runs: Vec<Range<usize>>,
    starts: Vec<usize>,
    /// For each `n`, the most ends in any `1 << n` neighbouring columns.
    most: [usize; usize::BITS as usize],
}

impl UnknownRuns {
    pub(super) fn new(sequences: &Sequences) -> Self {
        Self::of(sequences.all().iter().map(|letters| find_runs(letters)))
    }

    /// From each sequence's runs, which rise and lie apart.
    pub(super) fn of(by_sequence: impl Iterator<Item = Vec<Range<usize>>>) -> Self {
        let mut all = Self {
            runs: Vec::new(),
            starts: vec![0],
            most: [0; usize::BITS as usize],
        };
        for runs in by_sequence {
            let mut ends = Vec::from_iter(runs.iter().flat_map(|run| [run.start, run.end - 1]));
            ends.dedup();
            for (power, most) in all.most.iter_mut().enumerate().filter(|_| !ends.is_empty()) {
                *most = most_within(&ends, 1 << power).max(*most);
            }
            all.runs.extend(runs);
            all.starts.push(all.runs.len());
        }
        all
    }

    pub(super) fn in_sequence(&self, number: usize) -> &[Range<usize>] {
        &self.runs[self.starts[number]..self.starts[number + 1]]
    }

    /// No stretch of so many columns holds more ends.
    #[inline]
    pub(crate) fn most_ends_within(&self, columns: usize) -> usize {
        let power = columns
            .checked_next_power_of_two()
            .map_or(usize::BITS - 1, usize::ilog2);
        self.most[power as usize]
    }
}

fn find_runs(letters: &[u8]) -> Vec<Range<usize>> {
    let blocks = (0..).step_by(BLOCK).zip(letters.chunks(BLOCK));
    let unusual = blocks.filter(|(_, block)| !are_bases(block));
    let columns = unusual.flat_map(|(start, block)| start..start + block.len());
    let mut runs: Vec<Range<usize>> = Vec::new();
    for column in columns.filter(|&column| !is_base(letters[column])) {
        match runs.last_mut() {
            Some(run) if run.end == column => run.end += 1,
            _ => runs.push(column..column + 1),
        }
    }
    runs
}

fn most_within(ends: &[usize], columns: usize) -> usize {
    let mut first = 0;
    let mut most = 0;
    for (last, end) in ends.iter().enumerate() {
        while end - ends[first] >= columns {
            first += 1;
        }
        most = most.max(last + 1 - first);
    }
    most
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_stretch_holds_more_ends() {
        let mut rng = fastrand::Rng::with_seed(1);
        for letters in [&b"ACGT"[..], b"ACGTACGTACGTN", b"ANNNR"] {
            let record = Vec::from_iter((0..3000).map(|_| *rng.choice(letters).unwrap()));
            let runs = UnknownRuns::new(&Sequences::new(vec![record.clone().into()]));
            let is_unknown = |at: usize| record.get(at).is_some_and(|&letter| !is_base(letter));
            let is_end = |at: usize| {
                is_unknown(at) && !(is_unknown(at.wrapping_sub(1)) && is_unknown(at + 1))
            };
            let is_end = Vec::from_iter((0..record.len()).map(is_end));
            for columns in [1, 2, 7, 64, 1500] {
                let held = |stretch: &[bool]| stretch.iter().filter(|&&is_end| is_end).count();
                let most = is_end.windows(columns).map(held).max().unwrap();
                assert!(
                    (most..=2 * most).contains(&runs.most_ends_within(columns)),
                    "{columns}"
                );
            }
        }
    }
}
