//! Sorts CSV, Parquet and Arrow tables along the H-curve, within a memory limit. This is the engine of the `hcurve`
//! command and of the Python package's file calls.
//!
//! ```no_run
//! let mut options = hcurve_files::Options::default();
//! options.columns = vec!["lon".into(), "lat".into()];
//! let summary = hcurve_files::sort(&["places.csv"], "places.parquet", &options, &mut ())?;
//! println!("{} rows", summary.rows);
//! # Ok::<(), hcurve_files::Error>(())
//! ```
//!
//! | To | Call |
//! | --- | --- |
//! | Write rows in curve order | [`sort`], [`sort_batches`] |
//! | Write rows in tiles, which queries read less of | [`tile`] |
//! | Keep a folder that grows in tiles | [`optimize`] |
//! | Add keys, or turn them back | [`encode`], [`decode`] |
//! | Query what was written | [`saved_grid`], [`predicate`] |
//! | Count what queries read | [`inspect`] |
//!
//! Each call takes plain [`Options`], runs on threads that end with it, and reports to an [`Observer`], which can
//! cancel it. An output appears whole or not at all. The path `-` is standard input or output.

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
pub use crate::options::{Compression, DateOrder, Options};
pub use crate::query::{Query, predicate};

/// What the command and the Python package share with the engine. It is no part of the API, and changes freely.
#[doc(hidden)]
pub mod internal {
    pub use crate::base::budget::parse_size;
    pub use crate::base::row_error::RowError;
    pub use crate::base::words::{count, spell_options};
    pub use crate::calls::{AddedFile, LoggedPartition, LoggedSwap, new_file_stem, optimize_logged};
    pub use crate::destination::Destination;
    pub use crate::geometry::{ShapeSurvey, boxes, centres, is_whole_wkb, survey};
    pub use crate::inspect::{Candidate, Drawing, Panel, drawing, parse_side};
    pub use crate::metadata::geoparquet::is_geometry as is_geometry_column;
    pub use crate::options::parse_delimiter;
    pub use crate::read::csv::{encoding_named, split_list};
}
