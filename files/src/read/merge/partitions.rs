//! Columns whose values are in the names of folders.
//!
//! As in CSV, a column gets a type only if that changes no value: `0123` and `123` are two partitions, and stay text.

use std::sync::Arc;

use anyhow::{Context, Result};
use arrow_array::{Array, ArrayRef, StringArray};
use arrow_schema::{DataType, Field, TimeUnit};

use crate::base::columns::same_name;
use crate::base::plain;
use crate::base::session::note;
use crate::job::Job;
use crate::paths::Partition;
use crate::read::csv::quote;
use crate::read::source::Source;

/// The types that folder values can get, other than strings. Without `infer_types` that is `Int32`, as in pyarrow.
///
/// With it, they are the types that DuckDB and Polars agree on. Only Polars also infers fractions and booleans, so
/// those stay strings. DuckDB leaves a time as text if its colons are escaped.
const USUAL: [DataType; 1] = [DataType::Int32];
const INFERRED: [DataType; 3] = [DataType::Int64, DataType::Date32, DataType::Timestamp(TimeUnit::Microsecond, None)];
/// Beside names of an inferred type, these stand for null, as they do in CSV.
const NULLS: [&str; 2] = ["", "NULL"];

/// The names of the partition columns, in the order in which they first come.
pub fn names(sources: &[Source]) -> Vec<String> {
    let mut all: Vec<Partition> = Vec::new();
    for partition in sources.iter().flat_map(|source| source.partitions.iter()) {
        match all.iter_mut().find(|known| same_name(&known.column, &partition.column)) {
            Some(known) if known.column < partition.column => known.clone_from(partition),
            Some(_) => {}
            None => all.push(partition.clone()),
        }
    }
    all.into_iter().map(|partition| partition.column).collect()
}

/// Gives `field` a type that holds the `names` of folders too, and returns those as values of its plain form.
///
/// The field has the type of the inputs that store the column, or `Null` if none does. In a table that `is_text`,
/// `Utf8` means CSV fields as they were written.
pub fn values(field: &mut Field, names: &StringArray, is_text: bool, job: &Job) -> Result<ArrayRef> {
    let (stored, text) = (plain::of_type(field.data_type()), Arc::new(names.clone()) as ArrayRef);
    let infers = job.infers_types() && !job.writes_text();
    let has_nulls = infers && names.iter().flatten().any(|name| !NULLS.contains(&name));
    let inferred = || if infers { &INFERRED[..] } else { &USUAL }.iter().find_map(|to| parse(names, to, has_nulls));
    let values = match &stored {
        DataType::Null => inferred().unwrap_or(if is_text { plain::cast(&text, &DataType::LargeUtf8)? } else { text }),
        DataType::Utf8 if is_text && job.writes_text() => {
            // The writer sees to its own delimiter.
            let quoted = |name: &str| {
                if name.is_empty() || name.contains(['"', '\n', '\r']) { quote(name) } else { name.into() }
            };
            return Ok(Arc::new(names.iter().map(|name| name.map(quoted)).collect::<StringArray>()));
        }
        other if other.is_integer() || other.is_temporal() => {
            let wider = || inferred().filter(|wider| other.is_signed_integer() && wider.data_type().is_integer());
            parse(names, other, infers).or_else(wider).unwrap_or_else(|| {
                note(format!(
                    "column {:?} becomes text, since the name of a partition folder gives it a value that {other} \
                     cannot hold as it is written",
                    field.name()
                ));
                text
            })
        }
        other => {
            let unsuited = || {
                format!(
                    "column {:?} is {other} in some inputs, but the name of a partition folder gives it a value that \
                     is not of that type",
                    field.name()
                )
            };
            plain::cast(&text, other).with_context(unsuited)?
        }
    };
    if *values.data_type() != stored {
        field.set_data_type(values.data_type().clone());
    }
    Ok(values)
}

/// Parses folder values as integers, dates or times. Returns `None` unless each value prints back as it was written, so
/// that `007` does not become 7.
///
/// With `has_nulls`, the names in [`NULLS`] are null.
fn parse(names: &StringArray, to: &DataType, has_nulls: bool) -> Option<ArrayRef> {
    let is_null = |name: &&str| has_nulls && NULLS.contains(name);
    let names: StringArray = names.iter().map(|name| name.filter(|name| !is_null(name))).collect();
    let values = plain::cast(&(Arc::new(names.clone()) as ArrayRef), to).ok()?;
    let spelled = plain::cast(&values, &DataType::Utf8).ok()?;
    let spelled = spelled.as_any().downcast_ref::<StringArray>()?;
    // Writers part the date from the time by a space, and give fractions as many digits as they like.
    let essence = |name: &str| match name.contains('.') && name.contains(':') {
        true => name.trim_end_matches('0').trim_end_matches('.').replacen(' ', "T", 1),
        false => name.replacen(' ', "T", 1),
    };
    names.iter().zip(spelled).all(|(name, spelled)| name.map(essence) == spelled.map(essence)).then_some(values)
}
