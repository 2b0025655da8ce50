//! Which files of a growing table to tile again.
//!
//! If each load is tiled alone, a query reads a row group from every load. If all rows are tiled each time, every row
//! is written again and again. The [rule](rule) lies between the two, and needs nothing but what the footers say.

mod boxes;
mod rule;
mod survey;

pub use self::rule::choose;
pub use self::survey::{Layout, TableFile, rest_of_table, survey};
