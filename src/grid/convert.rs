//! Puts values of any type into the terms of an axis.
//!
//! An axis sees each number or time as an *ordinal*: an `i128` that counts the ticks of an exact type, or the
//! doubles from zero. The conversion depends on the value alone, not on the type that held it, and never
//! reverses an order. That is what keeps keys comparable when a column's type drifts.

use crate::value::{EXACT_POWERS, decimal_to_f64};
use crate::{Error, Value, ValueType};

/// Only this many leading bytes of a string count, which bounds the size of fits and grids.
pub(super) const TEXT_BYTES: usize = 256;

/// A value in the terms of its axis.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Mark {
    Ordinal(i128),
    Text(Vec<u8>),
}

impl Mark {
    /// The ordinal; 0 for text.
    pub fn ordinal(&self) -> i128 {
        if let Self::Ordinal(ordinal) = self { *ordinal } else { 0 }
    }

    /// The text; empty for an ordinal.
    pub fn text(&self) -> &[u8] {
        if let Self::Text(text) = self { text } else { &[] }
    }
}

/// The part of a string that counts.
pub(super) fn head(text: &[u8]) -> &[u8] {
    &text[..text.len().min(TEXT_BYTES)]
}

/// Numbers the doubles in order, with both zeros at 0.
#[inline(always)]
pub(super) fn float_ordinal(value: f64) -> i128 {
    let magnitude = value.abs().to_bits() as i64;
    i128::from(if value.is_sign_negative() { -magnitude } else { magnitude })
}

/// The inverse of [`float_ordinal`].
#[inline(always)]
pub(crate) fn ordinal_float(ordinal: i128) -> f64 {
    let ordinal = ordinal as i64;
    f64::from_bits(ordinal.unsigned_abs() | (ordinal & i64::MIN) as u64)
}

/// `value × 10^scale` to the nearest integer, ties to even, saturating. `scale` is not negative.
fn float_to_decimal(value: f64, scale: i8) -> i128 {
    if scale == 0 || value.is_infinite() {
        return value.round_ties_even() as i128;
    }
    if let Some(power) = EXACT_POWERS.get(scale as usize) {
        // The product is within 2^-8 of the true one, which settles all but near ties.
        let (product, nearest) = (value * power, (value * power).round_ties_even());
        if product.abs() < (1u64 << 45) as f64 && (product - nearest).abs() < 0.49 {
            return i128::from(nearest as i64);
        }
    }
    let digits = format!("{value:.0$}", scale as usize).replace('.', "");
    digits.parse().unwrap_or(if value < 0.0 { i128::MIN } else { i128::MAX })
}

/// `digits × 10^places` to the nearest integer, ties to even, saturating; and whether nothing was rounded off.
fn shift_decimal(digits: i128, places: i32) -> (i128, bool) {
    let power = 10i128.checked_pow(places.unsigned_abs());
    if places >= 0 {
        return (digits.saturating_mul(power.unwrap_or(i128::MAX)), true);
    }
    let Some(power) = power else { return (0, digits == 0) };
    let (floor, rest) = (digits.div_euclid(power), digits.rem_euclid(power));
    (floor + i128::from(rest + (floor & 1) > power / 2), rest == 0)
}

/// Checks that values of the type `found` can go on an axis of the type `expected`.
pub(super) fn check_type(axis: usize, expected: ValueType, found: ValueType) -> Result<(), Error> {
    if expected.accepts(found) { Ok(()) } else { Err(Error::TypeMismatch { axis, expected, found }) }
}

/// The type of two batches of one column, where `None` is that of nulls alone; or why they have none.
pub(crate) fn common_type(old: Option<ValueType>, new: Option<ValueType>) -> Result<Option<ValueType>, String> {
    match (old, new) {
        (Some(old), Some(new)) if old == new => Ok(Some(old)),
        (Some(old), Some(new)) if old.is_float() && new.is_float() => Ok(Some(ValueType::Float32)),
        (Some(old), Some(new)) => Err(format!("one batch holds {old} and another {new}: cast them to one type")),
        _ => Ok(old.or(new)),
    }
}

impl ValueType {
    #[inline(always)]
    pub(super) fn is_float(self) -> bool {
        matches!(self, Self::Float32 | Self::Float64)
    }

    pub(super) fn is_number(self) -> bool {
        self.is_float() || matches!(self, Self::Integer | Self::Decimal(_))
    }

    /// Whether values of the two types can be compared.
    pub(super) fn accepts(self, other: Self) -> bool {
        self.is_number() && other.is_number() || std::mem::discriminant(&self) == std::mem::discriminant(&other)
    }

    /// The type of an axis fitted to a column of this type.
    pub(super) fn for_axis(self) -> Self {
        if matches!(self, Self::Decimal(..=0)) { Self::Integer } else { self }
    }

    /// The digits after the point of a tick.
    pub(super) fn places(self) -> i8 {
        if let Self::Decimal(scale) = self { scale } else { 0 }
    }

    /// The ordinal of a float that is not NaN, and whether it is known to be exact.
    #[inline]
    pub(super) fn place_float(self, value: f64) -> (i128, bool) {
        if self.is_float() {
            return (float_ordinal(value), true);
        }
        (float_to_decimal(value, self.places()), value.trunc() == value)
    }

    /// The ordinal of `ticks` of the type `from`, and whether it is known to be exact. Numbers round to the
    /// nearest, so that the float 0.29 meets the decimal 0.29. Times round down, so that an evening keeps its date.
    #[inline]
    pub(super) fn place_ticks(self, ticks: i128, from: Self) -> (i128, bool) {
        match (self, from) {
            _ if self == from => (ticks, true),
            (Self::Timestamp(to), Self::Timestamp(from)) | (Self::Duration(to), Self::Duration(from)) => {
                let nanos = ticks.saturating_mul(from.nanos());
                (nanos.div_euclid(to.nanos()), nanos % to.nanos() == 0)
            }
            _ if self.is_float() => (float_ordinal(decimal_to_f64(ticks, from.places())), false),
            _ => shift_decimal(ticks, i32::from(self.places()) - i32::from(from.places())),
        }
    }

    /// Whether a column of the type `from` can have values that lie between two ticks of this type.
    pub(super) fn is_coarser_than(self, from: Self) -> bool {
        match (self, from) {
            (Self::Timestamp(to), Self::Timestamp(from)) | (Self::Duration(to), Self::Duration(from)) => {
                to.nanos() > from.nanos()
            }
            _ => self.is_number() && !self.is_float() && (from.is_float() || from.places() > self.places()),
        }
    }

    /// A value that this type [accepts](Self::accepts) and that is not NaN, in the terms of this type.
    pub(super) fn mark(self, value: &Value) -> Mark {
        match *value {
            Value::Text(ref text) => Mark::Text(head(text).to_vec()),
            Value::Float(float) => Mark::Ordinal(self.place_float(float).0),
            Value::Int(ticks)
            | Value::Decimal { digits: ticks, .. }
            | Value::Timestamp(ticks)
            | Value::Duration(ticks) => Mark::Ordinal(self.place_ticks(ticks, value.value_type()).0),
        }
    }

    /// Whether a mark can be a bound or a knot: anything but an infinity.
    pub(super) fn is_finite(self, mark: &Mark) -> bool {
        !self.is_float() || ordinal_float(mark.ordinal()).is_finite()
    }

    /// The value that a mark stands for.
    pub(super) fn value(self, mark: &Mark) -> Value {
        let ordinal = mark.ordinal();
        match self {
            Self::Float32 | Self::Float64 => Value::Float(ordinal_float(ordinal)),
            Self::Integer => Value::Int(ordinal),
            Self::Decimal(scale) => Value::Decimal { digits: ordinal, scale },
            Self::Timestamp(unit) => Value::Timestamp(ordinal.saturating_mul(unit.nanos())),
            Self::Duration(unit) => Value::Duration(ordinal.saturating_mul(unit.nanos())),
            Self::Text => Value::Text(mark.text().to_vec()),
        }
    }
}

impl Value {
    /// Whether this is plainly above a value of a comparable type. Neither is NaN.
    pub(super) fn exceeds(&self, other: &Self) -> bool {
        [self, other].map(|value| value.value_type().for_axis()).iter().any(|to| to.mark(self) > to.mark(other))
    }
}
