//! Each thread's reusable work space. Fresh pages are slow, and a small pair should allocate nothing.

use std::{
    cell::RefCell,
    marker::PhantomData,
    ops::{Deref, DerefMut},
};

use bytemuck::Pod;

use crate::{costs, simd::Block};

/// What a buffer is for. Buffers are reused within their kind, so that small uses do not pin large buffers.
#[derive(Clone, Copy)]
pub(crate) enum Use {
    Small,
    Letters,
    Row,
    Checkpoints,
    Table,
    Edges,
    Tile,
}

thread_local! {
    static SPARE: RefCell<[Vec<Vec<Block>>; Use::Tile as usize + 1]> = RefCell::default();
}

/// A vector-aligned, growable array, borrowed from the thread's spares. New elements hold arbitrary values.
pub(crate) struct Scratch<T> {
    blocks: Vec<Block>,
    len: usize,
    kind: Use,
    element: PhantomData<T>,
}

impl<T: Pod> Scratch<T> {
    pub(crate) fn new(kind: Use, len: usize) -> Self {
        let blocks = SPARE
            .try_with(|spare| spare.borrow_mut()[kind as usize].pop())
            .ok()
            .flatten()
            .unwrap_or_default();
        let mut scratch = Self {
            blocks,
            len: 0,
            kind,
            element: PhantomData,
        };
        scratch.resize(len);
        scratch
    }

    #[inline(always)]
    pub(crate) fn resize(&mut self, len: usize) {
        let blocks = (len * size_of::<T>()).div_ceil(size_of::<Block>());
        if blocks > self.blocks.len() {
            grow(&mut self.blocks, blocks);
        }
        self.len = len;
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, value: T) {
        let at = self.len;
        self.resize(at + 1);
        self[at] = value;
    }

    #[inline]
    pub(crate) fn extend(&mut self, values: &[T]) {
        let at = self.len;
        self.resize(at + values.len());
        self[at..].copy_from_slice(values);
    }
}

#[cold]
fn grow(blocks: &mut Vec<Block>, len: usize) {
    blocks.resize(len, Block::default());
}

impl<T: Pod> Deref for Scratch<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        let bytes: &[u8] = bytemuck::cast_slice(&self.blocks);
        bytemuck::cast_slice(&bytes[..self.len * size_of::<T>()])
    }
}

impl<T: Pod> DerefMut for Scratch<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut self.blocks);
        bytemuck::cast_slice_mut(&mut bytes[..self.len * size_of::<T>()])
    }
}

impl<T> Drop for Scratch<T> {
    fn drop(&mut self) {
        if size_of_val(&*self.blocks) <= costs::KEPT_SCRATCH_BYTES {
            let blocks = std::mem::take(&mut self.blocks);
            // This fails only while the thread exits, and then the buffer is simply freed.
            let _ = SPARE.try_with(|spare| spare.borrow_mut()[self.kind as usize].push(blocks));
        }
    }
}
