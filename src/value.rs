//! Single values, and the types that columns and axes have.

use std::fmt;

/// A single value of any type, such as a bound of an axis or a side of a query box.
///
/// ```
/// use hcurve::Value;
///
/// assert_eq!(Value::from(2.5), Value::Float(2.5));
/// assert_eq!("12".parse::<Value>()?, Value::Int(12));
/// # Ok::<(), hcurve::Error>(())
/// ```
///
/// Any kind of number can be used on any numeric axis. A number can also be [parsed](str::parse) from text.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// An integer. Booleans are 0 and 1.
    Int(i128),
    /// A floating-point number.
    Float(f64),
    /// An exact decimal number, `digits / 10^scale`. For example, 1.50 has the digits 150 and the scale 2.
    Decimal {
        /// The digits of the number, without the decimal point.
        digits: i128,
        /// How many of the digits follow the decimal point.
        scale: i8,
    },
    /// A date or a timestamp, in nanoseconds since 1970-01-01 00:00 UTC.
    Timestamp(i128),
    /// A duration, or a time of day since midnight, in nanoseconds.
    Duration(i128),
    /// A string or a byte string. Text is ordered by its bytes.
    Text(Vec<u8>),
}

/// The unit in which a timestamp or a duration is counted. One step of that unit is called a *tick*.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TimeUnit {
    /// A day of 86,400 seconds. A date is a timestamp that is counted in days.
    Day,
    /// A second.
    Second,
    /// A thousandth of a second.
    Millisecond,
    /// A millionth of a second.
    Microsecond,
    /// A billionth of a second.
    Nanosecond,
}

/// The type of the values of a [`Column`](crate::Column) or an [`Axis`](crate::Axis).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ValueType {
    /// Floats of up to 32 bits.
    Float32,
    /// Floats of 64 bits.
    Float64,
    /// Signed or unsigned integers of any width, and booleans.
    Integer,
    /// Decimals with this many digits after the decimal point.
    Decimal(i8),
    /// Dates or timestamps, counted in this unit since 1970-01-01 00:00 UTC.
    Timestamp(TimeUnit),
    /// Durations, or times of day since midnight, counted in this unit.
    Duration(TimeUnit),
    /// Strings or byte strings.
    Text,
}

impl TimeUnit {
    pub(crate) fn nanos(self) -> i128 {
        match self {
            Self::Day => 86_400_000_000_000,
            Self::Second => 1_000_000_000,
            Self::Millisecond => 1_000_000,
            Self::Microsecond => 1_000,
            Self::Nanosecond => 1,
        }
    }
}

impl Value {
    /// Returns the float that is nearest to this number, or `None` if the value is a time or text.
    pub fn to_f64(&self) -> Option<f64> {
        match *self {
            Self::Int(value) => Some(value as f64),
            Self::Float(value) => Some(value),
            Self::Decimal { digits, scale } => Some(decimal_to_f64(digits, scale)),
            _ => None,
        }
    }

    pub(crate) fn value_type(&self) -> ValueType {
        match *self {
            Self::Int(_) => ValueType::Integer,
            Self::Float(_) => ValueType::Float64,
            Self::Decimal { scale, .. } => ValueType::Decimal(scale),
            Self::Timestamp(_) => ValueType::Timestamp(TimeUnit::Nanosecond),
            Self::Duration(_) => ValueType::Duration(TimeUnit::Nanosecond),
            Self::Text(_) => ValueType::Text,
        }
    }
}

macro_rules! values_from {
    ($variant:ident: $($t:ty),*) => {$(
        impl From<$t> for Value {
            fn from(value: $t) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}
values_from!(Int: bool, i8, i16, i32, i64, i128, u8, u16, u32, u64);
values_from!(Float: f32, f64);
values_from!(Text: &str, String, &[u8]);

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Int(value) => write!(f, "{value}"),
            Self::Float(value) => write!(f, "{value:?}"),
            Self::Decimal { digits, scale } => write_decimal(f, digits, scale),
            Self::Timestamp(nanos) => write_timestamp(f, nanos),
            Self::Duration(nanos) => write_decimal(f, nanos, 9).and_then(|()| f.write_str(" s")),
            Self::Text(ref bytes) => f.write_str(&String::from_utf8_lossy(bytes)),
        }
    }
}

fn write_decimal(f: &mut fmt::Formatter<'_>, digits: i128, scale: i8) -> fmt::Result {
    let places = usize::from(scale.unsigned_abs());
    if scale <= 0 {
        return write!(f, "{digits}{}", "0".repeat(if digits == 0 { 0 } else { places }));
    }
    let padded = format!("{:01$}", digits.unsigned_abs(), places + 1);
    let (whole, fraction) = padded.split_at(padded.len() - places);
    write!(f, "{}{whole}.{fraction}", if digits < 0 { "-" } else { "" })
}

/// ISO 8601 in UTC, without the time at midnight.
fn write_timestamp(f: &mut fmt::Formatter<'_>, nanos: i128) -> fmt::Result {
    const DAYS_IN_400_YEARS: i128 = 146_097;
    let (days, time) = (nanos.div_euclid(TimeUnit::Day.nanos()), nanos.rem_euclid(TimeUnit::Day.nanos()));
    let mut year = 1970 + 400 * days.div_euclid(DAYS_IN_400_YEARS);
    let (mut month, mut day) = (0, days.rem_euclid(DAYS_IN_400_YEARS));
    loop {
        let leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
        let length = [31, 28 + i128::from(leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month];
        if day < length {
            break;
        }
        day -= length;
        month = (month + 1) % 12;
        year += i128::from(month == 0);
    }
    write!(f, "{year:04}-{:02}-{:02}", month + 1, day + 1)?;
    let (seconds, fraction) = (time / 1_000_000_000, time % 1_000_000_000);
    if time != 0 {
        write!(f, "T{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)?;
    }
    if fraction != 0 {
        write!(f, ".{}", format!("{fraction:09}").trim_end_matches('0'))?;
    }
    Ok(())
}

impl fmt::Display for TimeUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Day => "day",
            Self::Second => "s",
            Self::Millisecond => "ms",
            Self::Microsecond => "us",
            Self::Nanosecond => "ns",
        })
    }
}

/// Prints the name that the type has in a saved grid, such as `timestamp(ms)`. These names never change.
impl fmt::Display for ValueType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Float32 => f.write_str("float32"),
            Self::Float64 => f.write_str("float64"),
            Self::Integer => f.write_str("integer"),
            Self::Decimal(scale) => write!(f, "decimal({scale})"),
            Self::Timestamp(unit) => write!(f, "timestamp({unit})"),
            Self::Duration(unit) => write!(f, "duration({unit})"),
            Self::Text => f.write_str("text"),
        }
    }
}

/// The powers of ten that a double holds exactly.
pub(crate) const EXACT_POWERS: [f64; 23] = {
    let mut powers = [1.0; 23];
    let mut i = 1;
    while i < powers.len() {
        powers[i] = powers[i - 1] * 10.0;
        i += 1;
    }
    powers
};

/// The double nearest to `digits / 10^scale`.
pub(crate) fn decimal_to_f64(digits: i128, scale: i8) -> f64 {
    match EXACT_POWERS.get(scale as usize) {
        Some(power) if digits.unsigned_abs() <= 1 << 53 => digits as i64 as f64 / power,
        _ if scale == 0 => digits as f64,
        _ => format!("{digits}e{}", -i32::from(scale)).parse().expect("digits and an exponent are a float"),
    }
}
