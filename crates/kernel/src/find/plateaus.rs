//! Runs of neighbouring ends with one distance. They are kept whole, so that a million N cost no more than one.

/// How an occurrence may differ from its pattern.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Gaps {
    Any,
    /// Of the alignments with the least distance, one with the fewest gap letters is wanted.
    Fewest,
    None,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Plateau {
    pub(crate) text: usize,
    /// An index among the patterns on all their strands.
    pub(crate) pattern: usize,
    /// Its first and its last end, in letters from 1.
    pub(crate) first: usize,
    pub(crate) last: usize,
    pub(crate) distance: usize,
    /// Whether an end beside it is known to have a lower distance, so that it is no valley.
    pub(super) on_slope: bool,
}

impl Plateau {
    /// Some of its ends.
    pub(crate) fn ending(self, first: usize, last: usize) -> Self {
        Self {
            first,
            last,
            ..self
        }
    }
}

/// Which plateaus can be dropped as soon as they are seen.
#[derive(Clone, Copy)]
pub(super) struct Reducer {
    pub(super) valleys_only: bool,
    /// Whether only the lowest of each pattern and text are wanted.
    pub(super) best_only: bool,
}

impl Reducer {
    /// Adds a plateau after those that come before it in its pattern and text.
    ///
    /// The first `keep` of the list and its last stay even on a slope: they may yet have neighbours in another list.
    #[inline]
    pub(super) fn push(self, list: &mut Vec<Plateau>, keep: usize, mut next: Plateau) {
        let len = list.len();
        if let Some(last) = list.last_mut() {
            if (last.text, last.pattern, last.last + 1) == (next.text, next.pattern, next.first) {
                if last.distance == next.distance {
                    (last.last, last.on_slope) = (next.last, last.on_slope || next.on_slope);
                    return;
                }
                last.on_slope |= next.distance < last.distance;
                next.on_slope |= last.distance < next.distance;
            }
            if self.valleys_only && last.on_slope && len > keep {
                list.pop();
            }
        }
        list.push(next);
    }

    /// Joins lists that were made apart.
    pub(super) fn join(self, mut all: Vec<Plateau>) -> Vec<Plateau> {
        all.sort_unstable();
        let mut joined = Vec::with_capacity(all.len());
        all.into_iter()
            .for_each(|plateau| self.push(&mut joined, 0, plateau));
        joined.pop_if(|last| self.valleys_only && last.on_slope);
        joined
    }
}
