//! One list of columns for all inputs, and where each input has them.
//!
//! The stored columns are merged first. A column that an input lacks is then filled in: from its path, from a pandas
//! index, from its geometry, or with nulls.

use std::collections::BTreeSet;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use arrow_array::{Array, ArrayRef, StringArray};
use arrow_schema::{DataType, Field, Fields};

use super::coverings::{self, SharedCovering};
use super::gather::Gathered;
use super::partitions;
use super::types::{self, Leeway};
use crate::base::columns::{match_names, position, same_name};
use crate::base::plain;
use crate::base::session::note;
use crate::job::{Command, Job, TableSchema};
use crate::metadata::Declaration;
use crate::metadata::keys::UnmarkedKeys;
use crate::metadata::pandas::UNNAMED_INDEX;
use crate::paths::Partition;
use crate::read::place::Place;
use crate::read::source::Source;
use crate::read::{path_types, reshape};

/// The columns of a table.
#[derive(Default)]
pub struct MergedColumns {
    /// The first input's, in its order; then any that only later inputs have, and those of indexes and paths.
    pub fields: Vec<Field>,
    /// For each input, where it has each of them.
    pub places: Vec<Vec<Place>>,
    /// The columns of earlier keys, which are not read.
    pub stale_keys: Vec<usize>,
    /// Each geometry column whose boxes are in another column for all rows, and that column.
    pub coverings: Vec<[usize; 2]>,
}

impl MergedColumns {
    /// Matches the inputs' columns by name. `is_mixed` tells whether some are text and others are not.
    pub fn of(gathered: &Gathered, is_mixed: bool, job: &Job) -> Result<Self> {
        let Gathered { sources, declarations, .. } = gathered;
        let stale_keys = stale_keys(sources, job);
        let coverings = coverings::find(declarations, job.command != Command::Query)?;
        let (indexes, partitions) = (index_columns(sources, job)?, partitions::names(sources));

        let offered = declarations.iter().enumerate().map(|(index, own)| offer(index, own, &stale_keys, &coverings));
        let (offered, places): (Vec<Fields>, Vec<Vec<Place>>) = offered.unzip();
        let lists = Vec::from_iter(declarations.iter().map(|own| &*own.file).zip(&offered));
        let boxes = coverings.iter().filter_map(|covering| covering.field.as_ref().map(Field::name));
        let filled: Vec<&String> = stale_keys.iter().chain(&indexes).chain(&partitions).chain(boxes).collect();
        let fills_nulls = job.options.union_by_name;
        if job.makes_keys() && !fills_nulls && !filled.iter().any(|name| same_name(name, job.options.key_name())) {
            check_unmarked_keys(declarations, job.options.key_name())?;
        }
        let leeway = Leeway {
            widens: fills_nulls || is_mixed || matches!(job.schema, TableSchema::Like(_)),
            fills_nulls,
            drops_metadata: fills_nulls || !job.keeps_columns(),
            follows_first: job.options.append,
        };
        let mut fields = types::fields(&lists, "", leeway, &|name| filled.iter().any(|own| same_name(own, name)))?;

        let unused = gathered.empty.iter().flat_map(|own| own.schema.fields()).filter(|_| fills_nulls);
        let extra = indexes.iter().map(|name| Field::new(name, DataType::Int64, true));
        let extra = extra.chain(partitions.iter().map(|name| Field::new(name, DataType::Null, true)));
        for field in extra.chain(unused.map(|field| (**field).clone().with_nullable(true))) {
            fields.extend(find(&fields, field.name()).is_none().then_some(field));
        }

        for covering in coverings.iter().filter(|covering| covering.has_several_orders(declarations)) {
            if let Some(boxes) = covering.field.as_ref().and_then(|shared| find(&fields, shared.name())) {
                coverings::order_sides(&mut fields[boxes]);
            }
        }

        let mut merged = Self::placed(fields, gathered, &offered, |own, at| places[own][at].clone());
        let recorded = path_types::recorded(&gathered.metadata.agreed()).context(sources[0].name.clone())?;
        indexes.iter().try_for_each(|name| merged.fill_index(name, sources, job))?;
        partitions.iter().try_for_each(|name| merged.fill_partition(name, &recorded, sources, job))?;
        merged.coverings = coverings.iter().filter_map(|covering| merged.fill_covering(covering)).collect();
        merged.stale_keys = stale_keys.iter().filter_map(|name| find(&merged.fields, name)).collect();
        Ok(merged)
    }

    /// These `fields`, each where an input has a column that matches it. For each declaration, `offered` has the
    /// columns, and `place` gives the place of the one at an index.
    pub fn placed(
        fields: Vec<Field>,
        gathered: &Gathered,
        offered: &[Fields],
        place: impl Fn(usize, usize) -> Place,
    ) -> Self {
        let merged = Fields::from(fields.clone());
        let found = Vec::from_iter(offered.iter().map(|own| match_names(&merged, own)));
        let places = |own: usize| found[own].iter().map(|at| at.map_or(Place::Missing, |at| place(own, at))).collect();
        let places = gathered.sources.iter().map(|source| places(source.declaration)).collect();
        Self { fields, places, ..Self::default() }
    }

    /// The inputs that lack a column: the number of each, and its place for that column.
    fn gaps(&mut self, column: usize) -> impl Iterator<Item = (usize, &mut Place)> {
        let places = self.places.iter_mut().map(move |places| &mut places[column]);
        places.enumerate().filter(|(_, place)| matches!(place, Place::Missing))
    }

    fn fill_index(&mut self, name: &str, sources: &[Source], job: &Job) -> Result<()> {
        let Some(column) = find(&self.fields, name) else { return Ok(()) };
        let data_type = plain::of_type(self.fields[column].data_type());
        for (number, place) in self.gaps(column) {
            let (source, is_numeric) = (&sources[number], data_type.is_numeric());
            let range = source.index.iter().find(|index| index.column == name).map(|index| (index.start, index.step));
            // pandas numbers the rows of any file that has no index.
            match range.or((name == UNNAMED_INDEX && is_numeric).then_some((0, 1))) {
                Some((start, step)) if is_numeric => *place = Place::Counter { start, step },
                Some(_) => {
                    bail!(
                        "{}: its pandas index {name:?} holds integers, but in another input that column is {data_type}",
                        source.name
                    )
                }
                None => ensure!(
                    job.options.union_by_name,
                    "{}: it has no column {name:?}, which another input has; pass `union_by_name` to fill the column \
                     with nulls",
                    source.name
                ),
            }
        }
        Ok(())
    }

    /// `recorded` has the types that the inputs [record](path_types) for the columns in their paths.
    fn fill_partition(&mut self, name: &str, recorded: &Fields, sources: &[Source], job: &Job) -> Result<()> {
        let Some(column) = find(&self.fields, name) else { return Ok(()) };
        let value = |number: usize| Partition::find(&sources[number].partitions, name)?.value.as_deref();
        let names: StringArray = self.gaps(column).map(|(number, _)| value(number)).collect();
        if names.is_empty() {
            return Ok(());
        }
        // An earlier output of nothing but the null partition had no value to take a type from.
        let has_value = |(source, places): (&Source, &Vec<Place>)| {
            places[column].stored().is_some_and(|stored| !source.has_only_nulls(stored))
        };
        if self.fields[column].data_type().is_integer() && !sources.iter().zip(&self.places).any(has_value) {
            self.fields[column].set_data_type(DataType::Null);
        }
        let suits = |own: &&Field| names.iter().flatten().all(|name| path_types::reads_back(name, own.data_type()));
        let recorded = position(recorded, name)?.map(|index| &*recorded[index]);
        let values = match recorded.filter(|_| names.len() == sources.len()).filter(suits) {
            Some(recorded) => {
                self.fields[column].set_data_type(recorded.data_type().clone());
                reshape::conform_array(&(Arc::new(names) as ArrayRef), recorded)?
            }
            None => partitions::values(&mut self.fields[column], &names, sources.iter().all(Source::is_text), job)?,
        };
        self.gaps(column).enumerate().for_each(|(row, (_, place))| *place = Place::Constant(values.slice(row, 1)));
        Ok(())
    }

    /// Returns the geometry column and the column of its boxes.
    fn fill_covering(&mut self, covering: &SharedCovering) -> Option<[usize; 2]> {
        let shared = covering.field.as_ref()?;
        let [geometry, boxes] = [find(&self.fields, &covering.geometry)?, find(&self.fields, shared.name())?];
        let DataType::Struct(sides) = plain::of_type(self.fields[boxes].data_type()) else { return None };
        let mut is_filled = false;
        for places in self.places.iter_mut().filter(|places| matches!(places[boxes], Place::Missing)) {
            if let Place::Stored(geometry) = places[geometry] {
                (places[boxes], is_filled) = (Place::Boxes { geometry, sides: sides.clone() }, true);
            }
        }
        if is_filled {
            let is_nullable = self.fields[geometry].is_nullable() || (covering.is_read && shared.is_nullable());
            self.fields[boxes].set_nullable(is_nullable);
        }
        Some([geometry, boxes])
    }
}

fn find(fields: &[Field], name: &str) -> Option<usize> {
    let exact = fields.iter().position(|field| field.name() == name);
    exact.or_else(|| fields.iter().position(|field| same_name(field.name(), name)))
}

/// The columns that the declaration at `index` brings to the merge, and the place of each. Derived ones stand as the
/// table is going to have them.
fn offer(index: usize, own: &Declaration, stale_keys: &[String], coverings: &[SharedCovering]) -> (Fields, Vec<Place>) {
    let stored = own.schema.fields();
    let stale: Vec<usize> = stale_keys.iter().filter_map(|name| position(stored, name).ok()?).collect();
    let column = |(column, field): (usize, &Field)| match coverings.iter().find(|own| own.stored[index] == Some(column))
    {
        _ if stale.contains(&column) => Some((Field::new(field.name(), DataType::Null, true), Place::Missing)),
        None => Some((field.clone(), Place::Stored(column))),
        Some(SharedCovering { field: shared, is_read: true, .. }) => {
            Some((field.clone().with_name(shared.as_ref()?.name()), Place::Stored(column)))
        }
        Some(covering) => Some((covering.field.clone()?, Place::Missing)),
    };
    let (fields, places): (Vec<Field>, _) = stored.iter().map(AsRef::as_ref).enumerate().filter_map(column).unzip();
    (fields.into(), places)
}

/// The columns of earlier keys that are not read, so that the inputs need not agree on them.
///
/// Those are the column that the job's own keys replace, and any that only some inputs have. A column counts only if
/// every input that has it marks it as keys, or if the options say so.
fn stale_keys(sources: &[Source], job: &Job) -> Vec<String> {
    let (replaced, marked) = (job.options.key_name(), sources.iter().filter_map(|source| source.key_column.as_deref()));
    let is_stale = |&name: &&str| {
        let has_it = |source: &&Source| position(source.schema.fields(), name).is_ok_and(|found| found.is_some());
        let is_marked = |source: &Source| source.key_column.as_ref().is_some_and(|own| same_name(own, name));
        let (holders, is_replaced) = (sources.iter().filter(has_it).count(), job.makes_keys() && name == replaced);
        let is_ours = sources.iter().filter(has_it).all(is_marked) || (is_replaced && job.options.replace_key);
        let is_partial = holders < sources.len() && matches!(job.command, Command::Rewrite(_) | Command::Inspect);
        holders > 0 && is_ours && (is_replaced || is_partial)
    };
    BTreeSet::from_iter(marked.chain([replaced])).into_iter().filter(is_stale).map(Into::into).collect()
}

/// Refuses inputs of which only some have the column `name`, which may hold earlier keys or may be the user's own.
fn check_unmarked_keys(declarations: &[Declaration], name: &str) -> Result<()> {
    let has_it = |own: &&Declaration| own.schema.fields().iter().any(|field| same_name(field.name(), name));
    if let (Some(holder), Some(other)) =
        (declarations.iter().find(has_it), declarations.iter().find(|own| !has_it(own)))
    {
        bail!(UnmarkedKeys(format!(
            "{} does not match {}: it has no column {name:?}; pass `replace_key` if that column holds earlier keys \
             that may be dropped, or `union_by_name` to fill it with nulls",
            other.file, holder.file
        )));
    }
    Ok(())
}

/// The pandas indexes that must become columns: the ranges that mean something, and those that another input stores.
fn index_columns(sources: &[Source], job: &Job) -> Result<Vec<String>> {
    if job.keeps_columns() {
        return sources.iter().try_for_each(check_index_can_go).map(|()| Vec::new());
    }
    let ranges = || sources.iter().flat_map(|source| &source.index).filter(|_| !job.keeps_positions());
    let meaningful: BTreeSet<&str> = ranges().filter(|index| !index.is_default).map(|index| &*index.column).collect();
    let is_stored = |name: &str| sources.iter().any(|source| source.schema.index_of(name).is_ok());
    let names = BTreeSet::from_iter(ranges().map(|index| &*index.column).chain([UNNAMED_INDEX]));
    Ok(names.into_iter().filter(|name| meaningful.contains(name) || is_stored(name)).map(Into::into).collect())
}

/// For a job that cannot add a column. pandas ignores a range when it reads a folder, but one with a name is data.
fn check_index_can_go(source: &Source) -> Result<()> {
    for index in source.index.iter().filter(|index| !index.is_default) {
        ensure!(
            index.label.is_null(),
            "{}: its pandas index {:?} is no column, so it would be lost when the rows move; write the files with \
             to_parquet(index=True)",
            source.name,
            index.column
        );
        note("the files' pandas index only numbers their rows, so the new files do not have it");
    }
    Ok(())
}
