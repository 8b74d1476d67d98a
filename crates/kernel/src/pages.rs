//! Large arrays: zeroed ones on huge pages, where the system has them, and those of a file. Look-ups land all over an
//! index, and with small pages each would miss the cache a second time for its page's address.

use std::{
    fs::File,
    io,
    marker::PhantomData,
    ops::{Deref, Range},
    sync::Arc,
};

use bytemuck::Pod;
use memmap2::{Mmap, MmapMut};

/// Below this, a huge page would be mostly waste.
const HUGE_PAGE: usize = 2 << 20;

/// Some bytes of a file that is mapped into memory.
#[derive(Clone)]
pub(crate) struct FileBytes {
    map: Arc<Mmap>,
    range: Range<usize>,
}

impl FileBytes {
    pub(crate) fn map(file: &File) -> io::Result<Self> {
        // SAFETY: the bytes must not change while they are mapped. antidiag never writes into an index: it makes a new
        // file and renames it, which leaves the mapped one as it is. `IndexFile::open` asks the same of others.
        #[allow(unsafe_code)]
        let map = unsafe { Mmap::map(file)? };
        Ok(Self {
            range: 0..map.len(),
            map: Arc::new(map),
        })
    }

    /// `None` if it has no such bytes.
    pub(crate) fn part(&self, range: Range<usize>) -> Option<Self> {
        self.get(range.clone())?;
        let start = self.range.start;
        Some(Self {
            map: self.map.clone(),
            range: start + range.start..start + range.end,
        })
    }
}

impl Deref for FileBytes {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        &self.map[self.range.clone()]
    }
}

pub(crate) enum Pages<T> {
    Huge(MmapMut, PhantomData<T>),
    Plain(Vec<T>),
    Saved(FileBytes),
}

impl<T: Pod> Pages<T> {
    pub(crate) fn zeroed(len: usize) -> Self {
        let bytes = len * size_of::<T>();
        let Some(Ok(map)) = (bytes >= HUGE_PAGE).then(|| MmapMut::map_anon(bytes)) else {
            return Self::Plain(bytemuck::zeroed_vec(len));
        };
        // Without huge pages it is only slower.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Self::Huge(map, PhantomData)
    }

    /// `None` unless the bytes are whole values.
    pub(crate) fn saved(bytes: FileBytes) -> Option<Self> {
        bytemuck::try_cast_slice::<_, T>(&bytes).ok()?;
        Some(Self::Saved(bytes))
    }

    pub(crate) fn as_mut(&mut self) -> &mut [T] {
        match self {
            Self::Huge(map, _) => bytemuck::cast_slice_mut(map),
            Self::Plain(values) => values,
            Self::Saved(_) => unreachable!("only new pages are written"),
        }
    }
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        match self {
            Self::Huge(map, _) => bytemuck::cast_slice(map),
            Self::Plain(values) => values,
            Self::Saved(bytes) => bytemuck::cast_slice(bytes),
        }
    }
}
