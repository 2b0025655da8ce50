//! CSV and TSV. Every column is text, with each field as it was written, quotes included.

mod file;
mod header;
mod records;
pub mod values;

pub use self::file::CsvFile;
pub use self::records::{encoding_named, is_quoted, split_list, unquote_column};
