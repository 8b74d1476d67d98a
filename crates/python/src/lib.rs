//! The native part of the Python package `antidiag`. Its doc comments are Python's docstrings.
//!
//! ```text
//! aligner -> arguments -> batches, direct, notes, numpy -> hit, targets -> engine -> options, sequence, threads -> keyword -> errors -> messages
//! ```

mod aligner;
mod arguments;
mod batches;
mod direct;
mod engine;
mod errors;
mod files;
mod hit;
mod keyword;
mod mapping;
mod messages;
mod notes;
mod numpy;
mod options;
mod reader;
mod sequence;
mod targets;
mod threads;

use pyo3::{prelude::*, types::PyString};

use crate::{errors::Failure, sequence::Sequence, threads::Workers};

/// The edit (Levenshtein) distance of two texts. Case matters.
///
/// >>> distance("kitten", "sitting")
/// 3
#[pyfunction]
fn distance(a: &Bound<PyAny>, b: &Bound<PyAny>) -> PyResult<usize> {
    if let (Ok(a), Ok(b)) = (a.cast::<PyString>(), b.cast::<PyString>()) {
        let (a, b) = (a.to_str()?, b.to_str()?);
        if threads::is_brief(a.len(), b.len()) {
            return Ok(antidiag_kernel::edit_distance(a, b).map_err(Failure::from)?);
        }
    }
    of_two_texts(a, b, |a, b| antidiag_kernel::edit_distance(a, b))
}

/// A longest common subsequence of two texts. Case matters.
///
/// >>> lcs("GATTACA", "GCATGCA")
/// 'GATCA'
#[pyfunction]
fn lcs(a: &Bound<PyAny>, b: &Bound<PyAny>) -> PyResult<String> {
    of_two_texts(a, b, |a, b| {
        antidiag_kernel::longest_common_subsequence(a, b)
    })
}

fn of_two_texts<T: Send + 'static>(
    a: &Bound<PyAny>,
    b: &Bound<PyAny>,
    compare: fn(&Sequence, &Sequence) -> Result<T, antidiag_kernel::Error>,
) -> PyResult<T> {
    let py = a.py();
    let a = Sequence::of(a)?;
    let b = Sequence::of(b)?;
    if threads::is_brief(a.len(), b.len()) {
        return Ok(compare(&a, &b).map_err(Failure::from)?);
    }
    Workers::default().run(py, move |_| Ok(compare(&a, &b)?))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<aligner::Aligner>()?;
    module.add_class::<hit::Hit>()?;
    module.add_class::<targets::Targets>()?;
    module.add_class::<reader::Reader>()?;
    module.add_function(wrap_pyfunction!(distance, module)?)?;
    module.add_function(wrap_pyfunction!(lcs, module)?)
}
