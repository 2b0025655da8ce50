//! Metadata that holds for the rows of several inputs together.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use arrow_schema::extension::{EXTENSION_TYPE_METADATA_KEY, EXTENSION_TYPE_NAME_KEY};
use arrow_schema::{DataType, Field, Metadata, Schema};

use super::{foreign, geoparquet, keys, pandas, polars, spark};
use crate::base::plain;
use crate::base::session::note;

/// The metadata of the inputs so far.
pub struct Merged {
    entries: Metadata,
    /// Entries in which the inputs differ, and which a later input must not bring back.
    dropped: BTreeSet<String>,
    same_grid: bool,
}

impl Merged {
    /// That of the first input.
    pub fn new(first: &Schema) -> Self {
        Self { entries: first.metadata().clone(), dropped: BTreeSet::new(), same_grid: true }
    }

    /// Takes in another input.
    pub fn add(&mut self, other: &Schema) -> Result<()> {
        let theirs = other.metadata();
        let is_time = |field: &Field| matches!(field.data_type(), DataType::Date32 | DataType::Timestamp(..));
        let has_times = other.fields().iter().any(|field| plain::any_field(field, &is_time));
        ensure!(
            !has_times || spark::calendar(&self.entries) == spark::calendar(theirs),
            "its dates and times are in another calendar (Spark's LEGACY rebase mode); rewrite one of them with Spark"
        );
        self.add_geo(theirs.get(geoparquet::GEO))?;
        self.same_grid &= [keys::KEY, keys::LAYOUT].iter().all(|key| self.entries.get(key) == theirs.get(key));
        for (key, value) in theirs {
            let ours = self.entries.get(key);
            let merged = match (key.as_str(), ours) {
                (geoparquet::GEO, _) => continue,
                _ if self.dropped.contains(key) => continue,
                _ if ours == Some(value) => continue,
                (pandas::KEY, Some(ours)) => pandas::merge(ours, value),
                // The first grid still names the axes.
                (key, Some(_)) if keys::is_ours(key) || spark::may_differ(key) => continue,
                (spark::SCHEMA, Some(ours)) => spark::merge(ours, value),
                // Schemas are checked against the first input's columns, so they must be its own.
                (pandas::KEY | spark::SCHEMA, None) => None,
                (key, None) if foreign::is_stale(key, true) => None,
                (_, None) => Some(value.clone()),
                (_, Some(_)) => None,
            };
            match merged {
                Some(value) => drop(self.entries.insert(key, value)),
                None => {
                    self.entries.remove(key);
                    self.dropped.insert(key.clone());
                }
            }
        }
        Ok(())
    }

    fn add_geo(&mut self, theirs: Option<&String>) -> Result<()> {
        let merged = match (self.entries.get(geoparquet::GEO), theirs) {
            (Some(ours), Some(theirs)) if ours != theirs => geoparquet::merge(ours, Some(theirs))?,
            (Some(only), None) | (None, Some(only)) => geoparquet::merge(only, None)?,
            _ => return Ok(()),
        };
        self.entries.insert(geoparquet::GEO, merged);
        Ok(())
    }

    /// Whether all inputs have one grid of hcurve's, or none has any.
    pub fn same_grid(&self) -> bool {
        self.same_grid
    }

    /// The entries that hold, and the names of those that the inputs differ in.
    pub fn finish(self) -> (Metadata, Vec<String>) {
        (self.entries, self.dropped.into_iter().collect())
    }
}

/// Leaves a field with the metadata that also holds for `theirs`. `path` names it.
pub fn merge_field(ours: &mut Field, theirs: &Field, path: &str) -> Result<()> {
    if let (Some(name), Some(other)) = (ours.extension_type_name(), theirs.extension_type_name()) {
        let [first, second] = [&*ours, theirs].map(|field| field.extension_type_metadata().unwrap_or_default());
        let is_wkb = |name| ["ogc.wkb", "geoarrow.wkb"].contains(&name);
        ensure!(name == other || (is_wkb(name) && is_wkb(other)), "column {path:?} is {other}, not {name}");
        if name.starts_with("geoarrow.") || is_wkb(name) {
            ensure!(geoparquet::same_geoarrow(first, second), "column {path:?} has another CRS, or other edges");
        } else {
            ensure!(first == second, "column {path:?} is {other} with {second}, not with {first}");
        }
    }
    ours.metadata_mut().retain(|key, value| {
        let holds = match theirs.metadata().get(key) {
            _ if [EXTENSION_TYPE_NAME_KEY, EXTENSION_TYPE_METADATA_KEY].contains(&key.as_str()) => true,
            Some(other) => other == value,
            None => !polars::lists_categories(key),
        };
        if !holds {
            note(format!("the inputs differ in the metadata {key:?} of column {path:?}, so it is left out"));
        }
        holds
    });
    Ok(())
}
