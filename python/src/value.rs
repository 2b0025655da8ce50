//! Single values, and the types of ticks, from the forms that `_values.py` gives them.

use hcurve::{TimeUnit, Value, ValueType};
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};

/// The name of a kind of value, and its content.
pub type Tagged<'py> = (PyBackedStr, Bound<'py, PyAny>);

pub fn value((kind, content): &Tagged) -> PyResult<Value> {
    Ok(match &**kind {
        "integer" => Value::Int(content.extract()?),
        "float" => Value::Float(content.extract()?),
        "decimal" => content.extract().map(|(digits, scale)| Value::Decimal { digits, scale })?,
        "timestamp" => Value::Timestamp(content.extract()?),
        "duration" => Value::Duration(content.extract()?),
        _ => Value::Text(content.extract::<PyBackedBytes>()?.to_vec()),
    })
}

/// The minimum and the maximum of an axis, if it has bounds.
pub fn bounds(ends: Option<[Tagged; 2]>) -> PyResult<Option<[Value; 2]>> {
    ends.map(|[min, max]| Ok([value(&min)?, value(&max)?])).transpose()
}

/// What integers stand for: decimals of a scale, or timestamps or durations in one of NumPy's units.
pub fn tick_type((kind, content): Tagged) -> PyResult<ValueType> {
    if kind == "decimal" {
        return content.extract().map(ValueType::Decimal);
    }
    let unit = match &*content.extract::<PyBackedStr>()? {
        "D" => TimeUnit::Day,
        "s" => TimeUnit::Second,
        "ms" => TimeUnit::Millisecond,
        "us" => TimeUnit::Microsecond,
        "ns" => TimeUnit::Nanosecond,
        _ => unreachable!("the package converts times to one of these units"),
    };
    Ok(if kind == "timestamp" { ValueType::Timestamp(unit) } else { ValueType::Duration(unit) })
}
