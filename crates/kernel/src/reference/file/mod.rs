//! Named sequences with their index, as one file that is mapped into memory.

mod layout;
mod read;
#[cfg(test)]
mod tests;
mod write;

use std::{
    fmt,
    fs::File,
    io::{self, Write},
    sync::Arc,
};

use antidiag_scoring::Alphabet;

use self::{layout::Section, read::Contents};
use super::{index::Plan, targets::Targets};
use crate::pages::FileBytes;

/// Opening a file of up to this size checks every byte, which takes a fraction of a second.
const ALWAYS_CHECKED: usize = 1 << 30;

/// The file of `antidiag index`: sequences with their names and, for DNA, their index. It is mapped into memory, so it
/// opens quickly and the processes of one machine share it. Clones share it too.
///
/// ```
/// use std::fs::File;
///
/// use antidiag_kernel::{Aligner, Alphabet, IndexFile, Mode, ReadType, Targets};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("genome.adx");
/// let genome = ["TTGACCAGATCGGAAGAGCACACTGTCTCTTATACACATCTCCGAGCCC"];
/// let targets = Targets::new(Alphabet::Dna, &genome)?;
/// IndexFile::write(File::create_new(&path)?, &targets, &[["chr1", "a tiny genome"]], &|_| {})?;
///
/// let saved = IndexFile::open(&File::open(&path)?)?;
/// let aligner = Aligner::new(Mode::Local, ReadType::Short.scoring());
/// let mapped = aligner.batch().mapper(ReadType::Short).map(&[&genome[0][5..45]], &saved.targets())?;
/// assert_eq!(saved.name(mapped[0].rows[0].hit.target), "chr1");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct IndexFile(Arc<Contents>);

impl IndexFile {
    /// The bytes that every such file starts with.
    pub const MAGIC: [u8; 8] = layout::MAGIC;
    /// The most bases that can be indexed.
    pub const MAX_BASES: usize = Plan::MOST_LETTERS;

    /// Indexes the targets on every core, unless they have been, and writes them. `headers` has each one's name and
    /// description. `progress` is told each further share of the work that is done, from any thread.
    ///
    /// # Errors
    /// If writing fails; for text, circles or too many bases; and unless there is one header for each target, without
    /// control characters.
    pub fn write(
        mut out: impl Write,
        targets: &Targets,
        headers: &[[&str; 2]],
        progress: &(dyn Fn(f64) + Sync),
    ) -> io::Result<()> {
        write::write(&mut out, targets, headers, progress)
    }

    /// The file must not be written to while it is open. To replace it, write another and rename that.
    ///
    /// # Errors
    /// If it is no index, is of a later format, is cut short or is damaged. Of a file above 1 GiB it checks only the
    /// names and the letters, and leaves the rest to [`check`](Self::check).
    pub fn open(file: &File) -> io::Result<Self> {
        let contents = Contents::new(FileBytes::map(file)?)?;
        contents.targets().ok_or_else(read::damaged)?;
        if contents.size() <= ALWAYS_CHECKED {
            contents.check(&[Section::Buckets, Section::Entries])?;
        }
        Ok(Self(Arc::new(contents)))
    }

    /// Checks the bytes that opening has not. A [`Mapper`](crate::Mapper) survives damage to them, but may then miss
    /// places that it claims to have ruled out. The exact methods need them whole.
    ///
    /// # Errors
    /// If they are damaged.
    pub fn check(&self) -> io::Result<()> {
        if self.size() <= ALWAYS_CHECKED {
            return Ok(());
        }
        self.0.check(&[Section::Buckets, Section::Entries])
    }

    /// Its sequences, ready for any batch. Nothing is copied. Only a [`Mapper`](crate::Mapper) under a stated memory
    /// bound counts the index against that.
    pub fn targets(&self) -> Targets<'static> {
        self.0
            .targets()
            .expect("they were made once when the file was opened")
    }

    /// That of its sequences.
    pub fn alphabet(&self) -> Alphabet {
        self.0.alphabet
    }

    /// The number of its sequences.
    pub fn len(&self) -> usize {
        self.0.items.len()
    }

    /// Whether it has no sequence.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// In bytes.
    pub fn size(&self) -> usize {
        self.0.size()
    }

    /// That of one sequence. As with a slice, its number must be below [`len`](Self::len).
    pub fn name(&self, number: usize) -> &str {
        &self.0.headers[self.0.items[number].name.clone()]
    }

    /// What followed the name in its header.
    pub fn description(&self, number: usize) -> &str {
        &self.0.headers[self.0.items[number].description.clone()]
    }

    /// One sequence, in canonical letters.
    #[inline]
    pub fn letters(&self, number: usize) -> &[u8] {
        &self.0.section(Section::Letters)[self.0.items[number].letters.clone()]
    }
}

impl fmt::Debug for IndexFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IndexFile")
            .field("alphabet", &self.alphabet())
            .field("len", &self.len())
            .finish_non_exhaustive()
    }
}
