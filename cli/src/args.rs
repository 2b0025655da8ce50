//! The flags that several commands share, and how they become the engine's options.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use hcurve::{CurveKind, Scale};
use hcurve_files::internal::{encoding_named, parse_delimiter, parse_size, split_list};
use hcurve_files::{Compression, DateOrder, Options};

/// Parses `--curve`.
pub fn curve_parser() -> impl TypedValueParser<Value = CurveKind> {
    PossibleValuesParser::new(["h", "hilbert", "z"]).try_map(|name| name.parse::<CurveKind>())
}

/// Parses an item of `--scale`.
pub fn scale_parser() -> impl TypedValueParser<Value = Scale> {
    PossibleValuesParser::new(["linear", "rank", "none"]).try_map(|name| name.parse::<Scale>())
}

/// The items of an option that takes a comma-separated list and may be repeated.
pub fn items(lists: &[String]) -> Vec<String> {
    lists.iter().flat_map(|list| split_list(list)).collect()
}

#[derive(Args)]
#[command(next_help_heading = "Grid")]
pub struct GridArgs {
    /// The columns that are the axes [default: those of the saved grid, or the geometry column]
    #[arg(long, short, value_name = "X,Y")]
    pub columns: Vec<String>,
    /// The curve [default: h]
    #[arg(long, ignore_case = true, value_parser = curve_parser())]
    pub curve: Option<CurveKind>,
    /// Bits an axis [default: the most that keep keys below 2^63]
    #[arg(long, value_name = "N")]
    pub bits: Option<u32>,
    /// How values become cells, for all axes or for each [default: linear; rank for strings]
    #[arg(long, value_delimiter = ',', ignore_case = true)]
    #[arg(value_parser = scale_parser())]
    pub scale: Vec<Scale>,
    /// Bounds of each axis, as in -180..180,-90..90, or as a box -180,-90,180,90 [default: those of the data]
    #[arg(long, value_name = "MIN..MAX,...", allow_hyphen_values = true)]
    pub bounds: Vec<String>,
    /// Give every linear axis the same cell size, so that near on the curve means near in space
    #[arg(long)]
    pub same_scale: bool,
    /// Use the grid of a --save-grid file or of an earlier output, so that the keys compare
    #[arg(long, value_name = "FILE", conflicts_with_all = ["bits", "scale", "bounds", "same_scale"])]
    pub grid: Option<PathBuf>,
    /// Save the grid as JSON
    #[arg(long, value_name = "FILE")]
    pub save_grid: Option<PathBuf>,
    /// CSV columns to keep as text, even where they look like numbers, dates or geometry
    #[arg(long, value_name = "COLUMNS")]
    pub text: Vec<String>,
    /// CSV numbers have decimal commas [default: allowed where semicolons separate the fields]
    #[arg(long)]
    pub decimal_comma: bool,
    /// CSV numbers have decimal points, so that 1,250 groups thousands
    #[arg(long, conflicts_with = "decimal_comma")]
    pub decimal_point: bool,
    /// The order of dates such as 03/04/2024: dmy, mdy or ymd [default: as some row settles it]
    #[arg(long, value_name = "ORDER")]
    pub date_order: Option<DateOrder>,
}

impl GridArgs {
    pub fn apply(self, options: &mut Options) -> Result<()> {
        options.columns = items(&self.columns);
        options.curve = self.curve;
        options.bits = self.bits;
        options.scale = self.scale;
        options.bounds = items(&self.bounds);
        options.same_scale = self.same_scale;
        options.grid = self.grid.map(hcurve_files::saved_grid).transpose()?;
        options.save_grid = self.save_grid;
        options.text = items(&self.text);
        options.decimal_comma = self.decimal_comma;
        options.decimal_point = self.decimal_point;
        options.date_order = self.date_order;
        Ok(())
    }
}

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub struct ReadArgs {
    /// The memory limit; the process takes at most 100MiB more
    #[arg(long, value_name = "SIZE", default_value = "512MiB", value_parser = parse_size)]
    pub memory: usize,
    /// Where temporary files go [default: beside the output, or the system's place]
    #[arg(long, value_name = "DIR")]
    pub temp_dir: Option<PathBuf>,
    /// The encoding of CSV without a byte-order mark, such as windows-1252 [default: utf-8]
    #[arg(long, value_name = "NAME", value_parser = |name: &str| encoding_named(name).map(|_| name.to_owned()))]
    pub encoding: Option<String>,
    /// The character between CSV fields, or "tab" [default: detected]
    #[arg(long, value_name = "CHAR", value_parser = parse_delimiter)]
    pub delimiter: Option<u8>,
    /// CSV has no header row; its columns are named 1, 2, 3 and so on [default: detected for .xyz]
    #[arg(long)]
    pub no_header: bool,
    /// Quotes in CSV are ordinary characters
    #[arg(long)]
    pub no_quotes: bool,
    /// Let the inputs differ in their columns: types widen, and a missing column is null
    #[arg(long)]
    pub union_by_name: bool,
}

impl ReadArgs {
    pub fn apply(self, options: &mut Options) {
        options.memory = self.memory;
        options.temp_dir = self.temp_dir;
        options.encoding = self.encoding;
        options.delimiter = self.delimiter;
        options.no_header = self.no_header;
        options.no_quotes = self.no_quotes;
        options.union_by_name = self.union_by_name;
    }
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct WriteArgs {
    /// The file to write: .csv, .tsv, .parquet, .arrow or .arrows; - for CSV on standard output; for sort and tile, FOLDER/
    #[arg(long, short, value_name = "OUT", default_value = "-")]
    pub output: PathBuf,
    /// Rows in a Parquet row group or an Arrow record batch [default: 122880]
    #[arg(long, value_name = "ROWS")]
    pub row_group_size: Option<NonZeroUsize>,
    /// none, snappy, gzip, brotli, lz4 or zstd, with any level as in zstd:15 [default: the input's, or snappy for Parquet]
    #[arg(long, value_name = "CODEC")]
    pub compression: Option<Compression>,
}

impl WriteArgs {
    /// Returns the output.
    pub fn apply(self, options: &mut Options) -> PathBuf {
        options.row_group_size = self.row_group_size;
        options.compression = self.compression;
        self.output
    }
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct KeyArgs {
    /// The name of the key column [default: hkey]
    #[arg(long, value_name = "NAME")]
    pub key_column: Option<String>,
    /// Overwrite an input column of that name, even if no metadata marks it as a key
    #[arg(long)]
    pub replace_key: bool,
    /// Give geometry a GeoParquet 1.1 bbox column, by which readers skip row groups
    #[arg(long)]
    pub add_bbox: bool,
    #[command(flatten)]
    pub types: TypeArgs,
}

impl KeyArgs {
    pub fn apply(self, options: &mut Options) {
        options.key_column = self.key_column;
        options.replace_key = self.replace_key;
        options.add_bbox = self.add_bbox.then_some(true);
        self.types.apply(options);
    }
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct TypeArgs {
    /// Give all CSV columns their types in Parquet or Arrow output, where that loses nothing [default: only in tile]
    #[arg(long, overrides_with = "no_infer_types")]
    pub infer_types: bool,
    /// Give types only to the axes, and keep the other CSV columns as strings
    #[arg(long)]
    pub no_infer_types: bool,
}

impl TypeArgs {
    pub fn apply(self, options: &mut Options) {
        options.infer_types = (self.infer_types || self.no_infer_types).then_some(self.infer_types);
    }
}

#[derive(Args)]
pub struct CutArgs {
    /// How far a row group may differ from its size to end at a better place; 0 makes even groups
    #[arg(long, value_name = "SHARE", default_value = "0.25", value_parser = tolerance)]
    pub row_group_tolerance: f64,
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|share| (0.0..=0.5).contains(share)).ok_or("expected a number from 0 to 0.5")
}
