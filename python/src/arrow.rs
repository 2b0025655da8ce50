//! [`Array`] and [`Stream`]: Arrow data that the package holds between calls.

use std::sync::{Arc, Mutex};

use arrow_array::cast::AsArray;
use arrow_array::types::Int8Type;
use arrow_array::{
    Array as _, ArrayReader, ArrayRef, BooleanArray, LargeBinaryArray, NullArray, RecordBatch, StructArray,
};
use arrow_ipc::reader::StreamReader;
use arrow_ipc::writer::StreamWriter;
use arrow_schema::{DataType, Field, Schema};
use hcurve_files::internal::is_geometry_column;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::{ffi, lists};

/// A stream that is read a part at a time.
#[pyclass(frozen, module = "hcurve._native")]
pub struct Stream(Mutex<Box<dyn ArrayReader + Send>>);

#[pymethods]
impl Stream {
    #[new]
    fn new(source: &Bound<PyAny>) -> PyResult<Self> {
        ffi::import(source).map(Mutex::new).map(Self)
    }

    /// The next chunks, until they have `rows` rows. There is at least one, so that Python can ask about the type.
    fn read(&self, py: Python, rows: usize) -> PyResult<Vec<Array>> {
        py.detach(|| {
            let mut reader = self.0.lock().expect("a failed stream is not read again");
            let (field, mut chunks, mut read) = (reader.field().clone(), Vec::new(), 0);
            while read < rows
                && let Some(chunk) = reader.next().transpose().map_err(ffi::unreadable)?
            {
                read += chunk.len();
                chunks.push(chunk);
            }
            if chunks.is_empty() {
                chunks.push(arrow_array::new_empty_array(field.data_type()));
            }
            let is_geometry = is_geometry_column(&Schema::empty(), &field);
            let table = Some(Arc::new(Schema::empty().with_metadata(field.metadata().clone())));
            let array = |values| Array { values: meant(&field, values), is_geometry, table: table.clone() };
            Ok(chunks.into_iter().map(array).collect())
        })
    }
}

/// One chunk of a column, of a table, or of points as fixed-size lists.
#[pyclass(frozen, module = "hcurve._native")]
pub struct Array {
    pub values: ArrayRef,
    /// Whether GeoArrow's or GeoParquet's metadata says that it is geometry.
    pub is_geometry: bool,
    /// If it is a table, a schema with the table's metadata.
    table: Option<Arc<Schema>>,
}

impl Array {
    /// An array with no metadata.
    pub fn plain(values: ArrayRef) -> Self {
        Self { values, is_geometry: false, table: None }
    }
}

#[pymethods]
impl Array {
    /// The chunks of a column of lists of numbers as lists of a fixed size, or `None` for any other column.
    #[staticmethod]
    fn fix_list_size(chunks: Vec<Bound<Self>>, default_size: usize) -> PyResult<Option<Vec<Self>>> {
        let fixed = lists::fix_size(&Vec::from_iter(chunks.iter().map(|chunk| &chunk.get().values)), default_size)?;
        Ok(fixed.map(|chunks| chunks.into_iter().map(Self::plain).collect()))
    }

    /// Reads what [`to_ipc`](Self::to_ipc) wrote.
    #[staticmethod]
    fn from_ipc(stream: &[u8]) -> PyResult<Self> {
        let batch = StreamReader::try_new(stream, None).and_then(|mut reader| reader.next().transpose());
        let values = batch.map_err(ffi::unreadable)?.and_then(|batch| batch.columns().first().cloned());
        values.map(Self::plain).ok_or_else(|| PyValueError::new_err("the pickled Arrow array has no values"))
    }

    /// The values as the one column of a stream in Arrow's IPC format.
    fn to_ipc(&self) -> PyResult<Vec<u8>> {
        let write = || {
            let batch = RecordBatch::try_from_iter([("", self.values.clone())])?;
            let mut writer = StreamWriter::try_new(Vec::new(), batch.schema_ref())?;
            writer.write(&batch)?;
            writer.into_inner()
        };
        write().map_err(ffi::unreadable)
    }

    #[staticmethod]
    fn nulls(rows: usize) -> Self {
        Self::plain(Arc::new(NullArray::new(rows)))
    }

    #[staticmethod]
    fn binary(values: Vec<Option<PyBackedBytes>>, is_geometry: bool) -> Self {
        Self { is_geometry, ..Self::plain(Arc::new(LargeBinaryArray::from_iter(values))) }
    }

    /// Whether it is of GeoArrow's boxes, which are structs and yet no table.
    #[getter]
    fn is_boxes(&self) -> bool {
        self.is_geometry && self.values.as_struct_opt().is_some_and(|boxes| boxes.column_by_name("xmin").is_some())
    }

    /// Whether it is a struct of integers and floats.
    #[getter]
    fn holds_numbers(&self) -> bool {
        let is_number = |field: &Arc<Field>| field.data_type().is_integer() || field.data_type().is_floating();
        self.values.as_struct_opt().is_some_and(|table| table.fields().iter().all(is_number))
    }

    #[getter]
    fn list_size(&self) -> Option<usize> {
        self.values.as_fixed_size_list_opt().map(|list| list.value_length() as usize)
    }

    /// The fields of a struct, each null where the struct is.
    fn fields(&self) -> Option<Vec<(String, Self)>> {
        let (parent, table) = (self.values.as_struct_opt()?, self.table.clone().unwrap_or(Schema::empty().into()));
        let inherit = |child: &ArrayRef| match child.data_type() {
            _ if parent.null_count() == 0 => child.clone(),
            // These cannot have a null buffer.
            DataType::Null | DataType::Union(..) | DataType::RunEndEncoded(..) => child.clone(),
            data_type => {
                let fields = vec![Field::new("", data_type.clone(), true)];
                StructArray::new(fields.into(), vec![child.clone()], parent.nulls().cloned()).flatten().1.remove(0)
            }
        };
        let fields = parent.fields().iter().zip(parent.columns()).map(|(field, child)| {
            (
                field.name().clone(),
                Self { is_geometry: is_geometry_column(&table, field), ..Self::plain(meant(field, inherit(child))) },
            )
        });
        Some(fields.collect())
    }

    fn slice(&self, start: usize, stop: usize) -> Self {
        Self { values: self.values.slice(start, stop - start), table: self.table.clone(), ..*self }
    }

    fn export<'py>(&self, py: Python<'py>) -> PyResult<ffi::Capsules<'py>> {
        ffi::export(py, &self.values)
    }

    fn __len__(&self) -> usize {
        self.values.len()
    }
}

/// The values that a field means by its array. In Arrow's booleans of one byte, every byte but 0 is true.
fn meant(field: &Field, values: ArrayRef) -> ArrayRef {
    match values.as_primitive_opt::<Int8Type>().filter(|_| field.extension_type_name() == Some("arrow.bool8")) {
        Some(bytes) => Arc::new(BooleanArray::from_unary(bytes, |byte| byte != 0)),
        None => values,
    }
}
