//! The metadata of an output.

use arrow_schema::{Field, Fields, Metadata, Schema};

use super::facts::ColumnFacts;
use super::{foreign, geoparquet, keys, pandas, spark};
use crate::base::plain;
use crate::base::session::note;

/// The metadata of `output`, which came from a file with the columns `origin`, made true of the new columns.
///
/// `key` is the column that has new keys.
pub fn rewrite(output: &Schema, origin: &Fields, key: Option<usize>) -> Metadata {
    let is_kept = |index: usize, field: &Field| {
        key != Some(index) && origin.find(field.name()).is_some_and(|(_, old)| plain::same_values(old, field))
    };
    let columns = output.fields().iter().enumerate().map(|(index, field)| (&**field, is_kept(index, field)));
    let columns: Vec<(&Field, bool)> = columns.collect();
    let changed = columns.len() != origin.len() || columns.iter().any(|(_, is_kept)| !is_kept);
    let grid = keys::read(output).ok().flatten().filter(|_| key.is_some()).map(|keys| (keys.name, keys.grid.to_json()));
    let grid = grid.as_ref().map(|(name, json)| (name.as_str(), json.as_str()));

    let (mut metadata, mut dropped) = (Metadata::default(), Vec::new());
    for (key, value) in output.metadata() {
        let value = match key.as_str() {
            pandas::KEY => pandas::rewrite(value, &columns),
            spark::SCHEMA => spark::rewrite(value, &columns, grid),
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

/// The metadata of one file of `schema`, with the `facts` of each column.
pub fn complete(schema: &Schema, facts: &[ColumnFacts], key: Option<usize>) -> Metadata {
    let (mut metadata, fields) = (schema.metadata().clone(), schema.fields());
    let pandas = metadata.get(pandas::KEY).and_then(|text| pandas::complete(text, fields, facts, key));
    let geo = metadata.get(geoparquet::GEO).and_then(|text| geoparquet::complete(text, fields, facts));
    metadata.extend(pandas.map(|text| (pandas::KEY, text)));
    metadata.extend(geo.map(|text| (geoparquet::GEO, text)));
    metadata
}
