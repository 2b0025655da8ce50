//! Where the bytes of an output go, so that it appears whole or not at all.
//!
//! A target is opened before any row is read, and that is when it refuses a place that it could not fill in the end.

mod access;
mod atomic;
mod contents;
mod folder;
mod grants;
mod grid_file;
mod lock;
mod new_files;
mod permissions;
mod replace;
mod swap;
mod table;
mod write_back;

pub use self::access::{Access, Grant};
pub use self::atomic::Destination;
pub use self::grid_file::GridFile;
pub use self::new_files::{NewFiles, Numbering, unique_stem};
pub use self::swap::LockedFolder;
pub use self::table::Target;
