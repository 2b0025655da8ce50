//! The columns that a job computes, and where they stand among those that it copies.

use anyhow::{Result, ensure};
use arrow_schema::{Field, Schema, SchemaRef};
use hcurve::Curve;

use super::keys::KeyPlan;
use super::partitions::copied_columns;
use crate::axes::Axes;
use crate::base::columns::same_name;
use crate::base::plain;
use crate::base::session::note;
use crate::job::{Order, axis_names};
use crate::metadata::{covering, keys};
use crate::options::KEY_COLUMN;
use crate::read::Table;

/// One column of the rows on their way to the output.
#[derive(Clone)]
pub enum RowColumn {
    /// This column of the table.
    Copied(usize),
    /// The box of each geometry in this column of the table.
    Boxes(usize, Field),
    /// The keys.
    Key(Field),
}

/// The columns of keyed rows.
pub struct Derived {
    /// The output's columns, and after them the keys if those are not written.
    pub columns: Vec<RowColumn>,
    writes_key: bool,
}

impl Derived {
    /// New keys take the place of earlier ones, and other new columns come last.
    pub fn new(table: &Table, KeyPlan { axes, curve, .. }: &KeyPlan) -> Result<Self> {
        let options = &table.job.options;
        let carried = carried_key(table, axes, curve);
        let name = carried.as_deref().unwrap_or(options.key_name());
        let writes_key = options.key_column.is_some() || carried.is_some() || writes_key_unasked(table, name);
        let replaced = replaced_column(table, axes, name, carried.is_some(), writes_key)?;
        let key = RowColumn::Key(Field::new(name, hcurve::arrow::key_type(curve), true));

        let column = |index: usize| match replaced == Some(index) {
            true => writes_key.then(|| key.clone()),
            false if table.stale_keys.contains(&index) => {
                let name = table.schema.field(index).name();
                note(format!("left out the earlier keys in column {name:?}, which only some inputs have"));
                None
            }
            false => Some(RowColumn::Copied(index)),
        };
        let mut columns: Vec<RowColumn> = copied_columns(table)?.into_iter().filter_map(column).collect();
        columns.extend(super::covering::plan(table, axes)?.map(|(geometry, field)| RowColumn::Boxes(geometry, field)));
        if !columns.iter().any(|column| matches!(column, RowColumn::Key(_))) {
            columns.push(key);
        }
        Ok(Self { columns, writes_key })
    }

    /// The index of the keys among the columns.
    pub fn key(&self) -> usize {
        self.columns.iter().position(|column| matches!(column, RowColumn::Key(_))).expect("all rows have keys")
    }

    /// The key column of the output, if it has one.
    pub fn written_key(&self) -> Option<usize> {
        self.writes_key.then(|| self.key())
    }

    /// For each column of the output, the column of the table that it is a copy of.
    pub fn origins(&self) -> Vec<Option<usize>> {
        let origin = |column: &RowColumn| if let RowColumn::Copied(index) = *column { Some(index) } else { None };
        self.written().iter().map(origin).collect()
    }

    /// The columns of the output, with the table's metadata. That has no grid, since the rows get new keys.
    pub fn schema(&self, table: &Table) -> Result<Schema> {
        let mut schema = Schema::new_with_metadata(fields(table, self.written()), table.schema.metadata().clone());
        schema.metadata.retain(|key, _| !keys::is_ours(key));
        // Keys that are copied still belong to their grid, but the rows are no longer in their order.
        if table.job.keeps_columns() && table.same_grid && !table.models().is_empty() {
            schema.metadata.extend(keys::unsorted(&table.schema)?.map(|text| (keys::KEY, text)));
        }
        for column in &self.columns {
            if let RowColumn::Boxes(geometry, field) = column {
                covering::declare(&mut schema, table.schema.field(*geometry).name(), field.name())?;
            }
        }
        Ok(schema)
    }

    /// The [plain] types of all [`columns`](Self::columns).
    pub fn row_schema(&self, table: &Table) -> SchemaRef {
        plain::schema(&Schema::new(fields(table, &self.columns)))
    }

    fn written(&self) -> &[RowColumn] {
        &self.columns[..self.columns.len() - usize::from(!self.writes_key)]
    }
}

fn fields(table: &Table, columns: &[RowColumn]) -> Vec<Field> {
    let field = |column: &RowColumn| match column {
        RowColumn::Copied(index) => table.schema.field(*index).clone(),
        RowColumn::Boxes(_, field) | RowColumn::Key(field) => field.clone(),
    };
    columns.iter().map(field).collect()
}

/// Whether the output has keys in a column `name`, if the options name no key column.
fn writes_key_unasked(table: &Table, name: &str) -> bool {
    let earlier = table.schema.fields().iter().position(|field| same_name(field.name(), name));
    match table.job.order() {
        _ if table.job.options.no_key => false,
        // One partition has keys if it had them, like the others.
        Order::Tiles => table.job.rewrites_a_partition() && earlier.is_some_and(|own| table.stale_keys.contains(&own)),
        Order::Curve if table.job.rewrites_a_partition() && earlier.is_none() => {
            note(format!(
                "the other partitions would lack a key column, so none is added; pass `key_column={name}` for one"
            ));
            false
        }
        _ => true,
    }
}

/// The name that an earlier run gave its keys, if this job is that run again: it has the same axes and curve, and names
/// no other key column. Under the usual name its keys would be one more column.
fn carried_key(table: &Table, axes: &Axes, curve: &Curve) -> Option<String> {
    let options = &table.job.options;
    let name = keys::marked_column(&table.schema).filter(|_| options.key_column.is_none() && !options.no_key)?;
    let earlier = table.grid_entry().ok()??.grid().ok()?;
    let has_same_kind = options.curve.is_none() || earlier.curve().kind() == curve.kind();
    let asks_for_bits = options.bits.is_some() || options.grid.is_some();
    let has_same_curve = has_same_kind && (!asks_for_bits || earlier.curve().bits() == curve.bits());
    let is_free = table.schema.fields().iter().all(|field| !same_name(field.name(), KEY_COLUMN));
    let is_there = table.schema.index_of(&name).is_ok();
    (has_same_curve && is_free && is_there && axis_names(&earlier) == Some(axes.names())).then_some(name)
}

/// The column `name`, if it holds earlier keys. A column of the user's is not overwritten unasked.
fn replaced_column(table: &Table, axes: &Axes, name: &str, is_carried: bool, has_key: bool) -> Result<Option<usize>> {
    let (options, fields) = (&table.job.options, table.schema.fields());
    let Some(index) = fields.iter().position(|field| same_name(field.name(), name)) else { return Ok(None) };
    let is_key = options.replace_key || is_carried || table.stale_keys.contains(&index);
    if !has_key && !is_key {
        return Ok(None);
    }
    ensure!(
        !axes.columns.contains(&index),
        "column {name:?} is an axis, so it cannot also be the key column; give the key another name with `key_column`"
    );
    ensure!(
        is_key,
        keys::UnmarkedKeys(format!(
            "{} already has a column {name:?}; pass `replace_key` to overwrite it, or give the key another name with \
             `key_column`",
            table.name()
        ))
    );
    if !has_key {
        note(format!("left out the earlier keys in column {name:?}; to write new keys, pass `key_column={name}`"));
    }
    Ok(Some(index))
}
