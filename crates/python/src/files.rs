//! Files that appear only when they are complete.

use std::{
    fs::File,
    io::{self, BufWriter, Write},
    path::Path,
};

use antidiag_io::Error;

use crate::errors::Result;

pub(crate) fn failure(path: &Path, error: impl Into<Error>) -> Error {
    error.into().at(path.display())
}

pub(crate) fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> antidiag_io::Result<()>,
) -> Result<()> {
    let attempt = || -> antidiag_io::Result<()> {
        let path = std::path::absolute(path)?;
        let folder = path.parent().unwrap_or(Path::new("."));
        let file = tempfile::Builder::new()
            .prefix(".antidiag-")
            .make_in(folder, |name| File::create_new(name))?;
        let mut out = BufWriter::new(file);
        write(&mut out)?;
        let file = out.into_inner().map_err(io::Error::from)?;
        file.as_file().sync_all()?;
        file.persist(&path).map_err(io::Error::from)?;
        Ok(())
    };
    Ok(attempt().map_err(|error| failure(path, error))?)
}
