//! Reads CSV, Parquet and Arrow inputs as one [`Table`].

mod chunk;
mod chunker;
pub mod csv;
mod ipc;
mod parquet;
mod piece;
mod settings;
mod signature;
mod source;
mod storage;
mod table;
mod text_file;
mod union;
mod unpack;

pub use self::chunk::Chunk;
pub use self::settings::{Input, Settings};
pub use self::source::Kind;
pub use self::table::Table;
