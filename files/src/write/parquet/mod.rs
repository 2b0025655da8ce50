//! Writes Parquet.
//!
//! The `parquet` crate lays out the file and encodes nested columns and rare types. Flat columns of numbers and
//! strings, which are most of most tables, have an encoder here: it is several times as fast, and it can write a
//! dictionary as given, which is how categories keep their order.

mod chunk;
mod codec;
mod encoder;
mod encodings;
mod flat;
mod footer;
mod hybrid;
mod int96;
mod interner;
mod statistics;
mod value;
mod writer;

pub use self::writer::write;
