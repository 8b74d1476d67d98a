//! Each thread's reusable work space. Fresh pages are slow, and a small pair should allocate nothing.

use std::{
    cell::RefCell,
    marker::PhantomData,
    ops::{Deref, DerefMut},
};

use bytemuck::{Pod, Zeroable};

use crate::{costs, simd::CACHE_LINE};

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

/// No vector in a buffer of these lies across two cache lines.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Line([u8; CACHE_LINE]);

thread_local! {
    static SPARE: RefCell<[Vec<Vec<Line>>; Use::Tile as usize + 1]> = RefCell::default();
}

/// A vector-aligned, growable array, borrowed from the thread's spares. New elements hold arbitrary values.
pub(crate) struct Scratch<T> {
    lines: Vec<Line>,
    len: usize,
    kind: Use,
    element: PhantomData<T>,
}

impl<T: Pod> Scratch<T> {
    pub(crate) fn new(kind: Use, len: usize) -> Self {
        let lines = SPARE
            .try_with(|spare| spare.borrow_mut()[kind as usize].pop())
            .ok()
            .flatten()
            .unwrap_or_default();
        let mut scratch = Self {
            lines,
            len: 0,
            kind,
            element: PhantomData,
        };
        scratch.resize(len);
        scratch
    }

    #[inline(always)]
    pub(crate) fn resize(&mut self, len: usize) {
        let lines = (len * size_of::<T>()).div_ceil(size_of::<Line>());
        if lines > self.lines.len() {
            grow(&mut self.lines, lines);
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
fn grow(lines: &mut Vec<Line>, len: usize) {
    lines.resize(len, Line::zeroed());
}

impl<T: Pod> Deref for Scratch<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        let bytes: &[u8] = bytemuck::cast_slice(&self.lines);
        bytemuck::cast_slice(&bytes[..self.len * size_of::<T>()])
    }
}

impl<T: Pod> DerefMut for Scratch<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut self.lines);
        bytemuck::cast_slice_mut(&mut bytes[..self.len * size_of::<T>()])
    }
}

impl<T> Drop for Scratch<T> {
    fn drop(&mut self) {
        if size_of_val(&*self.lines) <= costs::KEPT_SCRATCH_BYTES {
            let lines = std::mem::take(&mut self.lines);
            // This fails only while the thread exits, and then the buffer is simply freed.
            let _ = SPARE.try_with(|spare| spare.borrow_mut()[self.kind as usize].push(lines));
        }
    }
}
