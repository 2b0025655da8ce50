//! Sort keys that keep nearby points together, computed for millions of points a call.
//!
//! A *space-filling curve* is a path that visits every cell of a grid once. The *key* of a cell is its position along
//! that path. These are the keys of a 4 × 4 grid on Netay's H-curve, which this crate implements:
//!
//! ```text
//! y = 3   14 13 10  9
//! y = 2   15 12 11  8
//! y = 1    0  3  4  7
//! y = 0    1  2  5  6
//! ```
//!
//! Cells with close keys are close in space. So if you sort rows by their keys, a query for a small region finds its
//! rows in a few places. The crate also offers two Hilbert curves and Z-order, through the same calls.
//!
//! The calls for many points use the best vector instructions that the processor has. That needs no build flags, and
//! the keys are the same on every processor.
//!
//! # From integer coordinates
//!
//! If your coordinates are small unsigned integers, they already name the *cells* of a grid. Use a [`Curve`]:
//!
//! ```
//! use hcurve::Curve;
//!
//! let curve = Curve::h(2, 16)?; // two axes of 16 bits each
//! let (xs, ys) = ([9u16, 40_000, 10], [7u16, 3, 7]);
//! let mut keys = [0u32; 3];
//! curve.encode(&[&xs, &ys], &mut keys)?;
//! assert_eq!(hcurve::argsort(&keys)[2], 1); // the far point comes last
//!
//! let mut point = [0u16; 2];
//! curve.decode_point(keys[1], &mut point)?;
//! assert_eq!(point, [40_000, 3]);
//! # Ok::<(), hcurve::Error>(())
//! ```
//!
//! # From floats, times and strings
//!
//! Other values must first be scaled to cells. A [`Grid`] does that, and it also handles nulls. You *fit* it to your
//! data, which finds the range of each column:
//!
//! ```
//! use hcurve::{Column, Grid, GridOptions};
//!
//! let (lon, lat) = ([10.75, -77.04, 10.39], [59.91, -12.05, 63.43]);
//! let columns = [Column::new(&lon), Column::new(&lat)];
//! let grid = Grid::fit(&columns, &GridOptions::new(2))?;
//!
//! let mut order = [0; 3];
//! grid.argsort_into(&columns, &mut order)?;
//! assert_eq!(order[0], 1); // Lima, then the two Norwegian cities
//! # Ok::<(), hcurve::Error>(())
//! ```
//!
//! # Which call to use
//!
//! | To encode | From cells to keys | From keys to cells | From values to keys |
//! | --- | --- | --- | --- |
//! | One slice for each axis, which is fastest | [`Curve::encode`] | [`Curve::decode`] | [`Grid::encode`] |
//! | Columns with nulls | | | [`Grid::encode_nullable`] |
//! | Row-major points (`x y x y …`) | [`Curve::encode_rows`] | [`Curve::decode_rows`] | [`Column::from_rows`], then [`Grid::encode`] |
//! | One point | [`Curve::encode_point`] | [`Curve::decode_point`] | |
//! | Keys of more than 128 bits | [`Curve::encode_bytes`] | [`Curve::decode_bytes`] | [`Grid::encode_bytes`] |
//!
//! | To sort | Use |
//! | --- | --- |
//! | Rows of values | [`Grid::argsort_into`] |
//! | Integer keys | [`argsort`] |
//! | Byte keys | [`argsort_bytes`] |
//! | Any slice, by an order from these calls | [`take`] |
//! | Rows into groups for a file, so that a reader can skip most groups | The module [`layout`] |
//!
//! | To query a box | Use |
//! | --- | --- |
//! | Find the ranges of keys that cover the box | [`Curve::ranges`], [`Grid::ranges`] |
//! | Test whether a range of keys has a cell in the box | [`Curve::intersects`] |
//!
//! # Features
//!
//! All features are off by default.
//!
//! - `serde` saves grids, fits and tiles as JSON.
//! - `rayon` adds `Threads::Pool`, `Curve::par_encode`, `Curve::par_decode` and `par_argsort`.
//! - `arrow` adds the module `arrow`, which reads Arrow arrays and makes arrays of keys.

#[cfg(feature = "arrow")]
pub mod arrow;
mod backend;
mod bytes;
mod check;
mod curve;
mod encode;
mod error;
mod grid;
mod kernel;
pub mod layout;
mod locality;
mod parallel;
mod parse;
mod ranges;
#[cfg(feature = "serde")]
mod saved;
mod shape;
mod small_slice;
mod sort;
mod take;
mod uint;
mod value;
mod word;

pub use backend::Backend;
pub use curve::Curve;
pub use error::Error;
pub use grid::{Axis, CellBox, Column, Crowding, Element, Grid, GridFit, GridOptions, Outliers, Report, Scale};
pub use parallel::Threads;
pub use shape::CurveKind;
#[cfg(feature = "rayon")]
pub use sort::par_argsort;
pub use sort::{argsort, argsort_bytes};
pub use take::take;
pub use value::{TimeUnit, Value, ValueType};
pub use word::{Coord, Key};

/// What only hcurve's other crates need. It can change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::take::ByteRows;
}

/// The Rust blocks of these pages run as doctests.
#[cfg(doctest)]
mod pages {
    #[doc = include_str!("../README.md")]
    struct Readme;

    #[doc = include_str!("../docs/internals.md")]
    struct Internals;

    #[cfg(feature = "serde")]
    #[doc = include_str!("../docs/queries.md")]
    struct Queries;

    #[cfg(feature = "serde")]
    #[doc = include_str!("../docs/pipelines.md")]
    struct Pipelines;
}
