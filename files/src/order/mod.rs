//! Puts rows in order within a memory limit, and cuts them into row groups.

mod blocks;
mod gather;
mod group;
pub mod groups;
mod merge;
mod narrow;
pub mod partitions;
mod sort;
mod spill;
mod starved;
mod tiles;

pub use self::group::Group;
pub use self::sort::sort;
pub use self::starved::StarvedAxes;
pub use self::tiles::{Forest, capacity, cut_tiles};
