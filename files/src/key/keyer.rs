//! Adds the key column to each chunk: all that `encode`, `sort` and `tile` have in common.

use std::sync::{Arc, Mutex, PoisonError};

use anyhow::Result;
use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::SchemaRef;
use hcurve::{Crowding, Grid, Report};

use super::shared_fit::SharedFit;
use super::warnings;
use crate::axes::{Axes, views};
use crate::base::plain;
use crate::base::session::{note, warn};
use crate::base::words::count;
use crate::geometry;
use crate::metadata::covering;
use crate::plan::{Plan, RowColumn};
use crate::read::Chunk;

/// Rows after which only a part of each chunk is checked for crowding, which costs more than the keys.
const CROWDING_ROWS: u64 = 1 << 17;
/// From then on, one row in this many is checked.
const CROWDING_ONE_IN: usize = 128;

/// Turns chunks of the input into batches of the output. Tasks share it.
pub struct Keyer {
    /// The plain types of the batches: the output's columns, and after them the keys if those are not written.
    pub schema: SchemaRef,
    /// The index of the keys in a batch.
    pub key: usize,
    /// The grid.
    pub grid: Grid,
    /// The axes.
    pub axes: Axes,
    columns: Vec<RowColumn>,
    /// What sees all rows, if the grid is a guess.
    check: Option<Arc<SharedFit>>,
    tally: Mutex<(Report, Crowding)>,
}

impl Keyer {
    /// If the `grid` is a guess, `check` is the fit that tells whether it was right.
    pub fn new(Plan { table, keys, derived, .. }: &Plan, grid: Grid, check: Option<Arc<SharedFit>>) -> Arc<Self> {
        let (schema, axes, columns) = (derived.row_schema(table), keys.axes.clone(), derived.columns.clone());
        let tally = Mutex::new((Report::default(), Crowding::new()));
        Arc::new(Self { schema, key: derived.key(), grid, axes, columns, check, tally })
    }

    /// The rows of a chunk that has all columns, with their keys.
    pub fn apply(&self, chunk: Chunk) -> Result<RecordBatch> {
        self.apply_to(&chunk, &self.axes.arrays(&chunk)?)
    }

    /// [`apply`](Self::apply), given the values of the chunk's axes.
    pub fn apply_to(&self, chunk: &Chunk, arrays: &[ArrayRef]) -> Result<RecordBatch> {
        let keys = self.encode(chunk.first_row, arrays).map_err(|error| chunk.locate(self.axes.explain(error)))?;
        let columns = self.columns.iter().map(|column| match *column {
            RowColumn::Copied(index) => Ok(chunk.batch.column(index).clone()),
            RowColumn::Boxes(index, _) => {
                geometry::covering(chunk.batch.column(index), &covering::sides()).map_err(|error| chunk.locate(error))
            }
            RowColumn::Key(_) => Ok(keys.clone()),
        });
        plain::conform(&columns.collect::<Result<Vec<_>>>()?, &self.schema)
    }

    fn encode(&self, first_row: u64, arrays: &[ArrayRef]) -> Result<ArrayRef, hcurve::Error> {
        let columns = views(arrays)?;
        let (keys, report) = hcurve::arrow::encode(&self.grid, &columns)?;
        self.check.iter().try_for_each(|check| check.update(first_row, &columns))?;
        let mut crowding = Crowding::new();
        let checked = if self.rows() < CROWDING_ROWS { keys.len() } else { keys.len().div_ceil(CROWDING_ONE_IN) };
        crowding.sample(&self.grid, &columns, checked)?;
        let mut tally = self.tally.lock().unwrap_or_else(PoisonError::into_inner);
        tally.0 += report;
        tally.1.merge(&crowding);
        Ok(keys)
    }

    /// The rows so far.
    pub fn rows(&self) -> u64 {
        self.tally.lock().unwrap_or_else(PoisonError::into_inner).0.rows
    }

    /// The rows so far that got a null key.
    pub fn nulls(&self) -> u64 {
        self.tally.lock().unwrap_or_else(PoisonError::into_inner).0.nulls
    }

    /// Tells the user about null keys, clamped and rounded values, and a grid that is too coarse.
    ///
    /// A job that `keeps_columns` has no keys or cells that the user could see, so it tells only what harms the order.
    pub fn report(&self, keeps_columns: bool) {
        let (report, crowding) = &*self.tally.lock().unwrap_or_else(PoisonError::into_inner);
        if report.nulls > 0 && !keeps_columns {
            note(format!(
                "{} got a null key, because an axis has a null, a NaN or an empty geometry there",
                count(report.nulls, "row")
            ));
        }
        warnings::clamped(report).into_iter().filter(|_| !keeps_columns).for_each(note);
        warnings::rounded(report, &self.grid).into_iter().chain(warnings::crowded(crowding)).for_each(warn);
    }
}
