//! An alignment's runs, each with its place.

use std::ops::Range;

use antidiag_kernel::{Alignment, Op};

#[derive(Clone, Copy)]
pub(in crate::output) struct Step {
    pub(in crate::output) op: Op,
    pub(in crate::output) length: usize,
    /// The aligned letters of the query and of the target that come before it, on the strand that was aligned.
    pub(in crate::output) before: [usize; 2],
}

impl Step {
    /// Its letters among those.
    pub(in crate::output) fn letters(&self) -> [Range<usize>; 2] {
        let in_query = if self.op == Op::Deletion {
            0
        } else {
            self.length
        };
        let in_target = if self.op == Op::Insertion {
            0
        } else {
            self.length
        };
        let [query, target] = self.before;
        [query..query + in_query, target..target + in_target]
    }

    pub(in crate::output) fn after(&self) -> [usize; 2] {
        self.letters().map(|letters| letters.end)
    }

    pub(in crate::output) fn is_gap(&self) -> bool {
        matches!(self.op, Op::Insertion | Op::Deletion)
    }
}

pub(in crate::output) fn steps(alignment: &Alignment) -> impl Iterator<Item = Step> {
    alignment
        .cigar()
        .runs()
        .scan([0, 0], |before, (length, op)| {
            let step = Step {
                op,
                length,
                before: *before,
            };
            *before = step.after();
            Some(step)
        })
}
