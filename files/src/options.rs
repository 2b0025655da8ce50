//! What a caller can choose.

use std::fmt;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;

use hcurve::{CurveKind, Grid, Scale, Value};

use crate::error::{Error, ErrorKind};

/// The name of the key column unless [`Options::key_column`] gives another.
pub const KEY_COLUMN: &str = "hkey";
/// Rows in a row group unless [`Options::row_group_size`] says otherwise.
pub const GROUP_ROWS: usize = 122_880;
/// By default a small table is cut into this many row groups, so that queries can skip some,
const LEAST_GROUPS: usize = 32;
/// unless a group would then have fewer rows than this.
const LEAST_GROUP_ROWS: usize = 2048;
/// The least memory limit.
pub const LEAST_MEMORY: usize = 64 << 10;

/// The options of a call. Start from the default, and set the fields that you need:
///
/// ```
/// let mut options = hcurve_files::Options::default();
/// options.columns = vec!["lon".into(), "lat".into()];
/// options.memory = 2 << 30;
/// ```
///
/// Each field is also a flag of the `hcurve` command. A call ignores the fields that do not concern it. The [crate's
/// front page](crate) explains axes, grids, keys and row groups.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The columns to order the rows by, such as `lon` and `lat`. Each is an axis of the grid.
    ///
    /// A name such as `bbox.xmin` is a field of a struct. A geometry column gives two axes: the x and the y of the
    /// centre of each shape's bounding box. The default is the axes of `grid` or of an input that hcurve wrote, or else
    /// the geometry column.
    pub columns: Vec<String>,
    /// The curve that visits the cells. The default is the curve of `grid`, or else the H-curve.
    pub curve: Option<CurveKind>,
    /// The number of bits for each axis. With 10 bits, an axis has 1,024 steps. The default is the most that fit in a
    /// signed 64-bit key: 31 for two axes, and 21 for three.
    pub bits: Option<u32>,
    /// How each axis is divided into steps. Give one scale for all axes, or one for each. The default is
    /// [`Scale::Linear`], and [`Scale::Rank`] for strings.
    pub scale: Vec<Scale>,
    /// The range of values that each axis covers. An axis with no bounds covers the range of its data.
    pub bounds: AxisBounds,
    /// Whether all linear axes get steps of the same width, which widens the bounds of the shorter ones. Use it when
    /// the axes have one unit, such as x, y and z in metres.
    pub same_scale: bool,
    /// An existing grid to use, so that the new keys can be compared with earlier ones. It cannot be combined with
    /// `bits`, `scale`, `bounds` or `same_scale`. [`saved_grid`](crate::saved_grid) reads one from a file.
    pub grid: Option<Grid>,
    /// A file to save the grid to, as JSON.
    pub save_grid: Option<PathBuf>,

    /// The CSV columns to keep as text, even if they look like numbers, dates or geometry.
    pub text: Vec<String>,
    /// Whether the comma in CSV numbers is the decimal mark, so that `1,250` is 1.25. Without this option, decimal
    /// commas are accepted in files whose fields are separated by semicolons.
    pub decimal_comma: bool,
    /// Whether the point in CSV numbers is the decimal mark, so that `1,250` is 1250.
    pub decimal_point: bool,
    /// How to read a CSV date such as `03/04/2024`. By default the call looks for a date that shows the order, such as
    /// `15/03/2024`, and fails if there is none.
    pub date_order: Option<DateOrder>,
    /// Whether all CSV columns are stored as numbers, dates and so on in Parquet or Arrow output. By default they are.
    /// With `Some(false)` only the axes are, and the other columns are strings.
    pub infer_types: Option<bool>,
    /// Whether CSV has no header row. Its columns are then named 1, 2, 3 and so on.
    pub no_header: bool,
    /// Whether quotes in CSV are ordinary characters.
    pub no_quotes: bool,
    /// The text encoding of CSV input, such as `windows-1252`. The default is UTF-8. A file that starts with a
    /// byte-order mark is read in the encoding that the mark names.
    pub encoding: Option<String>,
    /// The character between CSV fields. By default it is detected from the header.
    pub delimiter: Option<u8>,

    /// Whether the inputs may differ in their columns. A column that an input lacks is then null in that input's rows,
    /// and a column with different types gets a type that holds them all.
    pub union_by_name: bool,

    /// The number of rows in each Parquet row group or Arrow record batch. The default is 122,880.
    ///
    /// If [`sort`](crate::sort) or [`tile`](crate::tile) would then write fewer than 32 row groups of Parquet, the
    /// default is a thirty-second of the rows. They write fewer groups if each would have under 2,048 rows.
    pub row_group_size: Option<NonZeroUsize>,
    /// The share by which a row group of [`sort`](crate::sort) may be larger or smaller than `row_group_size`.
    ///
    /// With the default of 0.25, a group may end up to 25% early or late, at the row that gives it the tightest
    /// bounding box. With 0, the groups have equal sizes. The largest share is 0.5.
    pub row_group_tolerance: f64,
    /// How to compress Parquet or Arrow output. By default the output is compressed like the input, and Parquet that is
    /// made from another format gets Snappy.
    pub compression: Option<Compression>,
    /// The name of the key column. The default is `hkey`.
    pub key_column: Option<String>,
    /// Whether to overwrite an input column that has the name of the key column. Keys that hcurve recognises as its own
    /// are replaced without this option.
    pub replace_key: bool,
    /// Whether to leave the key column out. [`tile`](crate::tile) does so anyway, unless `key_column` names one.
    pub no_key: bool,
    /// Whether to add a column `bbox` with the bounding box of each geometry, as in GeoParquet 1.1, unless there is
    /// one. By default only [`tile`](crate::tile) adds it, and only if readers could not skip row groups without it.
    pub add_bbox: Option<bool>,
    /// The number of rows in each file, if the output is a folder. The default is ten million.
    pub file_rows: Option<NonZeroUsize>,
    /// The columns by which [`sort`](crate::sort) and [`tile`](crate::tile) split an output folder into partitions.
    ///
    /// With `["year", "country"]`, the rows go to folders such as `year=2024/country=se`, and the files do not store
    /// those two columns. Each partition is ordered on its own, and all share one grid. There may be up to 10 columns
    /// and 20,000 partitions.
    pub partition_by: Vec<String>,
    /// Whether to add the rows of the inputs to those that the output has. The output is then an input too, and a
    /// folder keeps its partition columns unless `partition_by` names others.
    pub append: bool,
    /// Whether to replace an output folder even if it has rows that are not among the inputs. Those rows are deleted.
    pub overwrite: bool,
    /// Whether to accept a risk that the call would otherwise name in an error, such as that a reader changes a value.
    pub force: bool,

    /// The memory limit in bytes. The call uses at most 100 MiB more than this. The default is 512 MiB, and the
    /// smallest limit is 64 KiB.
    pub memory: usize,
    /// The folder for temporary files. The default is the output's folder, or else the system's temporary folder.
    pub temp_dir: Option<PathBuf>,
    /// The number of worker threads. The default is one for each core.
    ///
    /// A small `memory` can lower the number. Two threads are always allowed, and each further thread needs 128 MiB, so
    /// the default of 512 MiB allows six.
    pub threads: Option<NonZeroUsize>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            columns: Vec::new(),
            curve: None,
            bits: None,
            scale: Vec::new(),
            bounds: AxisBounds::Text(Vec::new()),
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
            append: false,
            overwrite: false,
            force: false,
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

    /// The rows of a group when `sort` or `tile` write a table of `rows` rows as Parquet.
    pub(crate) fn group_rows_for_pruning(&self, rows: u64) -> usize {
        let rows = usize::try_from(rows).unwrap_or(usize::MAX);
        let small = rows.div_ceil((rows / LEAST_GROUP_ROWS).clamp(1, LEAST_GROUPS)).max(LEAST_GROUP_ROWS);
        // Whole groups should fill a file.
        let small = self.file_rows.map_or(small, |most| most.get() / (most.get() / small).max(1));
        if self.row_group_size.is_some() { self.group_rows() } else { self.group_rows().min(small) }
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
            (
                self.delimiter.is_some_and(is_bad_delimiter),
                "`delimiter` must be an ASCII character other than a quote or a line end",
            ),
            (self.decimal_comma && self.decimal_point, "pass either `decimal_comma` or `decimal_point`, not both"),
            (self.key_name().trim().is_empty(), "`key_column` needs a name"),
            (self.no_key && self.key_column.is_some(), "`no_key` and `key_column` contradict each other"),
            (self.append && self.overwrite, "pass either `append` or `overwrite`, not both"),
        ];
        faults.into_iter().find(|&(is_fault, _)| is_fault).map_or(Ok(()), |(_, message)| Err(refuse(message)))
    }
}

/// The bounds of the axes. An empty list sets none.
#[derive(Clone, Debug)]
pub enum AxisBounds {
    /// The minimum and the maximum of each axis, or `None` to fit it. Text is read as the type of its axis.
    Values(Vec<Option<[Value; 2]>>),
    /// As a user types them: `["-180..180", "-90..90"]`, with an empty string to fit an axis, or all minima and then
    /// all maxima, as in `["-180", "-90", "180", "90"]`.
    Text(Vec<String>),
}

impl AxisBounds {
    pub(crate) fn is_empty(&self) -> bool {
        match self {
            Self::Values(values) => values.is_empty(),
            Self::Text(items) => items.is_empty(),
        }
    }
}

impl From<Vec<String>> for AxisBounds {
    fn from(items: Vec<String>) -> Self {
        Self::Text(items)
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

/// The order of the day, the month and the year in a date. As text it is `mdy`, `dmy` or `ymd`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// The month comes first, as in `03/15/2024`.
    MonthFirst,
    /// The day comes first, as in `15.03.2024`.
    DayFirst,
    /// The year comes first, as in `24-03-15`. A date that starts with a year of four digits is read this way under
    /// every order.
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

/// A way to compress the output. Parse one from text, such as `"snappy".parse()` or `"zstd:15".parse()`.
///
/// The names are `none`, `snappy`, `gzip`, `brotli`, `lz4` and `zstd`. For `gzip`, `brotli` and `zstd`, a level can
/// follow a colon.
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
            let levels = levels.ok_or_else(|| refuse(format!("{name} has no compression levels")))?;
            let parsed = level.parse().ok().filter(|level| levels.contains(level));
            parsed.ok_or_else(|| {
                refuse(format!("the compression level of {name} must be from {} to {}", levels.start(), levels.end()))
            })
        });
        Ok(Self { codec, level: level.transpose()? })
    }
}
