//! What an SQL engine takes a column for, and which of its rows that lets into a box.

use arrow_schema::{DataType, Field};
use hcurve::{Value, ValueType};

use super::sides::{End, Sides};
use crate::base::plain;

/// Nanoseconds in a second.
pub const SECOND: i128 = 1_000_000_000;
/// Nanoseconds in a day.
pub const DAY: i128 = 86_400 * SECOND;
/// The digits of the widest decimal that engines have.
pub const MOST_DIGITS: u8 = 38;

/// The type of a column in SQL. A `tick` is in nanoseconds.
#[derive(Clone, Copy, PartialEq)]
pub enum SqlType {
    Boolean,
    Integer,
    Decimal {
        precision: u8,
        scale: i8,
    },
    Float,
    Double,
    Date,
    Timestamp {
        tick: i128,
        zoned: bool,
    },
    Time {
        tick: i128,
    },
    /// A duration in Parquet, which has no such type.
    Count {
        tick: i128,
    },
    /// A duration in Arrow.
    Interval {
        tick: i128,
    },
    String,
    Blob,
    Uuid,
    /// All that a saved grid tells: the column has some type that compares with this one.
    Like(ValueType),
}

impl SqlType {
    /// The type of a field that can be an axis. None if it holds only nulls.
    pub fn of(field: &Field, in_parquet: bool) -> Option<Self> {
        let tick = |unit| i128::from(plain::nanos_a_tick(unit));
        Some(match *field.data_type() {
            DataType::Null => return None,
            DataType::Boolean => Self::Boolean,
            DataType::Float16 | DataType::Float32 => Self::Float,
            DataType::Float64 => Self::Double,
            DataType::Decimal256(precision, _) if precision > MOST_DIGITS => Self::Double,
            DataType::Decimal32(precision, scale)
            | DataType::Decimal64(precision, scale)
            | DataType::Decimal128(precision, scale)
            | DataType::Decimal256(precision, scale) => Self::Decimal { precision, scale },
            DataType::Date32 | DataType::Date64 => Self::Date,
            DataType::Timestamp(ref unit, ref zone) => Self::Timestamp { tick: tick(unit), zoned: zone.is_some() },
            DataType::Time32(ref unit) | DataType::Time64(ref unit) => Self::Time { tick: tick(unit) },
            DataType::Duration(ref unit) if in_parquet => Self::Count { tick: tick(unit) },
            DataType::Duration(ref unit) => Self::Interval { tick: tick(unit) },
            DataType::FixedSizeBinary(16) if field.extension_type_name() == Some("arrow.uuid") => Self::Uuid,
            DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View => Self::String,
            ref other if other.is_integer() => Self::Integer,
            _ => Self::Blob,
        })
    }

    /// Whether a row with a null key can pass the filter of these sides, as far as this axis goes.
    pub fn lets_null_keys_in(self, sides: &Sides) -> bool {
        // DuckDB, Spark and PostgreSQL put NaN above every number.
        let may_be_float =
            matches!(self, Self::Float | Self::Double | Self::Like(ValueType::Float32 | ValueType::Float64));
        sides.is_open() || (may_be_float && sides.high.is_none())
    }

    /// Sides for the grid, which hold every row that passes the filter of `sides`.
    pub fn sides_for_grid(self, sides: &Sides) -> Sides {
        sides.map(|end, side| match (self, side) {
            (Self::Uuid, Value::Text(text)) => Value::Text(uuid(text).unwrap_or_else(|| text.clone())),
            (Self::Like(_), Value::Text(text)) => {
                Value::Text(uuid(text).map_or_else(|| text.clone(), |bytes| end.outer(bytes, text.clone())))
            }
            (Self::Float, _) | (Self::Like(ValueType::Float32 | ValueType::Float64), _) => {
                past_nearest_single(end, side)
            }
            _ => side.clone(),
        })
    }
}

/// An engine rounds a literal to a 32-bit column's type before it compares, and DuckDB may miss the nearest by one.
fn past_nearest_single(end: End, side: &Value) -> Value {
    match side.to_f64() {
        Some(number) if number.fract() != 0.0 || f64::from(number as f32) != number => {
            let single = number as f32;
            Value::Float(end.outer(number, end.outer(single.next_down(), single.next_up()).into()))
        }
        _ => side.clone(),
    }
}

/// The 16 bytes of text such as `123e4567-e89b-12d3-a456-426614174000`.
pub fn uuid(text: &[u8]) -> Option<Vec<u8>> {
    let groups: Vec<&str> = str::from_utf8(text).ok()?.split('-').collect();
    let has_the_form = groups.iter().map(|group| group.len()).eq([8, 4, 4, 4, 12]) && !text.contains(&b'+');
    let number = u128::from_str_radix(&groups.concat(), 16).ok().filter(|_| has_the_form)?;
    Some(number.to_be_bytes().into())
}
