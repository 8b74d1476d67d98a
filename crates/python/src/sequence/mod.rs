//! A sequence that a call has been given, with its name if it has one.

mod objects;

use std::{
    ops::Deref,
    sync::{Arc, OnceLock},
};

use antidiag_io::input::{self, Letters, Record};
use antidiag_kernel::{Alphabet, IndexFile, Role};
use pyo3::{
    prelude::*,
    pybacked::{PyBackedBytes, PyBackedStr},
    types::PyString,
};

use crate::errors::Result;

/// Python's own where they cannot change.
enum Storage {
    Text(PyBackedStr),
    Bytes(PyBackedBytes),
    Owned(Vec<u8>),
    /// With its number there.
    Saved(IndexFile, usize),
}

#[derive(Default)]
struct Header {
    name: String,
    description: String,
    quality: Vec<u8>,
}

pub(crate) struct Sequence {
    letters: Storage,
    header: Option<Box<Header>>,
    /// Long letters as one object, which a pickle then holds once for all its hits.
    for_pickles: OnceLock<Py<PyString>>,
}

impl Deref for Sequence {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match &self.letters {
            Storage::Text(text) => text.as_bytes(),
            Storage::Bytes(bytes) => bytes,
            Storage::Owned(letters) => letters,
            Storage::Saved(file, number) => file.letters(*number),
        }
    }
}

impl AsRef<[u8]> for Sequence {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl Sequence {
    /// A longer one is too large to be copied for each hit.
    pub(crate) const LONG: usize = 10_000;

    fn new(letters: Storage, header: Option<Header>) -> Self {
        Self {
            letters,
            header: header.map(Box::new),
            for_pickles: OnceLock::new(),
        }
    }

    pub(crate) fn saved(file: &IndexFile, number: usize) -> Self {
        let header = Header {
            name: file.name(number).into(),
            description: file.description(number).into(),
            quality: Vec::new(),
        };
        Self::new(Storage::Saved(file.clone(), number), Some(header))
    }

    /// In canonical letters, ready to be shared by hits.
    #[inline]
    pub(crate) fn settled(
        mut self,
        letters: Letters,
        role: Role,
        index: usize,
    ) -> Result<Arc<Self>> {
        if letters.alphabet == Alphabet::Text || !letters.alphabet.is_canonical(&self) {
            let mut copy = self.to_vec();
            input::normalize(&mut copy, letters)
                .map_err(|error| error.at(self.name(role, Some(index))))?;
            self.letters = Storage::Owned(copy);
        }
        Ok(Arc::new(self))
    }

    /// Empty if it came without one.
    pub(crate) fn given_name(&self) -> &str {
        self.header.as_ref().map_or("", |header| &header.name)
    }

    /// Its own, or else one such as `query3`.
    pub(crate) fn name(&self, role: Role, index: Option<usize>) -> String {
        match (self.given_name(), index) {
            ("", Some(index)) => format!("{role}{index}"),
            ("", None) => role.to_string(),
            (given, _) => given.into(),
        }
    }

    pub(crate) fn record<'a>(&'a self, name: &'a str) -> Record<'a> {
        let (description, quality) = self
            .header
            .as_ref()
            .map_or(("", &[][..]), |it| (&it.description, &it.quality));
        Record {
            number: 0,
            name,
            description,
            letters: self,
            carried: None,
            quality: if quality.len() == self.len() {
                quality
            } else {
                &[]
            },
        }
    }

    /// As something that [`Self::of`] takes, and that can be pickled.
    pub(crate) fn to_python<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let new = || PyString::new(py, &String::from_utf8_lossy(self));
        let letters = match &self.letters {
            Storage::Text(text) => text.as_py_str().bind(py).clone(),
            _ if self.len() > Self::LONG => self
                .for_pickles
                .get_or_init(|| new().unbind())
                .bind(py)
                .clone(),
            _ => new(),
        };
        self.with_letters(letters)
    }

    /// The same, with other letters under its name.
    pub(crate) fn with_letters<'py>(
        &self,
        letters: Bound<'py, PyString>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = letters.py();
        let Some(header) = &self.header else {
            return Ok(letters.into_any());
        };
        let is_whole = letters.len()? == header.quality.len();
        let quality = String::from_utf8_lossy(if is_whole { &header.quality } else { &[] });
        let fields = (&header.name, &header.description, letters, quality);
        py.import("antidiag")?.getattr("Record")?.call1(fields)
    }
}
