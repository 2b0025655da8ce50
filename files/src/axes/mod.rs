//! The columns that serve as axes: how they are found, how text gets its types, and what footers say of them.

mod axis;
pub mod footers;
pub mod literals;
mod saved;
pub mod text_geometry;
pub mod typing;

pub use self::axis::{Axes, Axis, AxisValues, axes_named, views};
pub use self::saved::{Saved, load, renamed, saved_grid};
