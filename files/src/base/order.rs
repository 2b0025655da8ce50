//! The order of the values of one column, whose type may differ a little from file to file.

use std::cmp::Ordering;

use hcurve::Value;

/// Compares two values that are not NaN. It is exact for values of one type, and goes by doubles for other numbers.
pub fn compare(a: &Value, b: &Value) -> Ordering {
    match (a, b) {
        (Value::Text(a), Value::Text(b)) => a.cmp(b),
        (Value::Int(a), Value::Int(b))
        | (Value::Timestamp(a), Value::Timestamp(b))
        | (Value::Duration(a), Value::Duration(b)) => a.cmp(b),
        (Value::Decimal { digits: a, scale: own }, Value::Decimal { digits: b, scale }) if own == scale => a.cmp(b),
        _ => a.to_f64().partial_cmp(&b.to_f64()).unwrap_or(Ordering::Equal),
    }
}
