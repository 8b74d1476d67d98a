//! The bytes of an index file, version 1. Later releases must keep reading it; `docs/saved-index.md` describes it.

use std::{io, ops::Range};

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

/// As in PNG, it shows a transfer that has changed line ends or dropped the highest bit.
pub(super) const MAGIC: [u8; 8] = *b"\x89ADX\r\n\x1a\n";
pub(super) const VERSION: u64 = 1;
/// Each section starts at a multiple of this, after zeros.
pub(super) const ALIGNMENT: usize = 64;
/// A checksum is the hash of the hashes of blocks, so that threads can share it.
const BLOCK: usize = 1 << 20;

/// In the order in which they are stored.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Catalogue,
    Headers,
    UnknownRuns,
    Letters,
    Buckets,
    Entries,
}

pub(super) const SECTIONS: usize = Section::Entries as usize + 1;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Head {
    pub(super) magic: [u8; 8],
    pub(super) version: u64,
    /// 0 for DNA, and 1 for protein.
    pub(super) alphabet: u64,
    /// 8 for entries with their words, 4 for positions alone, and 0 if there is no index.
    pub(super) entry_bytes: u64,
    /// A bit for each letter that DNA holds, A being the lowest.
    pub(super) letters_held: u64,
    pub(super) lengths: [u64; SECTIONS],
    pub(super) checksums: [u64; SECTIONS],
    /// Of the bytes before.
    pub(super) checksum: u64,
}

/// What the catalogue says of one sequence: the lengths of its parts of the next three sections.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Listing {
    pub(super) name: u64,
    pub(super) description: u64,
    pub(super) unknown_runs: u64,
    pub(super) letters: u64,
}

impl Head {
    pub(super) fn own_checksum(&self) -> u64 {
        xxh3_64(&bytemuck::bytes_of(self)[..std::mem::offset_of!(Self, checksum)])
    }

    /// Where each section lies. `None` if they are longer than any file.
    pub(super) fn ranges(&self) -> Option<[Range<usize>; SECTIONS]> {
        let mut ranges = [const { 0..0 }; SECTIONS];
        let mut end = size_of::<Self>();
        for (range, &length) in ranges.iter_mut().zip(&self.lengths) {
            let start = end.checked_next_multiple_of(ALIGNMENT)?;
            end = start.checked_add(length.try_into().ok()?)?;
            *range = start..end;
        }
        Some(ranges)
    }
}

/// Of a section that consists of these pieces. `None` if a block is not `valid`.
pub(super) fn checksum(pieces: &[&[u8]], valid: impl Fn(&[u8]) -> bool + Sync) -> Option<u64> {
    let blocks = Vec::from_iter(pieces.iter().flat_map(|piece| piece.chunks(BLOCK)));
    let hash = |block: &&[u8]| valid(block).then(|| xxh3_64(block));
    let hashes: Vec<u64> = blocks.par_iter().map(hash).collect::<Option<_>>()?;
    Some(xxh3_64(bytemuck::cast_slice(&hashes)))
}

/// The numbers of a file are used where they lie.
pub(super) fn check_byte_order() -> io::Result<()> {
    if cfg!(target_endian = "little") {
        Ok(())
    } else {
        Err(io::Error::new(
            io::ErrorKind::Unsupported,
            "index files need a little-endian processor",
        ))
    }
}
