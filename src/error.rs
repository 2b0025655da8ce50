//! The one error type of the crate.

use std::fmt;

use crate::shape::Shape;
use crate::{Backend, Value, ValueType};

/// The reason why a call failed.
///
/// Rows and axes count from 0. A field named `limit` holds the largest value that would have been valid.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// `dims` or `bits` is 0, or is greater than [`Curve::MAX_DIMS`](crate::Curve::MAX_DIMS) or
    /// [`Curve::MAX_BITS`](crate::Curve::MAX_BITS).
    InvalidShape {
        /// The number of dimensions that was asked for.
        dims: usize,
        /// The number of bits for each axis that was asked for.
        bits: u32,
    },
    /// The text is not the name of a curve.
    UnknownCurve {
        /// The text given.
        name: String,
    },
    /// This processor lacks the instructions that the chosen [`Backend`] needs.
    BackendUnavailable {
        /// The backend asked for.
        backend: Backend,
    },
    /// The number of columns, or of a point's coordinates, is not the number of dimensions.
    ColumnCount {
        /// The number of dimensions.
        expected: usize,
        /// The number given.
        found: usize,
    },
    /// A column's length is not the number of keys.
    ColumnLength {
        /// The axis of the first column with the wrong length.
        axis: usize,
        /// The number of keys.
        expected: usize,
        /// The column's length.
        found: usize,
    },
    /// A flat buffer of points or of byte keys does not have the length `rows × width`.
    BufferLength {
        /// The number of rows.
        rows: usize,
        /// The number of coordinates, or of bytes, in each row.
        width: usize,
        /// The buffer's length.
        found: usize,
    },
    /// The integer type of the coordinates has fewer bits than an axis of the curve.
    CoordTypeTooNarrow {
        /// The number of bits for each axis.
        needed: u32,
        /// The number of bits in the type.
        available: u32,
    },
    /// The key type has fewer bits than `dims × bits`.
    KeyTypeTooNarrow {
        /// The number of bits in a key.
        needed: u32,
        /// The number of bits in the type.
        available: u32,
    },
    /// A coordinate lies outside the grid.
    CoordOutOfRange {
        /// The first row with such a coordinate.
        row: usize,
        /// The first axis on which that row has one.
        axis: usize,
        /// The coordinate.
        value: u64,
        /// The largest valid coordinate, `2^bits - 1`.
        limit: u64,
    },
    /// An integer key is greater than the key of the last cell.
    KeyOutOfRange {
        /// The first row with such a key.
        row: usize,
        /// The key.
        value: u128,
        /// The largest valid key, `2^(dims × bits) - 1`.
        limit: u128,
    },
    /// A byte key is greater than the key of the last cell.
    ByteKeyOutOfRange {
        /// The first row with such a key.
        row: usize,
        /// The key, big-endian.
        value: Vec<u8>,
        /// The number of bits in a key, `dims × bits`. The largest valid key is `2^key_bits - 1`.
        key_bits: u32,
    },
    /// A box's low corner is above its high corner.
    InvertedBox {
        /// The first axis that has this fault.
        axis: usize,
        /// The low coordinate.
        lo: u64,
        /// The high coordinate.
        hi: u64,
    },
    /// A box's corner lies outside the grid.
    BoxOutOfRange {
        /// The first axis that has this fault.
        axis: usize,
        /// The coordinate.
        value: u64,
        /// The largest valid coordinate, `2^bits - 1`.
        limit: u64,
    },
    /// A count or size is outside what the call accepts, such as `max_ranges` of 0.
    InvalidArgument {
        /// The argument's name.
        name: &'static str,
        /// What is wrong with its value.
        reason: String,
    },
    /// An axis with no scaling met a value that is not a whole number from 0 to `limit`.
    ValueOutOfRange {
        /// The first row with such a value.
        row: usize,
        /// The first axis on which that row has one.
        axis: usize,
        /// The value.
        value: Value,
        /// The largest valid coordinate, `2^bits - 1`.
        limit: u64,
    },
    /// A value is null or NaN, and the output cannot hold a null.
    NullValue {
        /// The first row with such a value.
        row: usize,
        /// The first axis on which that row has one.
        axis: usize,
    },
    /// A signed key is below zero.
    NegativeKey {
        /// The first row with such a key.
        row: usize,
        /// The key.
        value: i64,
    },
    /// A column, a bound or the side of a box cannot be compared with the values of its axis.
    TypeMismatch {
        /// The first axis that has this fault.
        axis: usize,
        /// The type of the axis.
        expected: ValueType,
        /// The type given.
        found: ValueType,
    },
    /// The scale or the bounds of an axis, or a box's side on that axis, are not valid.
    InvalidAxis {
        /// The first axis that has this fault.
        axis: usize,
        /// What is wrong.
        reason: String,
    },
    /// An Arrow record batch has no column of this name.
    UnknownColumn {
        /// The name asked for.
        name: String,
        /// The names that the batch has.
        available: Vec<String>,
    },
    /// An Arrow array has a type that cannot be an axis.
    UnsupportedType {
        /// The column's name, where it is known.
        column: Option<String>,
        /// The Arrow type.
        data_type: String,
    },
    /// The text is not a saved grid or fit, or it is a damaged one.
    DamagedGrid {
        /// What is wrong with it.
        reason: String,
    },
    /// A saved grid or fit comes from a later release.
    NewerFormat {
        /// The version of the format that it was saved in.
        found: u64,
        /// The latest format that this release reads.
        supported: u64,
    },
}

impl Error {
    /// The same error for a batch that starts at row `first_row` of a longer input.
    #[doc(hidden)]
    #[must_use]
    pub fn offset_rows(mut self, first_row: usize) -> Self {
        if let Self::CoordOutOfRange { row, .. }
        | Self::KeyOutOfRange { row, .. }
        | Self::ByteKeyOutOfRange { row, .. }
        | Self::ValueOutOfRange { row, .. }
        | Self::NullValue { row, .. }
        | Self::NegativeKey { row, .. } = &mut self
        {
            *row = row.saturating_add(first_row);
        }
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::InvalidShape { dims, bits } => write!(
                f,
                "no curve has {dims} dimensions of {bits} bits: dims must be 1 to {} and bits 1 to {}",
                Shape::MAX_DIMS,
                Shape::MAX_BITS
            ),
            Self::UnknownCurve { name } => write!(f, "unknown curve {name:?}: use h, hilbert, z or skilling"),
            Self::BackendUnavailable { backend } => {
                write!(f, "this processor cannot run the {backend} backend")
            }
            Self::ColumnCount { expected, found } => {
                write!(f, "expected {expected} columns or coordinates, one for each dimension, but got {found}")
            }
            Self::ColumnLength { axis, expected, found } => {
                write!(f, "the column of axis {axis} has length {found}, but there are {expected} rows")
            }
            Self::BufferLength { rows, width, found } => {
                write!(f, "the buffer has length {found}, but must hold {rows} rows of {width} items each")
            }
            Self::CoordTypeTooNarrow { needed, available } => {
                write!(f, "coordinates of {needed} bits do not fit u{available}: use u{}", needed.next_power_of_two())
            }
            Self::KeyTypeTooNarrow { needed, available } => {
                write!(f, "keys of {needed} bits do not fit u{available}: ")?;
                match needed {
                    ..=128 => write!(f, "use u{} keys", needed.next_power_of_two()),
                    _ => write!(f, "integer keys end at 128 bits, so use byte keys (encode_bytes) or fewer bits"),
                }
            }
            Self::CoordOutOfRange { row, axis, value, limit } => {
                write!(f, "row {row}, axis {axis}: coordinate {value} is out of range (limit {limit})")
            }
            Self::KeyOutOfRange { row, value, limit } => {
                write!(f, "row {row}: key {value} is out of range (limit {limit})")
            }
            Self::ByteKeyOutOfRange { row, value, key_bits } => {
                write!(f, "row {row}: key 0x")?;
                value.iter().try_for_each(|byte| write!(f, "{byte:02x}"))?;
                write!(f, " is out of range (limit 2^{key_bits} - 1)")
            }
            Self::InvertedBox { axis, lo, hi } => {
                write!(f, "the box is inverted on axis {axis}: {lo} is above {hi}")
            }
            Self::BoxOutOfRange { axis, value, limit } => {
                write!(f, "box corner, axis {axis}: coordinate {value} is out of range (limit {limit})")
            }
            Self::InvalidArgument { name, reason } => write!(f, "{name} {reason}"),
            Self::ValueOutOfRange { row, axis, value, limit } => write!(
                f,
                "row {row}, axis {axis}: coordinate {value} is out of range (limit {limit}): \
                 with no scaling it must be a whole number from 0 to the limit"
            ),
            Self::NullValue { row, axis } => {
                write!(f, "row {row}, axis {axis}: the value is null or NaN, and the output cannot hold a null")
            }
            Self::NegativeKey { row, value } => write!(f, "row {row}: key {value} is out of range (keys start at 0)"),
            Self::TypeMismatch { axis, expected, found } => {
                write!(f, "axis {axis} holds {expected} values, which cannot be compared with {found} values")
            }
            Self::InvalidAxis { axis, reason } => write!(f, "axis {axis}: {reason}"),
            Self::UnknownColumn { name, available } => write!(f, "no column {name:?}: the columns are {available:?}"),
            Self::UnsupportedType { column, data_type } => {
                match column {
                    Some(column) => write!(f, "column {column:?} has type {data_type}, which cannot be an axis")?,
                    None => write!(f, "an array of type {data_type} cannot be an axis")?,
                }
                write!(f, ": use numbers, decimals, dates, times, booleans or strings")?;
                let is_list = data_type.split('(').next().is_some_and(|kind| kind.contains("List"));
                f.write_str(if is_list { "; for lists of coordinates, make a column of each coordinate" } else { "" })
            }
            Self::DamagedGrid { reason } => write!(f, "the saved grid is damaged, or is not a grid: {reason}"),
            Self::NewerFormat { found, supported } => write!(
                f,
                "the saved grid has format {found}, and this release reads up to format {supported}: upgrade hcurve"
            ),
        }
    }
}

impl std::error::Error for Error {}
