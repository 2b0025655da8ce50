//! Reads Parquet, in batches whose size follows the memory limit.

mod annotations;
mod file;
mod group;
mod meter;

pub use self::annotations::stored_arrow_schema;
pub use self::file::ParquetFile;
