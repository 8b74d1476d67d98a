//! Letters as classes, and the spaced words that are made of those.

use std::ops::Range;

use antidiag_scoring::Alphabet;

use crate::{batch::inputs::Inputs, compare::AT_ONCE};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Dna,
    Protein,
    /// DNA against protein.
    Translated,
}

impl Kind {
    pub(super) fn of(inputs: &Inputs) -> Self {
        match inputs.planner.model.scoring.alphabet() {
            Alphabet::Dna => Self::Dna,
            _ if inputs.selection.translated => Self::Translated,
            _ => Self::Protein,
        }
    }
}

/// Residues that often replace each other, after DIAMOND (Buchfink et al., 2015).
const RESIDUE_CLASSES: [&str; 11] = [
    "KR", "EDQN", "C", "G", "H", "ILVM", "FY", "W", "P", "ST", "A",
];
const BASE_CLASSES: [&str; 4] = ["A", "C", "G", "T"];
/// The bit of a letter that has no class, and of the padding.
pub(super) const UNCLASSED: u8 = 1 << 7;
/// A hit is judged by the pairs of letters from so many before it on.
pub(super) const BEFORE_HIT: usize = 26;

/// Each byte's class.
pub(super) struct Classes {
    of_letter: [u8; 256],
    count: u32,
    unclassed: u8,
}

impl Classes {
    /// For the queries and for the targets. Their unclassed letters differ, so that those are never alike.
    pub(super) fn of_sides(kind: Kind) -> [Self; 2] {
        let groups = if kind == Kind::Dna {
            &BASE_CLASSES[..]
        } else {
            &RESIDUE_CLASSES
        };
        [UNCLASSED, UNCLASSED + 1].map(|unclassed| {
            let mut of_letter = [unclassed; 256];
            for (class, group) in groups.iter().enumerate() {
                group
                    .bytes()
                    .for_each(|letter| of_letter[usize::from(letter)] = class as u8);
            }
            Self {
                of_letter,
                count: groups.len() as u32,
                unclassed,
            }
        })
    }

    pub(super) fn bits(&self) -> u32 {
        self.count.ilog2()
    }

    /// Adds some letters' classes, with a window of their neighbours or of padding on both sides. Gives where they lie.
    pub(super) fn add(
        &self,
        letters: &[u8],
        some: Range<usize>,
        text: &mut Vec<u8>,
    ) -> Range<usize> {
        let first = text.len() + AT_ONCE;
        let with_neighbours =
            some.start.saturating_sub(AT_ONCE)..letters.len().min(some.end + AT_ONCE);
        text.resize(first - (some.start - with_neighbours.start), self.unclassed);
        text.extend(
            letters[with_neighbours]
                .iter()
                .map(|&letter| self.of_letter[usize::from(letter)]),
        );
        text.resize(first + some.len() + AT_ONCE, self.unclassed);
        first..first + some.len()
    }
}

/// A spaced seed. Its words are numbered from 0.
pub(super) struct Shape {
    offsets: Vec<usize>,
    classes: u32,
}

impl Shape {
    /// The pattern has a 1 for each letter that counts.
    pub(super) fn new(pattern: &str, classes: &Classes) -> Self {
        Self {
            offsets: pattern
                .match_indices('1')
                .map(|(offset, _)| offset)
                .collect(),
            classes: classes.count,
        }
    }

    /// The number of words. It is also the number that all those get which have an unclassed letter.
    pub(super) fn words(&self) -> usize {
        self.classes.pow(self.offsets.len() as u32) as usize
    }

    /// Fills `words` with the one that starts at each of these places. A letter at a time, the loops run in vectors.
    #[inline(always)]
    pub(super) fn spell(&self, text: &[u8], starts: Range<usize>, words: &mut Vec<u32>) {
        words.clear();
        words.resize(starts.len(), 0);
        let mut marks = vec![0; starts.len()];
        for offset in &self.offsets {
            let classes = &text[starts.start + offset..starts.end + offset];
            for ((word, mark), &class) in words.iter_mut().zip(&mut marks).zip(classes) {
                *word = *word * self.classes + u32::from(class & !UNCLASSED);
                *mark |= class;
            }
        }
        let unspelled = self.words() as u32;
        for (word, mark) in words.iter_mut().zip(marks) {
            *word = if mark & UNCLASSED == 0 {
                *word
            } else {
                unspelled
            };
        }
    }
}
