//! Locality-preserving sort keys on the H-curve.

#[cfg(feature = "arrow")]
pub mod arrow;
mod backend;
mod bytes;
mod check;
mod curve;
mod error;
mod grid;
#[path = "backend/hints.rs"]
mod hints;
mod kernel;
mod locality;
mod parallel;
mod ranges;
#[cfg(test)]
mod reference;
mod sort;
mod word;

pub use backend::Backend;
pub use curve::{Curve, CurveKind};
pub use error::Error;
pub use grid::{
    Axis, CellBox, Column, Crowding, Element, Grid, GridFit, GridOptions, Report, Scale, TimeUnit, Value, ValueType,
};
pub use sort::{argsort, argsort_bytes};
#[cfg(feature = "rayon")]
pub use sort::{par_argsort, par_argsort_bytes};
pub use word::{Coord, Key};
