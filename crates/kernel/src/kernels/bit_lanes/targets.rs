//! The targets, sorted into groups and laid out in planes of bits, once for all queries.

use std::ops::{Deref, Range};

use antidiag_scoring::bases::is_base;

use super::{ASCII, LANES, ROWS, Words};
use crate::{
    costs,
    kernels::gram_sets::{GramHash, WORDS_PER_VECTOR},
    simd::Block,
};

/// Targets are sorted by length only within runs of this many, so that a range of them fills whole groups.
const SORTED_RUN: usize = costs::BIT_GROUPS_PER_RUN * LANES;

/// One word of its set of grams for each lane.
type SetWords = [Block; LANES / WORDS_PER_VECTOR];

fn lanes_mut(words: &mut Words) -> &mut [u32] {
    bytemuck::cast_slice_mut(words)
}

/// Targets of about one length.
pub(crate) struct Group {
    pub(crate) members: Vec<u32>,
    /// Zero in lanes that have no member.
    pub(super) lengths: [i32; LANES],
    pub(crate) shortest: usize,
    pub(crate) longest: usize,
    /// Where its words start in [`BitTargets::planes`].
    start: usize,
    number: usize,
}

/// Each letter of the targets has a code, and each bit of that code a plane.
pub(crate) struct BitTargets {
    /// The letter of each code.
    pub(super) letters: Vec<u8>,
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

    pub(crate) fn new(targets: &[impl Deref<Target = [u8]>], longest: usize) -> Self {
        let fits =
            |target: &usize| targets[*target].len() <= longest && targets[*target].is_ascii();
        let mut present = [false; ASCII];
        for target in (0..targets.len()).filter(fits) {
            for &letter in targets[target].iter() {
                present[usize::from(letter) % ASCII] = true;
            }
        }
        let letters: Vec<u8> = (0..ASCII as u8)
            .filter(|&letter| present[usize::from(letter)])
            .collect();
        let mut codes = [0; ASCII];
        for (code, &letter) in (0..).zip(&letters) {
            codes[usize::from(letter)] = code;
        }
        let bits = letters.len().max(2).next_power_of_two().ilog2() as usize;
        let left_out = (0..targets.len()).filter(|target| !fits(target)).collect();
        let mut all = Self {
            letters,
            bits,
            planes: Vec::new(),
            groups: Vec::new(),
            hash: Self::hash_for(targets),
            gram_sets: Vec::new(),
            runs: vec![0],
            left_out,
        };
        for first in (0..targets.len()).step_by(SORTED_RUN) {
            let mut run: Vec<usize> = (first..targets.len().min(first + SORTED_RUN))
                .filter(fits)
                .collect();
            run.sort_by_key(|&target| targets[target].len());
            for members in run.chunks(LANES) {
                all.add_group(targets, members, &codes);
            }
            all.runs.push(all.groups.len());
        }
        all
    }

    /// From the first few targets.
    pub(crate) fn hash_for(targets: &[impl Deref<Target = [u8]>]) -> GramHash {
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

    fn add_group(
        &mut self,
        targets: &[impl Deref<Target = [u8]>],
        members: &[usize],
        codes: &[u8; ASCII],
    ) {
        let shortest = targets[members[0]].len();
        let longest = targets[members[members.len() - 1]].len();
        let number = self.groups.len();
        let start = self.planes.len();
        self.planes
            .resize(start + longest.div_ceil(ROWS) * self.bits, Words::default());
        self.gram_sets
            .resize((number + 1) * self.hash.words, SetWords::default());
        let mut lengths = [0; LANES];
        for (lane, &target) in members.iter().enumerate() {
            let letters = &*targets[target];
            lengths[lane] = letters.len() as i32;
            self.write_gram_set(number, lane, letters);
            self.write_planes(start, lane, letters, codes);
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

    fn write_gram_set(&mut self, group: usize, lane: usize, target: &[u8]) {
        let sets = &mut self.gram_sets[group * self.hash.words..];
        for (lanes, word) in sets.iter_mut().zip(self.hash.set_of(target)) {
            bytemuck::cast_slice_mut(lanes)[lane] = word;
        }
    }

    fn write_planes(&mut self, start: usize, lane: usize, target: &[u8], codes: &[u8; ASCII]) {
        let words = self.planes[start..].chunks_mut(self.bits);
        for (letters, planes) in target.chunks(ROWS).zip(words) {
            let mut coded = [0; ROWS];
            for (code, &letter) in coded.iter_mut().zip(letters) {
                *code = codes[usize::from(letter) % ASCII];
            }
            for (bit, plane) in planes.iter_mut().enumerate() {
                lanes_mut(plane)[lane] = coded
                    .iter()
                    .rev()
                    .fold(0, |word, code| word << 1 | u32::from(code >> bit & 1));
            }
        }
    }

    /// One word of a group, in each plane.
    #[inline(always)]
    pub(super) fn planes_of(&self, group: &Group, word: usize) -> &[Words] {
        &self.planes[group.start + word * self.bits..][..self.bits]
    }

    /// The groups that hold these targets, and perhaps others.
    pub(crate) fn groups(&self, targets: Range<usize>) -> &[Group] {
        let first = self.runs[targets.start / SORTED_RUN];
        let end = self.runs[targets.end.div_ceil(SORTED_RUN)];
        &self.groups[first..end]
    }
}
