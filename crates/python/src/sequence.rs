//! A sequence from Python: `str`, `bytes`, Biopython's `Seq` and `SeqRecord`, or our own `Record`.

use std::{ops::Deref, sync::Arc};

use antidiag_io::input::{self, Letters, PHRED_OFFSET, Record};
use antidiag_kernel::{Alphabet, IndexFile, Role};
use pyo3::{
    exceptions::PyTypeError,
    intern,
    prelude::*,
    pybacked::{PyBackedBytes, PyBackedStr},
    types::{PyByteArray, PyBytes, PyString},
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

impl Header {
    /// Of Biopython's `SeqRecord`.
    fn of_seq_record(record: &Bound<PyAny>) -> PyResult<Self> {
        let name = text_field(record, "id")?;
        let whole = text_field(record, "description")?;
        let annotations = record.getattr("letter_annotations")?;
        let scores: Option<Vec<u8>> = annotations
            .call_method1("get", ("phred_quality",))?
            .extract()?;
        // Biopython repeats the name in the description, and has words for none.
        let description = whole
            .strip_prefix(&name)
            .unwrap_or(&whole)
            .replace("<unknown description>", "");
        let quality = scores
            .unwrap_or_default()
            .into_iter()
            .map(|score| score.saturating_add(PHRED_OFFSET).min(b'~'))
            .collect();
        Ok(Self {
            name,
            description: description.trim().into(),
            quality,
        })
    }

    /// Of our own `Record`.
    fn of_record(record: &Bound<PyAny>) -> PyResult<Self> {
        Ok(Self {
            name: text_field(record, "name")?,
            description: text_field(record, "description")?,
            quality: text_field(record, "quality")?.into(),
        })
    }
}

/// Empty if it is `None`.
fn text_field(record: &Bound<PyAny>, name: &str) -> PyResult<String> {
    let text: Option<String> = record.getattr(name)?.extract()?;
    Ok(text.unwrap_or_default())
}

pub(crate) struct Sequence {
    letters: Storage,
    header: Option<Box<Header>>,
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

fn bare_letters(object: &Bound<PyAny>) -> PyResult<Option<Storage>> {
    Ok(if object.is_instance_of::<PyString>() {
        Some(Storage::Text(object.extract()?))
    } else if object.is_instance_of::<PyBytes>() || object.is_instance_of::<PyByteArray>() {
        Some(Storage::Bytes(object.extract()?))
    } else if object.hasattr(intern!(object.py(), "reverse_complement"))?
        && !object.hasattr("seq")?
    {
        Some(Storage::Bytes(object.call_method0("__bytes__")?.extract()?))
    } else {
        None
    })
}

impl Sequence {
    fn try_of(object: &Bound<PyAny>) -> PyResult<Option<Self>> {
        if let Some(letters) = bare_letters(object)? {
            return Ok(Some(Self {
                letters,
                header: None,
            }));
        }
        let (mut header, letters_field) = if object.hasattr("letter_annotations")? {
            (Header::of_seq_record(object)?, "seq")
        } else if object.hasattr("sequence")?
            && object.hasattr("quality")?
            && object.hasattr("description")?
        {
            (Header::of_record(object)?, "sequence")
        } else {
            return Ok(None);
        };
        let letters = object.getattr(letters_field)?;
        header.name = header.name.replace(char::is_control, " ");
        Ok(bare_letters(&letters)?.map(|letters| Self {
            letters,
            header: Some(header.into()),
        }))
    }

    #[inline]
    pub(crate) fn of(object: &Bound<PyAny>) -> PyResult<Self> {
        let refusal = || {
            let kind = object
                .get_type()
                .name()
                .map(|name| name.to_string())
                .unwrap_or_default();
            PyTypeError::new_err(format!(
                "a sequence is a str, bytes, Seq, SeqRecord or Record, not {kind}"
            ))
        };
        Self::try_of(object)?.ok_or_else(refusal)
    }

    pub(crate) fn saved(file: &IndexFile, number: usize) -> Self {
        let header = Header {
            name: file.name(number).into(),
            description: file.description(number).into(),
            quality: Vec::new(),
        };
        Self {
            letters: Storage::Saved(file.clone(), number),
            header: Some(header.into()),
        }
    }

    /// One sequence counts as a list of one, and never as a list of its letters.
    pub(crate) fn list(object: &Bound<PyAny>) -> PyResult<Vec<Self>> {
        match Self::try_of(object)? {
            Some(only) => Ok(vec![only]),
            None => object.try_iter()?.map(|item| Self::of(&item?)).collect(),
        }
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
        match (&self.header, index) {
            (Some(header), _) => header.name.clone(),
            (None, Some(index)) => format!("{role}{index}"),
            (None, None) => role.to_string(),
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
        let letters = PyString::new(py, &String::from_utf8_lossy(self));
        let Some(header) = &self.header else {
            return Ok(letters.into_any());
        };
        let fields = (
            &header.name,
            &header.description,
            letters,
            String::from_utf8_lossy(&header.quality),
        );
        py.import("antidiag")?.getattr("Record")?.call1(fields)
    }
}
