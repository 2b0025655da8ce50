//! The columns that serve as axes, and their values in each chunk.

use anyhow::{Context, Result, bail, ensure};
use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, new_empty_array};
use arrow_schema::{DataType, Schema};
use hcurve::{Column, Error};

use crate::base::columns::{self, same_name};
use crate::base::row_error::RowError;
use crate::base::session::note;
use crate::base::{parallel, plain};
use crate::geometry;
use crate::metadata::geoparquet;
use crate::read::csv::values::{self, Survey};
use crate::read::{Chunk, Table};

/// The axes of a table, in the user's order.
#[derive(Clone)]
pub struct Axes {
    /// One for each dimension.
    pub all: Vec<Axis>,
    /// The table's columns that they come from, ascending.
    pub columns: Vec<usize>,
    decimal_comma: bool,
}

/// One axis.
#[derive(Clone)]
pub struct Axis {
    /// The names of its column and of the struct fields that lead to it.
    pub path: Vec<String>,
    /// The table's column that it comes from.
    pub column: usize,
    /// How.
    pub source: Source,
}

/// How an axis gets its values from its column.
#[derive(Clone)]
pub enum Source {
    /// As they are, or from the struct field at these indices.
    Values(Vec<usize>, DataType),
    /// As the x (0) or y (1) of the centres of geometries.
    Centre(usize),
    /// By parsing CSV fields as this type, or as whatever each chunk holds if the file was not surveyed.
    Fields(Option<DataType>),
}

impl Axis {
    /// The name that finds it again.
    pub fn name(&self) -> String {
        self.path.join(".")
    }

    /// The type of its values, if known.
    pub fn data_type(&self) -> Option<&DataType> {
        match &self.source {
            Source::Values(_, data_type) => Some(data_type),
            Source::Centre(_) => Some(&DataType::Float64),
            Source::Fields(data_type) => data_type.as_ref(),
        }
    }
}

impl Axes {
    /// Finds `names`. A geometry column stands for two axes, `NAME.x` and `NAME.y`.
    pub fn find(table: &Table, names: &[String]) -> Result<Self> {
        let schema = plain::schema(&table.schema);
        let mut all = Vec::new();
        for name in names {
            all.extend(find(&schema, name, table.is_text()).with_context(|| table.name().to_owned())?);
        }
        for (index, axis) in all.iter().enumerate() {
            ensure!(all[..index].iter().all(|other| other.path != axis.path), "{:?} is named twice", axis.name());
        }
        let mut columns: Vec<usize> = all.iter().map(|axis| axis.column).collect();
        columns.sort_unstable();
        columns.dedup();
        Ok(Self { all, columns, decimal_comma: false })
    }

    /// Settles the types of CSV axes, reading the table unless it may be read only once.
    ///
    /// `text` tells for each axis whether a saved grid has it as text.
    pub fn settle_types(&mut self, table: &Table, text: &[bool]) -> Result<()> {
        self.decimal_comma = table.settings.options.decimal_comma;
        let as_text = &table.settings.options.text;
        if let Some(stray) = as_text.iter().find(|name| !self.all.iter().any(|axis| same_name(&axis.name(), name))) {
            bail!("`text` names {stray:?}, which is not an axis");
        }
        if !table.is_text() {
            ensure!(as_text.is_empty(), "`text` is for CSV input; other files declare their types");
            return Ok(());
        }
        for (index, axis) in self.all.iter_mut().enumerate() {
            if text.get(index) == Some(&true) || as_text.iter().any(|name| same_name(&axis.name(), name)) {
                axis.source = Source::Fields(Some(DataType::Utf8));
            }
        }
        if table.settings.single_pass {
            return Ok(());
        }
        let axes = self.clone();
        let job = move |chunk: Chunk| {
            let surveys = axes.all.iter().map(|axis| Survey::of(&chunk, axes.column(&chunk, axis)));
            Ok((surveys.collect::<Vec<_>>(), chunk.delimiter))
        };
        let (mut totals, mut delimiter) = (Vec::from_iter(self.all.iter().map(|_| Survey::default())), None);
        let chunks = table.scan(&self.columns, "typing")?;
        for found in parallel::map(chunks, table.settings.budget.in_flight_bytes(), Chunk::weight, job) {
            let (surveys, seen) = found?;
            totals.iter_mut().zip(surveys).for_each(|(total, survey)| total.add(survey));
            delimiter = delimiter.filter(|&delimiter| delimiter == b';').or(seen);
        }
        let comma = self.comma(delimiter);
        for (axis, survey) in self.all.iter_mut().zip(totals).filter(|(axis, _)| axis.data_type().is_none()) {
            let name = axis.name();
            let data_type = survey.data_type(&name, comma)?;
            if let Some((place, value)) = survey.first_word().filter(|_| text.is_empty()) {
                note(format!("{place}: {value} is no number or ISO date, so column {name:?} is ordered as text"));
            }
            axis.source = Source::Fields(Some(data_type));
        }
        Ok(())
    }

    fn comma(&self, delimiter: Option<u8>) -> Option<bool> {
        (self.decimal_comma || delimiter != Some(b';')).then_some(self.decimal_comma)
    }

    /// A chunk has either all columns of the table or just ours.
    fn column<'a>(&self, chunk: &'a Chunk, axis: &Axis) -> &'a ArrayRef {
        let just_ours = chunk.batch.num_columns() == self.columns.len();
        chunk.batch.column(if just_ours { self.columns.partition_point(|&c| c < axis.column) } else { axis.column })
    }

    /// The name of each axis.
    pub fn names(&self) -> Vec<String> {
        self.all.iter().map(Axis::name).collect()
    }

    /// Arrays without rows, which tell a fit the types.
    pub fn empty_arrays(&self) -> Vec<ArrayRef> {
        self.all.iter().map(|axis| new_empty_array(axis.data_type().unwrap_or(&DataType::Null))).collect()
    }

    /// The values of each axis.
    pub fn arrays(&self, chunk: &Chunk) -> Result<Vec<ArrayRef>> {
        let mut centres: Option<(usize, [ArrayRef; 2])> = None;
        let arrays = self.all.iter().map(|axis| {
            let column = self.column(chunk, axis);
            let locate = |error: anyhow::Error| chunk.locate(error.context(format!("column {:?}", axis.path[0])));
            match &axis.source {
                Source::Values(path, _) => path.iter().try_fold(column.clone(), |parent, &i| field_of(&parent, i)),
                Source::Centre(index) => {
                    if centres.as_ref().is_none_or(|(of, _)| *of != axis.column) {
                        centres = Some((axis.column, geometry::centres(column).map_err(locate)?));
                    }
                    Ok(centres.as_ref().expect("just computed").1[*index].clone())
                }
                Source::Fields(Some(data_type)) => values::parse(column, data_type).map_err(locate),
                Source::Fields(None) => {
                    let survey = Survey::of(chunk, column);
                    if let Some((place, value)) = survey.first_word() {
                        bail!("{place}: column {:?} has {value}, but the grid's axis is not text", axis.name());
                    }
                    let data_type = survey.data_type(&axis.name(), self.comma(chunk.delimiter))?;
                    values::parse(column, &data_type).map_err(locate)
                }
            }
        });
        arrays.collect()
    }

    /// A library error in the user's terms: with the column's name, and with the row as a [`RowError`].
    pub fn explain(&self, error: Error) -> anyhow::Error {
        let name = |axis: usize| self.all.get(axis).map_or_else(|| axis.to_string(), Axis::name);
        match error {
            Error::ValueOutOfRange { row, axis, value, limit, .. } => {
                let message =
                    format!("{value} is out of range: without scaling it must be a whole number from 0 to {limit}");
                anyhow::Error::new(RowError::new(row, message))
                    .context(format!("column {:?} (axis {axis})", name(axis)))
            }
            Error::InvalidAxis { axis, reason, .. } => anyhow::anyhow!("column {:?}: {reason}", name(axis)),
            Error::TypeMismatch { axis, expected, found, .. } => {
                anyhow::anyhow!("column {:?}: {found} values do not compare with {expected} values", name(axis))
            }
            other => other.into(),
        }
    }
}

/// The library's view of the arrays.
pub fn views(arrays: &[ArrayRef]) -> Result<Vec<Column<'_>>, Error> {
    arrays.iter().map(|array| Column::from_arrow(array)).collect()
}

/// A struct's field, null wherever the struct is.
fn field_of(parent: &ArrayRef, index: usize) -> Result<ArrayRef> {
    let child = parent.as_struct().column(index);
    let Some(nulls) = parent.nulls() else { return Ok(child.clone()) };
    Ok(arrow_select::nullif::nullif(child, &arrow_array::BooleanArray::new(!nulls.inner(), None))?)
}

fn find(schema: &Schema, name: &str, is_text: bool) -> Result<Vec<Axis>> {
    let centre = |column: usize, index: usize| Axis {
        path: vec![schema.field(column).name().clone(), ["x", "y"][index].into()],
        column,
        source: Source::Centre(index),
    };
    let Some(indices) = columns::path(schema.fields(), name)? else {
        if let Some((parent, part @ ("x" | "y"))) = name.rsplit_once('.')
            && let Some(column) = columns::position(schema.fields(), parent)?
            && has_shapes(schema, column)
        {
            return Ok(vec![centre(column, usize::from(part == "y"))]);
        }
        return Err(columns::unknown(schema, name));
    };
    let (column, mut field) = (indices[0], schema.field(indices[0]));
    if indices.len() == 1 && geoparquet::is_geometry(schema, field) {
        return Ok(vec![centre(column, 0), centre(column, 1)]);
    }
    let mut path = vec![field.name().clone()];
    for &index in &indices[1..] {
        field = plain::children(field.data_type())[index];
        path.push(field.name().clone());
    }
    if let Err(Error::UnsupportedType { data_type, .. }) = Column::from_arrow(&new_empty_array(field.data_type())) {
        return Err(Error::UnsupportedType { column: Some(path.join(".")), data_type }.into());
    }
    let source =
        if is_text { Source::Fields(None) } else { Source::Values(indices[1..].into(), field.data_type().clone()) };
    Ok(vec![Axis { path, column, source }])
}

/// Whether `NAME.x` can mean a centre. That also serves for WKB that no metadata marks.
fn has_shapes(schema: &Schema, column: usize) -> bool {
    let field = schema.field(column);
    geoparquet::is_geometry(schema, field) || matches!(field.data_type(), DataType::Binary | DataType::LargeBinary)
}
