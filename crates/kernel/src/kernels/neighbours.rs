//! Where any of many patterns can end in a text, at one table look-up a letter (after Myers, 1994).
//!
//! Cut a pattern into pieces, and allow piece i up to eᵢ edits, with Σ(eᵢ + 1) > k. An occurrence within k edits
//! must then hold some piece within its allowance. The index lists every gram of text that such a piece can end in.
//! Letters are folded into two bits, which can only add candidates.

use std::ops::Range;

use antidiag_scoring::bases::base_code;

use crate::costs;

/// Letters in a gram. One bit for each gram makes 512 KB, which a second-level cache holds.
const GRAM: usize = 11;
pub(crate) const GRAMS: usize = 1 << (2 * GRAM);
/// The code of a letter of text that matches more than its fold shows.
const UNFOLDABLE: u8 = 4;

/// The two-bit codes of the letters.
pub(crate) struct Folding {
    /// For each letter of a pattern, the set of codes that it matches.
    sets: [u8; 128],
    codes: [u8; 256],
}

impl Folding {
    pub(crate) fn new(patterns: &[&[u8]], matches: impl Fn(u8, u8) -> bool) -> Self {
        let mut sets = [0; 128];
        let mut codes = std::array::from_fn(|letter| base_code(letter as u8));
        for &letter in patterns.iter().copied().flatten() {
            let set = &mut sets[usize::from(letter)];
            if *set != 0 {
                continue;
            }
            for &base in b"ACGT" {
                if matches(letter, base) {
                    *set |= 1 << base_code(base);
                }
            }
            if *set == 0 {
                *set = 1 << base_code(letter);
            }
            for other in 0..128 {
                let in_set = *set >> base_code(other) & 1 == 1;
                if !in_set && matches(letter, other) {
                    codes[usize::from(other)] = UNFOLDABLE;
                }
            }
        }
        Self { sets, codes }
    }

    fn set(&self, letter: u8) -> u8 {
        self.sets[usize::from(letter)]
    }

    /// About how many grams the pieces need.
    pub(crate) fn grams(&self, pattern: &[u8], pieces: &[Piece]) -> f64 {
        let of_piece = |piece: &Piece| {
            let letters = &pattern[piece.letters.clone()];
            let spelled = letters.len().min(GRAM);
            let exact = letters
                .iter()
                .rev()
                .take(GRAM)
                .map(|&letter| f64::from(self.set(letter).count_ones()));
            let edited = (1..=piece.edits)
                .map(|edit| (costs::EDITS_PER_LETTER * spelled) as f64 / edit as f64);
            exact.chain(edited).product::<f64>() * f64::from(1 << (2 * (GRAM - spelled)))
        };
        pieces.iter().map(of_piece).sum()
    }

    /// Shows `list` each gram that goes on, backwards, from the `spelled` letters of `gram` with `letters` within
    /// `edits`. Some are shown twice.
    fn spell(
        &self,
        letters: &[u8],
        edits: usize,
        gram: u32,
        spelled: usize,
        list: &mut impl FnMut(u32),
    ) {
        let Some((&last, before)) = letters.split_last().filter(|_| spelled < GRAM) else {
            for anything in 0..1 << (2 * (GRAM - spelled)) {
                list(anything << (2 * spelled) | gram);
            }
            return;
        };
        for code in 0..4 {
            let longer = code << (2 * spelled) | gram;
            if self.set(last) >> code & 1 == 1 {
                self.spell(before, edits, longer, spelled + 1, list);
            } else if edits > 0 {
                self.spell(before, edits - 1, longer, spelled + 1, list);
                // An extra letter between two pieces counts against the later one.
                if spelled > 0 {
                    self.spell(letters, edits - 1, longer, spelled + 1, list);
                }
            }
        }
        if edits > 0 {
            self.spell(before, edits - 1, gram, spelled, list);
        }
    }
}

pub(crate) struct Piece {
    letters: Range<usize>,
    edits: usize,
}

/// Pieces with up to `most_edits` each, for `k` edits in all. Letters that no gram would reach are left out.
pub(crate) fn cut(length: usize, k: usize, most_edits: usize) -> Vec<Piece> {
    let count = (k + 1).div_ceil(most_edits + 1);
    let used = length.min(count * (GRAM + most_edits));
    let edits = |piece: usize| (k + 1 + piece) / count - 1;
    let weight = |piece: usize| edits(piece) + costs::PIECE_LETTERS_PER_EDIT;
    let total_weight: usize = (0..count).map(weight).sum();
    let mut pieces = Vec::with_capacity(count);
    let mut weight_so_far = 0;
    let mut start = length - used;
    for piece in 0..count {
        weight_so_far += weight(piece);
        let end = length - used + used * weight_so_far / total_weight;
        pieces.push(Piece {
            letters: start..end,
            edits: edits(piece),
        });
        start = end;
    }
    pieces
}

/// The pattern that a piece was cut from.
struct Owner {
    pattern: usize,
    /// The pattern's letters after the piece.
    after: usize,
    k: usize,
}

pub(crate) struct GramTable<'a> {
    folding: &'a Folding,
    listed: Box<[u64; GRAMS / 64]>,
    /// A gram in the high half and an index among `owners` in the low one, in order.
    entries: Vec<u64>,
    /// Where the entries of each word of `listed` start.
    starts: Vec<u32>,
    owners: Vec<Owner>,
    /// How far before a pattern's end a piece can end.
    reach: usize,
}

impl<'a> GramTable<'a> {
    /// Each of `patterns` has its number, its letters, its `k` and its pieces.
    pub(crate) fn new(
        folding: &'a Folding,
        patterns: &[(usize, &[u8], usize, Vec<Piece>)],
    ) -> Self {
        let mut entries = Vec::new();
        let mut owners = Vec::new();
        for &(pattern, letters, k, ref pieces) in patterns {
            for piece in pieces {
                let mut list =
                    |gram: u32| entries.push(u64::from(gram) << 32 | owners.len() as u64);
                folding.spell(
                    &letters[piece.letters.clone()],
                    piece.edits,
                    0,
                    0,
                    &mut list,
                );
                owners.push(Owner {
                    pattern,
                    after: letters.len() - piece.letters.end,
                    k,
                });
            }
        }
        entries.sort_unstable();
        entries.dedup();
        let mut listed: Box<[u64; GRAMS / 64]> = bytemuck::zeroed_box();
        let mut starts = Vec::with_capacity(listed.len());
        for (at, entry) in (0..).zip(&entries) {
            let gram = (entry >> 32) as usize;
            listed[gram / 64] |= 1 << (gram % 64);
            starts.resize(starts.len().max(gram / 64 + 1), at);
        }
        let reach = owners
            .iter()
            .map(|owner| owner.after + owner.k)
            .fold(0, usize::max);
        Self {
            folding,
            listed,
            entries,
            starts,
            owners,
            reach,
        }
    }

    /// Patterns, each with a stretch of `ends` (counted from 0) that it may end in, in no order. There is no answer
    /// if the text has a letter that does not fold, or gives more than `most` candidates.
    pub(crate) fn candidates(
        &self,
        text: &[u8],
        ends: Range<usize>,
        most: usize,
    ) -> Option<Vec<(usize, Range<usize>)>> {
        let from = ends.start.saturating_sub(self.reach + GRAM);
        let mut gram = 0_usize;
        let mut all_codes = 0;
        let mut hits = Vec::new();
        let pieces = text[from..ends.end].chunks(u64::BITS as usize);
        for (first_end, letters) in (from + 1..).step_by(u64::BITS as usize).zip(pieces) {
            // No branch waits for a look-up, so many of those are under way at once.
            let mut grams = [0_u32; u64::BITS as usize];
            let mut listed = 0_u64;
            for (kept, &letter) in grams.iter_mut().zip(letters) {
                let code = self.folding.codes[usize::from(letter)];
                gram = (gram << 2).wrapping_add(code.into());
                all_codes |= code;
                *kept = gram as u32;
                listed = listed << 1 | self.listed[gram % GRAMS / 64] >> (gram % 64) & 1;
            }
            while listed != 0 {
                let at = letters.len() - 1 - listed.trailing_zeros() as usize;
                hits.push((u64::from(grams[at]) % GRAMS as u64, first_end + at));
                listed &= listed - 1;
            }
        }
        if all_codes & UNFOLDABLE != 0 {
            return None;
        }
        let mut found = Vec::with_capacity(hits.len());
        for (gram, piece_end) in hits {
            for &Owner { pattern, after, k } in self.owners_of(gram) {
                let end = piece_end + after;
                let stretch = end.saturating_sub(k + 1).max(ends.start)..(end + k).min(ends.end);
                if !stretch.is_empty() {
                    found.push((pattern, stretch));
                }
            }
            if found.len() > most {
                return None;
            }
        }
        Some(found)
    }

    /// Those of the pieces that can end in a listed gram.
    #[inline(always)]
    fn owners_of(&self, gram: u64) -> impl Iterator<Item = &Owner> {
        let word = gram as usize / 64;
        // Each earlier gram of its word has at least one entry.
        let earlier = (self.listed[word] & !(u64::MAX << (gram % 64))).count_ones();
        self.entries[(self.starts[word] + earlier) as usize..]
            .iter()
            .skip_while(move |&entry| entry >> 32 < gram)
            .take_while(move |&entry| entry >> 32 == gram)
            .map(|&entry| &self.owners[entry as u32 as usize])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Alphabet, kernels::short_pattern::WordPattern, model::Model, scoring::Scoring};

    #[test]
    fn every_end_within_k_edits_is_a_candidate() {
        let rng = &mut fastrand::Rng::with_seed(5);
        let model = Model::new(Scoring::edit(Alphabet::Dna));
        let mut ends_seen = 0;
        for _ in 0..150 {
            let most_edits = rng.usize(..3);
            let bases = &b"ACGT"[..rng.usize(2..=4)];
            let k = rng.usize(..=2 * most_edits + 2);
            let length = (k + 1).div_ceil(most_edits + 1) * (8 + most_edits) + rng.usize(..12);
            let pattern = Vec::from_iter((0..length).map(|_| bases[rng.usize(..bases.len())]));
            let mut text = Vec::new();
            for _ in 0..100 {
                let mut copy = pattern.clone();
                for _ in 0..k {
                    let at = rng.usize(..copy.len());
                    let base = b"ACGT"[rng.usize(..4)];
                    copy.splice(at..at + rng.usize(..2), rng.bool().then_some(base));
                }
                text.extend(copy);
            }
            let folding = Folding::new(&[&pattern], |a, b| a == b);
            let index = GramTable::new(&folding, &[(0, &pattern, k, cut(length, k, most_edits))]);
            let cut_at = rng.usize(..text.len());
            let found = [0..cut_at, cut_at..text.len()]
                .map(|ends| index.candidates(&text, ends, usize::MAX).unwrap());
            WordPattern::new(&pattern, &model)
                .unwrap()
                .distances(&text, |end, distance| {
                    if distance <= k {
                        assert!(
                            found
                                .iter()
                                .flatten()
                                .any(|(_, stretch)| stretch.contains(&(end - 1))),
                            "{end} {k}"
                        );
                        ends_seen += 1;
                    }
                });
        }
        assert!(ends_seen > 10_000);
    }
}
