//! Row groups whose boxes do not overlap.
//!
//! A tree fitted to a sample gives each row a leaf, and the rows are sorted by leaf like by any key. The true size of
//! each leaf is then known, and settles where the groups end. Nothing here depends on the threads, and only a group
//! too large for the memory limit depends on that.

mod cut;
mod forest;
mod quotas;
mod tiler;

pub use self::cut::cut_tiles;
pub use self::forest::Forest;
pub use self::quotas::capacity;
