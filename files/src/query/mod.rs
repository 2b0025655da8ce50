//! Boxes of values, as SQL.

mod predicate;
mod sql;

pub use self::predicate::{Query, predicate};
