//! From a table's columns to a grid, and to each row's key.

mod axes;
mod covering;
mod fit;
pub mod footers;
mod guess;
mod keyer;
pub mod literals;
mod saved;
mod setup;
mod shared_fit;
mod survey;
mod text_geometry;
mod typing;

pub use self::axes::{Axes, Source, views};
pub use self::covering::Wanted;
pub use self::keyer::{Keyer, Opened, Order, Request};
pub use self::saved::{Saved, axis_names, load, saved_grid};
pub use self::setup::{Purpose, Setup};
