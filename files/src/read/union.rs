//! One schema for several inputs.

use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use arrow_schema::{DataType, Field, Schema, SchemaRef};

use super::source::{Kind, Source};
use crate::base::columns::{list_names, same_name};
use crate::base::plain;
use crate::metadata::{geoparquet, keys};

/// The first input's columns, and for each input where it keeps them. Order and nullability may differ.
pub fn of(sources: &[Source]) -> Result<(SchemaRef, Vec<Vec<usize>>)> {
    let first = &sources[0];
    let mut fields: Vec<Field> = first.schema.fields().iter().map(|field| (**field).clone()).collect();
    let mut merged = first.schema.metadata().clone();
    let mut places = vec![(0..fields.len()).collect()];
    for source in &sources[1..] {
        let mismatch = || format!("{} does not match {}", source.name, first.name);
        let is_text = |source: &Source| matches!(source.kind, Kind::Text(..));
        ensure!(is_text(source) == is_text(first), "{}: text and typed files cannot be mixed", mismatch());
        places.push(match_fields(&mut fields, &source.schema).with_context(mismatch)?);
        if merged.get(keys::KEY).is_some() && !source.schema.metadata().contains_key(keys::KEY) {
            merged.remove(keys::KEY);
        }
        for (key, value) in source.schema.metadata().iter().filter(|(key, _)| *key != keys::KEY) {
            let value = match merged.get(key) {
                None => value.clone(),
                Some(ours) if key == geoparquet::GEO && ours != value => {
                    geoparquet::merge_metadata(ours, value).with_context(mismatch)?
                }
                Some(_) => continue,
            };
            merged.insert(key, value);
        }
    }
    Ok((Arc::new(Schema::new_with_metadata(fields, merged)), places))
}

fn match_fields(fields: &mut [Field], other: &Schema) -> Result<Vec<usize>> {
    let mut unused: Vec<usize> = (0..other.fields().len()).collect();
    let mut places = Vec::new();
    for field in fields {
        let name = field.name().clone();
        let find = |same: fn(&str, &str) -> bool| unused.iter().position(|&i| same(other.field(i).name(), &name));
        let Some(found) = find(|a, b| a == b).or_else(|| find(same_name)) else {
            bail!("it has no column {name:?}, only {}", list_names(other));
        };
        let place = unused.remove(found);
        let theirs = other.field(place);
        let (expected, found) = (field.data_type(), theirs.data_type());
        if expected == &DataType::Null {
            *field = theirs.clone().with_name(&name).with_nullable(true);
        } else if found != &DataType::Null {
            ensure!(essence(field).equals_datatype(&essence(theirs)), "column {name:?} is {found}, not {expected}");
            let crs =
                [&*field, theirs].map(|field| field.extension_type_metadata().filter(|text| text.contains("crs")));
            ensure!(crs.contains(&None) || crs[0] == crs[1], "column {name:?} has another CRS");
        }
        field.set_nullable(field.is_nullable() || theirs.is_nullable());
        places.push(place);
    }
    match unused.first() {
        Some(&extra) => bail!("it has one more column, {:?}", other.field(extra).name()),
        None => Ok(places),
    }
}

/// The type without what writers choose freely: dictionaries, views and the width of offsets.
fn essence(field: &Field) -> DataType {
    let narrow = |field: Field| match field.data_type().clone() {
        DataType::LargeUtf8 => field.with_data_type(DataType::Utf8),
        DataType::LargeBinary => field.with_data_type(DataType::Binary),
        DataType::LargeList(item) => field.with_data_type(DataType::List(item)),
        _ => field,
    };
    plain::map_field(plain::schema(&Schema::new(vec![field.clone()])).field(0), &narrow).data_type().clone()
}
