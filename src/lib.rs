//! Locality-preserving sort keys on the H-curve.

mod backend;
mod bytes;
mod check;
mod curve;
mod error;
mod kernel;
mod locality;
mod ranges;
mod reference;
mod word;

pub use backend::Backend;
pub use curve::{Curve, CurveKind};
pub use error::Error;
pub use word::{Coord, Key};
