//! Reorders the rows of CSV, Parquet and Arrow files, so that queries on several columns read less of them. This is the
//! engine of the `hcurve` command and of the Python package's file calls.
//!
//! ```no_run
//! let mut options = hcurve_files::Options::default();
//! options.columns = vec!["lon".into(), "lat".into()];
//! let summary = hcurve_files::sort(&["places.csv"], "places.parquet", &options, &mut ())?;
//! println!("{} rows", summary.rows);
//! # Ok::<(), hcurve_files::Error>(())
//! ```
//!
//! The columns that the rows are ordered by, here `lon` and `lat`, are the *axes*. A *grid* divides them into *cells*,
//! and a curve visits every cell. The *key* of a row is the position of its cell along that curve, so rows with close
//! keys are close on every axis.
//!
//! A *box query* asks for a range of values on each axis. Parquet stores rows in blocks called *row groups*, and a
//! reader skips each group whose bounding box misses the query. *Tiles* are row groups whose bounding boxes do not
//! overlap.
//!
//! | To | Call |
//! | --- | --- |
//! | Write rows in the order of their keys | [`sort`], [`sort_batches`] |
//! | Write rows in tiles, so that small box queries read the least | [`tile`] |
//! | Keep a growing folder in tiles, without rewriting all of it | [`optimize`] |
//! | Add keys to rows, or turn keys back into coordinates | [`encode`], [`decode`] |
//! | Get the grid of an output, or an SQL condition for a box | [`saved_grid`], [`predicate`] |
//! | Estimate how much box queries read | [`inspect`] |
//!
//! The calls that read rows take [`Options`], which include a memory limit. They report to an [`Observer`], which can
//! cancel them, and their threads end when they return. An output appears whole or not at all. The path `-` stands for
//! standard input or standard output.

// Each module imports only those above it.
mod error;
mod options;

mod base;

mod paths;

mod job;

mod text;

mod geometry;

mod metadata;

mod read;

mod axes;

mod destination;
mod plan;

mod key;

mod order;

mod write;

mod growth;
mod inspect;
mod query;

mod calls;

pub use crate::axes::saved_grid;
pub use crate::base::observer::Observer;
pub use crate::calls::{
    DecodeOptions, OptimizeOptions, Optimized, Summary, decode, encode, optimize, sort, sort_batches, tile,
};
pub use crate::error::{Error, ErrorKind};
pub use crate::inspect::{InspectOptions, Inspection, LayoutReads, inspect};
pub use crate::options::{AxisBounds, Compression, DateOrder, Options};
pub use crate::query::{Query, predicate};

/// What the command and the Python package share with the engine. It is no part of the API, and changes freely.
#[doc(hidden)]
pub mod internal {
    pub use crate::base::budget::parse_size;
    pub use crate::base::row_error::RowError;
    pub use crate::base::words::{count, spell_options};
    pub use crate::calls::{AddedFile, LoggedPartition, LoggedSwap, optimize_logged};
    pub use crate::destination::{Destination, unique_stem};
    pub use crate::geometry::{ShapeSurvey, boxes, centres, is_whole_wkb, survey};
    pub use crate::inspect::{Candidate, Drawing, Panel, drawing, parse_side};
    pub use crate::key::warnings;
    pub use crate::metadata::geoparquet::is_geometry as is_geometry_column;
    pub use crate::options::parse_delimiter;
    pub use crate::read::csv::{encoding_named, split_list};
}

/// What the targets in `fuzz/` call.
#[cfg(fuzzing)]
pub mod fuzzing {
    pub use crate::job::{Command, Job};
    pub use crate::read::csv::{CsvFile, split::*};
    pub use crate::read::storage::Storage;
    pub use crate::text::*;
}
