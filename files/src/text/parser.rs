//! Makes an array of a column of text, by the reading that its survey settled on.

use std::sync::Arc;

use anyhow::Result;
use arrow_array::{ArrayRef, BooleanArray, StringArray, make_array, new_null_array};
use arrow_buffer::{ArrowNativeType, MutableBuffer, NullBufferBuilder};
use arrow_data::ArrayData;
use arrow_schema::{DataType, TimeUnit};

use super::conventions::Reading;
use super::number::{Mark, Numeral, plain_spelling, small_integer};
use super::time::{Moment, time_of_day};
use super::words::{boolean, is_missing};
use crate::base::row_error::RowError;
use crate::base::words::excerpt;

/// The values of a column of strings. The error for one that does not fit is a [`RowError`].
pub fn parse(strings: &StringArray, reading: &Reading) -> Result<ArrayRef> {
    let mut parser = Parser::new(reading.clone(), strings.iter().len());
    parser.extend(strings.iter().map(Option::unwrap_or_default))?;
    parser.finish()
}

/// Builds an array of any type but text.
pub struct Parser {
    /// How it reads the values.
    pub reading: Reading,
    /// A boolean takes a byte here.
    values: MutableBuffer,
    rows: usize,
    /// Filled only as far as the last null.
    nulls: NullBufferBuilder,
}

impl Parser {
    /// With room for `rows`.
    pub fn new(reading: Reading, rows: usize) -> Self {
        let values = MutableBuffer::new(rows * reading.data_type.primitive_width().unwrap_or(1));
        Self { reading, values, rows: 0, nulls: NullBufferBuilder::new(rows) }
    }

    /// Appends values without their quotes. The row of an error counts from the first of these.
    pub fn extend<'a>(&mut self, values: impl Iterator<Item = &'a str>) -> Result<(), RowError> {
        let Reading { mark, order, .. } = self.reading;
        let moment = |value: &str| Moment::iso(value).or_else(|| Moment::parse(value));
        match self.reading.data_type {
            DataType::Int64 => {
                self.fill(values, |value| small_integer(value).or_else(|| scaled(value, mark, 0)?.try_into().ok()))
            }
            DataType::UInt64 => self.fill(values, |value| u64::try_from(scaled(value, mark, 0)?).ok()),
            DataType::Decimal128(_, scale) => self.fill(values, |value| scaled(value, mark, scale)),
            DataType::Float64 => self.fill(values, |value| double(value, mark)),
            DataType::Date32 => {
                self.fill(values, |value| moment(value).filter(|m| m.clock.is_none())?.days[order as usize])
            }
            DataType::Timestamp(TimeUnit::Nanosecond, _) => {
                self.fill(values, |value| i64::try_from(moment(value)?.nanos(order)?).ok())
            }
            DataType::Timestamp(..) => self.fill(values, |value| moment(value)?.micros(order)),
            DataType::Time64(TimeUnit::Nanosecond) => self.fill(values, time_of_day),
            DataType::Time64(_) => self.fill(values, |value| Some(time_of_day(value)? / 1000)),
            DataType::Boolean => self.fill(values, |value| boolean(value).map(u8::from)),
            _ => self.fill(values, |_| None::<u8>),
        }
    }

    #[inline]
    fn fill<'a, T: ArrowNativeType>(
        &mut self,
        values: impl Iterator<Item = &'a str>,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<(), RowError> {
        // A `for` loop would call a `next` that all types share, and that is too widely used to be inlined.
        values.enumerate().try_for_each(|(index, value)| {
            let parsed = match parse(value) {
                Some(parsed) => parsed,
                None => self.padded_or_missing(index, value, &parse)?,
            };
            self.values.push(parsed);
            self.rows += 1;
            Ok(())
        })
    }

    #[cold]
    fn padded_or_missing<T: Default>(
        &mut self,
        index: usize,
        value: &str,
        parse: &dyn Fn(&str) -> Option<T>,
    ) -> Result<T, RowError> {
        if is_missing(value.trim()) {
            self.nulls.append_n_non_nulls(self.rows - self.nulls.len());
            self.nulls.append_null();
            return Ok(T::default());
        }
        let misfit =
            || RowError::new(index, format!("{} does not fit the type {}", excerpt(value), self.reading.data_type));
        parse(value.trim()).ok_or_else(misfit)
    }

    /// The array.
    pub fn finish(mut self) -> Result<ArrayRef> {
        self.nulls.append_n_non_nulls(self.rows - self.nulls.len());
        let nulls = self.nulls.finish();
        Ok(match self.reading.data_type {
            DataType::Null => new_null_array(&DataType::Null, self.rows),
            DataType::Boolean => {
                Arc::new(BooleanArray::new(self.values.iter().map(|&byte| byte != 0).collect(), nulls))
            }
            other => make_array(
                ArrayData::builder(other).len(self.rows).add_buffer(self.values.into()).nulls(nulls).build()?,
            ),
        })
    }
}

#[inline]
fn double(value: &str, mark: Mark) -> Option<f64> {
    match Numeral::scan(value).filter(|numeral| numeral.mark != Some(mark.other())) {
        Some(numeral) => Some(numeral.to_f64()),
        None => plain_spelling(value, mark)?.parse().ok(),
    }
}

fn scaled(value: &str, mark: Mark, scale: i8) -> Option<i128> {
    match Numeral::scan(value).filter(|numeral| numeral.mark != Some(mark.other())) {
        Some(numeral) => numeral.to_scaled(scale),
        None => Numeral::scan(&plain_spelling(value, mark)?)?.to_scaled(scale),
    }
}
