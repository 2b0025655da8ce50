//! CSV, TSV and columns separated by white space.
//!
//! The reading thread only decodes the text and cuts it into [`text_chunks`] of whole records. Tasks [`split`] a chunk into
//! fields, a few hundred [`rows`] at a time, and make [`columns`] of them.
//!
//! The `csv` crate hands out fields with their quoting removed, accepts a quote that never closes and has no limit on
//! a record. Here a field can stay as it was written, and both are errors.

mod columns;
mod decode;
mod file;
mod header;
mod quotes;
mod rows;
pub mod split;
mod survey;
#[cfg(test)]
mod tests;
mod text_chunks;

pub use self::columns::Conversion;
pub use self::decode::encoding_named;
pub use self::file::CsvFile;
pub use self::quotes::{is_quoted, quote, unquote_column};
pub use self::split::split_list;
pub use self::survey::{Subject, SurveyPass};
