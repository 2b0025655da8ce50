//! Looks at a file's row groups, as they are and as they could be.

mod candidate;
mod drawing;
mod reads;
mod report;
mod sample;

pub use self::candidate::Candidate;
pub use self::drawing::{Drawing, Panel, drawing};
pub use self::reads::inspect;
pub use self::report::{InspectOptions, Inspection, LayoutReads, parse_side};
