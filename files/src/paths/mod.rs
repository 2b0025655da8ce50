//! What the paths of a call stand for. They are resolved once, before any work.
//!
//! Nothing here depends on how a path is spelled, or on the current folder. Later stages use a path as it was given
//! only in messages, and for its extension.

mod folder_names;
mod hive;
mod input;
mod lake;
mod listing;
mod location;
mod output;
mod partitions;
mod stamp;

pub use self::folder_names::{check_column_name, check_folder_name, folder_names};
pub use self::hive::{NULL_FOLDER, Partition};
pub use self::input::{Input, resolve_inputs};
pub use self::listing::is_hidden;
pub use self::location::Location;
pub use self::output::Output;
pub use self::partitions::{JOURNAL, PartitionFolder, WORK_FOLDER, unfinished_swap};
pub use self::stamp::Stamp;
