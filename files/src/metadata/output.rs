//! The metadata of an output.

use anyhow::Result;
use arrow_schema::{Field, Metadata, Schema};
use hcurve::Grid;

use super::facts::ColumnFacts;
use super::{foreign, geoparquet, keys, pandas, spark};
use crate::base::session::note;
use crate::job::Order;

/// The metadata of `output`, which was that of a table of `table_columns` columns, made true of the new columns.
///
/// `origins` has an item for each column of the output, which is None unless that is a copy of one of the table.
pub fn rewrite(output: &Schema, origins: &[Option<usize>], table_columns: usize) -> Metadata {
    let columns = output.fields().iter().zip(origins).map(|(field, origin)| (&**field, origin.is_some()));
    let columns: Vec<(&Field, bool)> = columns.collect();
    let changed = columns.len() != table_columns || origins.contains(&None);

    let (mut metadata, mut dropped) = (Metadata::default(), Vec::new());
    for (key, value) in output.metadata() {
        let value = match key.as_str() {
            pandas::KEY => pandas::rewrite(value, &columns),
            spark::SCHEMA => spark::rewrite(value, &columns),
            key if foreign::is_stale(key, changed) => None,
            _ => Some(value.clone()),
        };
        match value {
            Some(value) => drop(metadata.insert(key, value)),
            None => dropped.push(format!("{key:?}")),
        }
    }
    if !dropped.is_empty() {
        note(format!("left out the metadata {}, which would not be true of the output", dropped.join(", ")));
    }
    metadata
}

/// The schema with [hcurve's own entries](keys::entries). Without an `outline`, Spark's schema gets the grid too.
pub fn with_grid(
    schema: &Schema,
    grid: &Grid,
    outline: Option<&Grid>,
    key: Option<usize>,
    order: Order,
) -> Result<Schema> {
    let (mut metadata, key) = (schema.metadata().clone(), key.map(|key| schema.field(key).name()));
    metadata.extend(keys::entries(grid, outline, key, order)?);
    let for_spark =
        |(text, key): (&String, &String)| spark::with_grid(text, key, outline.is_none().then(|| grid.to_json()));
    metadata.extend(metadata.get(spark::SCHEMA).zip(key).and_then(for_spark).map(|text| (spark::SCHEMA, text)));
    Ok(schema.clone().with_metadata(metadata))
}

/// The metadata of one file of `schema`, with the `facts` of each column.
pub fn complete(schema: &Schema, facts: &[ColumnFacts], key: Option<usize>) -> Metadata {
    let (mut metadata, fields) = (schema.metadata().clone(), schema.fields());
    let pandas = pandas::complete(metadata.get(pandas::KEY), fields, facts, key);
    let geo = metadata.get(geoparquet::GEO).and_then(|text| geoparquet::complete(text, fields, facts));
    metadata.extend(pandas.map(|text| (pandas::KEY, text)));
    metadata.extend(geo.map(|text| (geoparquet::GEO, text)));
    metadata
}
