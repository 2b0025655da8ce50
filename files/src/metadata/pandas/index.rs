//! Indexes that belong to the positions of rows. They must become columns before the rows move.

use arrow_schema::{DataType, Field, Schema};
use serde_json::Value;

use super::frame::{Frame, KEY};
use crate::base::columns::same_name;

/// The column in which pandas stores an index that has no name.
pub const UNNAMED_INDEX: &str = "__index_level_0__";

/// A level of an index that is stored only as its first value and its step, and so belongs to positions and not to
/// rows.
#[derive(Clone)]
pub struct RangeIndex {
    /// The value of the first row.
    pub start: i64,
    /// What each row adds.
    pub step: i64,
    /// The name of a column that could hold it.
    pub column: String,
    /// Whether it only numbers the rows, as pandas does for any file without an index.
    pub is_default: bool,
    /// The name that the user gave it, or null.
    pub label: Value,
    level: usize,
}

impl RangeIndex {
    /// The levels that are ranges, in a file of `rows` rows. `key_column` is a name that their columns cannot have.
    pub fn all_of(schema: &Schema, rows: u64, key_column: &str) -> Vec<Self> {
        let frame = schema.metadata().get(KEY).and_then(|text| Frame::parse(text)).unwrap_or_default();
        let taken = || schema.fields().iter().map(|field| field.name().as_str()).chain([key_column]);
        let is_free = |name: &&str| !taken().any(|taken| same_name(taken, name));
        let of_level = |(level, range): (usize, &Value)| {
            let [start, stop, step] = ["start", "stop", "step"].map(|member| range.get(member).and_then(Value::as_i64));
            let (start, stop, step) = (start?, stop?, step.filter(|&step| step != 0)?);
            let span = (i128::from(stop) - i128::from(start)) * i128::from(step.signum());
            let len = span.max(0).unsigned_abs().div_ceil(step.unsigned_abs().into());
            let label = range["name"].clone();
            let column = label.as_str().filter(is_free).map_or_else(|| format!("__index_level_{level}__"), Into::into);
            let is_default = (start, step) == (0, 1) && label.is_null() && frame.index_columns.len() == 1;
            // pandas ignores a range of another length.
            (len == rows.into()).then_some(Self { start, step, column, is_default, level, label })
        };
        frame.index_columns.iter().enumerate().filter_map(of_level).collect()
    }
}

/// The metadata `text` with each of its `ranges` as the column that could hold it. Ranges that pandas ignores are gone.
pub fn without_ranges(text: &str, ranges: &[RangeIndex]) -> Option<String> {
    let mut frame = Frame::parse(text)?;
    for range in ranges {
        if frame.position(&range.column).is_none() {
            frame.index_columns[range.level] = range.column.as_str().into();
            frame.describe(&Field::new(&range.column, DataType::Int64, false), range.label.clone());
        }
    }
    frame.index_columns.retain(Value::is_string);
    Some(frame.to_text())
}
