//! Where output goes. A file is written under another name and renamed when complete.

mod interrupt;

use std::{
    fs::{File, Metadata},
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
};

use antidiag_io::{Error, output::Packer};
use anyhow::{Context, Result, bail};
use same_file::Handle;
use tempfile::TempPath;

const BUFFER: usize = 64 << 10;

pub(crate) struct Destination {
    name: String,
    writer: BufWriter<Encoder>,
    pending: Option<Pending>,
}

/// A temporary file, which is deleted if this is dropped.
struct Pending {
    file: File,
    temporary: TempPath,
    /// The name that it will get.
    path: PathBuf,
}

enum Encoder {
    Plain(Box<dyn Write>),
    Gzip(Packer<File>),
}

impl Encoder {
    /// The one that the file's name asks for.
    fn new(file: File, path: &Path) -> Self {
        if path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
        {
            Self::Gzip(Packer::gzip(file))
        } else {
            Self::Plain(Box::new(file))
        }
    }
}

impl Destination {
    /// Standard output if there is no path. It refuses to replace one of the inputs.
    pub(crate) fn create(path: Option<&Path>, inputs: &[&Path]) -> Result<Self> {
        let standard_output = ["-", "/dev/stdout", "/dev/fd/1"].map(Path::new);
        let Some(path) = path.filter(|path| !standard_output.contains(path)) else {
            let writer =
                BufWriter::with_capacity(BUFFER, Encoder::Plain(Box::new(io::stdout().lock())));
            return Ok(Self {
                name: "standard output".into(),
                writer,
                pending: None,
            });
        };
        let name = path.display().to_string();
        if let Some(input) = inputs.iter().find(|input| is_same_file(input, path)) {
            bail!(Error::Usage(format!(
                "-o {name} would overwrite the input {}",
                input.display()
            )));
        }
        let (file, pending) = open(path).with_context(|| format!("writing {name}"))?;
        let encoder = Encoder::new(file, path);
        Ok(Self {
            name,
            writer: BufWriter::with_capacity(BUFFER, encoder),
            pending,
        })
    }

    pub(crate) fn commit(mut self) -> Result<()> {
        self.flush()?;
        let complete = || {
            if let (Encoder::Gzip(packer), _) = self.writer.into_parts() {
                packer.finish()?;
            }
            if let Some(Pending {
                file,
                temporary,
                path,
            }) = self.pending
            {
                // A network file system may report a full disk only now.
                file.sync_all()?;
                temporary.persist(path)?;
            }
            io::Result::Ok(())
        };
        complete().with_context(|| format!("writing {}", self.name))
    }

    fn explain(&self, error: io::Error) -> io::Error {
        io::Error::new(error.kind(), format!("writing {}: {error}", self.name))
    }
}

fn is_same_file(input: &Path, output: &Path) -> bool {
    // Opening a named pipe to compare it would wait for its other end.
    let input = if input == "-" {
        Handle::stdin().ok()
    } else if input.is_file() {
        Handle::from_path(input).ok()
    } else {
        None
    };
    output.is_file() && input.is_some() && input == Handle::from_path(output).ok()
}

fn open(path: &Path) -> io::Result<(File, Option<Pending>)> {
    let earlier = path.metadata().ok();
    let is_descriptor = ["/dev/fd", "/dev/stderr", "/proc"]
        .iter()
        .any(|place| path.starts_with(place));
    if earlier.as_ref().is_some_and(|earlier| !earlier.is_file()) || is_descriptor {
        return Ok((File::options().append(true).open(path)?, None));
    }
    // Renaming would replace a link itself, and would not ask whether the file may be written.
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let path = path
        .read_link()
        .map_or(path.clone(), |target| path.with_file_name("").join(target));
    if earlier.is_some() {
        File::options().append(true).open(&path)?;
    }
    let folder = path.parent().unwrap_or(Path::new("."));
    let create = |name: &Path| File::create_new(name);
    let (file, temporary) = interrupt::guarded(|| {
        Ok(tempfile::Builder::new()
            .prefix(".antidiag-")
            .make_in(folder, create)?
            .into_parts())
    })?;
    if let Some(earlier) = earlier {
        keep_owner(&file, &earlier);
        file.set_permissions(earlier.permissions())?;
    }
    Ok((
        file.try_clone()?,
        Some(Pending {
            file,
            temporary,
            path,
        }),
    ))
}

/// Only root may give a file away, and others only to a group of their own. What is not allowed is left as it is.
#[cfg(unix)]
fn keep_owner(file: &File, earlier: &Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};

    let _ = fchown(file, Some(earlier.uid()), Some(earlier.gid()))
        .or_else(|_| fchown(file, None, Some(earlier.gid())));
}

#[cfg(not(unix))]
fn keep_owner(_: &File, _: &Metadata) {}

impl Write for Destination {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.writer
            .write_all(bytes)
            .map_err(|error| self.explain(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(|error| self.explain(error))
    }
}

impl Write for Encoder {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Plain(writer) => writer.write(bytes),
            Self::Gzip(encoder) => encoder.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Plain(writer) => writer.flush(),
            Self::Gzip(packer) => packer.flush(),
        }
    }
}
