//! One query against many targets under unit costs, with a target in each lane and 32 of its letters in each word.
//!
//! Global distances are symmetric, so the targets run down the table and the query across it. A step then needs one
//! letter of the query, and the rows that match it are one load. The targets are laid out once, for all queries.
//!
//! ```text
//!              query ->
//!   word 0   [ ########        ]      A band limits the columns of each word. Beyond them the border is made up
//!   word 1   [      ########   ]      of insertions and deletions, so no distance comes out too low.
//! ```

use std::{borrow::Cow, ops::Range};

use antidiag_scoring::bases::is_base;
use fearless_simd::{Simd, prelude::*, u32x8};

use super::{
    gram_sets::{GramHash, WORDS_PER_VECTOR},
    words::WordRule,
};
use crate::{
    costs,
    model::{Letter, Model},
    scratch::{Scratch, Use},
    simd::{Block, Isa, dispatch},
};

const ROWS: usize = u32::BITS as usize;
/// Vectors that advance together, so that none waits for its own last step.
const VECTORS: usize = 2;
pub(crate) const LANES: usize = 8 * VECTORS;
/// Targets are sorted by length only within runs of this many, so that a range of them fills whole groups.
const SORTED_RUN: usize = costs::BIT_GROUPS_PER_RUN * LANES;

/// One word for each lane.
type Words = [Block; VECTORS];

/// One word of its set of grams for each lane.
type SetWords = [Block; LANES / WORDS_PER_VECTOR];

fn lanes_mut(words: &mut Words) -> &mut [u32] {
    bytemuck::cast_slice_mut(words)
}

/// Targets of about one length.
pub(crate) struct Group {
    pub(crate) members: Vec<u32>,
    /// Zero in lanes that have no member.
    lengths: [i32; LANES],
    pub(crate) shortest: usize,
    pub(crate) longest: usize,
    /// Where its words start in [`BitTargets::planes`].
    start: usize,
    number: usize,
}

/// Each letter of the targets has a code, and each bit of that code a plane.
pub(crate) struct BitTargets {
    /// The letter of each code.
    letters: Vec<u8>,
    bits: usize,
    /// By group, then word, then bit.
    planes: Vec<Words>,
    groups: Vec<Group>,
    pub(crate) hash: GramHash,
    /// The targets' sets of grams: by group, then word.
    gram_sets: Vec<SetWords>,
    /// The first group of each sorted run, and then their end.
    runs: Vec<usize>,
    /// In order: those that are too long, or whose letters are not bytes.
    pub(crate) left_out: Vec<usize>,
}

impl BitTargets {
    /// The most bytes for targets with so many letters.
    pub(crate) fn bytes(targets: usize, letters: usize) -> usize {
        3 * letters + 80 * targets
    }

    pub(crate) fn new(targets: &[Cow<[u8]>], longest: usize) -> Self {
        let fits =
            |target: &usize| targets[*target].len() <= longest && targets[*target].is_ascii();
        let mut present = [false; 128];
        (0..targets.len())
            .filter(fits)
            .flat_map(|target| targets[target].iter())
            .for_each(|&it| present[usize::from(it) % 128] = true);
        let letters: Vec<u8> = (0..128)
            .filter(|&letter| present[usize::from(letter)])
            .collect();
        let mut codes = [0; 128];
        let bits = letters.len().max(2).next_power_of_two().ilog2() as usize;
        (0..)
            .zip(&letters)
            .for_each(|(code, &letter)| codes[usize::from(letter)] = code);
        let left_out = (0..targets.len()).filter(|target| !fits(target)).collect();
        let hash = Self::hash_for(targets);
        let (planes, groups, gram_sets) = Default::default();
        let mut all = Self {
            letters,
            bits,
            planes,
            groups,
            hash,
            gram_sets,
            runs: vec![0],
            left_out,
        };
        for first in (0..targets.len()).step_by(SORTED_RUN) {
            let mut run: Vec<usize> = (first..targets.len().min(first + SORTED_RUN))
                .filter(fits)
                .collect();
            run.sort_by_key(|&target| targets[target].len());
            run.chunks(LANES)
                .for_each(|members| all.add_group(targets, members, &codes));
            all.runs.push(all.groups.len());
        }
        all
    }

    /// From the first few targets.
    pub(crate) fn hash_for(targets: &[Cow<[u8]>]) -> GramHash {
        let sample = &targets[..targets.len().min(costs::GRAM_HASH_SAMPLE)];
        let total = targets.iter().map(|it| it.len()).sum::<usize>();
        let letters = || {
            sample
                .iter()
                .flat_map(|target| target.iter().take(costs::GRAM_HASH_SAMPLE))
        };
        let bases = letters().filter(|&&letter| is_base(letter)).count();
        let of_bases = costs::hash_as_bases(bases, letters().count());
        GramHash::new(total / targets.len().max(1), of_bases)
    }

    #[inline]
    pub(crate) fn gram_sets(&self, group: &Group) -> &[SetWords] {
        &self.gram_sets[group.number * self.hash.words..][..self.hash.words]
    }

    fn add_group(&mut self, targets: &[Cow<[u8]>], members: &[usize], codes: &[u8; 128]) {
        let [shortest, longest] = [0, members.len() - 1].map(|at| targets[members[at]].len());
        let start = self.planes.len();
        let mut lengths = [0; LANES];
        self.planes
            .resize(start + longest.div_ceil(ROWS) * self.bits, Words::default());
        let number = self.groups.len();
        self.gram_sets
            .resize((number + 1) * self.hash.words, SetWords::default());
        for (lane, &target) in members.iter().enumerate() {
            let set = self.hash.set_of(&targets[target]);
            for (lanes, word) in self.gram_sets[number * self.hash.words..]
                .iter_mut()
                .zip(set)
            {
                bytemuck::cast_slice_mut(lanes)[lane] = word;
            }
            lengths[lane] = targets[target].len() as i32;
            for (letters, planes) in targets[target]
                .chunks(ROWS)
                .zip(self.planes[start..].chunks_mut(self.bits))
            {
                let mut coded = [0; ROWS];
                coded
                    .iter_mut()
                    .zip(letters)
                    .for_each(|(code, &letter)| *code = codes[usize::from(letter) % 128]);
                for (bit, plane) in planes.iter_mut().enumerate() {
                    lanes_mut(plane)[lane] = coded
                        .iter()
                        .rev()
                        .fold(0, |word, code| word << 1 | u32::from(code >> bit & 1));
                }
            }
        }
        self.groups.push(Group {
            members: members.iter().map(|&it| it as u32).collect(),
            lengths,
            shortest,
            longest,
            start,
            number,
        });
    }

    /// The groups that hold these targets, and perhaps others.
    pub(crate) fn groups(&self, targets: Range<usize>) -> &[Group] {
        &self.groups
            [self.runs[targets.start / SORTED_RUN]..self.runs[targets.end.div_ceil(SORTED_RUN)]]
    }
}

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
        let mut rank_of = [None; 128];
        let mut distinct = 0;
        let mut matching = Vec::new();
        let mut rank = |&letter: &u8| {
            *rank_of[usize::from(letter) % 128].get_or_insert_with(|| {
                let codes = (0..)
                    .zip(&targets.letters)
                    .filter(|(_, other)| letter.score(**other, model) == model.best);
                matching.extend(codes.map(|(code, _)| (usize::from(distinct), code)));
                distinct += 1;
                distinct - 1
            })
        };
        let ranks = query.iter().map(&mut rank).collect();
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
        let (mut band, mut gives_up) = self
            .usual
            .filter(|&usual| usual < most)
            .map_or((most, true), |it| (it, false));
        loop {
            let edits = dispatch!(self.isa, simd => self.fill::<_, W>(simd, group, band, gives_up));
            if gives_up || highest(&edits) <= band {
                let needed = highest(&edits).min(most) + costs::BIT_BAND_SLACK;
                self.usual = Some(
                    needed.max(
                        self.usual
                            .map_or(0, |usual| usual - usual / costs::BIT_BAND_MEMORY),
                    ),
                );
                return edits;
            }
            band = highest(&edits).min(most);
            gives_up = true;
        }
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
        let bits = self.targets.bits;
        // A path that strays x diagonals beyond the corners has 2x gap letters beyond the difference in length.
        let beside = |surplus: usize| most.saturating_add(surplus).min(2 * (n + group.longest)) / 2;
        let left = beside(group.longest.saturating_sub(n));
        let right = beside(n.saturating_sub(group.shortest));
        // The edits at the last column that was filled, in the last row that was filled or else the lane's own last.
        let mut edits = [0; LANES];
        let mut filled = 0;
        for word in 0..group.longest.div_ceil(ROWS) {
            let columns =
                (word * ROWS).saturating_sub(left).min(filled)..n.min((word + 1) * ROWS + right);
            self.mark_matches(
                simd,
                &self.targets.planes[group.start + word * bits..][..bits],
            );
            let mut vertical = [[u32x8::splat(simd, u32::MAX), u32x8::splat(simd, 0)]; VECTORS];
            self.advance::<S, W, true>(simd, &mut vertical, columns.start..filled);
            self.advance::<S, W, false>(simd, &mut vertical, filled..columns.end);
            let mut words = [Words::default(); 2];
            for vector in 0..VECTORS {
                (words[0][vector], words[1][vector]) = (
                    Block::of(vertical[vector][0]),
                    Block::of(vertical[vector][1]),
                );
            }
            let [first, second]: [[u32; LANES]; 2] = bytemuck::cast(words);
            for (((edits, length), first), second) in
                edits.iter_mut().zip(group.lengths).zip(first).zip(second)
            {
                let rows = (length - (word * ROWS) as i32).clamp(0, ROWS as i32);
                let own = u32::MAX.unbounded_shr(ROWS as u32 - rows as u32);
                let first = (first & own).count_ones() as i32;
                let second = (second & own).count_ones() as i32;
                *edits += (columns.end - filled) as i32 + W::edits_down(rows, first, second);
            }
            filled = columns.end;
            let unfinished = (word + 1) * ROWS < group.shortest;
            if gives_up
                && unfinished
                && costs::bit_lanes_may_give_up((word + 1) * ROWS, most)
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
            let earlier_codes = u32::from(last_rank.replace(rank) == Some(rank)).wrapping_neg();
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
                let carry = match BELOW_A_WORD {
                    true => [carries[0][vector].load(simd), carries[1][vector].load(simd)],
                    false => [u32x8::splat(simd, 0); 2],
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
