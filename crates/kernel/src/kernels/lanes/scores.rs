//! Where a sweep gets its substitution scores.

use fearless_simd::{Simd, prelude::*, u8x32};

use super::{COLUMN_BLOCK, MOST_LANES, SWEEP};
use crate::{
    kernels::{
        lookup::{Lookup, Side},
        recurrence::Vector,
    },
    model::{PADDING, SLOTS, slot},
    problem::Problem,
    scratch::{Scratch, Use},
    simd::{Block, CACHE_LINE, Lane, prefetch, transpose},
};

/// The letters of one sequence that are dealt at a time.
const LETTERS: usize = size_of::<Block>();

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
    fn row<S: Simd, T: Lane, const C: usize>(
        simd: S,
        view: &Self::View<'_, C>,
        i: usize,
    ) -> [Vector<S, T>; C];
}

/// Fills `out` with one side's letters from position `start` on: a vector for each position, a lane for each pair.
#[inline(always)]
fn deal<S: Simd, T: Lane>(
    simd: S,
    problems: &[Problem],
    side: Side,
    start: usize,
    padding: u8,
    out: &mut [Block],
) {
    for (square, start) in out
        .chunks_exact_mut(LETTERS)
        .zip((start..).step_by(LETTERS))
    {
        square[problems.len()..].fill(Block([padding; LETTERS]));
        for (block, problem) in square.iter_mut().zip(problems) {
            let letters = if side == Side::Query {
                problem.query
            } else {
                problem.target
            };
            // The processor does not follow so many sequences by itself.
            letters
                .get(start + CACHE_LINE)
                .inspect(|&ahead| prefetch(ahead));
            let left = letters.len().saturating_sub(start);
            match (
                letters.get(start..).and_then(<[u8]>::first_chunk),
                letters.last_chunk(),
            ) {
                (Some(whole), _) => block.0 = *whole,
                // The last letters are read as a whole block and shifted, which spares a call to copy a few bytes.
                (None, Some(last)) => {
                    let sources = u8x32::from_fn(simd, |byte| byte as u8) + (LETTERS - left) as u8;
                    let shifted = u8x32::load_array_ref(simd, last).swizzle_dyn(sources);
                    *block = Block::of(
                        sources
                            .simd_lt(LETTERS as u8)
                            .select(shifted, u8x32::splat(simd, padding)),
                    );
                }
                (None, None) => {
                    block.0 = [padding; LETTERS];
                    block.0[..left].copy_from_slice(&letters[letters.len() - left..]);
                }
            }
        }
        transpose::<S, i8>(simd, square);
        if T::LANES < MOST_LANES {
            for block in square {
                *block = Block::of(block.load::<S, u8x32<S>>(simd).widen().0);
            }
        }
    }
}

#[inline(always)]
fn dealt_queries<S: Simd, T: Lane>(
    simd: S,
    problems: &[Problem],
    rows: usize,
    padding: u8,
) -> Scratch<Block> {
    let mut queries = Scratch::new(Use::Letters, rows.next_multiple_of(LETTERS));
    deal::<S, T>(simd, problems, Side::Query, 0, padding, &mut queries);
    queries
}

/// The targets' letters in one block of columns. Tiles of one stripe are filled again in a row, and share them.
#[derive(Default)]
struct DealtTargets {
    letters: [Block; COLUMN_BLOCK],
    start: Option<usize>,
}

impl DealtTargets {
    #[inline(always)]
    fn reach<S: Simd, T: Lane>(&mut self, simd: S, problems: &[Problem], j: usize, padding: u8) {
        if j.is_multiple_of(COLUMN_BLOCK) && self.start.replace(j) != Some(j) {
            deal::<S, T>(simd, problems, Side::Target, j, padding, &mut self.letters);
        }
    }
}

/// Compares the letters of each cell.
pub(super) struct Compared {
    queries: Scratch<Block>,
    targets: DealtTargets,
    column: usize,
    values: [Block; 2],
}

impl Scores for Compared {
    type View<'a, const C: usize> = (&'a [Block], &'a [Block], &'a [Block; 2]);

    #[inline(always)]
    fn new<S: Simd, T: Lane>(simd: S, problems: &[Problem], rows: usize, bias: i64) -> Self {
        let values = problems[0]
            .model
            .plain_scores()
            .map_or([0; 2], |uniform| [uniform.identical, uniform.different]);
        // No letter is 0xfe or 0xff: text comes here only as ASCII.
        let queries = dealt_queries::<S, T>(simd, problems, rows, 0xfe);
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
        self.targets.reach::<S, T>(simd, problems, j, 0xff);
    }

    #[inline(always)]
    fn view<const C: usize>(&self, rows: usize) -> Self::View<'_, C> {
        (
            &self.queries[..rows],
            &self.targets.letters[self.column..][..C],
            &self.values,
        )
    }

    #[inline(always)]
    fn row<S: Simd, T: Lane, const C: usize>(
        simd: S,
        view: &Self::View<'_, C>,
        i: usize,
    ) -> [Vector<S, T>; C] {
        let query = view.0[i].load(simd);
        let identical = view.2[0].load(simd);
        let different = view.2[1].load(simd);
        let mut row: [Vector<S, T>; C] = [query; C];
        for (score, target) in row.iter_mut().zip(view.1) {
            *score = score
                .simd_eq(target.load::<S, Vector<S, T>>(simd))
                .select(identical, different);
        }
        row
    }
}

/// Looks up, once a sweep, each of the query's distinct letters against the sweep's columns.
pub(super) struct ByQueryLetter {
    slots: Scratch<u8>,
    present: u32,
    targets: DealtTargets,
    /// A profile has each slot's scores in a sweep's columns. There is one for each sweep of a stripe, and the column
    /// that it was made for.
    profiles: Scratch<Block>,
    made_for: [Option<usize>; COLUMN_BLOCK / SWEEP],
    current: usize,
    bias: i64,
}

impl Scores for ByQueryLetter {
    type View<'a, const C: usize> = (&'a [u8], &'a [[Block; C]]);

    #[inline(always)]
    fn new<S: Simd, T: Lane>(_: S, problems: &[Problem], rows: usize, bias: i64) -> Self {
        let mut slots = Scratch::new(Use::Letters, rows);
        slots
            .iter_mut()
            .zip(problems[0].query)
            .for_each(|(to, &letter)| *to = slot(letter) as u8);
        slots[problems[0].m()..].fill(slot(PADDING) as u8);
        let present = slots.iter().fold(0, |present, slot| present | 1 << slot);
        let profiles = Scratch::new(Use::Tile, COLUMN_BLOCK * SLOTS);
        Self {
            slots,
            present,
            targets: Default::default(),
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
        self.targets.reach::<S, T>(simd, problems, j, PADDING);
        // A single pass keeps to one profile, which then stays in the nearest cache.
        self.current = if visit == Visit::ByTile {
            j % COLUMN_BLOCK / SWEEP
        } else {
            0
        };
        if self.made_for[self.current].replace(j) == Some(j) {
            return;
        }
        let profile = &mut self.profiles.as_chunks_mut::<C>().0[self.current * SLOTS..][..SLOTS];
        let mut lookups = [Lookup::new(simd, u8x32::splat(simd, 0)); C];
        for (lookup, letters) in lookups
            .iter_mut()
            .zip(&self.targets.letters[j % COLUMN_BLOCK..][..C])
        {
            *lookup = Lookup::new(simd, letters.load(simd));
        }
        let model = problems[0].model;
        let bias = T::splat(simd, self.bias);
        let mut left = self.present;
        while left != 0 {
            let slot = left.trailing_zeros() as usize;
            for (scores, lookup) in profile[slot].iter_mut().zip(&lookups) {
                *scores = Block::of(lookup.scores::<T>(model, Side::Query, slot) + bias);
            }
            left &= left - 1;
        }
    }

    #[inline(always)]
    fn view<const C: usize>(&self, rows: usize) -> Self::View<'_, C> {
        (
            &self.slots[..rows],
            &self.profiles.as_chunks().0[self.current * SLOTS..][..SLOTS],
        )
    }

    #[inline(always)]
    fn row<S: Simd, T: Lane, const C: usize>(
        simd: S,
        view: &Self::View<'_, C>,
        i: usize,
    ) -> [Vector<S, T>; C] {
        let mut row = [T::splat(simd, 0); C];
        for (score, block) in row.iter_mut().zip(&view.1[usize::from(view.0[i]) % SLOTS]) {
            *score = block.load(simd);
        }
        row
    }
}

/// Looks up each distinct target letter against all the rows, when it first appears.
pub(super) struct ByTargetLetter {
    queries: Scratch<Block>,
    profile: Scratch<Block>,
    /// Where each slot's scores start in the profile.
    starts: [Option<usize>; SLOTS],
    sweep: [usize; SWEEP],
    bias: i64,
}

impl Scores for ByTargetLetter {
    type View<'a, const C: usize> = [&'a [Block]; C];

    #[inline(always)]
    fn new<S: Simd, T: Lane>(simd: S, problems: &[Problem], rows: usize, bias: i64) -> Self {
        let mut queries = dealt_queries::<S, T>(simd, problems, rows, PADDING);
        queries.resize(rows);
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
            self.sweep[c] = self.starts[slot].unwrap_or(self.profile.len());
            if self.starts[slot].replace(self.sweep[c]).is_none() {
                self.profile.resize(self.sweep[c] + self.queries.len());
                for (scores, letters) in self.profile[self.sweep[c]..]
                    .iter_mut()
                    .zip(self.queries.iter())
                {
                    let found = Lookup::new(simd, letters.load(simd)).scores::<T>(
                        problems[0].model,
                        Side::Target,
                        slot,
                    );
                    *scores = Block::of(found + T::splat(simd, self.bias));
                }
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
    fn row<S: Simd, T: Lane, const C: usize>(
        simd: S,
        view: &Self::View<'_, C>,
        i: usize,
    ) -> [Vector<S, T>; C] {
        let mut row = [T::splat(simd, 0); C];
        for (score, scores) in row.iter_mut().zip(view) {
            *score = scores[i].load(simd);
        }
        row
    }
}
