//! Short words that two DNA sequences share: a quick look at a pair that needs no alignment.

use std::collections::HashMap;

use antidiag_scoring::bases::base_code;

/// One bit for each hashed word spares most positions of a text their look-up.
const FILTER_BITS: u32 = 18;

/// Some words, each with a number.
pub(super) struct Words {
    length: usize,
    filter: Vec<u64>,
    numbers: HashMap<u64, usize>,
}

fn filter_bit(word: u64) -> usize {
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    (word.wrapping_mul(GOLDEN_RATIO) >> (u64::BITS - FILTER_BITS)) as usize
}

impl Words {
    /// For words so long that chance seldom puts a given one into a text of this many letters.
    pub(super) fn for_text(letters: usize) -> Self {
        let length = (letters.max(1).ilog2() as usize / 2 + 5).max(10);
        Self {
            length,
            filter: vec![0; 1 << FILTER_BITS >> u64::BITS.ilog2()],
            numbers: HashMap::new(),
        }
    }

    /// Each word of a sequence with its end, in two bits a letter. Runs of one letter or of N are left out.
    fn of(&self, letters: impl Iterator<Item = u8>) -> impl Iterator<Item = (usize, u64)> {
        let length = self.length;
        let mask = (1 << (2 * self.length)) - 1;
        let words = letters.scan(0, move |word: &mut u64, letter| {
            *word = (*word << 2 | u64::from(base_code(letter))) & mask;
            Some(*word)
        });
        words
            .enumerate()
            .skip(length - 1)
            .filter(move |(_, word)| word >> 2 != word & mask >> 2)
    }

    /// Adds about `most` words of a sequence, evenly spaced, each numbered from its end.
    pub(super) fn add(
        &mut self,
        letters: impl ExactSizeIterator<Item = u8>,
        most: usize,
        number: impl Fn(usize) -> usize,
    ) {
        let step = letters.len().div_ceil(most).max(1);
        for (end, word) in Vec::from_iter(self.of(letters).step_by(step)) {
            self.filter[filter_bit(word) / 64] |= 1 << (filter_bit(word) % 64);
            self.numbers.insert(word, number(end));
        }
    }

    /// The words of a text that may be among these, each with its end.
    fn passing(&self, text: &[u8]) -> impl Iterator<Item = (usize, u64)> {
        self.of(text.iter().copied()).filter(|(_, word)| {
            self.filter[filter_bit(*word) / 64] >> (filter_bit(*word) % 64) & 1 == 1
        })
    }

    /// The number of each that occurs in a text, every time that it does.
    pub(super) fn numbers_in(&self, text: &[u8]) -> impl Iterator<Item = usize> {
        self.passing(text)
            .filter_map(|(_, word)| self.numbers.get(&word).copied())
    }

    /// The number and the end of each that occurs in a text, the first time that it does.
    pub(super) fn take_found(&mut self, text: &[u8]) -> Vec<(usize, usize)> {
        let passed = Vec::from_iter(self.passing(text));
        passed
            .into_iter()
            .filter_map(|(end, word)| Some((self.numbers.remove(&word)?, end)))
            .collect()
    }
}
