//! From a position among the letters of all sequences to the sequence that holds it.

use crate::reference::sequences::Sequences;

/// A position as its sequence and the offset in that.
#[derive(Clone, Copy)]
pub(crate) struct Location {
    pub(crate) target: usize,
    pub(crate) column: usize,
}

pub(super) struct Locator {
    /// The sequence at every `1 << shift`-th position. There are about as many as sequences.
    milestones: Vec<usize>,
    shift: u32,
}

impl Locator {
    pub(super) fn new(sequences: &Sequences) -> Self {
        let letters = sequences.total_letters();
        let shift = (letters / sequences.len()).max(1).ilog2();
        let sequence_at = |milestone: usize| {
            let position = milestone << shift;
            sequences
                .starts()
                .partition_point(|&start| start <= position)
                - 1
        };
        let milestones = (0..=(letters >> shift) + 1).map(sequence_at).collect();
        Self { milestones, shift }
    }

    #[inline]
    pub(super) fn locate(&self, sequences: &Sequences, position: usize) -> Location {
        let starts = sequences.starts();
        let first = self.milestones[position >> self.shift];
        let last = self.milestones[(position >> self.shift) + 1];
        let target = first + starts[first + 1..=last].partition_point(|&start| start <= position);
        Location {
            target,
            column: position - starts[target],
        }
    }
}
