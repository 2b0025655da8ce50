//! The values of geometry columns. Which columns those are is a matter of [metadata](crate::metadata).
//!
//! [`shapes`] walks a column of any encoding and tells a [visitor](visitor::Visitor) what it finds. [`boxes`](mod@boxes)
//! and [`survey`](mod@survey) are the visitors.

mod arc;
mod boxes;
mod shapes;
mod survey;
#[cfg(test)]
mod tests;
mod text;
mod visitor;
mod wkb;
mod wkt;

pub use self::boxes::{boxes, centres, covering};
pub use self::survey::{ShapeSurvey, survey};
pub use self::text::{is_geometry, is_mostly};
pub use self::wkb::is_whole as is_whole_wkb;
