//! The columns that serve as axes, and their values in each chunk.

use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result, bail, ensure};
use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, new_empty_array, new_null_array};
use arrow_schema::{DataType, Schema};
use hcurve::{Column, Error};

use crate::base::columns;
use crate::base::plain;
use crate::base::row_error::RowError;
use crate::geometry;
use crate::metadata::geoparquet;
use crate::read::csv::unquote_column;
use crate::read::{Chunk, Table};
use crate::text::{self, Conventions, Reading, TextSurvey};

/// The axes of a table, in the user's order.
#[derive(Clone)]
pub struct Axes {
    /// One for each dimension.
    pub all: Vec<Axis>,
    /// The table's columns that they come from, ascending.
    pub columns: Vec<usize>,
    /// Whether the table gives CSV fields as they were written, quotes included.
    pub(super) is_verbatim: bool,
    /// How text is spelled, for axes that are settled chunk by chunk.
    pub(super) conventions: Conventions,
    /// The axes' values in all rows, if an earlier pass has kept them so that the next [`scan`](Self::scan) need not
    /// read them.
    kept: Arc<Mutex<Option<Vec<Chunk>>>>,
}

/// One axis.
#[derive(Clone)]
pub struct Axis {
    /// The names of its column and of the struct fields that lead to it.
    pub path: Vec<String>,
    /// The table's column that it comes from.
    pub column: usize,
    /// How it gets its values from that column.
    pub values: AxisValues,
}

/// How an axis gets its values from its column.
#[derive(Clone)]
pub enum AxisValues {
    /// The values are stored in the column itself, or in the struct field that these indices lead to.
    Stored(Vec<usize>, DataType),
    /// The values are the x (0) or the y (1) of the centres of geometries.
    Centre(usize),
    /// The values are parsed from text with this reading. Without one, the column was not surveyed, and each chunk gets
    /// the reading that its own values suggest.
    Fields(Option<Reading>),
}

impl Axis {
    /// The axis's name, in the form that [`Axes::find`] takes.
    pub fn name(&self) -> String {
        self.path.join(".")
    }

    /// The type of its values, if known.
    pub fn data_type(&self) -> Option<&DataType> {
        match &self.values {
            AxisValues::Stored(_, data_type) => Some(data_type),
            AxisValues::Centre(_) => Some(&DataType::Float64),
            AxisValues::Fields(reading) => reading.as_ref().map(|reading| &reading.data_type),
        }
    }

    /// Whether it comes from text whose reading is still open.
    pub(super) fn is_unsettled(&self) -> bool {
        self.data_type().is_none()
    }

    /// Whether it is text, for all that is known so far.
    pub(super) fn is_text(&self) -> bool {
        self.data_type().is_none_or(DataType::is_string)
    }
}

impl Axes {
    /// Finds `names`. A geometry column stands for two axes, `NAME.x` and `NAME.y`.
    pub fn find(table: &Table, names: &[String]) -> Result<Self> {
        let all = axes_named(&plain::schema(&table.schema), names, table.is_text());
        let all = all.with_context(|| table.name().to_owned())?;
        for (index, axis) in all.iter().enumerate() {
            ensure!(
                all[..index].iter().all(|other| other.path != axis.path),
                "column {:?} is named twice as an axis",
                axis.name()
            );
        }
        let mut columns: Vec<usize> = all.iter().map(|axis| axis.column).collect();
        columns.sort_unstable();
        columns.dedup();
        let is_verbatim = table.is_text();
        Ok(Self { all, columns, is_verbatim, conventions: Conventions::default(), kept: Arc::default() })
    }

    /// Holds the values of all rows for the next [`scan`](Self::scan), or lets go of them.
    pub fn keep(&self, chunks: Option<Vec<Chunk>>) {
        *self.kept.lock().unwrap_or_else(PoisonError::into_inner) = chunks;
    }

    /// Chunks with what [`arrays`](Self::arrays) needs. `stage` names the work in reports of progress.
    pub fn scan<'a>(
        &self,
        table: &'a Table,
        stage: &'static str,
    ) -> Result<Box<dyn Iterator<Item = Result<Chunk>> + 'a>> {
        Ok(match self.kept.lock().unwrap_or_else(PoisonError::into_inner).take() {
            Some(chunks) => Box::new(chunks.into_iter().map(Ok)),
            None => Box::new(table.scan(&self.columns, stage)?),
        })
    }

    /// The column of `axis` in a chunk, which has either all columns of the table or only those of the axes.
    pub fn column<'a>(&self, chunk: &'a Chunk, axis: &Axis) -> &'a ArrayRef {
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
            let column = &if self.is_verbatim { unquote_column(column) } else { column.clone() };
            let locate = |error: anyhow::Error| chunk.locate(error.context(format!("column {:?}", axis.path[0])));
            match &axis.values {
                AxisValues::Stored(path, _) => path.iter().try_fold(column.clone(), |parent, &i| field_of(&parent, i)),
                AxisValues::Centre(index) => {
                    if centres.as_ref().is_none_or(|(of, _)| *of != axis.column) {
                        centres = Some((axis.column, geometry::centres(column).map_err(locate)?));
                    }
                    Ok(centres.as_ref().expect("just computed").1[*index].clone())
                }
                AxisValues::Fields(Some(reading)) => read(column, reading).map_err(locate),
                AxisValues::Fields(None) => {
                    let survey = TextSurvey::of(column.as_string(), |row| chunk.place(row));
                    if let Some(word) = survey.first_word() {
                        let (place, name) = (&word.place, axis.name());
                        bail!(
                            "{place}: column {name:?} has the text {}, but the saved grid was not made for text on \
                             this axis",
                            word.value
                        );
                    }
                    read(column, &survey.axis(&axis.name(), &self.conventions)?).map_err(locate)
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
                anyhow::anyhow!(
                    "column {:?}: {found} values cannot be compared with the {expected} values of its axis",
                    name(axis)
                )
            }
            other => other.into(),
        }
    }
}

/// The library's view of the arrays.
pub fn views(arrays: &[ArrayRef]) -> Result<Vec<Column<'_>>, Error> {
    arrays.iter().map(|array| Column::from_arrow(array)).collect()
}

/// The values of a column of text, which the reader may have parsed already.
fn read(column: &ArrayRef, reading: &Reading) -> Result<ArrayRef> {
    match &reading.data_type {
        DataType::Null => Ok(new_null_array(&DataType::Null, column.len())),
        DataType::Utf8 => plain::cast(column, &DataType::Utf8),
        _ if column.data_type().is_string() => text::parse(plain::cast(column, &DataType::Utf8)?.as_string(), reading),
        _ => Ok(column.clone()),
    }
}

/// A struct's field, null wherever the struct is.
fn field_of(parent: &ArrayRef, index: usize) -> Result<ArrayRef> {
    let child = parent.as_struct().column(index);
    let Some(nulls) = parent.nulls() else { return Ok(child.clone()) };
    Ok(arrow_select::nullif::nullif(child, &arrow_array::BooleanArray::new(!nulls.inner(), None))?)
}

/// The axes that `names` stand for in a schema of [plain] types.
pub fn axes_named(schema: &Schema, names: &[String], is_text: bool) -> Result<Vec<Axis>> {
    Ok(names.iter().map(|name| find(schema, name, is_text)).collect::<Result<Vec<_>>>()?.concat())
}

fn find(schema: &Schema, name: &str, is_text: bool) -> Result<Vec<Axis>> {
    let centre = |column: usize, index: usize| Axis {
        path: vec![schema.field(column).name().clone(), ["x", "y"][index].into()],
        column,
        values: AxisValues::Centre(index),
    };
    let Some(indices) = columns::path(schema.fields(), name)? else {
        // `NAME.x` also serves for WKB and WKT that no metadata marks.
        if let Some((parent, part @ ("x" | "y"))) = name.rsplit_once('.')
            && let Some(column) = columns::position(schema.fields(), parent)?
            && let field = schema.field(column)
            && (geoparquet::is_geometry(schema, field) || plain::is_bytes(field.data_type()))
        {
            return Ok(vec![centre(column, usize::from(part == "y"))]);
        }
        let unknown = columns::unknown(schema, name);
        let may_be_data = is_text && schema.fields().iter().any(|field| text::is_number(field.name()));
        let is_numbered = schema.fields().iter().zip(1..).all(|(field, number)| field.name().parse() == Ok(number));
        ensure!(!may_be_data || is_numbered, "{unknown}; if the file has no header row, pass `no_header`");
        return Err(unknown);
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
    let values = match field.data_type() {
        DataType::Utf8 if is_text => AxisValues::Fields(None),
        data_type => AxisValues::Stored(indices[1..].into(), data_type.clone()),
    };
    Ok(vec![Axis { path, column, values }])
}
