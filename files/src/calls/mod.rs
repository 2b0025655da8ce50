//! The calls that write a table.

mod arrange;
mod decode;
mod optimize;
mod rewrite;
mod text_keys;

pub use self::decode::{DecodeOptions, decode};
pub use self::optimize::{
    AddedFile, LoggedPartition, LoggedSwap, OptimizeOptions, Optimized, optimize, optimize_logged,
};
pub use self::rewrite::{Summary, encode, sort, sort_batches, tile};
