//! From a plan to its grid, and to each row's key.

mod fit;
mod guess;
mod keyer;
mod samples;
mod shared_fit;
pub mod warnings;

pub use self::fit::{Fitted, complete, fit, read_axes};
pub use self::keyer::Keyer;
pub use self::samples::TileSample;
