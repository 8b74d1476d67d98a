//! The Python objects that count as a sequence, or as a list of them.

use antidiag_io::input::PHRED_OFFSET;
use pyo3::{
    exceptions::PyTypeError,
    intern,
    prelude::*,
    types::{PyByteArray, PyBytes, PyList, PyMapping, PyMemoryView, PyString, PyTuple},
};

use super::{Header, Sequence, Storage};

type Object<'py> = Bound<'py, PyAny>;

/// The first of some attributes that is a text; empty if none is.
fn text_field(record: &Object, names: &[&str]) -> PyResult<String> {
    for name in names {
        if let Some(text) = record
            .getattr_opt(name)?
            .and_then(|field| field.extract::<String>().ok())
        {
            return Ok(text.replace(char::is_control, " "));
        }
    }
    Ok(String::new())
}

/// From a list of Phred scores, or `None`.
fn quality_text(scores: &Object) -> PyResult<Vec<u8>> {
    if scores.is_none() {
        return Ok(Vec::new());
    }
    let letter = |score: PyResult<Object>| {
        Ok(score?
            .extract::<u8>()?
            .saturating_add(PHRED_OFFSET)
            .min(b'~'))
    };
    scores.try_iter()?.map(letter).collect()
}

/// The letters and the header of a record: Biopython's, pysam's, our own, or any with `sequence` or `seq`.
fn record_fields<'py>(record: &Object<'py>) -> PyResult<Option<(Object<'py>, Header)>> {
    // A line of SAM or BAM is taken as it was sequenced, as the program takes it.
    if record.hasattr(intern!(record.py(), "get_forward_sequence"))? {
        let header = Header {
            name: text_field(record, &["query_name"])?,
            description: String::new(),
            quality: quality_text(&record.call_method0("get_forward_qualities")?)?,
        };
        return Ok(Some((record.call_method0("get_forward_sequence")?, header)));
    }
    let letters = match record.getattr_opt(intern!(record.py(), "sequence"))? {
        None => record.getattr_opt(intern!(record.py(), "seq"))?,
        found => found,
    };
    let Some(letters) = letters else {
        return Ok(None);
    };
    let mut header = Header {
        name: text_field(record, &["id", "name"])?,
        description: text_field(record, &["description", "comment"])?,
        quality: text_field(record, &["quality", "qual"])?.into(),
    };
    if let Some(annotations) = record.getattr_opt(intern!(record.py(), "letter_annotations"))? {
        header.quality = quality_text(&annotations.call_method1("get", ("phred_quality",))?)?;
        // Biopython repeats the name in the description, and has words for none.
        let rest = header
            .description
            .strip_prefix(&header.name)
            .unwrap_or(&header.description);
        header.description = rest.replace("<unknown description>", "").trim().into();
    }
    Ok(Some((letters, header)))
}

#[inline]
fn plain_letters(object: &Object) -> PyResult<Option<Storage>> {
    Ok(if object.is_instance_of::<PyString>() {
        Some(Storage::Text(object.extract()?))
    } else if object.is_instance_of::<PyBytes>() || object.is_instance_of::<PyByteArray>() {
        Some(Storage::Bytes(object.extract()?))
    } else {
        None
    })
}

/// Also those of Biopython's `Seq`, of anything else with `__bytes__`, and of a buffer with one byte a letter.
fn any_letters(object: &Object) -> PyResult<Option<Storage>> {
    if let Some(letters) = plain_letters(object)? {
        return Ok(Some(letters));
    }
    if object.hasattr("__fspath__")? {
        return Err(PyTypeError::new_err(
            "a path is no sequence; antidiag.read(path) gives its records",
        ));
    }
    if object.hasattr("__bytes__")? {
        return plain_letters(&object.call_method0("__bytes__")?);
    }
    let Ok(view) = PyMemoryView::from(object) else {
        return Ok(None);
    };
    if view.getattr("ndim")?.ne(1)? || view.getattr("itemsize")?.ne(1)? {
        return Ok(None);
    }
    plain_letters(&view.call_method0("tobytes")?)
}

impl Sequence {
    #[inline]
    fn try_of(object: &Object) -> PyResult<Option<Self>> {
        if let Some(letters) = plain_letters(object)? {
            return Ok(Some(Self::new(letters, None)));
        }
        if object.is_exact_instance_of::<PyList>() || object.is_exact_instance_of::<PyTuple>() {
            return Ok(None);
        }
        Ok(match record_fields(object)? {
            Some((letters, header)) => {
                any_letters(&letters)?.map(|letters| Self::new(letters, Some(header)))
            }
            None => any_letters(object)?.map(|letters| Self::new(letters, None)),
        })
    }

    #[inline]
    pub(crate) fn of(object: &Object) -> PyResult<Self> {
        let refusal = || {
            let kind = object
                .get_type()
                .name()
                .map(|name| name.to_string())
                .unwrap_or_default();
            PyTypeError::new_err(format!(
                "a sequence is a str, bytes, a buffer, a Seq, or a record that has letters, not {kind}"
            ))
        };
        Self::try_of(object)?.ok_or_else(refusal)
    }

    /// One sequence counts as a list of one, and never as a list of its letters.
    pub(crate) fn list(object: &Object) -> PyResult<Vec<Self>> {
        if object.hasattr("columns")? && object.hasattr("iloc")? {
            return Err(PyTypeError::new_err(
                "a table is no list of sequences; give its column of them",
            ));
        }
        if let Some(only) = Self::try_of(object)? {
            return Ok(vec![only]);
        }
        match object.cast::<PyMapping>() {
            Ok(mapping) => mapping
                .items()?
                .iter()
                .map(|item| Self::of_item(&item))
                .collect(),
            Err(_) => object.try_iter()?.map(|item| Self::of(&item?)).collect(),
        }
    }

    /// A mapping gives names to sequences, unless it gives something else to them, as a `Counter` does.
    fn of_item(item: &Object) -> PyResult<Self> {
        let (key, value): (Object, Object) = item.extract()?;
        let Some(mut sequence) = Self::try_of(&value)? else {
            return Self::of(&key);
        };
        sequence.header.get_or_insert_default().name =
            key.str()?.to_str()?.replace(char::is_control, " ");
        Ok(sequence)
    }
}
