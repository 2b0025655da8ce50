//! Single values, and the types of ticks, from the forms that `_values.py` gives them.

use hcurve::{TimeUnit, Value, ValueType};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};

use crate::error::raise;

/// The name of a kind of value, and its content.
pub type Tagged<'py> = (PyBackedStr, Bound<'py, PyAny>);

pub fn value((tag, content): &Tagged) -> PyResult<Value> {
    Ok(match &**tag {
        "float" => Value::Float(content.extract()?),
        "timestamp" => Value::Timestamp(content.extract()?),
        "duration" => Value::Duration(content.extract()?),
        "text" => Value::Text(content.extract::<PyBackedBytes>()?.to_vec()),
        _ => content.extract::<PyBackedStr>()?.parse().map_err(raise)?,
    })
}

/// Reads `decimal 2`, or `timestamp` or `duration` with one of NumPy's units, as in `timestamp ms`.
pub fn tick_type(text: &str) -> PyResult<ValueType> {
    let unit = |name| match name {
        "D" => Some(TimeUnit::Day),
        "s" => Some(TimeUnit::Second),
        "ms" => Some(TimeUnit::Millisecond),
        "us" => Some(TimeUnit::Microsecond),
        "ns" => Some(TimeUnit::Nanosecond),
        _ => None,
    };
    let parsed = match text.split_once(' ') {
        Some(("decimal", scale)) => scale.parse().ok().map(ValueType::Decimal),
        Some(("timestamp", name)) => unit(name).map(ValueType::Timestamp),
        Some(("duration", name)) => unit(name).map(ValueType::Duration),
        _ => None,
    };
    parsed.ok_or_else(|| PyValueError::new_err(format!("values of type {text} cannot be an axis")))
}
