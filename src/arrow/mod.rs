//! Computes keys from Arrow arrays, and returns them as an Arrow array. This module needs the feature `arrow`.
//!
//! The example sorts a record batch by two of its columns. Pass the resulting `order` to Arrow's `take` to reorder the
//! batch.
//!
//! ```
//! use std::sync::Arc;
//! use arrow_array::{ArrayRef, Float64Array, RecordBatch, StringArray};
//! use hcurve::{Grid, GridOptions};
//!
//! let price: ArrayRef = Arc::new(Float64Array::from(vec![None, Some(9.5), Some(12.0)]));
//! let city: ArrayRef = Arc::new(StringArray::from(vec!["Oslo", "Lima", "Pune"]));
//! let batch = RecordBatch::try_from_iter([("price", price), ("city", city)])?;
//!
//! let columns = hcurve::arrow::columns(&batch, &["price", "city"])?;
//! let grid = Grid::fit(&columns, &GridOptions::new(2))?;
//! let (keys, report) = hcurve::arrow::encode(&grid, &columns)?;
//! let order = hcurve::arrow::argsort(&keys)?;
//! assert_eq!((report.nulls, order.value(2)), (1, 0)); // the row with a null comes last
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod decode;
mod input;
mod keys;

pub use decode::{centres, decode};
pub use input::columns;
pub use keys::{argsort, encode, key_type};
