//! One query across a group of targets.

use std::ops::Range;

use fearless_simd::{Simd, prelude::*, u32x8};

use super::{ASCII, BitTargets, Group, LANES, ROWS, VECTORS, Words};
use crate::{
    costs,
    kernels::words::WordRule,
    model::{Letter, Model},
    scratch::{Scratch, Use},
    simd::{Block, Isa, dispatch},
};

/// A query that is ready for the groups of some targets.
pub(crate) struct BitQuery<'a> {
    isa: Isa,
    targets: &'a BitTargets,
    /// Each letter's rank among the query's distinct ones.
    ranks: Vec<u8>,
    /// Each of those ranks with each code that its letter matches.
    matching: Vec<(usize, u8)>,
    matches: Scratch<Words>,
    /// The horizontal differences below the last word, for each column.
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
        matches.fill(Words::default());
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
        // The edits at the last column that was filled, in the last row that was filled or else the lane's own last.
        let mut edits = [0; LANES];
        let mut filled = 0;
        for word in 0..group.longest.div_ceil(ROWS) {
            let top = word * ROWS;
            let bottom = top + ROWS;
            let columns = top.saturating_sub(left).min(filled)..n.min(bottom + right);
            self.mark_matches(simd, self.targets.planes_of(group, word));
            let mut vertical = [[u32x8::splat(simd, u32::MAX), u32x8::splat(simd, 0)]; VECTORS];
            self.advance::<S, W, true>(simd, &mut vertical, columns.start..filled);
            self.advance::<S, W, false>(simd, &mut vertical, filled..columns.end);
            add_word::<S, W>(&mut edits, group, top, columns.end - filled, &vertical);
            filled = columns.end;
            let unfinished = bottom < group.shortest;
            if gives_up
                && unfinished
                && costs::bit_lanes_may_give_up(bottom, most)
                && self.all_exceed::<W>(&edits, group, columns, most)
            {
                return [i32::MAX; LANES];
            }
        }
        edits.map(|edits| edits + (n - filled) as i32)
    }

    #[inline(always)]
    fn mark_matches<S: Simd>(&mut self, simd: S, planes: &[Words]) {
        let all = &mut *self.matches;
        let mut last_rank = None;
        for &(rank, code) in &self.matching {
            // All ones if the letter has matched another code, whose rows are to be kept.
            let earlier_codes = u32::from(last_rank == Some(rank)).wrapping_neg();
            last_rank = Some(rank);
            for (vector, matches) in all[rank].iter_mut().enumerate() {
                let mut other = u32x8::splat(simd, 0);
                for (bit, plane) in planes.iter().enumerate() {
                    other |= plane[vector].load::<S, u32x8<S>>(simd)
                        ^ (u32::from(code >> bit & 1)).wrapping_neg();
                }
                *matches = Block::of(matches.load::<S, u32x8<S>>(simd) & earlier_codes | !other);
            }
        }
    }

    /// Takes the vertical differences of one word of each lane across some columns. `BELOW_A_WORD` says that the word
    /// before was filled there; else the border above is made up.
    #[inline(always)]
    fn advance<S: Simd, W: WordRule, const BELOW_A_WORD: bool>(
        &mut self,
        simd: S,
        vertical: &mut [[u32x8<S>; 2]; VECTORS],
        columns: Range<usize>,
    ) {
        let matches = &self.matches[..];
        for (&rank, carries) in self.ranks[columns.clone()]
            .iter()
            .zip(&mut self.carries[columns])
        {
            let matches = &matches[usize::from(rank)];
            for vector in 0..VECTORS {
                let carry = if BELOW_A_WORD {
                    [carries[0][vector].load(simd), carries[1][vector].load(simd)]
                } else {
                    [u32x8::splat(simd, 0); 2]
                };
                let horizontal = W::column(
                    matches[vector].load::<S, u32x8<S>>(simd),
                    &mut vertical[vector],
                    carry,
                );
                for bit in 0..1 + usize::from(W::TWO_BITS) {
                    carries[bit][vector] = Block::of(horizontal[bit] >> (ROWS as u32 - 1));
                }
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
                .map(|words| bytemuck::cast_slice::<_, i32>(words));
            for lane in 0..LANES {
                edits[lane] -= W::edits_across(first[lane], second[lane]);
                least[lane] = least[lane].min(edits[lane]);
            }
        }
        least[..group.members.len()]
            .iter()
            .all(|&least| least as usize > most)
    }
}

/// Takes each lane's edits across so many new columns, and then down its own rows of the word below row `top`.
#[inline(always)]
fn add_word<S: Simd, W: WordRule>(
    edits: &mut [i32; LANES],
    group: &Group,
    top: usize,
    new_columns: usize,
    vertical: &[[u32x8<S>; 2]; VECTORS],
) {
    let mut words = [Words::default(); 2];
    for vector in 0..VECTORS {
        words[0][vector] = Block::of(vertical[vector][0]);
        words[1][vector] = Block::of(vertical[vector][1]);
    }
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
