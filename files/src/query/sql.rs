//! Pieces of SQL, in the standard's spelling where it has one that DuckDB takes.

use std::ops::RangeInclusive;

use arrow_schema::DataType;
use hcurve::{Curve, Value};

/// A column, or a field inside one.
pub fn column(path: &[String]) -> String {
    path.iter().map(|name| quoted(name, "\"")).collect::<Vec<_>>().join(".")
}

fn quoted(text: &str, quote: &str) -> String {
    format!("{quote}{}{quote}", text.replace(quote, &quote.repeat(2)))
}

/// True for the keys in `ranges`.
pub fn key_ranges(key_column: &str, curve: &Curve, ranges: &[RangeInclusive<u128>]) -> String {
    let name = quoted(key_column, "\"");
    let key = |key: &u128| match hcurve::arrow::key_type(curve) {
        DataType::FixedSizeBinary(bytes) => format!("unhex('{key:00$x}')", 2 * bytes as usize),
        _ => key.to_string(),
    };
    let between =
        |range: &RangeInclusive<u128>| format!("{name} BETWEEN {} AND {}", key(range.start()), key(range.end()));
    any_of(&ranges.iter().map(between).collect::<Vec<_>>())
}

/// Long lists are nested, since engines limit the depth of an expression.
fn any_of(terms: &[String]) -> String {
    const FLAT: usize = 64;
    match terms.len() {
        0 => "FALSE".into(),
        1..=FLAT => format!("({})", terms.join(" OR ")),
        _ => any_of(&terms.chunks(FLAT).map(any_of).collect::<Vec<_>>()),
    }
}

/// A side of a box, which the user typed as `text`, to compare with a column of `data_type` if that is known.
pub fn literal(value: &Value, text: &str, data_type: Option<&DataType>) -> String {
    match (value, data_type) {
        (Value::Text(_), _) => quoted(text, "'"),
        (Value::Timestamp(nanos), _) => {
            let time = value.to_string().replace('T', " ");
            match data_type {
                Some(DataType::Timestamp(_, Some(_))) => {
                    format!(
                        "TIMESTAMP WITH TIME ZONE '{time}{}+00:00'",
                        if time.contains(' ') { "" } else { " 00:00:00" }
                    )
                }
                _ if nanos % 1000 != 0 => format!("TIMESTAMP_NS '{time}'"),
                _ => format!("TIMESTAMP '{time}'"),
            }
        }
        (Value::Duration(nanos), Some(DataType::Time32(_) | DataType::Time64(_))) => {
            let (seconds, fraction) = (nanos / 1_000_000_000, nanos % 1_000_000_000);
            format!("TIME '{:02}:{:02}:{:02}.{fraction:09}'", seconds / 3600, seconds / 60 % 60, seconds % 60)
        }
        // Parquet stores a duration as a count of its unit.
        (Value::Duration(nanos), Some(DataType::Duration(unit))) => {
            use arrow_schema::TimeUnit::*;
            let scale = [Nanosecond, Microsecond, Millisecond, Second].iter().position(|each| each == unit);
            Value::Decimal { digits: *nanos, scale: 3 * scale.unwrap_or(0) as i8 }.to_string()
        }
        (Value::Duration(nanos), _) => format!("INTERVAL '{} seconds'", Value::Decimal { digits: *nanos, scale: 9 }),
        (Value::Int(truth @ (0 | 1)), Some(DataType::Boolean)) => (*truth == 1).to_string().to_uppercase(),
        (Value::Float(number), _) if number.is_infinite() => {
            format!("CAST('{}Infinity' AS DOUBLE)", if *number < 0.0 { "-" } else { "" })
        }
        // An engine reads 0.1 as a decimal, and does not always round a long one to the nearest double. 0.1e0 is a double.
        (Value::Decimal { digits, .. }, None | Some(DataType::Float64)) if digits.unsigned_abs() >= 1 << 53 => {
            format!("{value}e0")
        }
        _ => value.to_string(),
    }
}
