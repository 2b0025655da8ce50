//! Metadata that holds for the rows of all inputs, in whatever order they come.
//!
//! There may be a great many files, so their metadata is not kept. Each file is shown to a [`Gatherer`], which takes in
//! what differs from file to file and leaves a slim schema that most files share. The rest is merged at the end, once
//! the merged columns are known.

use std::collections::BTreeSet;

use anyhow::Result;
use arrow_schema::{Fields, Metadata, Schema};

use super::declaration::{Declaration, agreed, is_unchanged};
use super::entries::Entries;
use super::geoparquet::{self, Extents};
use super::keys::GridEntry;
use super::pandas::{self, RangeIndex};
use super::{covering, foreign, keys, loads, spark};

/// The key column, the names of the axes and the checksum of a grid. A file with no grid has None for all three.
type GridIdentity = (Option<String>, Option<Vec<String>>, Option<String>);

/// What the files so far have said.
#[derive(Default)]
pub struct Gatherer {
    others: Entries,
    extents: Extents,
    /// GeoParquet's entry as the inputs spell it.
    originals: Entries,
    files: usize,
    grids: BTreeSet<GridIdentity>,
    held_grids: BTreeSet<String>,
    /// The least of hcurve's own entries among the files that have any.
    least_grid: Option<Metadata>,
}

/// The metadata of a table.
pub struct Merged {
    /// The entries on which the inputs agree. If the inputs have different grids of hcurve's, this has one of those.
    pub entries: Metadata,
    /// The names of the entries on which the inputs differ.
    pub disputed: Vec<String>,
    /// The names of the entries that are the user's own, and that not all inputs have with one value.
    pub uneven: Vec<String>,
    /// The checksums of the grids that some input holds whole.
    pub held_grids: BTreeSet<String>,
    /// Whether all inputs have one grid of hcurve's, or none has any.
    pub same_grid: bool,
    /// Whether the inputs that have a grid agree on the names of its axes.
    pub same_axes: bool,
}

impl Gatherer {
    /// Takes in one file, and returns its schema with only the entries that describe columns.
    ///
    /// `ranges` are its pandas indexes that go by position, if the positions of its rows are going to change.
    pub fn add(&mut self, schema: &Schema, ranges: Option<&[RangeIndex]>) -> Schema {
        let (mut slim, mut grid) = (Metadata::default(), Metadata::default());
        for (key, value) in schema.metadata() {
            let value = match key.as_str() {
                key if keys::is_ours(key) => {
                    grid.insert(key, value);
                    continue;
                }
                loads::KEY => continue,
                geoparquet::GEO => {
                    self.originals.add(key, value);
                    self.extents.take_from(value)
                }
                pandas::KEY => ranges.and_then(|ranges| pandas::without_ranges(value, ranges)).unwrap_or(value.clone()),
                key if key == covering::KEY || spark::is_merged(key) || foreign::lists_columns(key) => value.clone(),
                key => {
                    self.others.add(key, value);
                    if !geoparquet::holds_a_crs(schema, key) {
                        continue;
                    }
                    value.clone()
                }
            };
            slim.insert(key, value);
        }
        self.add_grid(grid, schema);
        Schema::new_with_metadata(schema.fields().clone(), slim)
    }

    /// The entries that describe no column, as far as the files agree on them.
    pub fn agreed(&self) -> Metadata {
        self.others.agreed().collect()
    }

    /// Forgets all that the files so far have said of their own rows, and keeps what they have said of the columns.
    pub fn forget_rows(&mut self) {
        self.others.retain(foreign::is_bookkeeping);
        (self.files, self.grids, self.held_grids, self.least_grid) = Default::default();
    }

    fn add_grid(&mut self, grid: Metadata, schema: &Schema) {
        // A damaged entry is reported by a job that needs it.
        let entry = GridEntry::of(schema).ok().flatten();
        let (names, checksum) = entry.as_ref().map(|entry| (entry.names(), entry.checksum())).unwrap_or_default();
        self.held_grids.extend(checksum.clone().filter(|_| entry.is_some_and(|entry| !entry.is_outline())));
        self.grids.insert((keys::marked_column(schema), names, checksum));
        self.files += 1;
        // An entry starts with its format, so a grid comes before its outline.
        self.least_grid = self.least_grid.take().into_iter().chain((!grid.is_empty()).then_some(grid)).min();
    }

    /// The metadata of the `merged` columns. The `declarations` have the schemas that [`add`](Self::add) returned.
    pub fn finish(self, declarations: &[Declaration], merged: &Fields) -> Result<Merged> {
        let (mut entries, mut disputed) = (self.least_grid.unwrap_or_default(), Vec::from_iter(self.others.uneven(0)));
        entries.extend(self.others.agreed());
        entries.extend(spark::merge_calendars(declarations)?);
        geoparquet::check_nested(declarations)?;
        let geo = geoparquet::merge(declarations, merged, &self.extents, self.originals.get(geoparquet::GEO))?;
        entries.extend(geo.map(|geo| (geoparquet::GEO, geo)));

        let all_keys = declarations.iter().flat_map(|declaration| declaration.schema.metadata().keys());
        for key in all_keys.collect::<BTreeSet<_>>() {
            let values = || declarations.iter().map(|declaration| declaration.schema.metadata().get(key));
            let value = match key.as_str() {
                pandas::KEY => pandas::merge(declarations, merged),
                spark::SCHEMA => spark::merge_schemas(declarations, merged),
                key if foreign::lists_columns(key) => {
                    let has_all = declarations.iter().all(|declaration| has_exactly(declaration, merged));
                    agreed(values()).flatten().filter(|_| has_all).cloned()
                }
                _ => continue,
            };
            match value {
                Some(value) => drop(entries.insert(key, value)),
                None => disputed.push(key.clone()),
            }
        }
        let uneven = self.others.uneven(self.files).filter(|key| !foreign::is_bookkeeping(key)).collect();
        let axes = BTreeSet::from_iter(self.grids.iter().filter_map(|(_, names, _)| names.as_ref()));
        let (same_grid, same_axes) = (self.grids.len() <= 1, axes.len() <= 1);
        Ok(Merged { entries, disputed, uneven, held_grids: self.held_grids, same_grid, same_axes })
    }
}

/// Whether the inputs of a declaration store just the `merged` columns, in their order.
fn has_exactly(declaration: &Declaration, merged: &Fields) -> bool {
    let own = declaration.schema.fields();
    own.len() == merged.len() && own.iter().zip(merged).all(|(a, b)| a.name() == b.name() && is_unchanged(a, b))
}
