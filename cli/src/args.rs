//! The command line, and the options that several commands share.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use encoding_rs::Encoding;
use hcurve::{CurveKind, Scale};

use crate::budget::Budget;
use crate::commands::{clusters, decode, encode, inspect, plot, ranges, sort};
use crate::input::Options;
use crate::input::csv::split_list;

/// The name of the key column unless `--key-column` gives another.
pub const KEY_COLUMN: &str = "hkey";

/// Clusters CSV, Parquet and Arrow files along the H-curve, so that box queries read less of them.
#[derive(Parser)]
#[command(name = "hcurve", version)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Worker threads; at most 2, and one more for each 128MiB of --memory [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    #[arg(help_heading = "General")]
    pub threads: Option<u16>,
    /// Print nothing but errors to standard error
    #[arg(long, short, global = true, help_heading = "General")]
    pub quiet: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Add a key column, streaming in constant memory
    Encode(encode::Args),
    /// Write the rows in curve order, with their keys; ties keep their order and null keys come last
    Sort(sort::Args),
    /// Turn keys back into cells, or into cell centres when the grid is known
    Decode(decode::Args),
    /// Print the key ranges of a box of cells, or an SQL predicate for a box of values
    Ranges(ranges::Args),
    /// Count the row groups that box queries read, in the present order and along each curve
    Inspect(inspect::Args),
    /// Print the paper's table: the mean number of key runs in a cubic query
    Clusters(clusters::Args),
    /// Draw a curve, or the row groups of a file, as SVG
    Plot(plot::Args),
}

/// Parses `--curve`.
pub fn curve_parser() -> impl TypedValueParser<Value = CurveKind> {
    PossibleValuesParser::new(["h", "hilbert", "z"]).try_map(|name| name.parse::<CurveKind>())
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
    #[arg(value_parser = PossibleValuesParser::new(["linear", "rank", "none"]).try_map(|name| name.parse::<Scale>()))]
    pub scale: Vec<Scale>,
    /// Bounds of each axis, as in -180..180,-90..90, or as a box -180,-90,180,90 [default: those of the data]
    #[arg(long, value_name = "MIN..MAX,...", allow_hyphen_values = true)]
    pub bounds: Vec<String>,
    /// Use the grid of a --save-grid file or of an earlier output, so that the keys compare
    #[arg(long, value_name = "FILE", conflicts_with_all = ["bits", "scale", "bounds"])]
    pub grid: Option<PathBuf>,
    /// Save the grid as JSON
    #[arg(long, value_name = "FILE")]
    pub save_grid: Option<PathBuf>,
    /// CSV axes to order as text, even where they look like numbers
    #[arg(long, value_name = "COLUMNS")]
    pub text: Vec<String>,
    /// CSV axes have decimal commas [default: allowed where semicolons separate the fields]
    #[arg(long)]
    pub decimal_comma: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub struct ReadArgs {
    /// The memory limit; the process takes at most 100MiB more
    #[arg(long, value_name = "SIZE", default_value = "512MiB")]
    pub memory: Budget,
    /// Where temporary files go [default: beside the output, or the system's place]
    #[arg(long, value_name = "DIR")]
    pub temp_dir: Option<PathBuf>,
    /// The encoding of CSV without a byte-order mark, such as windows-1252 [default: utf-8]
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,
    /// The character between CSV fields, or "tab" [default: detected]
    #[arg(long, value_name = "CHAR", value_parser = delimiter)]
    pub delimiter: Option<u8>,
}

impl ReadArgs {
    /// Options for reading, more than once, a table that has the columns `wanted`.
    pub fn options(&self, wanted: Vec<String>, temp_dir: PathBuf) -> Options {
        let temp_dir = self.temp_dir.clone().unwrap_or(temp_dir);
        Options { encoding: self.encoding, delimiter: self.delimiter, wanted, temp_dir, ..Options::new(self.memory) }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct WriteArgs {
    /// The file to write: .csv, .tsv, .parquet, .arrow or .arrows; - for CSV on standard output
    #[arg(long, short, value_name = "OUT", default_value = "-")]
    pub output: PathBuf,
    /// Rows in a Parquet row group or an Arrow record batch [default: 122880]
    #[arg(long, value_name = "ROWS")]
    pub row_group_size: Option<NonZeroUsize>,
    /// The codec of Parquet or Arrow output [default: the input's, or snappy for Parquet]
    #[arg(long, value_name = "CODEC", ignore_case = true)]
    pub compression: Option<Codec>,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct KeyArgs {
    /// The name of the key column
    #[arg(long, value_name = "NAME", default_value = KEY_COLUMN)]
    pub key_column: String,
    /// Overwrite an input column of that name, even if no metadata marks it as a key
    #[arg(long)]
    pub replace_key: bool,
}

#[derive(Args)]
pub struct CutArgs {
    /// How far a row group may differ from its size to end at a better place; 0 makes even groups
    #[arg(long, value_name = "SHARE", default_value = "0.25", value_parser = share::<50>)]
    pub row_group_tolerance: f64,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Codec {
    #[value(alias = "uncompressed")]
    None,
    Snappy,
    Gzip,
    Brotli,
    Lz4,
    Zstd,
}

/// Parses a number from 0 to `PERCENT` hundredths.
pub fn share<const PERCENT: u8>(text: &str) -> Result<f64, String> {
    let most = f64::from(PERCENT) / 100.0;
    text.parse().ok().filter(|share| (0.0..=most).contains(share)).ok_or(format!("expected a number from 0 to {most}"))
}

fn encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    let label = match name.to_ascii_lowercase().as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "latin-1" => "latin1",
        _ => name,
    };
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or("expected a name such as windows-1252, gbk or utf-16le")
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[byte] if !b"\"\r\n".contains(&byte) => Ok(byte),
        _ => Err("expected one ASCII character other than a quote, or \"tab\""),
    }
}
