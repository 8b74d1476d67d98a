//! The two sequences, laid out for the strips, and their substitution scores a tile at a time.

use std::ops::Range;

use fearless_simd::{Simd, prelude::*};

use super::{K, Scores, TILE, row_of};
use crate::{
    costs,
    kernels::{
        lookup::{Lookup, Side},
        recurrence::Vector,
    },
    model::{Model, PADDING, SLOTS, Uniform, slot},
    problem::Problem,
    scratch::{Scratch, Use},
    simd::{Block, Isa, Lane, dispatch, transpose},
};

/// Letters of padding on each side of the target.
const TARGET_PADDING: usize = 128 * K;

pub(super) struct Letters<'a, T> {
    isa: Isa,
    model: &'a Model,
    uniform: Option<Uniform>,
    /// What is added to every score.
    bias: i64,
    /// Padded; dealt into K planes for uniform scores, else in order.
    target: Scratch<T>,
    /// From the last letter to the first, padded and dealt into K planes.
    query: Scratch<T>,
    profile: Option<Profile<T>>,
}

/// For a matrix and a short target: the scores of each of the query's letters along it.
struct Profile<T> {
    scores: Scratch<T>,
    /// Where each slot's scores start.
    starts: [usize; SLOTS],
}

impl<'a, T: Lane> Letters<'a, T> {
    pub(super) fn new(isa: Isa, problem: &Problem<'a>, bias: i64) -> Self {
        let uniform = problem.model.uniform_for(problem.query, problem.target);
        let padded = |length: usize| {
            let mut letters = Scratch::new(Use::Letters, length.next_multiple_of(K * T::LANES));
            letters.fill(T::wrap(PADDING.into()));
            letters
        };
        let mut target = padded(problem.n() + 2 * TARGET_PADDING);
        let mut query = padded(problem.m() + K * T::LANES);
        if uniform.is_some() {
            dispatch!(isa, _simd => deal::<T, false>(problem.target, &mut target, TARGET_PADDING / K));
        } else {
            for (to, &from) in target[TARGET_PADDING..].iter_mut().zip(problem.target) {
                *to = T::wrap(from.into());
            }
        }
        dispatch!(isa, _simd => deal::<T, true>(problem.query, &mut query, 0));
        let mut letters = Self {
            isa,
            model: problem.model,
            uniform,
            bias,
            target,
            query,
            profile: None,
        };
        if uniform.is_none() {
            letters.profile = dispatch!(isa, simd => letters.build_profile(simd, problem.query));
        }
        letters
    }

    #[inline(always)]
    fn build_profile<S: Simd>(&self, simd: S, query: &[u8]) -> Option<Profile<T>> {
        let present = query
            .iter()
            .fold(0_u32, |present, &letter| present | 1 << slot(letter));
        let length = self.target.len() * present.count_ones() as usize;
        if length * size_of::<T>() > costs::STRIP_PROFILE_BYTES {
            return None;
        }
        // Rows of padding get any letter's scores: they are overwritten.
        let mut profile = Scratch::new(Use::Tile, length);
        let mut starts = [0; SLOTS];
        let mut start = 0;
        for slot in (0..SLOTS).filter(|slot| present >> slot & 1 == 1) {
            for (scores, letters) in profile[start..]
                .chunks_exact_mut(T::LANES)
                .zip(self.target.chunks_exact(T::LANES))
            {
                self.scores_along(simd, slot, letters).store_slice(scores);
            }
            starts[slot] = start;
            start += self.target.len();
        }
        Some(Profile {
            scores: profile,
            starts,
        })
    }

    #[inline(always)]
    fn scores_along<S: Simd>(&self, simd: S, slot: usize, letters: &[T]) -> Vector<S, T> {
        let lookup = Lookup::new(simd, T::load(simd, letters).to_bytes());
        lookup.scores::<T>(self.model, Side::Query, slot) + T::splat(simd, self.bias)
    }

    /// The query letters of the strip that has `below` rows below it.
    pub(super) fn of_strip(&self, below: usize) -> [Block; K] {
        let mut vectors = [Block::default(); K];
        for (vector, plane) in vectors
            .iter_mut()
            .rev()
            .zip(self.query.chunks_exact(self.query.len() / K))
        {
            vector
                .lanes_mut()
                .copy_from_slice(&plane[below / K..][..T::LANES]);
        }
        vectors
    }

    pub(super) fn score(&self, query: &[Block; K], steps: &Range<usize>, scores: &mut Scores) {
        match self.uniform {
            Some(_) => dispatch!(self.isa, simd => self.compare(simd, query, steps, scores)),
            None => dispatch!(self.isa, simd => self.look_up(simd, query, steps, scores)),
        }
    }

    /// Uniform scores step by step, from `step` on.
    #[inline(always)]
    pub(super) fn comparisons<S: Simd>(&self, simd: S, step: usize) -> Comparisons<'_, S, T> {
        let uniform = self.uniform.unwrap_or(Uniform {
            identical: 0,
            different: 0,
        });
        let planes = &self.target[..];
        let mut offsets = [0; K];
        let mut letters = [T::load(simd, planes); K];
        for k in 0..K {
            let letter = TARGET_PADDING + step - 1 - row_of::<T>(k, 0);
            offsets[k] = letter % K * (planes.len() / K) + letter / K;
            letters[k] = T::load(simd, &planes[offsets[k]..]);
        }
        let values = [
            T::splat(simd, uniform.identical + self.bias),
            T::splat(simd, uniform.different + self.bias),
        ];
        Comparisons {
            simd,
            planes,
            offsets,
            letters,
            values,
        }
    }

    pub(super) fn are_uniform(&self) -> bool {
        self.uniform.is_some()
    }

    #[inline(always)]
    fn compare<S: Simd>(
        &self,
        simd: S,
        query: &[Block; K],
        steps: &Range<usize>,
        scores: &mut Scores,
    ) {
        let mut comparisons = self.comparisons(simd, steps.start);
        for at in 0..steps.len().min(TILE) {
            for (scores, compared) in scores.iter_mut().zip(comparisons.next(query)) {
                scores[at] = Block::of(compared);
            }
        }
    }

    /// Matrix scores: each row's scores along the target, transposed into steps.
    #[inline(always)]
    fn look_up<S: Simd>(
        &self,
        simd: S,
        query: &[Block; K],
        steps: &Range<usize>,
        scores: &mut Scores,
    ) {
        let source = self
            .profile
            .as_ref()
            .map_or(&self.target[..], |profile| &profile.scores);
        for (k, scores) in scores.iter_mut().enumerate() {
            // Each row's slot, and where its first step is in the source.
            let mut rows = [(0, 0); size_of::<Block>()];
            for (lane, (row, &letter)) in rows.iter_mut().zip(query[k].lanes::<T>()).enumerate() {
                let slot = slot(letter.into() as u8);
                let start = self
                    .profile
                    .as_ref()
                    .map_or(0, |profile| profile.starts[slot]);
                *row = (
                    slot,
                    start + TARGET_PADDING + steps.start - 1 - row_of::<T>(k, lane),
                );
            }
            for (square, at) in scores
                .chunks_exact_mut(T::LANES)
                .zip((0..steps.len()).step_by(T::LANES))
            {
                if self.profile.is_some() {
                    for (row, (_, start)) in square.iter_mut().zip(&rows) {
                        *row = Block::of(T::load(simd, &source[start + at..]));
                    }
                } else {
                    for (row, (slot, start)) in square.iter_mut().zip(&rows) {
                        *row = Block::of(self.scores_along(simd, *slot, &source[start + at..]));
                    }
                }
                transpose::<S, T>(simd, square);
            }
        }
    }
}

/// The target letters that each vector meets at one step.
pub(super) struct Comparisons<'a, S: Simd, T: Lane> {
    simd: S,
    planes: &'a [T],
    offsets: [usize; K],
    letters: [Vector<S, T>; K],
    values: [Vector<S, T>; 2],
}

impl<S: Simd, T: Lane> Comparisons<'_, S, T> {
    /// This step's scores. The letters that one vector has met, the next one meets a step later.
    #[inline(always)]
    pub(super) fn next(&mut self, query: &[Block; K]) -> [Vector<S, T>; K] {
        let mut scores = [self.values[0]; K];
        for ((score, letters), query) in scores.iter_mut().zip(self.letters).zip(query) {
            let same = letters.simd_eq(query.load::<S, Vector<S, T>>(self.simd));
            *score = same.select(self.values[0], self.values[1]);
        }
        let next = self.offsets[K - 1] + 1;
        for k in (1..K).rev() {
            self.offsets[k] = self.offsets[k - 1];
            self.letters[k] = self.letters[k - 1];
        }
        self.offsets[0] = next;
        // It never lies beyond the last vector, but saying so costs less than a check.
        let last = self.planes.len() - T::LANES;
        debug_assert!(next <= last);
        self.letters[0] = T::load(self.simd, &self.planes[next.min(last)..]);
        scores
    }
}

/// Deals the letters, or the letters from last to first, in turn to K equal planes, from `offset` on in each.
#[inline(always)]
fn deal<T: Lane, const BACKWARDS: bool>(letters: &[u8], planes: &mut [T], offset: usize) {
    let (groups, rest) = if BACKWARDS {
        let (rest, groups) = letters.as_rchunks::<K>();
        (groups, rest)
    } else {
        letters.as_chunks()
    };
    let length = planes.len() / K;
    let mut planes = planes
        .chunks_exact_mut(length)
        .map(|plane| &mut plane[offset..]);
    let mut planes: [&mut [T]; K] =
        std::array::from_fn(|_| &mut planes.next().unwrap_or_default()[..groups.len() + 1]);
    for (index, group) in groups.iter().enumerate() {
        for (k, plane) in planes.iter_mut().enumerate() {
            plane[index] = T::wrap(group[if BACKWARDS { K - 1 - k } else { k }].into());
        }
    }
    for (k, plane) in planes.into_iter().enumerate() {
        if BACKWARDS {
            plane[..groups.len()].reverse();
        }
        let last = if BACKWARDS {
            rest.iter().rev().nth(k)
        } else {
            rest.get(k)
        };
        plane[groups.len()] = T::wrap(last.copied().unwrap_or(PADDING).into());
    }
}
