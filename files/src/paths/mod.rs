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
mod names;
mod output;
mod partitions;
mod stamp;

pub use self::folder_names::{check_column_name, check_folder_name, folder_names};
pub use self::hive::{NULL_FOLDER, Partition, up_to_top};
pub use self::input::{Input, resolve_inputs};
pub use self::lake::refuse_table_around;
pub use self::listing::{is_hidden, is_parquet};
pub use self::location::Location;
pub use self::names::{
    MOST_PARTS, OUR_PREFIX, PART_STEM, is_made_up, is_ours, is_part_name, last_name, lost_meaning, refuse_twins, stem,
};
pub use self::output::{GRID_FILE, Output};
pub use self::partitions::{JOURNAL, PartitionFolder, WORK_FOLDER, refuse_summaries, refuse_unfinished_swap};
pub use self::stamp::{FileId, Stamp};
