//! Writes a table as CSV, Parquet or Arrow.

mod atomic;
mod csv;
mod cuts;
mod dictionary;
mod folder;
mod grid_file;
pub mod groups;
mod ipc;
mod output;
mod parquet;
mod target;

pub use self::atomic::Destination;
pub use self::cuts::Cutter;
pub use self::grid_file::GridFile;
pub use self::output::{Layout, Output};
