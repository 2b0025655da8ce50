//! The values of geometry columns. Which columns those are is a matter of [metadata](crate::metadata).

mod bounds;
mod shapes;
mod wkb;

pub use self::shapes::{centres, check_collections};
