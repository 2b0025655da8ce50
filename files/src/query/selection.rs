//! A box of values as two things that both hold each of its rows: a box for the grid, and a filter on the columns.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use hcurve::{Grid, ValueType};

use super::filter::Comparison;
use super::sides::Sides;
use super::sql_type::{MOST_DIGITS, SqlType};
use super::{shapes, sql};
use crate::axes::{Axes, AxisValues};
use crate::base::plain;
use crate::base::session::{note, risk};
use crate::metadata::{covering, geoparquet};
use crate::read::{Model, Table};

/// Which parts of a predicate are asked for.
#[derive(Clone, Copy)]
pub struct PredicateParts {
    /// The ranges of keys.
    pub keys: bool,
    /// The box's own filter.
    pub filter: bool,
    /// Whether a shape is in the box only if its centre is.
    pub centres: bool,
}

/// What selects the rows of a box.
pub struct Selection {
    /// The box whose ranges hold the key of every row that has one.
    pub for_grid: Vec<Sides>,
    /// Whether a row may have none.
    pub null_keys: bool,
    /// Terms that are true of every row.
    pub filter: Vec<String>,
    wanted: PredicateParts,
}

impl Selection {
    /// For a saved grid, which knows the names of its axes at most.
    pub fn of_grid(grid: &Grid, sides: &[Sides], wanted: PredicateParts) -> Result<Self> {
        let mut selection = Self::new(sides.len(), wanted);
        let (mut unfiltered, mut maybe_shapes) = (false, false);
        for (index, (axis, sides)) in grid.axes().iter().zip(sides).enumerate() {
            let (name, sql_type) = (axis.name().unwrap_or_default(), SqlType::Like(axis.value_type()));
            let may_be_centre = [".x", ".y"].iter().any(|end| name.ends_with(end));
            if may_be_centre && axis.value_type() == ValueType::Float64 && !wanted.centres {
                maybe_shapes |= !sides.is_open();
                selection.null_keys = true;
                continue;
            }
            selection.limit_keys(index, sql_type, sides);
            // `a.b` could be a struct's field or a column's whole name.
            if name.is_empty() || name.contains('.') {
                unfiltered |= !sides.is_open();
            } else {
                selection.add_filter(&sql::column(&[name.into()]), sql_type, sides)?;
            }
        }
        if maybe_shapes {
            note(
                "a saved grid does not say how large the shapes are, so the predicate does not filter by geometry; \
                 name the sorted file instead of the grid, or pass `centres` if the shapes are points",
            );
        }
        if unfiltered && wanted.filter {
            note(
                "a saved grid does not say which column each axis comes from, so the predicate also selects rows \
                 outside the box; add your own filter on the columns, or name the sorted file instead of the grid",
            );
        }
        Ok(selection)
    }

    /// For an output, whose axes are `axes`.
    pub fn of_table(table: &Table, axes: &Axes, grid: &Grid, sides: &[Sides], wanted: PredicateParts) -> Result<Self> {
        let mut selection = Self::new(sides.len(), wanted);
        let (schema, in_parquet) = (plain::schema(&table.schema), matches!(table.style.model(), Model::Parquet { .. }));
        let mut geometries: BTreeMap<usize, [Option<usize>; 2]> = BTreeMap::new();
        for (index, (axis, sides)) in axes.all.iter().zip(sides).enumerate() {
            let fields = match &axis.values {
                AxisValues::Centre(coordinate) => {
                    geometries.entry(axis.column).or_default()[*coordinate] = Some(index);
                    continue;
                }
                AxisValues::Stored(fields, _) => &fields[..],
                _ => &[],
            };
            let field =
                fields.iter().fold(schema.field(axis.column), |field, &at| plain::children(field.data_type())[at]);
            let (mut column, value_type) = (sql::column(&axis.path), grid.axes()[index].value_type());
            let mut sql_type = SqlType::of(field, in_parquet).unwrap_or(SqlType::Like(value_type));
            if sql_type == SqlType::String && value_type != ValueType::Text {
                let Some((name, parsed)) = parsed_as(value_type) else {
                    selection.limit_keys(index, SqlType::Like(value_type), sides);
                    if wanted.filter && !sides.is_open() {
                        note(format!(
                            "column {column} holds times as text, so the predicate does not compare it with the box; \
                             add that filter yourself"
                        ));
                    }
                    continue;
                };
                (column, sql_type) = (format!("TRY_CAST({column} AS {name})"), parsed);
            }
            selection.limit_keys(index, sql_type, sides);
            selection.add_filter(&column, sql_type, sides)?;
        }
        for (column, indices) in geometries {
            selection.add_geometry(table, column, indices, sides)?;
        }
        Ok(selection)
    }

    fn new(dims: usize, wanted: PredicateParts) -> Self {
        Self { for_grid: vec![Sides::default(); dims], null_keys: false, filter: Vec::new(), wanted }
    }

    fn limit_keys(&mut self, index: usize, sql_type: SqlType, sides: &Sides) {
        self.for_grid[index] = sql_type.sides_for_grid(sides);
        self.null_keys |= sql_type.lets_null_keys_in(sides);
    }

    fn add_filter(&mut self, column: &str, sql_type: SqlType, sides: &Sides) -> Result<()> {
        for (end, side) in sides.closed().filter(|_| self.wanted.filter) {
            let term = Comparison { column, end, side }.to_sql(sql_type);
            self.filter.push(term.with_context(|| format!("column {column}"))?);
        }
        Ok(())
    }

    /// `indices` are the axes of the column's x and y, where those are axes.
    fn add_geometry(
        &mut self,
        table: &Table,
        column: usize,
        indices: [Option<usize>; 2],
        sides: &[Sides],
    ) -> Result<()> {
        let PredicateParts { keys, filter, centres } = self.wanted;
        let asked = indices.map(|index| index.map(|index| sides[index].clone()).unwrap_or_default());
        let covering = covering::paths(&table.schema, table.schema.field(column).name());
        let for_grid = match covering.filter(|_| filter && !centres) {
            _ if asked.iter().all(Sides::is_open) => asked,
            // This filter is exact and prunes, so the shapes need not be read.
            Some(covering) => {
                self.filter.extend(shapes::covering_filter(table, &covering, &asked)?);
                Default::default()
            }
            None => {
                if filter {
                    note(
                        "the file has no bbox column, so the predicate also selects shapes outside the box; add the \
                         filter on the geometry yourself, or write the file again with `add_bbox`",
                    );
                }
                if keys && !centres && !geoparquet::has_planar_boxes(&table.schema, table.schema.field(column)) {
                    risk(
                        "the edges of the shapes run on the sphere, so the condition would miss a shape that bulges \
                         into the box; pass `centres` to look only for their centres",
                    )?;
                }
                if keys && !centres { shapes::widen_to_centres(table, column, &asked)? } else { asked }
            }
        };
        for (index, sides) in indices.into_iter().zip(for_grid).filter_map(|(index, sides)| Some((index?, sides))) {
            self.null_keys |= sides.is_open();
            self.for_grid[index] = sides;
        }
        Ok(())
    }
}

/// A column such as `00501` is keyed as a number and stored as text. This is the type to cast it to, and its name.
/// A time is stored so only if engines cannot read it.
fn parsed_as(value_type: ValueType) -> Option<(String, SqlType)> {
    Some(match value_type {
        ValueType::Integer => ("HUGEINT".into(), SqlType::Integer),
        ValueType::Decimal(scale) => {
            (format!("DECIMAL({MOST_DIGITS}, {scale})"), SqlType::Decimal { precision: MOST_DIGITS, scale })
        }
        ValueType::Float32 | ValueType::Float64 => ("DOUBLE".into(), SqlType::Double),
        _ => return None,
    })
}
