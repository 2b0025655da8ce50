//! Looks at a file's row groups, as they are and as they could be.

mod drawing;
mod order;
mod reads;
mod report;
mod sample;

pub use self::drawing::{Drawing, Panel, drawing};
pub use self::order::Order;
pub use self::reads::inspect;
pub use self::report::{InspectOptions, Inspection, LayoutReads};
