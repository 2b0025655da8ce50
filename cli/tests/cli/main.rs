//! The `hcurve` command, run as its users run it. Checks against DuckDB and pyarrow are in `../interop`.

mod axes;
mod csv;
mod decode;
mod failures;
mod folders;
mod formats;
mod help;
mod inspect;
mod real_data;
mod reports;
mod sort;
mod support;
mod text_files;
mod text_geometry;
mod text_types;
mod tiles;
