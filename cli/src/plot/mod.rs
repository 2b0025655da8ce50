//! Pictures, as SVG.

mod curve;
mod groups;
mod names;
mod svg;

pub use self::curve::curve;
pub use self::groups::row_groups;
