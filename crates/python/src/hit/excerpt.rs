//! The part of a long target that a pickled hit keeps: the letters that are aligned.

use std::borrow::Cow;

use antidiag_kernel::{Alignment, Alphabet, Role};

use super::Hit;
use crate::sequence::Sequence;

/// Where those letters lie in the whole.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Excerpt {
    pub(crate) start: usize,
    pub(crate) whole_length: usize,
}

impl Hit {
    pub(super) fn target_bytes(&self) -> usize {
        self.found
            .excerpt
            .map_or(self.sequences[1].len(), |it| it.whole_length)
    }

    /// What a pickle keeps of the target. On a circle it may go on at the start.
    pub(super) fn kept_target(&self) -> (Cow<'_, [u8]>, Option<Excerpt>) {
        let letters = &self.sequences[1][..];
        // Positions in text count characters, and not bytes.
        let is_text = self.engine.scoring().alphabet() == Alphabet::Text;
        if self.found.excerpt.is_some()
            || letters.len() <= Sequence::LONG
            || is_text && !letters.is_ascii()
        {
            return (letters.into(), self.found.excerpt);
        }
        let range = self
            .of_alignment(Alignment::target_range)
            .unwrap_or_default();
        let (before, after) = letters.split_at(range.start.min(letters.len()));
        let kept = after.iter().chain(before).take(range.len()).copied();
        let excerpt = Excerpt {
            start: range.start,
            whole_length: letters.len(),
        };
        (kept.collect(), Some(excerpt))
    }

    /// A side at its whole length. Outside an excerpt it has zeros, which take no memory as long as no one reads them.
    pub(super) fn letters(&self, side: Role) -> Cow<'_, [u8]> {
        let letters = &self.sequences[side as usize][..];
        let Some(excerpt) = self.found.excerpt.filter(|_| side == Role::Target) else {
            return letters.into();
        };
        let mut whole = vec![0; excerpt.whole_length];
        let (before, after) = whole.split_at_mut(excerpt.start.min(excerpt.whole_length));
        for (place, &letter) in after.iter_mut().chain(before).zip(letters) {
            *place = letter;
        }
        whole.into()
    }
}
