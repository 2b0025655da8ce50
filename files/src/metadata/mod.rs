//! What files say about their rows: one module for each tool that writes such metadata.
//!
//! Nothing reaches an output unless it is true of that output. A [`Gatherer`] merges the metadata of all inputs, with
//! the same result in any order. [`rewrite`] follows the changes to the columns, and [`complete`] adds what only the
//! written rows tell.

pub mod covering;
mod declaration;
pub mod delta;
mod entries;
mod facts;
mod fields;
mod foreign;
pub mod geoparquet;
pub mod keys;
pub mod loads;
mod merge;
mod output;
pub mod pandas;
pub mod spark;
pub mod statistics;
pub mod variant;

pub use self::declaration::{Declaration, Member, agreed, common, mismatch};
pub use self::entries::Entries;
pub use self::facts::ColumnFacts;
pub use self::fields::{drop_shared_ids, merge_field_metadata};
pub use self::foreign::describes_layout;
pub use self::merge::{Gatherer, Merged};
pub use self::output::{complete, rewrite, with_grid};
