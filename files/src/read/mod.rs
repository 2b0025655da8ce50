//! Reads CSV, Parquet and Arrow inputs as one [`Table`].

mod chunk;
mod chunker;
pub mod csv;
mod hive;
mod ipc;
mod parquet;
mod paths;
mod piece;
mod place;
mod reshape;
mod settings;
mod signature;
mod source;
mod storage;
mod table;
mod text_file;
mod unify;
mod union;
mod unpack;

pub use self::chunk::Chunk;
pub use self::place::Place;
pub use self::settings::{Input, Settings};
pub use self::source::Kind;
pub use self::table::Table;
pub use self::unify::match_names;
