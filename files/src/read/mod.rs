//! Reads CSV, Parquet and Arrow inputs as one [`Table`].

mod chunk;
mod chunker;
pub mod csv;
mod ipc;
mod merge;
mod parquet;
pub mod path_types;
mod place;
mod reshape;
mod signature;
mod source;
pub mod storage;
mod style;
mod table;
mod unpack;
mod unshred;

pub use self::chunk::Chunk;
pub use self::merge::Outgrown;
pub use self::parquet::{ParquetFile, stored_arrow_schema};
pub use self::place::Place;
pub use self::reshape::conform_array;
pub use self::source::{Reader, total_rows};
pub use self::style::Model;
pub use self::table::Table;
