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
    PossibleValuesParser::new(["h", "hilbert", "z", "skilling"]).try_map(|name| name.parse::<CurveKind>())
}

/// Parses an item of `--scale`.
pub fn scale_parser() -> impl TypedValueParser<Value = Scale> {
    PossibleValuesParser::new(["linear", "rank", "none"]).try_map(|name| name.parse::<Scale>())
}

/// Parses a count. The standard parser would refuse 0 with "number would be zero for non-zero type".
pub fn at_least_one(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().map_err(|_| "expected a whole number of 1 or more")
}

/// The items of an option that takes a comma-separated list and may be repeated.
pub fn items(lists: &[String]) -> Vec<String> {
    lists.iter().flat_map(|list| split_list(list)).collect()
}

#[derive(Args)]
#[command(next_help_heading = "Grid")]
pub struct GridArgs {
    /// The columns to order the rows by, such as lon,lat
    ///
    /// Each of these columns is an axis. hcurve divides every axis into steps, which makes a grid of cells. The key of
    /// a row is the position of its cell along a curve that visits every cell.
    ///
    /// The default is the axes of the --grid file or of an input that hcurve wrote, or else the geometry column. A
    /// geometry column gives two axes: the x and the y of the centre of each shape's bounding box.
    #[arg(long, short, value_name = "X,Y")]
    pub columns: Vec<String>,
    /// The curve that visits the cells: the H-curve, Z-order, or the Hilbert curve in Butz's or Skilling's form
    /// [default: h]
    #[arg(long, ignore_case = true, value_parser = curve_parser())]
    pub curve: Option<CurveKind>,
    /// The number of bits for each axis; with 10 bits, an axis has 1024 steps
    ///
    /// The default is the most that fit in a signed 64-bit key: 31 bits for two axes, and 21 for three.
    #[arg(long, value_name = "N")]
    pub bits: Option<u32>,
    /// How each axis is divided into steps; give one scale for all axes, or one for each
    ///
    /// "linear" makes steps of equal width. "rank" makes steps with about equally many rows, which suits skewed data.
    /// "none" takes whole numbers as the steps themselves. The default is linear, and rank for strings.
    #[arg(long, value_delimiter = ',', ignore_case = true)]
    #[arg(value_parser = scale_parser())]
    pub scale: Vec<Scale>,
    /// The range of values that each axis covers, such as -180..180,-90..90
    ///
    /// You can also give all minima and then all maxima, as in -180,-90,180,90. A value outside the bounds goes to the
    /// nearest edge cell. The default is the smallest and the largest value in the data.
    #[arg(long, value_name = "MIN..MAX,...", allow_hyphen_values = true)]
    pub bounds: Vec<String>,
    /// Give all linear axes steps of the same width
    ///
    /// Use this when the axes have one unit, such as x, y and z in metres. By default each axis is scaled to its own
    /// range.
    #[arg(long)]
    pub same_scale: bool,
    /// Reuse the grid of an earlier output, or one that --save-grid wrote
    ///
    /// Keys can be compared only if they come from the same grid, so pass this when new rows must match earlier ones.
    #[arg(long, value_name = "FILE", conflicts_with_all = ["bits", "scale", "bounds", "same_scale"])]
    pub grid: Option<PathBuf>,
    /// Save the grid to a JSON file, for later use with --grid
    #[arg(long, value_name = "FILE")]
    pub save_grid: Option<PathBuf>,
    /// Keep these CSV columns as text, even if they look like numbers, dates or geometry
    #[arg(long, value_name = "COLUMNS", help_heading = "Input")]
    pub text: Vec<String>,
    /// Read the comma in CSV numbers as the decimal mark, so that 1,250 is 1.25
    ///
    /// Without this flag, decimal commas are accepted in files whose fields are separated by semicolons.
    #[arg(long, help_heading = "Input")]
    pub decimal_comma: bool,
    /// Read the point in CSV numbers as the decimal mark, so that 1,250 is 1250
    #[arg(long, conflicts_with = "decimal_comma", help_heading = "Input")]
    pub decimal_point: bool,
    /// How to read a CSV date such as 03/04/2024: dmy (day first), mdy (month first) or ymd (year first)
    ///
    /// By default hcurve looks for a date that shows the order, such as 15/03/2024, and stops with an error if there is
    /// none.
    #[arg(long, value_name = "ORDER", help_heading = "Input")]
    pub date_order: Option<DateOrder>,
}

impl GridArgs {
    pub fn apply(self, options: &mut Options) -> Result<()> {
        options.columns = items(&self.columns);
        options.curve = self.curve;
        options.bits = self.bits;
        options.scale = self.scale;
        options.bounds = items(&self.bounds).into();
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
    /// The memory limit, such as 2GiB
    ///
    /// The process uses at most 100MiB more than this. The input can be larger than the limit.
    #[arg(long, value_name = "SIZE", default_value = "512MiB", value_parser = parse_size)]
    pub memory: usize,
    /// The folder for temporary files [default: the output's folder, or else the system's temporary folder]
    #[arg(long, value_name = "DIR")]
    pub temp_dir: Option<PathBuf>,
    /// The text encoding of CSV input, such as windows-1252 [default: utf-8]
    ///
    /// A file that starts with a byte-order mark is read in the encoding that the mark names.
    #[arg(long, value_name = "NAME", value_parser = |name: &str| encoding_named(name).map(|_| name.to_owned()))]
    pub encoding: Option<String>,
    /// The character between CSV fields, or the word "tab" [default: detected from the header]
    #[arg(long, value_name = "CHAR", value_parser = parse_delimiter)]
    pub delimiter: Option<u8>,
    /// Read the first CSV row as data, and name the columns 1, 2, 3 and so on
    ///
    /// In .xyz and .pts files, a missing header is detected without this flag.
    #[arg(long)]
    pub no_header: bool,
    /// Read quotes in CSV as ordinary characters
    #[arg(long)]
    pub no_quotes: bool,
    /// Accept inputs whose columns differ
    ///
    /// A column that an input lacks is null in that input's rows. A column with different types, such as 32-bit and
    /// 64-bit integers, gets a type that holds both.
    #[arg(long)]
    pub union_by_name: bool,
    /// Accept a risk that an error has named, such as that a reader changes a value
    #[arg(long)]
    pub force: bool,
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
        options.force = self.force;
    }
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct WriteArgs {
    /// The file to write, or - for CSV on standard output
    ///
    /// The extension chooses the format: .csv, .tsv, .parquet, .arrow or .arrows. For sort and tile, a name that ends
    /// in a slash, such as sorted/, is a folder of Parquet files.
    #[arg(long, short, value_name = "OUT", default_value = "-")]
    pub output: PathBuf,
    /// The number of rows in each Parquet row group or Arrow record batch [default: 122880]
    ///
    /// By default, sort and tile cut a smaller table into 32 row groups of Parquet, or into fewer if a group would have
    /// under 2048 rows.
    ///
    /// A row group is a block of rows that a reader can skip as a whole. Smaller groups let a small query read fewer
    /// rows.
    #[arg(long, value_name = "ROWS", value_parser = at_least_one)]
    pub row_group_size: Option<NonZeroUsize>,
    /// How to compress Parquet or Arrow output: none, snappy, gzip, brotli, lz4 or zstd
    ///
    /// A level can follow a colon, as in zstd:15. Arrow output takes only none, lz4 or zstd. By default the output is
    /// compressed like the input, and Parquet that is made from another format gets snappy.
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
    /// Overwrite an input column that has the name of the key column
    ///
    /// Keys that hcurve recognises as its own are replaced without this flag.
    #[arg(long)]
    pub replace_key: bool,
    /// Add a column "bbox" with the bounding box of each geometry, as in GeoParquet 1.1
    ///
    /// Readers such as GeoPandas and DuckDB use that column to skip row groups.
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
    /// Store CSV columns as numbers, dates and so on in Parquet or Arrow output
    ///
    /// This is the default. A column stays text if a type would change one of its values, such as 00501.
    #[arg(long, overrides_with = "no_infer_types")]
    pub infer_types: bool,
    /// Store all CSV columns except the axes as strings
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
    /// The share by which a sorted row group may be larger or smaller than --row-group-size
    ///
    /// With 0.25, a group may end up to 25% early or late, at the row that gives it the tightest bounding box. With 0,
    /// the groups have equal sizes. The largest share is 0.5.
    #[arg(long, value_name = "SHARE", default_value = "0.25", value_parser = tolerance)]
    pub row_group_tolerance: f64,
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|share| (0.0..=0.5).contains(share)).ok_or("expected a number from 0 to 0.5")
}
