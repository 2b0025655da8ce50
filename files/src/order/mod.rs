//! Puts rows in order, within a memory limit.

mod merge;
mod run;
mod sort;
mod spill;

pub use self::sort::sort;
