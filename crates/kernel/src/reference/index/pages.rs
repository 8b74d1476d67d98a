//! Large zeroed arrays on huge pages, where the system has them. Look-ups land all over an index, and with small pages
//! each would miss the cache a second time for its page's address.

use std::{
    marker::PhantomData,
    ops::{Deref, DerefMut},
};

use bytemuck::Pod;
use memmap2::MmapMut;

/// Below this, a huge page would be mostly waste.
const HUGE_PAGE: usize = 2 << 20;

pub(super) enum Pages<T> {
    Mapped(MmapMut, PhantomData<T>),
    Plain(Vec<T>),
}

impl<T: Pod> Pages<T> {
    pub(super) fn zeroed(len: usize) -> Self {
        let bytes = len * size_of::<T>();
        let Some(Ok(map)) = (bytes >= HUGE_PAGE).then(|| MmapMut::map_anon(bytes)) else {
            return Self::Plain(bytemuck::zeroed_vec(len));
        };
        // Without huge pages it is only slower.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Self::Mapped(map, PhantomData)
    }
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        match self {
            Self::Mapped(map, _) => bytemuck::cast_slice(map),
            Self::Plain(values) => values,
        }
    }
}

impl<T: Pod> DerefMut for Pages<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Self::Mapped(map, _) => bytemuck::cast_slice_mut(map),
            Self::Plain(values) => values,
        }
    }
}
