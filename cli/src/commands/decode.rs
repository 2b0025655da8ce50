//! `hcurve decode`.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use arrow_array::builder::FixedSizeBinaryBuilder;
use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, RecordBatch, new_empty_array};
use arrow_schema::{DataType, Field, Schema, SchemaRef};
use hcurve::{Curve, CurveKind, Error, Grid};

use crate::args::{KEY_COLUMN, ReadArgs, WriteArgs, curve_parser, items};
use crate::columns::{self, same_name};
use crate::input::csv::{unquote_column, values};
use crate::input::{Chunk, Options, RowError, Table};
use crate::output::{Layout, Output};
use crate::report::excerpt;
use crate::{grids, metadata, parallel, plain};

#[derive(clap::Args)]
pub struct Args {
    /// A file with a key column; - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The grid of the keys: a --save-grid file or an earlier output [default: the input's own]
    #[arg(long, value_name = "FILE")]
    grid: Option<PathBuf>,
    /// Write cells even though the grid is known
    #[arg(long)]
    cells: bool,
    /// Names of the new columns; one that is taken gets the suffix _decoded [default: the grid's, or x,y,z]
    #[arg(long, short, value_name = "X,Y")]
    columns: Vec<String>,
    /// The number of axes, if neither a grid nor --columns tells
    #[arg(long, value_name = "N")]
    dims: Option<usize>,
    /// Bits an axis, if there is no grid [default: the most that keep keys below 2^63]
    #[arg(long, value_name = "N")]
    bits: Option<u32>,
    /// The curve, if there is no grid [default: h]
    #[arg(long, ignore_case = true, value_parser = curve_parser())]
    curve: Option<CurveKind>,
    /// The column of the keys [default: the one that the metadata names, or hkey]
    #[arg(long, value_name = "NAME")]
    key_column: Option<String>,
    #[command(flatten)]
    write: WriteArgs,
    #[command(flatten)]
    pub read: ReadArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let output = Output::create(&args.write)?;
    let wanted = args.key_column.clone().unwrap_or(KEY_COLUMN.into());
    let options = Options { single_pass: true, ..args.read.options(vec![wanted.clone()], output.temp_dir()) };
    let table = Table::open(std::slice::from_ref(&args.input), options)?;

    let own = metadata::read(&table.schema).with_context(|| table.name().to_owned())?;
    let own = own.filter(|own| args.key_column.as_ref().is_none_or(|name| same_name(name, &own.column)));
    let key_name = own.as_ref().map_or(wanted, |own| own.column.clone());
    let key = columns::position(table.schema.fields(), &key_name)?;
    let key = key.ok_or_else(|| columns::unknown(&table.schema, &key_name)).with_context(|| table.name().to_owned())?;
    let grid = match &args.grid {
        Some(path) => Some(grids::load(path)?.0),
        None => own.map(|own| own.grid),
    };
    let (curve, names) = curve_and_names(args, grid.as_ref())?;

    let unquotes = table.is_text() && !output.is_text();
    let decoder = Decoder { curve, grid: grid.filter(|_| !args.cells), key, unquotes };
    let mut fields = table.schema.fields().to_vec();
    let empty = decoder.decode(&new_empty_array(&hcurve::arrow::key_type(&decoder.curve)))?;
    for (mut name, column) in names.into_iter().zip(empty) {
        while fields.iter().any(|field| same_name(field.name(), &name)) {
            name += "_decoded";
        }
        fields.push(Field::new(name, column.data_type().clone(), true).into());
    }
    let schema = Arc::new(Schema::new_with_metadata(fields, table.schema.metadata().clone()));

    let (chunks, plain) = (table.scan(&table.all_columns(), "decoding")?, plain::schema(&schema));
    let job = move |chunk: Chunk| decoder.apply(&chunk, &plain).map_err(|error| chunk.locate(error));
    let batches = parallel::map(chunks, args.read.memory.in_flight(), Chunk::weight, job);
    output.write(&table, Layout { schema, key: None, sorted: None }, batches)
}

fn curve_and_names(args: &Args, grid: Option<&Grid>) -> Result<(Curve, Vec<String>)> {
    let names = Some(items(&args.columns)).filter(|names| !names.is_empty());
    let known = grid.map(Grid::curve);
    let dims = args.dims.or(names.as_ref().map(Vec::len)).or(known.map(Curve::dims));
    let dims =
        dims.context("the keys' grid is not known: pass --grid FILE for values, or --dims and --bits for cells")?;
    let bits = args.bits.or(known.map(Curve::bits)).unwrap_or(Grid::default_bits(dims));
    let curve = Curve::new(args.curve.or(known.map(Curve::kind)).unwrap_or_default(), dims, bits)?;
    if let Some(known) = known.filter(|&known| *known != curve) {
        let (kind, dims, bits) = (known.kind(), known.dims(), known.bits());
        bail!("the options contradict the grid, which has curve {kind}, {dims} axes and {bits} bits");
    }
    let invent = |axis: usize| if dims <= 3 { ["x", "y", "z"][axis].into() } else { format!("x{axis}") };
    let names = names.or(grid.and_then(grids::axis_names)).unwrap_or_else(|| (0..dims).map(invent).collect());
    ensure!(names.len() == dims, "--columns gives {} names for {dims} axes", names.len());
    Ok((curve, names))
}

struct Decoder {
    curve: Curve,
    /// For centres; without it, cells.
    grid: Option<Grid>,
    key: usize,
    unquotes: bool,
}

impl Decoder {
    fn apply(&self, chunk: &Chunk, schema: &SchemaRef) -> Result<RecordBatch> {
        let mut keys = chunk.batch.column(self.key).clone();
        if matches!(keys.data_type(), DataType::Utf8 | DataType::LargeUtf8) {
            keys = parse_keys(&self.curve, &plain::cast(&keys, &DataType::Utf8)?)?;
        }
        let old = chunk.batch.columns().iter().map(|old| if self.unquotes { unquote_column(old) } else { old.clone() });
        plain::conform(&old.chain(self.decode(&keys)?).collect::<Vec<_>>(), schema)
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
fn parse_keys(curve: &Curve, text: &ArrayRef) -> Result<ArrayRef> {
    let DataType::FixedSizeBinary(width) = hcurve::arrow::key_type(curve) else {
        return values::parse(text, &DataType::Int64);
    };
    let mut keys = FixedSizeBinaryBuilder::with_capacity(text.len(), width);
    for (row, key) in unquote_column(text).as_string::<i32>().iter().enumerate() {
        let key = key.unwrap_or_default().trim();
        if values::is_missing(key) {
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
