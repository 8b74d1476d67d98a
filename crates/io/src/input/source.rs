//! Where bytes come from: a file, a pipe, or a pipe's copy that can be read again.

use std::{
    ffi::OsStr,
    fs::File,
    io::{self, Read, Seek, SeekFrom, Write},
    path::{Path, PathBuf},
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicU64, Ordering},
    },
};

use antidiag_kernel::IndexFile;

use crate::{Error, Result, error::refuse};

pub type Bytes = Box<dyn Read + Send>;

#[derive(Clone)]
pub struct Source {
    /// What messages call it.
    pub name: String,
    /// `None` for a pipe.
    pub size: Option<u64>,
    origin: Origin,
}

#[derive(Clone)]
enum Origin {
    StandardInput,
    Path(PathBuf),
    Copy(Arc<Mutex<File>>),
    Recorded(Arc<Mutex<Recording>>),
}

/// A pipe, and what has been read from it.
struct Recording {
    pipe: Source,
    opened: Option<Bytes>,
    /// `None` once nothing needs to be kept.
    kept: Option<Vec<u8>>,
}

impl Recording {
    fn rest(&mut self) -> io::Result<&mut Bytes> {
        let bytes = self.opened.take().map_or_else(|| self.pipe.open(), Ok)?;
        Ok(self.opened.insert(bytes))
    }
}

struct Recorder(Arc<Mutex<Recording>>);

impl Read for Recorder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut recording = lock(&self.0);
        let count = recording.rest()?.read(buffer)?;
        if let Some(kept) = &mut recording.kept {
            kept.extend(&buffer[..count]);
        }
        Ok(count)
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Source {
    pub fn new(argument: &OsStr) -> Result<Self> {
        if argument == "-" {
            return Ok(Self {
                name: "standard input".into(),
                size: None,
                origin: Origin::StandardInput,
            });
        }
        let path = Path::new(argument);
        let name = argument.display().to_string();
        let looks_literal = name.len() >= 4 && name.bytes().all(|byte| byte.is_ascii_uppercase());
        let metadata = match path.metadata() {
            Err(error) if looks_literal => refuse!(
                "{name}: {error}; for two typed sequences add --literal, and for one beside a file write <(echo {name})"
            ),
            metadata => metadata.map_err(|error| Error::from(error).at(&name))?,
        };
        if metadata.is_dir() {
            refuse!("{name}: this is a folder, not a file");
        }
        // Opening /dev/stdin again may not start it again, even if it is a file.
        let size = (metadata.is_file() && !path.starts_with("/dev")).then_some(metadata.len());
        Ok(Self {
            name,
            size,
            origin: Origin::Path(path.into()),
        })
    }

    /// A temporary file that has been written.
    pub fn of_copy(name: String, file: File) -> io::Result<Self> {
        Ok(Self {
            name,
            size: Some(file.metadata()?.len()),
            origin: Origin::Copy(Arc::new(Mutex::new(file))),
        })
    }

    pub(super) fn recorded(self) -> Self {
        if self.size.is_some() {
            return self;
        }
        let recording = Recording {
            pipe: self.clone(),
            opened: None,
            kept: Some(Vec::new()),
        };
        Self {
            origin: Origin::Recorded(Arc::new(Mutex::new(recording))),
            ..self
        }
    }

    pub(super) fn stop_recording(&self) {
        if let Origin::Recorded(recording) = &self.origin {
            lock(recording).kept = None;
        }
    }

    /// The same bytes, in a form that can be opened more than once.
    pub fn rereadable(self) -> Result<Self> {
        if self.size.is_some() {
            return Ok(self);
        }
        let copy = || {
            let mut file = tempfile::tempfile()?;
            if let Origin::Recorded(recording) = &self.origin {
                file.write_all(&lock(recording).kept.take().unwrap_or_default())?;
            }
            io::copy(&mut self.open()?, &mut file)?;
            Self::of_copy(self.name.clone(), file)
        };
        let place = || {
            format!(
                "{}: copying it to {}",
                self.name,
                std::env::temp_dir().display()
            )
        };
        copy().map_err(|error| Error::from(error).at(place()))
    }

    /// The file as a saved index, if it is a regular file that starts as one.
    pub(super) fn saved_index(&self) -> io::Result<Option<IndexFile>> {
        let (Origin::Path(path), Some(_)) = (&self.origin, self.size) else {
            return Ok(None);
        };
        let file = File::open(path)?;
        let mut magic = Vec::new();
        (&file)
            .take(IndexFile::MAGIC.len() as u64)
            .read_to_end(&mut magic)?;
        (magic == IndexFile::MAGIC)
            .then(|| IndexFile::open(&file))
            .transpose()
    }

    pub fn open(&self) -> io::Result<Bytes> {
        Ok(match &self.origin {
            Origin::StandardInput => Box::new(io::stdin()),
            Origin::Path(path) => Box::new(File::open(path)?),
            Origin::Copy(file) => Box::new(Shared {
                file: file.clone(),
                position: 0,
            }),
            Origin::Recorded(recording) => Box::new(Recorder(recording.clone())),
        })
    }
}

/// One of several readers of a file that has no name.
struct Shared {
    file: Arc<Mutex<File>>,
    position: u64,
}

impl Read for Shared {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = lock(&self.file);
        file.seek(SeekFrom::Start(self.position))?;
        let count = file.read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

/// Counts the bytes that pass.
#[derive(Clone, Default)]
pub(super) struct Meter(Arc<AtomicU64>);

impl Meter {
    pub(super) fn on(&self, bytes: Bytes) -> Bytes {
        Box::new(Metered {
            bytes,
            meter: self.clone(),
        })
    }

    pub(super) fn count(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }
}

struct Metered {
    bytes: Bytes,
    meter: Meter,
}

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        self.meter.0.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}
