//! `hcurve._native`: the calls that the Python package makes into the library.
//!
//! Nothing here is public. The package checks arguments, brings input to the few forms of [`input`], and allocates
//! the output; this crate borrows both and works on them without the GIL. `_native.pyi` gives the signatures.

mod arrow;
mod decode;
mod encode;
mod error;
mod ffi;
mod fit;
mod grid;
mod input;
mod output;
mod threads;
mod value;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::{arrow::Array, fit::Fit, grid::Grid, output::Memory};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
