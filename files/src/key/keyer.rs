//! Adds the key column to each chunk: all that `encode`, `sort` and `tile` have in common.

use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Result, ensure};
use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::{Field, Schema, SchemaRef};
use hcurve::layout::RowSample;
use hcurve::{Crowding, Grid, Report};

use super::axes::{Axes, views};
use super::covering::{Covering, Wanted};
use super::setup::{Purpose, Setup};
use super::shared_fit::SharedFit;
use crate::base::columns::same_name;
use crate::base::plain;
use crate::base::session::{note, warn};
use crate::base::words::count;
use crate::metadata::{geoparquet, keys};
use crate::read::{Chunk, Input, Settings, Table};

/// Rows after which only a part of each chunk is checked for crowding, since that costs more than the keys do.
const CROWDING_ROWS: u64 = 1 << 17;
/// That part.
const CROWDING_ONE_IN: usize = 128;

/// The order in which rows are written.
#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    /// As they came.
    Input,
    /// By key.
    Curve,
    /// By tile, and within each by key.
    Tiles,
}

/// What the output is to have.
pub struct Request {
    /// Its order.
    pub order: Order,
    /// Whether it has a key column.
    pub has_key: bool,
    /// When it gets a column of boxes.
    pub covering: Wanted,
}

/// An input that is ready to be keyed.
pub struct Opened {
    /// The input.
    pub table: Table,
    /// What keys its chunks.
    pub keyer: Arc<Keyer>,
    /// Some of its points, if the settings ask for them.
    pub sample: Option<RowSample>,
}

/// Turns chunks of the input into batches of the output. Jobs share it.
pub struct Keyer {
    /// The output's declared types and metadata.
    pub schema: SchemaRef,
    /// The plain types of the batches: the output's columns, and after them the keys if those are not written.
    pub working: SchemaRef,
    /// The index of the keys in a batch.
    pub key: usize,
    /// The grid.
    pub grid: Grid,
    /// The axes.
    pub axes: Axes,
    /// The table's column that the keys replace, or that is left out with them.
    replaced: Option<usize>,
    covering: Option<Covering>,
    /// What sees all rows, if the grid is a guess.
    check: Option<SharedFit>,
    tally: Mutex<(Report, Crowding)>,
}

impl Keyer {
    /// Opens the inputs and settles the grid.
    pub fn open(inputs: &[Input], settings: Settings, purpose: Purpose, request: &Request) -> Result<Opened> {
        let (mut replaced, mut covering) = (None, None);
        let vet = |table: &Table, axes: &Axes| {
            replaced = replaced_column(table, axes, request.has_key)?;
            covering = Covering::plan(table, axes, request.covering)?;
            Ok(())
        };
        let Setup { table, axes, grid, check, sample } = Setup::new(inputs, settings, purpose, vet)?;

        let name = table.settings.options.key_name();
        let mut fields = table.schema.fields().to_vec();
        fields.extend(covering.as_ref().map(|covering| covering.field.clone().into()));
        let key = replaced.filter(|_| request.has_key).unwrap_or(fields.len() - usize::from(replaced.is_some()));
        put(&mut fields, replaced, key, Field::new(name, hcurve::arrow::key_type(grid.curve()), true).into());
        let working = plain::schema(&Schema::new(fields.clone()));

        let mut metadata = table.schema.metadata().clone();
        metadata.retain(|key, _| !keys::is_ours(key));
        metadata.extend(covering.as_ref().and_then(|covering| covering.geo.clone()).map(|geo| (geoparquet::GEO, geo)));
        if !request.has_key {
            fields.pop();
        }
        let schema = with_grid(Schema::new_with_metadata(fields, metadata), &grid, name, request)?;
        let keyer = Self { schema, working, key, grid, axes, replaced, covering, check, tally: Mutex::default() };
        Ok(Opened { table, keyer: Arc::new(keyer), sample })
    }

    /// Once all rows have been keyed: if the grid was a wrong guess, a keyer with the right one.
    pub fn corrected(&self, table: &Table, request: &Request) -> Result<Option<Arc<Self>>> {
        let fitted = self.check.as_ref().map(SharedFit::grid).transpose()?;
        let Some(grid) = fitted.filter(|grid| grid.axes() != self.grid.axes()) else { return Ok(None) };
        let schema = with_grid((*self.schema).clone(), &grid, table.settings.options.key_name(), request)?;
        let (working, axes, covering) = (self.working.clone(), self.axes.clone(), self.covering.clone());
        Ok(Some(Arc::new(Self {
            schema,
            working,
            grid,
            axes,
            covering,
            check: None,
            tally: Mutex::default(),
            ..*self
        })))
    }

    /// The key column of the output, if it has one.
    pub fn written_key(&self) -> Option<usize> {
        Some(self.key).filter(|&key| key < self.schema.fields().len())
    }

    /// The rows of a chunk that has all columns, with their keys.
    pub fn apply(&self, chunk: Chunk) -> Result<RecordBatch> {
        self.apply_to(&chunk, &self.axes.arrays(&chunk)?)
    }

    /// [`apply`](Self::apply), given the values of the chunk's axes.
    pub fn apply_to(&self, chunk: &Chunk, arrays: &[ArrayRef]) -> Result<RecordBatch> {
        let keys = self.encode(arrays).map_err(|error| chunk.locate(self.axes.explain(error)))?;
        let mut columns = chunk.batch.columns().to_vec();
        if let Some(covering) = &self.covering {
            columns.push(covering.values(&columns[covering.geometry]).map_err(|error| chunk.locate(error))?);
        }
        put(&mut columns, self.replaced, self.key, keys);
        plain::conform(&columns, &self.working)
    }

    fn encode(&self, arrays: &[ArrayRef]) -> Result<ArrayRef, hcurve::Error> {
        let columns = views(arrays)?;
        let (keys, report) = hcurve::arrow::encode(&self.grid, &columns)?;
        self.check.iter().try_for_each(|check| check.update(&columns))?;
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

/// The schema with hcurve's own metadata.
fn with_grid(mut schema: Schema, grid: &Grid, key_name: &str, request: &Request) -> Result<SchemaRef> {
    let metadata = &mut schema.metadata;
    if request.has_key {
        metadata.insert(keys::KEY, keys::to_text(grid, key_name, request.order == Order::Curve)?);
    }
    match request.order {
        Order::Tiles => drop(metadata.insert(keys::LAYOUT, keys::layout_text(grid, "tiles")?)),
        _ if request.has_key => {}
        _ => drop(metadata.insert(keys::LAYOUT, keys::layout_text(grid, "curve")?)),
    }
    Ok(Arc::new(schema))
}

/// Takes out the item `replaced`, and puts `item` at `index`.
fn put<T>(items: &mut Vec<T>, replaced: Option<usize>, index: usize, item: T) {
    if let Some(replaced) = replaced {
        items.remove(replaced);
    }
    items.insert(index, item);
}

/// The column of an earlier key, if there is one. A column of the user's is not overwritten unasked.
fn replaced_column(table: &Table, axes: &Axes, has_key: bool) -> Result<Option<usize>> {
    let options = &table.settings.options;
    let (name, fields) = (options.key_name(), table.schema.fields());
    let Some(index) = fields.iter().position(|field| same_name(field.name(), name)) else { return Ok(None) };
    let is_key = options.replace_key || table.has_stale_key;
    if !has_key && !is_key {
        return Ok(None);
    }
    ensure!(!axes.columns.contains(&index), "column {name:?} is an axis; give the key another name with `key_column`");
    ensure!(
        is_key,
        "{} already has a column {name:?}; pass `replace_key` to overwrite it, or name another `key_column`",
        table.name()
    );
    if !has_key {
        note(format!("left out the earlier keys, {name:?}; to have new ones, pass `key_column={name}`"));
    }
    Ok(Some(index))
}
