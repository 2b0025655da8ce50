//! The type of a text column that serves as an axis, and its values in that type.

use std::borrow::Cow;
use std::sync::Arc;

use anyhow::{Result, bail};
use arrow_array::cast::AsArray;
use arrow_array::timezone::Tz;
use arrow_array::types::{
    Date32Type, Float64Type, Int64Type, TimestampMicrosecondType, TimestampNanosecondType, UInt64Type,
};
use arrow_array::{ArrayRef, ArrowPrimitiveType, BooleanArray, PrimitiveArray, StringArray};
use arrow_cast::parse::{Parser, string_to_datetime};
use arrow_schema::{DataType, TimeUnit};

use super::records::{unquote, unquote_column};
use crate::base::row_error::RowError;
use crate::base::words::excerpt;
use crate::read::chunk::Chunk;

/// Spellings of a missing number or time.
const MISSING: [&str; 7] = ["", "na", "n/a", "#n/a", "null", "none", "\\n"];

/// What the values of a column look like. Surveys of chunks add up to that of the file.
#[derive(Default)]
pub struct Survey {
    numbers: Seen,
    times: Seen,
    booleans: Seen,
    words: Seen,
    points: Seen,
    commas: Seen,
    fractional: bool,
    negative: bool,
    past_i64: bool,
    clock: bool,
    zoned: bool,
    nanoseconds: bool,
}

/// How many values of a sort there were, and the place and text of the first.
#[derive(Default)]
struct Seen {
    count: u64,
    first: Option<(String, String)>,
}

impl Seen {
    fn add(&mut self, other: Self) {
        self.count += other.count;
        self.first = self.first.take().or(other.first);
    }
}

impl Survey {
    /// Looks at the fields of one chunk.
    pub fn of(chunk: &Chunk, fields: &ArrayRef) -> Self {
        let mut survey = Self::default();
        for (row, field) in fields.as_string::<i32>().iter().enumerate() {
            let value = unquote(field.unwrap_or_default());
            let value = value.trim();
            let see = |seen: &mut Seen| {
                seen.count += 1;
                seen.first.get_or_insert_with(|| (chunk.place(row), excerpt(value)));
            };
            let number = normalise(value);
            if let Ok(integer) = number.parse::<i128>() {
                see(&mut survey.numbers);
                survey.negative |= integer < 0;
                survey.past_i64 |= integer > i64::MAX.into();
                survey.fractional |= integer < i64::MIN.into() || integer > u64::MAX.into();
            } else if number.parse::<f64>().is_ok() {
                see(&mut survey.numbers);
                survey.fractional = true;
                if value.contains(',') {
                    see(&mut survey.commas);
                } else if value.contains('.') {
                    see(&mut survey.points);
                }
            } else if is_missing(value) {
            } else if boolean(value).is_some() {
                see(&mut survey.booleans);
            } else if let Some(nanos) = timestamp(value) {
                see(&mut survey.times);
                let clock = &value[10..];
                survey.clock |= !clock.is_empty();
                survey.zoned |=
                    clock.get(1..).is_some_and(|clock| !clock.bytes().all(|b| b"0123456789:.".contains(&b)));
                survey.nanoseconds |= nanos % 1000 != 0;
            } else {
                see(&mut survey.words);
            }
        }
        survey
    }

    /// Adds the survey of later rows.
    pub fn add(&mut self, other: Self) {
        self.numbers.add(other.numbers);
        self.times.add(other.times);
        self.booleans.add(other.booleans);
        self.words.add(other.words);
        self.points.add(other.points);
        self.commas.add(other.commas);
        self.fractional |= other.fractional;
        self.negative |= other.negative;
        self.past_i64 |= other.past_i64;
        self.clock |= other.clock;
        self.zoned |= other.zoned;
        self.nanoseconds |= other.nanoseconds;
    }

    /// The place and text of the first value that makes this a text column.
    pub fn first_word(&self) -> Option<&(String, String)> {
        self.words.first.as_ref()
    }

    /// The type of the column `name`. A column is text if most of it is, and otherwise must be of one sort.
    ///
    /// `decimal_comma` is what the user said, or None if semicolons leave both marks open.
    pub fn data_type(&self, name: &str, decimal_comma: Option<bool>) -> Result<DataType> {
        let sorts =
            [(&self.words, ""), (&self.booleans, "booleans"), (&self.times, "times"), (&self.numbers, "numbers")];
        let (most, plural) = sorts.into_iter().max_by_key(|(seen, _)| seen.count).expect("there are four");
        if most.count == 0 {
            return Ok(DataType::Null);
        } else if plural.is_empty() {
            return Ok(DataType::Utf8);
        }
        if let Some((place, value)) =
            sorts.iter().filter(|sort| sort.1 != plural).find_map(|sort| sort.0.first.as_ref())
        {
            bail!(
                "{place}: column {name:?} holds {plural}, but here {value}; correct it, or name the column in `text`"
            );
        }
        match (decimal_comma, &self.commas.first, &self.points.first) {
            (Some(false), Some((place, value)), _) => {
                bail!("{place}: column {name:?} has {value}; if that comma is the decimal mark, pass `decimal_comma`")
            }
            (Some(true), _, Some((place, value))) | (None, Some(_), Some((place, value))) => {
                bail!("{place}: column {name:?} has decimal commas, so the point in {value} is ambiguous")
            }
            _ => {}
        }
        let unit = if self.nanoseconds { TimeUnit::Nanosecond } else { TimeUnit::Microsecond };
        Ok(match plural {
            "booleans" => DataType::Boolean,
            "times" if self.clock => DataType::Timestamp(unit, self.zoned.then(|| "UTC".into())),
            "times" => DataType::Date32,
            _ if self.fractional || (self.past_i64 && self.negative) => DataType::Float64,
            _ if self.past_i64 => DataType::UInt64,
            _ => DataType::Int64,
        })
    }
}

/// The values of fields as written, in a type that [`Survey::data_type`] gave.
pub fn parse(fields: &ArrayRef, data_type: &DataType) -> Result<ArrayRef> {
    fn primitive<T: ArrowPrimitiveType>(
        fields: &StringArray,
        data_type: &DataType,
        parse: impl Fn(&str) -> Option<T::Native>,
    ) -> Result<ArrayRef> {
        Ok(Arc::new(each::<_, PrimitiveArray<T>>(fields, data_type, parse)?.with_data_type(data_type.clone())))
    }
    let text = fields.as_string::<i32>();
    match data_type {
        DataType::Int64 => primitive::<Int64Type>(text, data_type, |value| normalise(value).parse().ok()),
        DataType::UInt64 => primitive::<UInt64Type>(text, data_type, |value| normalise(value).parse().ok()),
        DataType::Float64 => primitive::<Float64Type>(text, data_type, |value| normalise(value).parse().ok()),
        DataType::Date32 => primitive::<Date32Type>(text, data_type, Date32Type::parse),
        DataType::Timestamp(TimeUnit::Nanosecond, _) => {
            primitive::<TimestampNanosecondType>(text, data_type, |value| timestamp(value)?.try_into().ok())
        }
        DataType::Timestamp(..) => {
            primitive::<TimestampMicrosecondType>(text, data_type, |value| (timestamp(value)? / 1000).try_into().ok())
        }
        DataType::Null => Ok(arrow_array::new_null_array(data_type, fields.len())),
        DataType::Boolean => Ok(Arc::new(each::<_, BooleanArray>(text, data_type, boolean)?)),
        _ => Ok(unquote_column(fields)),
    }
}

fn each<V, A: FromIterator<Option<V>>>(
    fields: &StringArray,
    data_type: &DataType,
    parse: impl Fn(&str) -> Option<V>,
) -> Result<A> {
    let values = fields.iter().enumerate().map(|(row, field)| {
        let value = unquote(field.unwrap_or_default());
        match parse(value.trim()) {
            None if !is_missing(value.trim()) => {
                Err(RowError::new(row, format!("{} does not fit {data_type}", excerpt(&value))))
            }
            parsed => Ok(parsed),
        }
    });
    Ok(values.collect::<Result<A, _>>()?)
}

/// Whether the text stands for no value in a column that is not text.
pub fn is_missing(value: &str) -> bool {
    MISSING.iter().any(|missing| value.eq_ignore_ascii_case(missing))
}

/// A number as Rust parses it: with a decimal point and a hyphen for the minus sign.
fn normalise(value: &str) -> Cow<'_, str> {
    if value.bytes().all(|byte| byte != b',' && byte.is_ascii()) {
        return value.into();
    }
    value.replace(',', ".").replace('\u{2212}', "-").into()
}

/// `true` or `false`, in any letter case.
pub fn boolean(value: &str) -> Option<bool> {
    [false, true].into_iter().find(|&truth| value.eq_ignore_ascii_case(if truth { "true" } else { "false" }))
}

/// Nanoseconds since 1970 of an ISO 8601 date or time. One without a zone counts as UTC.
pub fn timestamp(value: &str) -> Option<i128> {
    if value.as_bytes().get(4) != Some(&b'-') || !value.is_ascii() {
        return None;
    }
    let time = string_to_datetime(&"+00:00".parse::<Tz>().ok()?, value).ok()?;
    Some(i128::from(time.timestamp()) * 1_000_000_000 + i128::from(time.timestamp_subsec_nanos()))
}
