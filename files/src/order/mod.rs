//! Puts rows in order within a memory limit, and cuts them into row groups.

mod blocks;
mod cuts;
mod gather;
mod group;
pub mod groups;
mod merge;
mod narrow;
pub mod partitions;
mod run;
mod sort;
mod spill;
mod starved;
mod tiles;

pub use self::cuts::Cutter;
pub use self::group::Group;
pub use self::sort::Sorter;
pub use self::starved::StarvedAxes;
pub use self::tiles::{Forest, TileCutter, Tiler};
