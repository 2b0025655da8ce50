//! From a plan to its grid, and to each row's key.

mod fit;
mod guess;
mod keyer;
mod partitions;
mod shared_fit;

pub use self::fit::{Fitted, fit, fit_in_partitions, sample_points};
pub use self::keyer::Keyer;
