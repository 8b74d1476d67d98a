//! How densely runs of N and other ambiguity codes lie in a reference. The index lists no seed there, so a proof must
//! allow for them.

use antidiag_scoring::bases::{are_bases, is_base};

use super::sequences::Sequences;

/// Letters that are tested together, since nearly all blocks hold only bases.
const BLOCK: usize = 1024;

pub(crate) struct UnknownRuns {
    /// For each `n`, the most runs that any `1 << n` neighbouring columns meet.
    most: [usize; usize::BITS as usize],
}

impl UnknownRuns {
    pub(super) fn new(sequences: &Sequences) -> Self {
        let mut most = [0; usize::BITS as usize];
        for letters in sequences.all() {
            let starts = run_starts(letters);
            for (power, most) in most.iter_mut().enumerate() {
                *most = most_met(&starts, 1 << power).max(*most);
            }
        }
        Self { most }
    }

    /// No stretch of so many columns meets more runs.
    pub(crate) fn most_within(&self, columns: usize) -> usize {
        let power = columns
            .checked_next_power_of_two()
            .map_or(usize::BITS - 1, usize::ilog2);
        self.most[power as usize]
    }
}

fn run_starts(letters: &[u8]) -> Vec<usize> {
    let blocks = (0..).step_by(BLOCK).zip(letters.chunks(BLOCK));
    let unusual = blocks.filter(|(_, block)| !are_bases(block));
    let columns = unusual.flat_map(|(start, block)| start..start + block.len());
    columns
        .filter(|&at| !is_base(letters[at]) && (at == 0 || is_base(letters[at - 1])))
        .collect()
}

/// A stretch meets the runs that start in it, and perhaps the one before.
fn most_met(starts: &[usize], columns: usize) -> usize {
    let mut first = 0;
    let mut most = 0;
    for (last, start) in starts.iter().enumerate() {
        while start - starts[first] >= columns {
            first += 1;
        }
        most = most.max(last + 1 - first.saturating_sub(1));
    }
    most
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_stretch_meets_more_runs() {
        let mut rng = fastrand::Rng::with_seed(1);
        for letters in [&b"ACGT"[..], b"ACGTACGTACGTN", b"ANNNR"] {
            let record = Vec::from_iter((0..3000).map(|_| *rng.choice(letters).unwrap()));
            let runs = UnknownRuns::new(&Sequences::new(vec![record.clone().into()]));
            for columns in [1, 2, 7, 64, 1500] {
                let met = |stretch: &[u8]| {
                    stretch
                        .split(|&letter| is_base(letter))
                        .filter(|run| !run.is_empty())
                        .count()
                };
                let most = record.windows(columns).map(met).max().unwrap();
                assert!(
                    (most..=2 * most + 1).contains(&runs.most_within(columns)),
                    "{columns}"
                );
            }
        }
    }
}
