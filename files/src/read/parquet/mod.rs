//! Reads Parquet, in batches whose size follows the memory limit.

mod annotations;
mod declared;
mod file;
mod group;
mod meter;

pub use self::declared::stored as stored_arrow_schema;
pub use self::file::ParquetFile;
