//! A keyword's value, read as the program reads a flag's.

use std::str::FromStr;

use antidiag_io::choices;
use antidiag_kernel::{FreeEnds, Mode};
use pyo3::{
    exceptions::PyTypeError,
    prelude::*,
    types::{PyDict, PyList, PyString, PyTuple},
};

use crate::errors::{Failure, Result};

/// One keyword with its value.
pub(crate) struct Keyword<'a, 'py> {
    pub(crate) name: &'a str,
    pub(crate) value: &'a Bound<'py, PyAny>,
}

impl Keyword<'_, '_> {
    pub(crate) fn refusal(&self, cause: impl std::fmt::Display) -> Failure {
        Failure::value(format!("{}: {cause}", self.name))
    }

    pub(crate) fn unknown(&self, home: &str) -> Failure {
        PyTypeError::new_err(format!("'{}' is no keyword of {home}", self.name)).into()
    }

    /// As it would be typed on the command line; a list has commas.
    pub(crate) fn text(&self) -> PyResult<String> {
        if !self.value.is_instance_of::<PyTuple>() && !self.value.is_instance_of::<PyList>() {
            return self.item_text(self.value);
        }
        let mut items = Vec::new();
        for item in self.value.try_iter()? {
            items.push(self.item_text(&item?)?);
        }
        Ok(items.join(","))
    }

    fn item_text(&self, item: &Bound<PyAny>) -> PyResult<String> {
        if item.is_instance_of::<PyString>() || item.extract::<f64>().is_ok() {
            return Ok(item.str()?.to_string());
        }
        Err(PyTypeError::new_err(format!(
            "{}: expected a number or a str, not {}",
            self.name,
            item.repr()?
        )))
    }

    pub(crate) fn parsed<T: FromStr<Err: std::fmt::Display>>(&self) -> Result<T> {
        self.text()?.parse().map_err(|cause| self.refusal(cause))
    }

    pub(crate) fn whole(&self, least: usize) -> Result<usize> {
        let number = self.text()?.parse().ok().filter(|&number| number >= least);
        number.ok_or_else(|| self.refusal(format!("expected a whole number from {least}")))
    }

    pub(crate) fn share(&self) -> Result<f64> {
        choices::share(&self.text()?).map_err(|cause| self.refusal(cause))
    }

    pub(crate) fn quality(&self) -> Result<u8> {
        choices::quality(&self.text()?).map_err(|cause| self.refusal(cause))
    }

    fn named<T: Copy>(&self, word: &str, names: &[(&str, T)]) -> Result<T> {
        let found = names
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(&word.trim().replace('_', "-")));
        let all = || Vec::from_iter(names.iter().map(|(name, _)| *name)).join(", ");
        found
            .map(|(_, value)| *value)
            .ok_or_else(|| self.refusal(format!("'{word}' is not one of {}", all())))
    }

    pub(crate) fn one_of<T: Copy>(&self, names: &[(&str, T)]) -> Result<T> {
        self.named(&self.text()?, names)
    }

    pub(crate) fn free_ends(&self) -> Result<Mode> {
        let mut ends = FreeEnds::NONE;
        for word in self.text()?.split(',') {
            ends = ends | self.named(word, &choices::FREE_ENDS)?;
        }
        Ok(Mode::Semiglobal(ends))
    }
}

/// Shows `take` each keyword that is not `None`.
pub(crate) fn each(
    keywords: Option<&Bound<PyDict>>,
    mut take: impl FnMut(Keyword) -> Result<()>,
) -> Result<()> {
    for (name, value) in keywords
        .into_iter()
        .flatten()
        .filter(|(_, value)| !value.is_none())
    {
        take(Keyword {
            name: &name.to_string(),
            value: &value,
        })?;
    }
    Ok(())
}
