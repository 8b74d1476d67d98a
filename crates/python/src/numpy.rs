//! NumPy arrays, from the bytes of 64-bit floats.

use pyo3::{prelude::*, types::PyByteArray};

pub(crate) fn floats<'py>(
    py: Python<'py>,
    bytes: &[u8],
    shape: [usize; 2],
) -> PyResult<Bound<'py, PyAny>> {
    let numpy = py.import("numpy")?;
    let flat = numpy.call_method1("frombuffer", (PyByteArray::new(py, bytes), "float64"))?;
    flat.call_method1("reshape", (shape,))
}

/// Of integers, if all the values are whole.
pub(crate) fn numbers<'py>(
    py: Python<'py>,
    bytes: &[u8],
    shape: [usize; 2],
) -> PyResult<Bound<'py, PyAny>> {
    let array = floats(py, bytes, shape)?;
    let (values, _) = bytes.as_chunks();
    let is_whole = |&value| f64::from_ne_bytes(value).fract() == 0.0;
    if values.iter().all(is_whole) {
        array.call_method1("astype", ("int64",))
    } else {
        Ok(array)
    }
}
