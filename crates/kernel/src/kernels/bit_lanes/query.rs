//! One query across a group of targets.

use std::ops::Range;

use fearless_simd::{Simd, prelude::*, u32x16};

use super::{ASCII, BitTargets, Group, LANES, ROWS, Words};
use crate::{
    costs,
    kernels::words::WordRule,
    model::{Letter, Model},
    scratch::{Scratch, Use},
    simd::{Isa, blocks_of, dispatch, load_blocks},
};

/// The most words that advance together, so that none waits for its own last step.
const TIER: usize = 2;
const LAST_ROW: u32 = ROWS as u32 - 1;

/// One word of each lane, on its way across the table.
struct Word<S: Simd> {
    /// Its place in its tier.
    level: usize,
    vertical: [u32x16<S>; 2],
}

/// A query that is ready for the groups of some targets.
pub(crate) struct BitQuery<'a> {
    isa: Isa,
    targets: &'a BitTargets,
    /// Each letter's rank among the query's distinct ones.
    ranks: Vec<u8>,
    /// Each of those ranks with each code that its letter matches.
    matching: Vec<(usize, u8)>,
    /// For each rank, the rows that match it in each word of a tier.
    matches: Scratch<[Words; TIER]>,
    /// For each column, the horizontal differences in the last word. Those of its last row are the highest bits.
    carries: Scratch<[Words; 2]>,
    /// About the most edits that the last groups have had.
    usual: Option<usize>,
}

impl<'a> BitQuery<'a> {
    /// The query must be ASCII.
    pub(crate) fn new(isa: Isa, model: &Model, query: &[u8], targets: &'a BitTargets) -> Self {
        let mut rank_of = [None; ASCII];
        let mut distinct = 0;
        let mut matching = Vec::new();
        let rank = |&letter: &u8| {
            let known = &mut rank_of[usize::from(letter) % ASCII];
            if let Some(rank) = *known {
                return rank;
            }
            let rank: u8 = distinct;
            *known = Some(rank);
            distinct += 1;
            for (code, &other) in (0..).zip(&targets.letters) {
                if letter.score(other, model) == model.best {
                    matching.push((usize::from(rank), code));
                }
            }
            rank
        };
        let ranks = query.iter().map(rank).collect();
        let mut matches = Scratch::new(Use::Letters, distinct.into());
        let carries = Scratch::new(Use::Row, query.len());
        // A letter that the targets lack is never marked.
        matches.fill(Default::default());
        Self {
            isa,
            targets,
            ranks,
            matching,
            matches,
            carries,
            usual: None,
        }
    }

    /// Each member's number of edits under the rule: for a common subsequence, the letters that are not in it. A number
    /// above `most` may be too high.
    ///
    /// It first tries the narrower band that would have done for the groups before. A result that this band proves is
    /// exact, and any other is still the cost of a real path, and so proves a band for the second try.
    pub(crate) fn edits<W: WordRule>(&mut self, group: &Group, most: usize) -> [i32; LANES] {
        let highest = |edits: &[i32; LANES]| {
            edits[..group.members.len()]
                .iter()
                .fold(0, |a, &b| a.max(b)) as usize
        };
        let trial = self.usual.filter(|&usual| usual < most);
        let mut band = trial.unwrap_or(most);
        let mut gives_up = trial.is_none();
        loop {
            let edits = dispatch!(self.isa, simd => self.fill::<_, W>(simd, group, band, gives_up));
            let highest = highest(&edits);
            if gives_up || highest <= band {
                self.remember(highest.min(most));
                return edits;
            }
            band = highest.min(most);
            gives_up = true;
        }
    }

    /// Sets the next trial band, after a group that had so many edits.
    #[inline(always)]
    fn remember(&mut self, edits: usize) {
        let earlier = self.usual.unwrap_or(0);
        let faded = earlier - earlier / costs::BIT_BAND_MEMORY;
        self.usual = Some(faded.max(edits + costs::BIT_BAND_SLACK));
    }

    #[inline(always)]
    fn fill<S: Simd, W: WordRule>(
        &mut self,
        simd: S,
        group: &Group,
        most: usize,
        gives_up: bool,
    ) -> [i32; LANES] {
        let n = self.ranks.len();
        // A path that strays x diagonals beyond the corners has 2x gap letters beyond the difference in length.
        let beside = |surplus: usize| most.saturating_add(surplus).min(2 * (n + group.longest)) / 2;
        let left = beside(group.longest.saturating_sub(n));
        let right = beside(n.saturating_sub(group.shortest));
        let columns_of = |word: usize| {
            n.min((word * ROWS).saturating_sub(left))..n.min((word + 1) * ROWS + right)
        };
        let words = group.longest.div_ceil(ROWS);
        // The edits at the last column that was filled, in the last row that was filled or else the lane's own last.
        let mut edits = [0; LANES];
        let mut filled = 0;
        let mut done = 0;
        while done < words {
            let may_give_up = |done: usize| {
                let rows = done * ROWS;
                gives_up && rows < group.shortest && costs::bit_lanes_may_give_up(rows, most)
            };
            let mut columns = columns_of(done);
            let mut upper = self.begin_word(simd, group, done, 0);
            if done + 1 == words || may_give_up(done + 1) {
                self.advance::<S, W, 1>(simd, [&mut upper], columns.clone(), filled);
                add_word::<S, W>(&mut edits, group, done, columns.end - filled, &upper);
                done += 1;
            } else {
                let mut lower = self.begin_word(simd, group, done + 1, 1);
                let later = columns_of(done + 1);
                self.advance::<S, W, 1>(simd, [&mut upper], columns.start..later.start, filled);
                self.advance::<S, W, TIER>(
                    simd,
                    [&mut upper, &mut lower],
                    later.start..columns.end,
                    filled,
                );
                self.advance::<S, W, 1>(simd, [&mut lower], columns.end..later.end, filled);
                add_word::<S, W>(&mut edits, group, done, columns.end - filled, &upper);
                add_word::<S, W>(&mut edits, group, done + 1, later.end - columns.end, &lower);
                columns = later;
                done += TIER;
            }
            filled = columns.end;
            if may_give_up(done) && self.all_exceed::<W>(&edits, group, columns, most) {
                return [i32::MAX; LANES];
            }
        }
        edits.map(|edits| edits + (n - filled) as i32)
    }

    /// Marks the rows of a word that match each letter. Its left border is one gap.
    #[inline(always)]
    fn begin_word<S: Simd>(
        &mut self,
        simd: S,
        group: &Group,
        word: usize,
        level: usize,
    ) -> Word<S> {
        let planes = self.targets.planes_of(group, word);
        let all = &mut *self.matches;
        let mut last_rank = None;
        let mut matches = u32x16::splat(simd, 0);
        for &(rank, code) in &self.matching {
            // All ones if the letter has matched another code, whose rows are to be kept.
            let earlier_codes = u32::from(last_rank == Some(rank)).wrapping_neg();
            last_rank = Some(rank);
            let mut other = u32x16::splat(simd, 0);
            for (bit, plane) in planes.iter().enumerate() {
                other |= load_blocks::<S, u32x16<S>>(simd, plane)
                    ^ (u32::from(code >> bit & 1)).wrapping_neg();
            }
            matches = matches & earlier_codes | !other;
            all[rank][level] = blocks_of(matches);
        }
        Word {
            level,
            vertical: [u32x16::splat(simd, u32::MAX), u32x16::splat(simd, 0)],
        }
    }

    /// Takes some words, each below the one before, across some columns. A word above them has reached the first
    /// `filled` of all columns, and beyond those the border is made up.
    #[inline(always)]
    fn advance<S: Simd, W: WordRule, const WORDS: usize>(
        &mut self,
        simd: S,
        mut words: [&mut Word<S>; WORDS],
        columns: Range<usize>,
        filled: usize,
    ) {
        let border = filled.clamp(columns.start, columns.end);
        self.cross::<S, W, WORDS, true>(simd, &mut words, columns.start..border);
        self.cross::<S, W, WORDS, false>(simd, &mut words, border..columns.end);
    }

    #[inline(always)]
    fn cross<S: Simd, W: WordRule, const WORDS: usize, const BELOW_A_WORD: bool>(
        &mut self,
        simd: S,
        words: &mut [&mut Word<S>; WORDS],
        columns: Range<usize>,
    ) {
        let matches = &self.matches[..];
        for (&rank, carries) in self.ranks[columns.clone()]
            .iter()
            .zip(&mut self.carries[columns])
        {
            let matches = &matches[usize::from(rank)];
            let mut horizontal = if BELOW_A_WORD {
                [
                    load_blocks(simd, &carries[0]),
                    load_blocks(simd, &carries[1]),
                ]
            } else {
                [u32x16::splat(simd, 0); 2]
            };
            for word in words.iter_mut() {
                // Shifted here and not before it is stored, a carry enters in one instruction of AVX-512.
                let carry = [horizontal[0] >> LAST_ROW, horizontal[1] >> LAST_ROW];
                let matches = load_blocks(simd, &matches[word.level]);
                horizontal = W::column(matches, &mut word.vertical, carry);
            }
            for bit in 0..1 + usize::from(W::TWO_BITS) {
                carries[bit] = blocks_of(horizontal[bit]);
            }
        }
    }

    /// Whether every cell of the row below the last word has more than `most` edits. Every path crosses that row.
    #[inline(always)]
    fn all_exceed<W: WordRule>(
        &self,
        at_right: &[i32; LANES],
        group: &Group,
        columns: Range<usize>,
        most: usize,
    ) -> bool {
        let mut edits = *at_right;
        let mut least = *at_right;
        for carries in self.carries[columns].iter().rev() {
            let [first, second] = carries
                .each_ref()
                .map(|words| bytemuck::cast_slice::<_, u32>(words));
            for lane in 0..LANES {
                let in_last_row = |words: &[u32]| (words[lane] >> LAST_ROW) as i32;
                edits[lane] -= W::edits_across(in_last_row(first), in_last_row(second));
                least[lane] = least[lane].min(edits[lane]);
            }
        }
        least[..group.members.len()]
            .iter()
            .all(|&least| least as usize > most)
    }
}

/// Takes each lane's edits across so many new columns, and then down its own rows of the word with this number.
#[inline(always)]
fn add_word<S: Simd, W: WordRule>(
    edits: &mut [i32; LANES],
    group: &Group,
    number: usize,
    new_columns: usize,
    word: &Word<S>,
) {
    let top = number * ROWS;
    let words: [Words; 2] = [blocks_of(word.vertical[0]), blocks_of(word.vertical[1])];
    let [first, second]: [[u32; LANES]; 2] = bytemuck::cast(words);
    for (((edits, length), first), second) in
        edits.iter_mut().zip(group.lengths).zip(first).zip(second)
    {
        let rows = (length - top as i32).clamp(0, ROWS as i32);
        let own = u32::MAX.unbounded_shr(ROWS as u32 - rows as u32);
        let first = (first & own).count_ones() as i32;
        let second = (second & own).count_ones() as i32;
        *edits += new_columns as i32 + W::edits_down(rows, first, second);
    }
}
