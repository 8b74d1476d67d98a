//! Where a sweep gets its substitution scores.

use std::slice::from_ref;

use fearless_simd::{Simd, prelude::*, u8x32};

use super::{
    COLUMN_BLOCK, MOST_LANES, SWEEP,
    letters::{DealtTargets, dealt_queries},
};
use crate::{
    kernels::lookup::{Lookup, Side},
    model::{PADDING, SLOTS, slot},
    problem::Problem,
    scratch::{Scratch, Use},
    simd::{Block, Lane, load_blocks},
};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Source {
    /// Any pairs, if scores depend only on whether the letters are identical.
    Uniform,
    /// Any scoring, if all pairs have the same query.
    SharedQuery,
    /// Any scoring, if all pairs have the same target.
    SharedTarget,
}

/// How often a sweep's columns are come to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Visit {
    Once,
    /// Once for each tile of their stripe that is filled again.
    ByTile,
}

pub(super) trait Scores {
    /// A sweep's data, in slices whose lengths the compiler can see.
    type View<'a, const C: usize>
    where
        Self: 'a;

    fn new<S: Simd, T: Lane>(simd: S, problems: &[Problem], rows: usize, bias: i64) -> Self;
    /// Prepares the sweep over the C columns after `j`.
    fn advance<S: Simd, T: Lane, const C: usize>(
        &mut self,
        simd: S,
        problems: &[Problem],
        j: usize,
        visit: Visit,
    );
    fn view<const C: usize>(&self, rows: usize) -> Self::View<'_, C>;
    /// `V` has as many blocks as the scores were made for.
    fn row<S: Simd, V: SimdInt<S>, const C: usize>(
        simd: S,
        view: &Self::View<'_, C>,
        i: usize,
    ) -> [V; C];
}

/// Padding that differs from every letter, and from the other side's: text comes here only as ASCII.
const UNMATCHED_QUERY: u8 = 0xfe;
const UNMATCHED_TARGET: u8 = 0xff;

/// Compares the letters of each cell.
pub(super) struct Compared {
    queries: Scratch<Block>,
    targets: DealtTargets,
    column: usize,
    values: [Block; 2],
}

pub(super) struct ComparedView<'a> {
    queries: &'a [Block],
    targets: &'a [Block],
    /// The scores of identical letters and of different ones.
    values: &'a [Block; 2],
}

impl Scores for Compared {
    type View<'a, const C: usize> = ComparedView<'a>;

    #[inline(always)]
    fn new<S: Simd, T: Lane>(simd: S, problems: &[Problem], rows: usize, bias: i64) -> Self {
        let values = problems[0]
            .model
            .plain_scores()
            .map_or([0; 2], |uniform| [uniform.identical, uniform.different]);
        let queries = dealt_queries::<S, T>(simd, problems, rows, UNMATCHED_QUERY);
        Self {
            queries,
            targets: Default::default(),
            column: 0,
            values: values.map(|v| Block::splat(T::wrap(v + bias))),
        }
    }

    #[inline(always)]
    fn advance<S: Simd, T: Lane, const C: usize>(
        &mut self,
        simd: S,
        problems: &[Problem],
        j: usize,
        _: Visit,
    ) {
        self.column = j % COLUMN_BLOCK;
        self.targets
            .reach::<S, T>(simd, problems, j, UNMATCHED_TARGET);
    }

    #[inline(always)]
    fn view<const C: usize>(&self, rows: usize) -> Self::View<'_, C> {
        ComparedView {
            queries: &self.queries[..rows],
            targets: &self.targets.letters[self.column..][..C],
            values: &self.values,
        }
    }

    #[inline(always)]
    fn row<S: Simd, V: SimdInt<S>, const C: usize>(
        simd: S,
        view: &Self::View<'_, C>,
        i: usize,
    ) -> [V; C] {
        let query: V = load_blocks(simd, from_ref(&view.queries[i]));
        let identical: V = load_blocks(simd, from_ref(&view.values[0]));
        let different: V = load_blocks(simd, from_ref(&view.values[1]));
        let mut row: [V; C] = [query; C];
        for (score, target) in row.iter_mut().zip(view.targets) {
            *score = score
                .simd_eq(load_blocks::<S, V>(simd, from_ref(target)))
                .select(identical, different);
        }
        row
    }
}

/// Looks up, once a sweep, each of the query's distinct letters against the sweep's columns. It serves `N` blocks
/// of lanes.
pub(super) struct ByQueryLetter<const N: usize = 1> {
    slots: Scratch<u8>,
    present: u32,
    targets: [DealtTargets; N],
    /// A profile has each slot's scores in a sweep's columns. There is one for each sweep of a stripe, and the column
    /// that it was made for.
    profiles: Scratch<[Block; N]>,
    made_for: [Option<usize>; COLUMN_BLOCK / SWEEP],
    current: usize,
    bias: i64,
}

pub(super) struct ProfileView<'a, const C: usize, const N: usize> {
    slots: &'a [u8],
    profile: &'a [[[Block; N]; C]],
}

impl<const N: usize> Scores for ByQueryLetter<N> {
    type View<'a, const C: usize> = ProfileView<'a, C, N>;

    #[inline(always)]
    fn new<S: Simd, T: Lane>(_: S, problems: &[Problem], rows: usize, bias: i64) -> Self {
        let mut slots = Scratch::new(Use::Letters, rows);
        for (to, &letter) in slots.iter_mut().zip(problems[0].query) {
            *to = slot(letter) as u8;
        }
        slots[problems[0].m()..].fill(slot(PADDING) as u8);
        let present = slots.iter().fold(0, |present, slot| present | 1 << slot);
        let profiles = Scratch::new(Use::Tile, COLUMN_BLOCK * SLOTS);
        Self {
            slots,
            present,
            targets: std::array::from_fn(|_| DealtTargets::default()),
            profiles,
            made_for: Default::default(),
            current: 0,
            bias,
        }
    }

    #[inline(always)]
    fn advance<S: Simd, T: Lane, const C: usize>(
        &mut self,
        simd: S,
        problems: &[Problem],
        j: usize,
        visit: Visit,
    ) {
        for (targets, problems) in self.targets.iter_mut().zip(problems.chunks(MOST_LANES)) {
            targets.reach::<S, T>(simd, problems, j, PADDING);
        }
        // A single pass keeps to one profile, which then stays in the nearest cache.
        self.current = if visit == Visit::ByTile {
            j % COLUMN_BLOCK / SWEEP
        } else {
            0
        };
        if self.made_for[self.current] == Some(j) {
            return;
        }
        self.made_for[self.current] = Some(j);
        let profile = &mut self.profiles.as_chunks_mut::<C>().0[self.current * SLOTS..][..SLOTS];
        let model = problems[0].model;
        let bias = T::splat(simd, self.bias);
        for (block, targets) in self.targets.iter().enumerate() {
            let mut lookups = [Lookup::new(simd, u8x32::splat(simd, 0)); C];
            for (lookup, letters) in lookups
                .iter_mut()
                .zip(&targets.letters[j % COLUMN_BLOCK..][..C])
            {
                *lookup = Lookup::new(simd, letters.load(simd));
            }
            let mut left = self.present;
            while left != 0 {
                let slot = left.trailing_zeros() as usize;
                for (scores, lookup) in profile[slot].iter_mut().zip(&lookups) {
                    scores[block] = Block::of(lookup.scores::<T>(model, Side::Query, slot) + bias);
                }
                left &= left - 1;
            }
        }
    }

    #[inline(always)]
    fn view<const C: usize>(&self, rows: usize) -> Self::View<'_, C> {
        ProfileView {
            slots: &self.slots[..rows],
            profile: &self.profiles.as_chunks().0[self.current * SLOTS..][..SLOTS],
        }
    }

    #[inline(always)]
    fn row<S: Simd, V: SimdInt<S>, const C: usize>(
        simd: S,
        view: &Self::View<'_, C>,
        i: usize,
    ) -> [V; C] {
        let mut row = [V::splat(simd, Default::default()); C];
        let slot = usize::from(view.slots[i]) % SLOTS;
        for (score, blocks) in row.iter_mut().zip(&view.profile[slot]) {
            *score = load_blocks(simd, blocks);
        }
        row
    }
}

/// Looks up each distinct target letter against all the rows, when it first appears. It serves `N` blocks of lanes.
pub(super) struct ByTargetLetter<const N: usize = 1> {
    queries: Scratch<[Block; N]>,
    profile: Scratch<[Block; N]>,
    /// Where each slot's scores start in the profile.
    starts: [Option<usize>; SLOTS],
    sweep: [usize; SWEEP],
    bias: i64,
}

impl<const N: usize> Scores for ByTargetLetter<N> {
    type View<'a, const C: usize> = [&'a [[Block; N]]; C];

    #[inline(always)]
    fn new<S: Simd, T: Lane>(simd: S, problems: &[Problem], rows: usize, bias: i64) -> Self {
        let mut queries = Scratch::<[Block; N]>::new(Use::Letters, rows);
        for (block, problems) in problems.chunks(MOST_LANES).enumerate() {
            let dealt = dealt_queries::<S, T>(simd, problems, rows, PADDING);
            for (blocks, &letters) in queries.iter_mut().zip(dealt.iter()) {
                blocks[block] = letters;
            }
        }
        Self {
            queries,
            profile: Scratch::new(Use::Checkpoints, 0),
            starts: [None; SLOTS],
            sweep: [0; SWEEP],
            bias,
        }
    }

    #[inline(always)]
    fn advance<S: Simd, T: Lane, const C: usize>(
        &mut self,
        simd: S,
        problems: &[Problem],
        j: usize,
        _: Visit,
    ) {
        for c in 0..C {
            let slot = slot(problems[0].target.get(j + c).copied().unwrap_or(PADDING));
            if let Some(start) = self.starts[slot] {
                self.sweep[c] = start;
                continue;
            }
            let start = self.profile.len();
            self.starts[slot] = Some(start);
            self.sweep[c] = start;
            self.profile.resize(start + self.queries.len());
            let profile = self.profile[start..].as_flattened_mut();
            for (scores, letters) in profile.iter_mut().zip(self.queries.as_flattened()) {
                let lookup = Lookup::new(simd, letters.load(simd));
                let found = lookup.scores::<T>(problems[0].model, Side::Target, slot);
                *scores = Block::of(found + T::splat(simd, self.bias));
            }
        }
    }

    #[inline(always)]
    fn view<const C: usize>(&self, rows: usize) -> Self::View<'_, C> {
        let mut view = [&self.profile[..]; C];
        for (scores, &start) in view.iter_mut().zip(&self.sweep) {
            *scores = &scores[start..][..rows];
        }
        view
    }

    #[inline(always)]
    fn row<S: Simd, V: SimdInt<S>, const C: usize>(
        simd: S,
        view: &Self::View<'_, C>,
        i: usize,
    ) -> [V; C] {
        let mut row = [V::splat(simd, Default::default()); C];
        for (score, scores) in row.iter_mut().zip(view) {
            *score = load_blocks(simd, &scores[i]);
        }
        row
    }
}
