//! Values that a user typed: bounds, and the corners of boxes.

use anyhow::{Context, Result, bail};
use arrow_cast::parse::string_to_time_nanoseconds;
use hcurve::{Value, ValueType};

use crate::text::{boolean, timestamp};

/// Reads a value for an axis of the given type, or of any type if the column holds only nulls.
pub fn parse(text: &str, value_type: Option<ValueType>) -> Result<Value> {
    let time = || timestamp(text).map(Value::Timestamp);
    let number = || text.parse().ok().or(boolean(text).map(Value::from));
    match value_type {
        None => Ok(number().or_else(time).unwrap_or_else(|| text.into())),
        Some(ValueType::Text) => Ok(text.into()),
        Some(ValueType::Timestamp(_)) => {
            time().with_context(|| format!("{text:?} is not a date or time such as 2024-05-31 or 2024-05-31T08:30:00Z"))
        }
        Some(ValueType::Duration(_)) => {
            let nanos = match text.parse() {
                Ok(Value::Int(seconds)) => seconds.checked_mul(1_000_000_000),
                Ok(Value::Decimal { digits, scale: scale @ 0..=9 }) => digits.checked_mul(10i128.pow(9 - scale as u32)),
                _ => string_to_time_nanoseconds(text).ok().map(i128::from),
            };
            nanos
                .map(Value::Duration)
                .with_context(|| format!("{text:?} is not a time such as 08:30:00, or a number of seconds"))
        }
        Some(_) => number().with_context(|| format!("{text:?} is not a number")),
    }
}

/// The text of each axis's bounds: `MIN..MAX` for each (nothing, to fit it), or all minima and then all maxima.
pub fn bounds(items: &[String], dims: usize) -> Result<Vec<Option<[&str; 2]>>> {
    fn pair(item: &str) -> Option<[&str; 2]> {
        let by_colon = || item.split_once(':').filter(|(_, max)| !max.contains(':'));
        item.split_once("..").or_else(by_colon).map(|(min, max)| [min.trim(), max.trim()])
    }
    if items.is_empty() {
        Ok(vec![None; dims])
    } else if items.len() == dims && items.iter().all(|item| item.is_empty() || pair(item).is_some()) {
        Ok(items.iter().map(|item| pair(item)).collect())
    } else if items.len() == 2 * dims && !items.iter().any(|item| item.contains("..")) {
        Ok((0..dims).map(|axis| Some([items[axis].as_str(), items[dims + axis].as_str()])).collect())
    } else {
        bail!(
            "`bounds` needs MIN..MAX for each of the {dims} axes, such as -180..180, or else all {dims} minima and \
             then all {dims} maxima"
        )
    }
}
