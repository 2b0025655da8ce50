//! The statistics that the log of a Delta table keeps of each file. Readers skip whole files by them.
//!
//! A bound that is left out only costs time, but a wrong one loses rows. So a column gets none where readers disagree.

use std::collections::BTreeMap;

use anyhow::Result;
use arrow_array::temporal_conversions::timestamp_us_to_datetime;
use arrow_schema::{DataType, Field, Fields, Schema};
use chrono::Datelike;
use hcurve::Value;
use parquet::file::metadata::ParquetMetaData;
use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};

use super::spark;
use super::statistics::{AxisRange, ranges};
use crate::base::plain;

/// A JSON object with a member for each column. Its values stay text, so that a decimal keeps all its digits.
type ByColumn = BTreeMap<String, Box<RawValue>>;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct DeltaStatistics {
    num_records: i64,
    min_values: ByColumn,
    max_values: ByColumn,
    null_count: ByColumn,
}

/// The `stats` of the action that adds the file with this `footer` and `schema` to a table.
///
/// The table keeps statistics of the columns and struct fields at the `described` paths.
pub fn statistics(footer: &ParquetMetaData, schema: &Schema, described: &[Vec<String>]) -> Result<String> {
    // Spark may have written early dates in another calendar than that of the log.
    let first_year = if spark::is_writer(schema.metadata()) { 1900 } else { 1 };
    let file = DeltaFile { footer, described, first_year };
    let [min_values, max_values, null_count] = file.of_fields(plain::schema(schema).fields(), &[]);
    let num_records = footer.file_metadata().num_rows();
    Ok(serde_json::to_string(&DeltaStatistics { num_records, min_values, max_values, null_count })?)
}

struct DeltaFile<'a> {
    footer: &'a ParquetMetaData,
    described: &'a [Vec<String>],
    /// Dates before this year get no bounds.
    first_year: i32,
}

impl DeltaFile<'_> {
    /// The minima, the maxima and the numbers of nulls of the `fields` of the struct at `parent`.
    fn of_fields(&self, fields: &Fields, parent: &[String]) -> [ByColumn; 3] {
        let nested = |object: ByColumn| to_raw_value(&object).ok().filter(|_| !object.is_empty());
        let mut all: [ByColumn; 3] = Default::default();
        for field in fields {
            let path = [parent, std::slice::from_ref(field.name())].concat();
            let values = match field.data_type() {
                DataType::Struct(inner) => self.of_fields(inner, &path).map(nested),
                _ if self.described.contains(&path) => self.of_leaf(field, &path),
                _ => continue,
            };
            for (object, value) in all.iter_mut().zip(values) {
                object.extend(value.map(|value| (field.name().clone(), value)));
            }
        }
        all
    }

    /// The minimum, the maximum and the number of nulls.
    fn of_leaf(&self, field: &Field, path: &[String]) -> [Option<Box<RawValue>>; 3] {
        let leaves = self.footer.file_metadata().schema_descr().columns();
        let Some(leaf) = leaves.iter().position(|leaf| leaf.path().parts() == path) else {
            return [None, None, None];
        };
        let nulls = self.footer.row_groups().iter().map(|group| group.column(leaf).statistics()?.null_count_opt());
        let nulls = nulls.sum::<Option<u64>>().and_then(|nulls| to_raw_value(&nulls).ok());
        // A group with a NaN has no bounds, and then the file has none.
        let range = ranges(self.footer, leaf, field).into_iter().flatten().reduce(AxisRange::join);
        let Some(AxisRange::Between([min, max])) = range else { return [None, None, nulls] };
        // Some readers put -0 below 0.
        let min = if matches!(min, Value::Float(0.0)) { Value::Float(-0.0) } else { min };
        let (min, max) = self.spell(&min, field.data_type()).zip(self.spell(&max, field.data_type())).unzip();
        [min, max, nulls]
    }

    /// A value as Delta's protocol spells it, if it has a spelling.
    fn spell(&self, value: &Value, data_type: &DataType) -> Option<Box<RawValue>> {
        match value {
            Value::Int(flag) if *data_type == DataType::Boolean => to_raw_value(&(*flag != 0)).ok(),
            Value::Float(float) if float.is_finite() => to_raw_value(float).ok(),
            Value::Int(_) | Value::Decimal { .. } => RawValue::from_string(value.to_string()).ok(),
            Value::Text(text) if data_type.is_string() => to_raw_value(std::str::from_utf8(text).ok()?).ok(),
            Value::Timestamp(nanos) if nanos % 1000 == 0 => {
                let time = timestamp_us_to_datetime(i64::try_from(nanos / 1000).ok()?)?;
                let text = match data_type {
                    DataType::Timestamp(_, None) => format!("{}T{}", time.date(), time.time()),
                    DataType::Timestamp(..) => format!("{}T{}Z", time.date(), time.time()),
                    _ => time.date().to_string(),
                };
                to_raw_value(&text).ok().filter(|_| (self.first_year..=9999).contains(&time.year()))
            }
            _ => None,
        }
    }
}
