//! Turns keys back into cells or centres.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use arrow_array::builder::FixedSizeBinaryBuilder;
use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, RecordBatch, new_empty_array};
use arrow_schema::{DataType, Field, Schema, SchemaRef};
use hcurve::{Curve, Error, Grid};

use super::arrange;
use crate::axes::{Axes, typing};
use crate::base::columns::{self, same_name};
use crate::base::observer::Observer;
use crate::base::row_error::RowError;
use crate::base::words::excerpt;
use crate::base::{plain, session};
use crate::destination::Target;
use crate::job::{Command, Job, axis_names};
use crate::metadata::keys;
use crate::options::Options;
use crate::plan::{OutputPlan, copied_columns};
use crate::read::csv::unquote_column;
use crate::read::{Chunk, Table};
use crate::text::{self, Reading};
use crate::write::{Writer, write};

/// The options that only [`decode`] takes.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DecodeOptions {
    /// Whether to write the number of the cell on each axis, instead of the value at its centre.
    pub cells: bool,
    /// The number of axes in each key. It is needed only if there is no grid and [`Options::columns`] is empty.
    pub dims: Option<usize>,
}

/// Turns the keys of `input` back into coordinates, and writes its rows to `output` with a new column for each axis.
///
/// A key names a cell of the grid, and the new columns hold the values at the centre of that cell. The grid is
/// [`Options::grid`], or else the one that the input holds. With no grid, the new columns hold the number of the cell
/// on each axis. [`Options::columns`] names the new columns.
///
/// # Errors
/// Fails for the same reasons as [`sort`](crate::sort), and if a key is out of range.
pub fn decode(
    input: impl AsRef<Path>,
    output: impl AsRef<Path>,
    options: &Options,
    decoding: &DecodeOptions,
    observer: &mut dyn Observer,
) -> Result<(), crate::error::Error> {
    let (inputs, output) = ([input.as_ref().to_owned()], output.as_ref());
    session::run(options, observer, || {
        let job = Job::new(Command::Decode, &inputs, Some(output), options)?;
        let target = Target::open(&job)?;
        let mut table = Table::open(job)?;
        let (decoder, plan) = plan(&mut table, decoding)?;

        let groups = arrange::as_read(&table, "decoding", move |chunk| {
            decoder.apply(&chunk).map_err(|error| chunk.locate(error))
        })?;
        let writer = Writer { table: &table, plan: &plan, schema: &plan.schema, has_null_keys: None, partitions: &[] };
        write(&writer, target, groups)
    })
}

/// Finds the keys and their grid, and names the new columns.
fn plan(table: &mut Table, decoding: &DecodeOptions) -> Result<(Decoder, OutputPlan)> {
    let asked = table.job.options.clone();
    let marked = keys::marked_column(&table.schema);
    let marked = marked.filter(|own| asked.key_column.as_ref().is_none_or(|name| same_name(name, own)));
    let own = table.grid()?.filter(|_| marked.is_some());
    let key_name = marked.unwrap_or(asked.key_name().into());
    let key = columns::position(table.schema.fields(), &key_name)?;
    let key = key.ok_or_else(|| columns::unknown(&table.schema, &key_name)).with_context(|| table.name().to_owned())?;
    ensure!(asked.grid.is_some() || table.same_grid, "the input files do not share one grid; decode them one by one");
    let grid = asked.grid.clone().or(own);
    let (curve, names) = curve_and_names(&asked, decoding.dims, grid.as_ref())?;
    if table.is_text() && table.job.stores_types() {
        // Hexadecimal keys may look like numbers.
        let is_hex = hcurve::arrow::key_type(&curve) != DataType::Int64 && table.job.infers_types();
        table.job.options.text = Vec::from_iter(is_hex.then_some(key_name));
        let mut no_axes = Axes::find(table, &[])?;
        typing::settle(table, &mut no_axes, None)?;
    }

    let copied = copied_columns(table)?;
    let mut fields = table.schema.project(&copied)?.fields().to_vec();
    let grid = grid.filter(|_| !decoding.cells);
    let mut decoder = Decoder { curve, grid, key, copied, schema: Schema::empty().into() };
    let empty = decoder.decode(&new_empty_array(&hcurve::arrow::key_type(&decoder.curve)))?;
    for (mut name, column) in names.into_iter().zip(empty) {
        while fields.iter().any(|field| same_name(field.name(), &name)) {
            name += "_decoded";
        }
        fields.push(Field::new(name, column.data_type().clone(), true).into());
    }
    // The groups are cut anew, so they are no tiles; and several files in key order are not in it together.
    let mut metadata = table.schema.metadata().clone();
    metadata.remove(keys::LAYOUT);
    if !table.same_grid || table.files() > 1 {
        metadata.remove(keys::KEY);
        metadata.extend(keys::unsorted(&table.schema)?.filter(|_| table.same_grid).map(|text| (keys::KEY, text)));
    }
    let origins = (0..fields.len()).map(|column| decoder.copied.get(column).copied()).collect();
    let schema = Schema::new_with_metadata(fields, metadata);
    decoder.schema = plain::schema(&schema);
    OutputPlan::check(table, &schema)?;
    Ok((decoder, OutputPlan::new(table, schema, origins, None)?))
}

fn curve_and_names(asked: &Options, dims: Option<usize>, grid: Option<&Grid>) -> Result<(Curve, Vec<String>)> {
    let names = Some(asked.columns.clone()).filter(|names| !names.is_empty());
    let known = grid.map(Grid::curve);
    let dims = dims.or(names.as_ref().map(Vec::len)).or(known.map(Curve::dims));
    let dims = dims.context(
        "the input does not hold the grid that its keys were made with; pass `grid` to get values, or `dims` and \
         `bits` to get the numbers of the cells",
    )?;
    let bits = asked.bits.or(known.map(Curve::bits)).unwrap_or(Grid::default_bits(dims));
    let curve = Curve::new(asked.curve.or(known.map(Curve::kind)).unwrap_or_default(), dims, bits)?;
    if let Some(known) = known.filter(|&known| *known != curve) {
        let (kind, dims, bits) = (known.kind(), known.dims(), known.bits());
        bail!(
            "the options contradict the grid, which has curve {kind}, {dims} axes and {bits} bits; leave those \
             options out"
        );
    }
    let invent = |axis: usize| if dims <= 3 { ["x", "y", "z"][axis].into() } else { format!("x{axis}") };
    let names = names.or(grid.and_then(axis_names)).unwrap_or_else(|| (0..dims).map(invent).collect());
    ensure!(names.len() == dims, "`columns` gives {} names for {dims} axes", names.len());
    Ok((curve, names))
}

struct Decoder {
    curve: Curve,
    /// For centres; without it, cells.
    grid: Option<Grid>,
    key: usize,
    /// The columns of the table that come before the new ones.
    copied: Vec<usize>,
    /// The plain types of all of them.
    schema: SchemaRef,
}

impl Decoder {
    fn apply(&self, chunk: &Chunk) -> Result<RecordBatch> {
        let mut keys = chunk.batch.column(self.key).clone();
        if matches!(keys.data_type(), DataType::Utf8 | DataType::LargeUtf8) {
            keys = parse_keys(&self.curve, &unquote_column(&plain::cast(&keys, &DataType::Utf8)?))?;
        }
        let old = self.copied.iter().map(|&column| chunk.batch.column(column).clone());
        plain::conform(&old.chain(self.decode(&keys)?).collect::<Vec<_>>(), &self.schema)
    }

    fn decode(&self, keys: &ArrayRef) -> Result<Vec<ArrayRef>> {
        if let Some(grid) = &self.grid {
            return hcurve::arrow::centres(grid, keys).map_err(|error| self.explain(error));
        }
        // Many engines have no unsigned type.
        let data_type = if self.curve.bits() < 64 { DataType::Int64 } else { DataType::UInt64 };
        let cells = hcurve::arrow::decode(&self.curve, keys).map_err(|error| self.explain(error))?;
        cells.into_iter().map(|cells| plain::cast(&(Arc::new(cells) as ArrayRef), &data_type)).collect()
    }

    fn explain(&self, error: Error) -> anyhow::Error {
        let (row, key) = match error {
            Error::KeyOutOfRange { row, value, .. } => (row, value.to_string()),
            Error::NegativeKey { row, value, .. } => (row, value.to_string()),
            Error::ByteKeyOutOfRange { row, value, .. } => {
                (row, value.iter().map(|byte| format!("{byte:02x}")).collect())
            }
            other => return anyhow!(other),
        };
        let (dims, bits, width) = (self.curve.dims(), self.curve.bits(), self.curve.key_bits());
        let last = if width < 64 { ((1u64 << width) - 1).to_string() } else { format!("2^{width} - 1") };
        RowError::new(row, format!("key {key} is out of range: {dims} axes of {bits} bits have keys 0 to {last}"))
            .into()
    }
}

/// Keys as text: decimal up to 63 bits, and beyond that two hexadecimal digits a byte.
fn parse_keys(curve: &Curve, strings: &ArrayRef) -> Result<ArrayRef> {
    let DataType::FixedSizeBinary(width) = hcurve::arrow::key_type(curve) else {
        return text::parse(strings.as_string(), &Reading::plain(DataType::Int64));
    };
    let mut keys = FixedSizeBinaryBuilder::with_capacity(strings.len(), width);
    for (row, key) in strings.as_string::<i32>().iter().enumerate() {
        let key = key.unwrap_or_default().trim();
        if text::is_missing(key) {
            keys.append_null();
            continue;
        }
        let digits: Option<Vec<u8>> = key.chars().map(|digit| digit.to_digit(16).map(|digit| digit as u8)).collect();
        let Some(digits) = digits.filter(|digits| digits.len() == 2 * width as usize) else {
            bail!(RowError::new(row, format!("key {} is not {} hexadecimal digits", excerpt(key), 2 * width)));
        };
        keys.append_value(digits.chunks(2).map(|pair| pair[0] << 4 | pair[1]).collect::<Vec<u8>>())?;
    }
    Ok(Arc::new(keys.finish()))
}
