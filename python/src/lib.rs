//! `hcurve._native`: the calls that the Python package makes into the library.
//!
//! Nothing here is public. The package checks arguments, brings input to the few forms of [`input`], and allocates
//! the output; this crate borrows both and works on them without the GIL. `_native.pyi` gives the signatures.

mod arrow;
mod clouds;
mod decode;
mod encode;
mod error;
mod ffi;
mod file_options;
mod files;
mod fit;
mod geometry;
mod grid;
mod input;
mod keys;
mod lists;
mod optimize;
mod output;
mod take;
mod threads;
mod tile;
mod value;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::files::{inspect_files, saved_grid, write_files};
    #[pymodule_export]
    use super::fit::{Fit, Options};
    #[pymodule_export]
    use super::geometry::{centres, holds_geometry};
    #[pymodule_export]
    use super::optimize::{new_file_stem, optimize_folder, optimize_partitions, split_list};
    #[pymodule_export]
    use super::tile::{Tiles, tile};
    #[pymodule_export]
    use super::{arrow::Array, arrow::Stream, grid::Grid, output::Memory, take::take};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Readers panic on some damaged files. Every panic ends as an exception, so none is printed as well.
    #[pymodule_init]
    fn silence_panics(_module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        std::panic::set_hook(Box::new(|_| {}));
        Ok(())
    }
}
