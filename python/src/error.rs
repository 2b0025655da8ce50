//! The library's errors as Python exceptions.

use std::io;

use hcurve::Error;
use hcurve_files::ErrorKind;
use pyo3::PyErr;
use pyo3::exceptions::{PyRuntimeError, PyTypeError, PyValueError};

/// `TypeError` for input of the wrong type and `ValueError` for the rest, with the library's message.
pub fn raise(error: Error) -> PyErr {
    match error {
        Error::TypeMismatch { .. } | Error::UnsupportedType { .. } | Error::KeyTypeTooNarrow { .. } => {
            PyTypeError::new_err(error.to_string())
        }
        _ => PyValueError::new_err(error.to_string()),
    }
}

/// `OSError` or one of its kinds where the system refused, and `ValueError` for a wrong option or input.
pub fn raise_for_file(error: hcurve_files::Error) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::Io(kind) => io::Error::new(kind, message).into(),
        ErrorKind::PipeClosed => io::Error::new(io::ErrorKind::BrokenPipe, message).into(),
        ErrorKind::Options | ErrorKind::Input => PyValueError::new_err(message),
        _ => PyRuntimeError::new_err(message),
    }
}
