//! One letter's scores against a vector of letters, by byte shuffles.

use fearless_simd::{Simd, i8x32, prelude::*, u8x32};

use super::recurrence::Vector;
use crate::{
    model::{Model, SLOTS},
    simd::{Block, Lane},
};

/// Which sequence the single letter belongs to.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Query,
    Target,
}

/// A vector of letters, one in the low byte of each lane, ready to index table rows.
#[derive(Clone, Copy)]
pub(crate) struct Lookup<S: Simd> {
    simd: S,
    slots: u8x32<S>,
}

impl<S: Simd> Lookup<S> {
    #[inline(always)]
    pub(crate) fn new(simd: S, letters: u8x32<S>) -> Self {
        Self {
            simd,
            slots: (letters - b'A').min(SLOTS as u8 - 1),
        }
    }

    #[inline(always)]
    pub(crate) fn scores<T: Lane>(&self, model: &Model, side: Side, slot: usize) -> Vector<S, T> {
        let Some(tables) = &model.byte_tables else {
            return gather::<T>(model, side, slot, &Block::of(self.slots)).load(self.simd);
        };
        let bytes = i8x32::from_slice(self.simd, &tables[side as usize][slot % SLOTS])
            .swizzle_dyn(self.slots);
        let lanes = Vector::<S, T>::from_bytes(bytes.to_bytes());
        let spare_bits = 8 * size_of::<T>() as u32 - 8;
        if spare_bits == 0 {
            lanes
        } else {
            (lanes << spare_bits) >> spare_bits
        }
    }
}

/// For scores that a byte cannot hold.
#[cold]
fn gather<T: Lane>(model: &Model, side: Side, slot: usize, slots: &Block) -> Block {
    let mut scores = Block::default();
    for (score, &other) in scores
        .lanes_mut::<T>()
        .iter_mut()
        .zip(slots.0.iter().step_by(size_of::<T>()))
    {
        let (a, b) = if side == Side::Query {
            (slot, usize::from(other))
        } else {
            (usize::from(other), slot)
        };
        *score = T::wrap(model.table[a][b].into());
    }
    scores
}
