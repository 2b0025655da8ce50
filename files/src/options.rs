//! What a caller can choose.

use std::fmt;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;

use hcurve::{CurveKind, Grid, Scale};

use crate::error::{Error, ErrorKind};

/// The name of the key column unless [`Options::key_column`] gives another.
pub const KEY_COLUMN: &str = "hkey";
/// Rows in a row group unless [`Options::row_group_size`] says otherwise.
pub const GROUP_ROWS: usize = 122_880;
/// The least memory limit.
pub const LEAST_MEMORY: usize = 64 << 10;

/// How to read, key and write a table. Start from the default and set fields; each is a flag of the command.
///
/// A call ignores the fields that have no bearing on it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The axes: columns, struct fields as in `bbox.xmin`, or a geometry column. By default, those of the saved grid,
    /// or else the geometry column.
    pub columns: Vec<String>,
    /// The curve. By default, that of `grid`, or else H.
    pub curve: Option<CurveKind>,
    /// Bits an axis. By default, the most that keep keys below 2^63.
    pub bits: Option<u32>,
    /// One scale for all axes, or one for each. By default linear, and rank for strings.
    pub scale: Vec<Scale>,
    /// `MIN..MAX` for each axis, where an empty item is fitted; or all minima and then all maxima.
    pub bounds: Vec<String>,
    /// Gives every linear axis the same cell size, by widening its bounds.
    pub same_scale: bool,
    /// A grid to use, in place of `bits`, `scale` and `bounds`, so that the keys compare with earlier ones.
    pub grid: Option<Grid>,
    /// Where to save the grid as JSON.
    pub save_grid: Option<PathBuf>,

    /// CSV columns to keep as text, even where they look like numbers, dates or geometry.
    pub text: Vec<String>,
    /// Whether CSV numbers have decimal commas. They are allowed anyway where semicolons separate the fields.
    pub decimal_comma: bool,
    /// Whether CSV numbers have decimal points, so that `1,250` groups thousands.
    pub decimal_point: bool,
    /// The order of dates such as `03/04/2024`. By default, some row has to settle it.
    pub date_order: Option<DateOrder>,
    /// Whether all CSV columns get types in Parquet or Arrow output, and not only the axes. By default only in `tile`.
    pub infer_types: Option<bool>,
    /// Whether CSV has no header row. Its columns are then named 1, 2, 3 and so on.
    pub no_header: bool,
    /// Whether quotes in CSV are ordinary characters.
    pub no_quotes: bool,
    /// The encoding of CSV without a byte-order mark, such as `windows-1252`. By default, UTF-8.
    pub encoding: Option<String>,
    /// The byte between CSV fields. By default it is detected.
    pub delimiter: Option<u8>,

    /// Whether inputs may differ in their columns: types then widen, and a missing column is null.
    pub union_by_name: bool,

    /// Rows in a Parquet row group or an Arrow record batch. By default, 122,880.
    pub row_group_size: Option<NonZeroUsize>,
    /// The share, up to 0.5, by which a sorted group may differ from its size to end at a better place.
    pub row_group_tolerance: f64,
    /// The codec of Parquet or Arrow output. By default the input's, or Snappy for Parquet.
    pub compression: Option<Compression>,
    /// The name of the key column. By default, `hkey`.
    pub key_column: Option<String>,
    /// Whether to overwrite an input column of that name, even if no metadata marks it as a key.
    pub replace_key: bool,
    /// Whether to leave the key column out. [`tile`](crate::tile) does so anyway, unless `key_column` names one.
    pub no_key: bool,
    /// Whether to add a GeoParquet 1.1 `bbox` covering to geometry that has none. By default only
    /// [`tile`](crate::tile) does, where readers would have nothing else to skip row groups by.
    pub add_bbox: Option<bool>,
    /// For a folder as the output, the rows of each file. By default, ten million.
    pub file_rows: Option<NonZeroUsize>,
    /// For a folder as the output of [`sort`](crate::sort) or [`tile`](crate::tile), the columns whose values name the
    /// folders inside it, as in `year=2024/country=se`. Each partition is ordered on its own, and all share one grid.
    ///
    /// The files do not store these columns. There may be up to 10 columns and 20,000 partitions.
    pub partition_by: Vec<String>,

    /// The memory limit in bytes, at least 64 KiB. The call takes at most 100 MiB more. By default, 512 MiB.
    pub memory: usize,
    /// Where temporary files go. By default beside the output, or in the system's place.
    pub temp_dir: Option<PathBuf>,
    /// The worker threads. By default, one for each core. Each thread past the second needs 128 MiB of `memory`.
    pub threads: Option<NonZeroUsize>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            columns: Vec::new(),
            curve: None,
            bits: None,
            scale: Vec::new(),
            bounds: Vec::new(),
            same_scale: false,
            grid: None,
            save_grid: None,
            text: Vec::new(),
            decimal_comma: false,
            decimal_point: false,
            date_order: None,
            infer_types: None,
            no_header: false,
            no_quotes: false,
            encoding: None,
            delimiter: None,
            union_by_name: false,
            row_group_size: None,
            row_group_tolerance: 0.25,
            compression: None,
            key_column: None,
            replace_key: false,
            no_key: false,
            add_bbox: None,
            file_rows: None,
            partition_by: Vec::new(),
            memory: 512 << 20,
            temp_dir: None,
            threads: None,
        }
    }
}

impl Options {
    pub(crate) fn key_name(&self) -> &str {
        self.key_column.as_deref().unwrap_or(KEY_COLUMN)
    }

    pub(crate) fn group_rows(&self) -> usize {
        self.row_group_size.map_or(GROUP_ROWS, usize::from).min(self.file_rows.map_or(usize::MAX, usize::from))
    }

    /// Whether any option says how to fit a grid.
    pub(crate) fn shapes_a_fit(&self) -> bool {
        self.bits.is_some() || !self.scale.is_empty() || !self.bounds.is_empty() || self.same_scale
    }

    /// Refuses what is wrong whatever the input.
    pub(crate) fn check(&self) -> Result<(), Error> {
        let faults = [
            (self.memory < LEAST_MEMORY, "`memory` must be 64KiB or more"),
            (!(0.0..=0.5).contains(&self.row_group_tolerance), "`row_group_tolerance` must be from 0 to 0.5"),
            (self.delimiter.is_some_and(is_bad_delimiter), "`delimiter` must be ASCII, and no quote or line end"),
            (self.decimal_comma && self.decimal_point, "pass either `decimal_comma` or `decimal_point`"),
            (self.key_name().trim().is_empty(), "`key_column` needs a name"),
            (self.no_key && self.key_column.is_some(), "`no_key` and `key_column` contradict each other"),
        ];
        faults.into_iter().find(|&(is_fault, _)| is_fault).map_or(Ok(()), |(_, message)| Err(refuse(message)))
    }
}

fn is_bad_delimiter(byte: u8) -> bool {
    !byte.is_ascii() || b"\"\r\n".contains(&byte)
}

/// The delimiter that a user typed: one character, or `tab` or `\t` for a tab.
///
/// # Errors
/// If the text is anything else, or a character that cannot part fields.
pub fn parse_delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[byte] if !is_bad_delimiter(byte) => Ok(byte),
        _ => Err("expected one ASCII character other than a quote, or \"tab\""),
    }
}

/// The error for a wrong option.
pub fn refuse(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Options, message)
}

/// The order of the parts of a date. It parses from, and prints as, `mdy`, `dmy` or `ymd`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// As in `03/15/2024`.
    MonthFirst,
    /// As in `15.03.2024`.
    DayFirst,
    /// As in `24-03-15`. A year of four digits shows itself, whatever the order.
    YearFirst,
}

impl DateOrder {
    /// In the order in which they index arrays.
    pub(crate) const ALL: [Self; 3] = [Self::MonthFirst, Self::DayFirst, Self::YearFirst];
}

impl fmt::Display for DateOrder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["mdy", "dmy", "ymd"][*self as usize])
    }
}

impl FromStr for DateOrder {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let order = Self::ALL.into_iter().find(|order| text.eq_ignore_ascii_case(&order.to_string()));
        order.ok_or_else(|| refuse(format!("{text:?} is not dmy, mdy or ymd")))
    }
}

/// A codec. It parses from its name and, after a colon, a level: `snappy`, `zstd:15`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Compression {
    pub(crate) codec: Codec,
    pub(crate) level: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Codec {
    None,
    Snappy,
    Gzip,
    Brotli,
    Lz4,
    Zstd,
}

impl FromStr for Compression {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (name, level) = text.split_once(':').map_or((text, None), |(name, level)| (name, Some(level)));
        let (codec, levels) = match name.to_ascii_lowercase().as_str() {
            "none" | "uncompressed" => (Codec::None, None),
            "snappy" => (Codec::Snappy, None),
            "lz4" => (Codec::Lz4, None),
            "gzip" => (Codec::Gzip, Some(0..=9)),
            "brotli" => (Codec::Brotli, Some(0..=11)),
            "zstd" => (Codec::Zstd, Some(1..=22)),
            _ => return Err(refuse(format!("{name:?} is not none, snappy, gzip, brotli, lz4 or zstd"))),
        };
        let level = level.map(|level| {
            let levels = levels.ok_or_else(|| refuse(format!("{name} has no levels")))?;
            let parsed = level.parse().ok().filter(|level| levels.contains(level));
            parsed.ok_or_else(|| refuse(format!("{name} has levels {} to {}", levels.start(), levels.end())))
        });
        Ok(Self { codec, level: level.transpose()? })
    }
}
