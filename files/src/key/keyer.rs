//! Adds the key column to each chunk: all that `encode` and `sort` have in common.

use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Result, ensure};
use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::{Field, Schema, SchemaRef};
use hcurve::{Crowding, Grid, Report, Scale};

use super::axes::{Axes, views};
use super::setup::{Purpose, Setup};
use crate::base::columns::same_name;
use crate::base::plain;
use crate::base::session::{note, warn};
use crate::base::words::count;
use crate::metadata::keys;
use crate::read::{Chunk, Input, Settings, Table};

/// Rows after which only a part of each chunk is checked for crowding, since that costs more than the keys do.
const CROWDING_ROWS: u64 = 1 << 19;

/// Turns chunks of the input into batches of the output. Jobs share it.
pub struct Keyer {
    /// The output's declared types and metadata.
    pub schema: SchemaRef,
    /// The index of the key column.
    pub key: usize,
    /// The grid.
    pub grid: Grid,
    axes: Axes,
    plain: SchemaRef,
    tally: Mutex<(Report, Crowding)>,
}

impl Keyer {
    /// Opens the inputs and settles the grid.
    pub fn open(inputs: &[Input], settings: Settings, purpose: Purpose, sorted: bool) -> Result<(Table, Arc<Self>)> {
        let check = |table: &Table, axes: &Axes| key_place(table, axes).map(drop);
        let Setup { table, axes, grid } = Setup::new(inputs, settings, purpose, check)?;

        let name = table.settings.options.key_name();
        let mut fields = table.schema.fields().to_vec();
        let key = key_place(&table, &axes)?;
        put(&mut fields, key, Field::new(name, hcurve::arrow::key_type(grid.curve()), true).into());
        let stored = keys::to_text(&grid, name, sorted)?;
        let schema =
            Arc::new(Schema::new_with_metadata(fields, table.schema.metadata().clone().with(keys::KEY, stored)));
        let plain = plain::schema(&schema);
        Ok((table, Arc::new(Self { schema, key, grid, axes, plain, tally: Mutex::default() })))
    }

    /// The rows of a chunk that has all columns, with their keys.
    pub fn apply(&self, chunk: Chunk) -> Result<RecordBatch> {
        let arrays = self.axes.arrays(&chunk)?;
        let keys = self.encode(&arrays).map_err(|error| chunk.locate(self.axes.explain(error)))?;
        let mut columns = chunk.batch.columns().to_vec();
        put(&mut columns, self.key, keys);
        plain::conform(&columns, &self.plain)
    }

    fn encode(&self, arrays: &[ArrayRef]) -> Result<ArrayRef, hcurve::Error> {
        let columns = views(arrays)?;
        let (keys, report) = hcurve::arrow::encode(&self.grid, &columns)?;
        let mut crowding = Crowding::new();
        if self.grid.axes().iter().any(|axis| axis.scale() == Scale::Linear) {
            let rows = if self.rows() < CROWDING_ROWS { keys.len() } else { keys.len().div_ceil(32) };
            let some: Vec<ArrayRef> = arrays.iter().map(|array| array.slice(0, rows)).collect();
            crowding.update(&self.grid, &views(&some)?)?;
        }
        let mut tally = self.tally.lock().unwrap_or_else(PoisonError::into_inner);
        tally.0 += report;
        tally.1.merge(&crowding);
        Ok(keys)
    }

    /// The rows so far.
    pub fn rows(&self) -> u64 {
        self.tally.lock().unwrap_or_else(PoisonError::into_inner).0.rows
    }

    /// Tells the user about null keys, clamped values and a grid that is too coarse.
    pub fn report(&self) {
        let (report, crowding) = &*self.tally.lock().unwrap_or_else(PoisonError::into_inner);
        if report.nulls > 0 {
            note(format!("{} got a null key, for a null, a NaN or an empty geometry", count(report.nulls, "row")));
        }
        if report.clamped > 0 {
            note(format!("{} outside the bounds went to an edge cell", count(report.clamped, "value")));
        }
        if crowding.is_crowded() {
            let (points, cells) = (crowding.points(), count(crowding.cells(), "cell"));
            warn(format!(
                "{points} distinct points that were checked share {cells}; try `scale=rank`, `bounds` or more `bits`"
            ));
        }
    }
}

/// Replaces an item, or appends one just past the end.
fn put<T>(items: &mut Vec<T>, index: usize, item: T) {
    if index < items.len() { items[index] = item } else { items.push(item) }
}

/// The key goes last, or in place of an earlier key. A column of the user's is not overwritten unasked.
fn key_place(table: &Table, axes: &Axes) -> Result<usize> {
    let options = &table.settings.options;
    let (name, fields) = (options.key_name(), table.schema.fields());
    let Some(index) = fields.iter().position(|field| same_name(field.name(), name)) else { return Ok(fields.len()) };
    ensure!(!axes.columns.contains(&index), "column {name:?} is an axis; give the key another name with `key_column`");
    ensure!(
        options.replace_key || keys::read(&table.schema).ok().flatten().is_some_and(|keys| keys.name == name),
        "{} already has a column {name:?}; pass `replace_key` to overwrite it, or name another `key_column`",
        table.name()
    );
    Ok(index)
}
