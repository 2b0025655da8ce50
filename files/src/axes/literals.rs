//! Values that a user typed: bounds, and the corners of boxes.

use anyhow::{Context, Result, bail};
use arrow_cast::parse::string_to_time_nanoseconds;
use hcurve::{Value, ValueType};

use crate::options::AxisBounds;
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

/// The minimum and the maximum of each of `dims` axes, if it has them. Pass each to [`bound`] once its type is known.
pub fn bounds(given: &AxisBounds, dims: usize) -> Result<Vec<Option<[Value; 2]>>> {
    let pair = |item: &String| {
        let by_colon = || item.split_once(':').filter(|(_, max)| !max.contains(':'));
        item.split_once("..").or_else(by_colon).map(|(min, max)| [min.trim().into(), max.trim().into()])
    };
    Ok(match given {
        _ if given.is_empty() => vec![None; dims],
        AxisBounds::Values(values) if values.len() == dims => values.clone(),
        AxisBounds::Values(values) => bail!("there are {dims} axes, but `bounds` has the ends of {}", values.len()),
        AxisBounds::Text(items)
            if items.len() == dims && items.iter().all(|item| item.is_empty() || pair(item).is_some()) =>
        {
            items.iter().map(pair).collect()
        }
        AxisBounds::Text(items) if items.len() == 2 * dims && !items.iter().any(|item| item.contains("..")) => {
            (0..dims).map(|axis| Some([items[axis].as_str().into(), items[dims + axis].as_str().into()])).collect()
        }
        AxisBounds::Text(_) => bail!(
            "`bounds` needs MIN..MAX for each of the {dims} axes, such as -180..180, or else all {dims} minima and \
             then all {dims} maxima"
        ),
    })
}

/// A bound for an axis of the given type. Text is [parsed](parse), unless the axis holds text.
pub fn bound(value: Value, value_type: Option<ValueType>) -> Result<Value> {
    match value {
        Value::Text(text) if value_type != Some(ValueType::Text) => parse(&String::from_utf8_lossy(&text), value_type),
        value => Ok(value),
    }
}
