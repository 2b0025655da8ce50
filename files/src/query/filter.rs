//! The box's own filter: a comparison of a column with each side, which is exact and which the engine can evaluate.
//!
//! An engine casts the column and the literal to one type, and fails if a value overflows it. So where the column's
//! type is known, the side is first rounded into the box, to a value of that type.

use anyhow::{Result, bail};
use hcurve::{TimeUnit, Value, ValueType};

use super::sides::End;
use super::sql;
use super::sql_type::{DAY, MOST_DIGITS, SECOND, SqlType, uuid};
use crate::base::session::risk;

/// The first and the last time that DuckDB reads as 64 bits of nanoseconds: 1677-09-22 and 2262-04-11.
const NANOSECOND_TIMES: [i128; 2] = [-106_751 * DAY, i64::MAX as i128 - 1];

/// One side of a box, and the column that it applies to.
pub struct Comparison<'a> {
    /// The column in SQL.
    pub column: &'a str,
    pub end: End,
    pub side: &'a Value,
}

impl Comparison<'_> {
    /// True for the rows of a column of `sql_type` that are within the side.
    pub fn to_sql(&self, sql_type: SqlType) -> Result<String> {
        Ok(match *self.side {
            Value::Text(ref text) => self.text(text, sql_type)?,
            Value::Timestamp(nanos) => self.timestamp(nanos, sql_type)?,
            Value::Duration(nanos) => self.duration(nanos, sql_type)?,
            _ => self.number(sql_type),
        })
    }

    fn with(&self, literal: &str) -> String {
        format!("{} {} {literal}", self.column, self.end.operator())
    }

    /// The comparison with `ticks`, for a column whose values lie from `least` to `most`.
    fn within(&self, ticks: i128, [least, most]: [i128; 2], literal: impl FnOnce(i128) -> String) -> String {
        if (least..=most).contains(&ticks) {
            self.with(&literal(ticks))
        } else if (ticks < least) == (self.end == End::Low) {
            format!("{} IS NOT NULL", self.column)
        } else {
            "FALSE".into()
        }
    }

    fn number(&self, sql_type: SqlType) -> String {
        let nearest = self.side.to_f64().unwrap_or(f64::NAN);
        match (sql_type, self.side) {
            (SqlType::Boolean, _) => {
                let whole = if self.end == End::Low { nearest.ceil() } else { nearest.floor() };
                self.within(whole as i128, [0, 1], |truth| if truth == 1 { "TRUE" } else { "FALSE" }.into())
            }
            (_, Value::Float(_)) => self.with(&double(nearest)),
            (SqlType::Integer, _) => self.with(&self.digits_at(0).to_string()),
            (SqlType::Decimal { precision, scale }, _) => {
                let most = 10i128.pow(precision.into()) - 1;
                self.within(self.digits_at(scale), [-most, most], |digits| decimal(digits, scale))
            }
            (SqlType::Like(ValueType::Integer | ValueType::Decimal(_)), _) => {
                let (digits, scale) = digits_and_scale(self.side);
                self.with(&decimal(digits, scale))
            }
            _ if converts_exactly(self.side) => self.with(&self.side.to_string()),
            _ => self.with(&double(nearest)),
        }
    }

    /// The side, rounded into the box, in steps of `10^-scale`. It saturates.
    fn digits_at(&self, scale: i8) -> i128 {
        let (digits, own_scale) = digits_and_scale(self.side);
        let power = 10i128.saturating_pow(scale.abs_diff(own_scale).into());
        if scale >= own_scale { digits.saturating_mul(power) } else { self.end.inward(digits, power) }
    }

    fn timestamp(&self, nanos: i128, sql_type: SqlType) -> Result<String> {
        let in_utc = |nanos| sql::string(&format!("{}+00:00", date_and_time(nanos)));
        Ok(match sql_type {
            SqlType::Date => self.with(&format!("DATE '{}'", Value::Timestamp(self.end.inward(nanos, DAY) * DAY))),
            // Engines differ in their names for nanoseconds, so the column gives the literal its type.
            SqlType::Timestamp { tick: 1, .. } => self.within(nanos, NANOSECOND_TIMES, in_utc),
            SqlType::Timestamp { tick, zoned } => {
                let nanos = self.end.inward(nanos, tick) * tick;
                self.with(&match zoned {
                    true => format!("TIMESTAMP WITH TIME ZONE {}", in_utc(nanos)),
                    false => format!("TIMESTAMP '{}'", date_and_time(nanos)),
                })
            }
            // A bare date also compares rightly with the text that SQLite stores dates as.
            SqlType::Like(ValueType::Timestamp(TimeUnit::Day)) if nanos % DAY == 0 => {
                self.with(&sql::string(&Value::Timestamp(nanos).to_string()))
            }
            // The column may be of dates, or of times with or without a zone, and gives the literal its type.
            SqlType::Like(value_type) => {
                risk(
                    "a saved grid does not say how the times are stored, and the condition loses rows if they are \
                     text, as in SQLite; pass `keys_only`, name the sorted file instead of the grid",
                )?;
                let [least, most] = match value_type {
                    ValueType::Timestamp(TimeUnit::Nanosecond) => NANOSECOND_TIMES,
                    _ => [i128::MIN, i128::MAX],
                };
                let nanos = self.end.outer(nanos, nanos.clamp(least, most));
                let (term, midnight) = (self.within(nanos, [least, most], in_utc), nanos - nanos.rem_euclid(DAY));
                // As a date, the literal loses its time, which would let the whole of that day in.
                match self.end == End::Low && (least..nanos).contains(&midnight) {
                    true => format!("{term} AND {} > {}", self.column, in_utc(midnight)),
                    false => term,
                }
            }
            _ => bail!("the column does not hold dates or times"),
        })
    }

    fn duration(&self, nanos: i128, sql_type: SqlType) -> Result<String> {
        Ok(match sql_type {
            SqlType::Count { tick } => self.with(&self.end.inward(nanos, tick).to_string()),
            SqlType::Interval { tick } => {
                // An interval counts microseconds.
                let tick = tick.max(1_000);
                self.with(&format!("INTERVAL '{} seconds'", decimal(self.end.inward(nanos, tick) * tick, 9)))
            }
            SqlType::Time { tick } => self.within(self.end.inward(nanos, tick) * tick, [0, DAY - 1], |nanos| {
                format!("{}'{}'", if tick == 1 { "" } else { "TIME " }, time_of_day(nanos))
            }),
            _ => bail!(
                "a saved grid does not say whether the column holds times of day or durations; name the sorted file \
                 instead of the grid, or pass `keys_only`"
            ),
        })
    }

    fn text(&self, text: &[u8], sql_type: SqlType) -> Result<String> {
        let string = sql::string(&String::from_utf8_lossy(text));
        let is_same_as_bytes = text.iter().all(|&byte| (b' '..=b'~').contains(&byte) && byte != b'\\');
        Ok(match sql_type {
            SqlType::Uuid if uuid(text).is_none() => {
                bail!("{string} is not a UUID such as 123e4567-e89b-12d3-a456-426614174000")
            }
            SqlType::Blob => self.with(&format!("unhex('{}')", sql::hex(text))),
            // The column may hold strings or bytes. Hexadecimal digits compare in the same order as both.
            SqlType::Like(_) if !is_same_as_bytes => {
                format!("hex({}) {} '{}'", self.column, self.end.operator(), sql::hex(text))
            }
            _ => self.with(&string),
        })
    }
}

fn digits_and_scale(exact: &Value) -> (i128, i8) {
    match *exact {
        Value::Decimal { digits, scale } => (digits, scale),
        Value::Int(digits) => (digits, 0),
        _ => unreachable!("the side is an integer or a decimal"),
    }
}

/// An engine reads 0.1 as a decimal, and divides its digits by a power of ten. That gives the nearest double only if
/// both are doubles themselves.
fn converts_exactly(exact: &Value) -> bool {
    const LAST_EXACT_POWER: i8 = 22;
    let (digits, scale) = digits_and_scale(exact);
    digits.unsigned_abs() < 1 << f64::MANTISSA_DIGITS && scale <= LAST_EXACT_POWER
}

/// With an exponent, a literal is a double.
fn double(number: f64) -> String {
    match number.is_infinite() {
        true => format!("CAST('{}Infinity' AS DOUBLE)", if number < 0.0 { "-" } else { "" }),
        false => format!("{number:e}"),
    }
}

/// `digits / 10^scale`, without the zeros at its end.
fn decimal(mut digits: i128, mut scale: i8) -> String {
    while scale > 0 && digits % 10 == 0 {
        (digits, scale) = (digits / 10, scale - 1);
    }
    let text = Value::Decimal { digits, scale }.to_string();
    // With the zero before the point this would be one digit too many, and a double.
    if scale == MOST_DIGITS as i8 { format!("CAST('{text}' AS DECIMAL({MOST_DIGITS}, {scale}))") } else { text }
}

fn date_and_time(nanos: i128) -> String {
    let time = nanos.rem_euclid(DAY);
    format!("{} {}", Value::Timestamp(nanos - time), time_of_day(time))
}

fn time_of_day(nanos: i128) -> String {
    let (seconds, fraction) = (nanos / SECOND, format!(".{:09}", nanos % SECOND));
    let fraction = fraction.trim_end_matches('0').trim_end_matches('.');
    format!("{:02}:{:02}:{:02}{fraction}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}
