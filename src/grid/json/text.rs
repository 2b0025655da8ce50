//! Values as the strings of a saved file. A JSON number would not survive tools that read it as a double.

use crate::grid::convert::{Mark, TEXT_BYTES, float_ordinal, ordinal_float};
use crate::saved::damaged;
use crate::{Error, TimeUnit, Value, ValueType};

pub(super) fn parse_type(name: &str) -> Result<ValueType, Error> {
    use {TimeUnit::*, ValueType::*};
    let times = [Day, Second, Millisecond, Microsecond, Nanosecond].map(|unit| [Timestamp(unit), Duration(unit)]);
    let scale = name.strip_prefix("decimal(").and_then(|rest| rest.strip_suffix(')')?.parse().ok());
    let mut known =
        [Float32, Float64, Integer, Text].into_iter().chain(times.into_iter().flatten()).chain(scale.map(Decimal));
    known.find(|known| known.to_string() == name).ok_or_else(|| damaged(format!("unknown type {name:?}")))
}

/// A float in the fewest digits that give it back, ticks as an integer, or text with `%XX` for awkward bytes.
pub(super) fn print_mark(value_type: ValueType, mark: &Mark) -> String {
    match *mark {
        Mark::Ordinal(ordinal) if value_type.is_float() => format!("{:?}", ordinal_float(ordinal)),
        Mark::Ordinal(ticks) => ticks.to_string(),
        Mark::Text(ref bytes) => escape(bytes),
    }
}

pub(super) fn parse_mark(value_type: ValueType, text: &str) -> Result<Mark, Error> {
    let mark = match value_type {
        ValueType::Text => unescape(text).filter(|bytes| bytes.len() <= TEXT_BYTES).map(Mark::Text),
        _ if value_type.is_float() => {
            text.parse().ok().filter(|float: &f64| !float.is_nan()).map(float_ordinal).map(Mark::Ordinal)
        }
        _ => text.parse().ok().map(Mark::Ordinal),
    };
    mark.ok_or_else(|| damaged(format!("{text:?} is not a value of type {value_type}")))
}

/// A value of any type: the name of the type, and the value.
pub(super) fn print_value(value: &Value) -> [String; 2] {
    let value_type = value.value_type();
    [value_type.to_string(), print_mark(value_type, &value_type.mark(value))]
}

pub(super) fn parse_value([name, text]: &[String; 2]) -> Result<Value, Error> {
    let value_type = parse_type(name)?;
    Ok(value_type.value(&parse_mark(value_type, text)?))
}

fn escape(bytes: &[u8]) -> String {
    let mut text = String::new();
    for &byte in bytes {
        match byte {
            b' '..=b'~' if byte != b'%' => text.push(byte.into()),
            _ => text.push_str(&format!("%{byte:02X}")),
        }
    }
    text
}

fn unescape(text: &str) -> Option<Vec<u8>> {
    let mut parts = text.split('%');
    let mut bytes = parts.next()?.as_bytes().to_vec();
    for part in parts {
        let (hex, rest) = part.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(hex, 16).ok()?);
        bytes.extend(rest.bytes());
    }
    Some(bytes)
}
