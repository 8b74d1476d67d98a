//! Text beyond ASCII as bytes that compare as its characters do, so that the fast methods apply to it too.

use std::collections::HashMap;

/// The code of every character that no pattern has. The others are 1 to 127.
const OTHER: u8 = 0;

/// Some patterns and all the texts, in ASCII.
pub(crate) struct Recoded {
    pub(crate) patterns: Vec<Vec<u8>>,
    pub(crate) texts: Vec<Vec<u8>>,
}

impl Recoded {
    /// `None` if the patterns have more distinct characters than there are codes.
    pub(crate) fn new(patterns: &[&[u8]], texts: &[&[u8]]) -> Option<Self> {
        let mut codes = HashMap::new();
        let mut unused = OTHER + 1..=127;
        for letter in patterns
            .iter()
            .flat_map(|pattern| pattern.utf8_chunks())
            .flat_map(|chunk| chunk.valid().chars())
        {
            if let std::collections::hash_map::Entry::Vacant(place) = codes.entry(letter) {
                place.insert(unused.next()?);
            }
        }
        let code_of = |letter: char| codes.get(&letter).copied().unwrap_or(OTHER);
        let of_ascii: [u8; 128] = std::array::from_fn(|letter| code_of(letter as u8 as char));
        let recode = |letters: &&[u8]| {
            let code = |letter: char| {
                of_ascii
                    .get(letter as usize)
                    .copied()
                    .unwrap_or_else(|| code_of(letter))
            };
            String::from_utf8_lossy(letters).chars().map(code).collect()
        };
        Some(Self {
            patterns: patterns.iter().map(recode).collect(),
            texts: texts.iter().map(recode).collect(),
        })
    }
}
