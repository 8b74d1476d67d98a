//! From the libraries' errors to Python's.

use pyo3::{exceptions::PyValueError, prelude::*};

use crate::messages::in_keywords;

pub(crate) type Result<T> = std::result::Result<T, Failure>;

pub(crate) struct Failure(PyErr);

impl Failure {
    pub(crate) fn value(message: impl ToString) -> Self {
        Self(PyValueError::new_err(message.to_string()))
    }
}

impl From<antidiag_kernel::Error> for Failure {
    fn from(error: antidiag_kernel::Error) -> Self {
        Self::value(error)
    }
}

impl From<antidiag_io::Error> for Failure {
    fn from(error: antidiag_io::Error) -> Self {
        use std::io::ErrorKind::{IsADirectory, NotFound, PermissionDenied};
        match error {
            antidiag_io::Error::Io(cause)
                if matches!(cause.kind(), NotFound | PermissionDenied | IsADirectory) =>
            {
                Self(cause.into())
            }
            // A damaged compressed file is bad input too.
            other => Self::value(in_keywords(&other.to_string())),
        }
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}
