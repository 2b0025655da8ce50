//! Looks at a file's row groups, as they are and as they could be.

mod drawing;
mod reads;
mod sample;

pub use self::drawing::{Drawing, drawing};
pub use self::reads::{InspectOptions, Inspection, LayoutReads, inspect};
pub use self::sample::{Arrangement, Group, extent};
