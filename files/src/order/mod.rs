//! Puts rows in order, within a memory limit.

mod blocks;
mod gather;
mod group;
mod merge;
mod narrow;
mod run;
mod sort;
mod spill;
mod tiles;

pub use self::group::{Group, Queue};
pub use self::sort::Sorter;
pub use self::tiles::{TileCutter, Tiler};
