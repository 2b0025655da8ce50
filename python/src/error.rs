//! The library's errors as Python exceptions.

use hcurve::Error;
use pyo3::PyErr;
use pyo3::exceptions::{PyTypeError, PyValueError};

/// `TypeError` for input of the wrong type and `ValueError` for the rest, with the library's message.
pub fn raise(error: Error) -> PyErr {
    match error {
        Error::TypeMismatch { .. } | Error::UnsupportedType { .. } | Error::KeyTypeTooNarrow { .. } => {
            PyTypeError::new_err(error.to_string())
        }
        _ => PyValueError::new_err(error.to_string()),
    }
}
