//! [`Array`]: an Arrow array that the package holds between calls.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array as _, ArrayRef, LargeBinaryArray, NullArray, StructArray};
use arrow_schema::{DataType, Field, Schema};
use hcurve_files::internal::is_geometry_column;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::ffi::{self, Imported};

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
    #[staticmethod]
    fn chunks(source: &Bound<PyAny>) -> PyResult<Vec<Self>> {
        let Imported { field, chunks } = ffi::import(source)?;
        let is_geometry = is_geometry_column(&Schema::empty(), &field);
        let table = Some(Arc::new(Schema::empty().with_metadata(field.metadata().clone())));
        Ok(chunks.into_iter().map(|values| Self { values, is_geometry, table: table.clone() }).collect())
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

    #[getter]
    fn list_size(&self) -> Option<usize> {
        self.values.as_fixed_size_list_opt().map(|list| list.value_length() as usize)
    }

    /// The fields of a struct, each null where the struct is.
    fn fields(&self) -> Option<Vec<(String, Self)>> {
        let (parent, table) = (self.values.as_struct_opt()?, self.table.clone().unwrap_or(Schema::empty().into()));
        let inherit = |child: &ArrayRef| match child.data_type() {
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
                Self { is_geometry: is_geometry_column(&table, field), ..Self::plain(inherit(child)) },
            )
        });
        Some(fields.collect())
    }

    fn slice(&self, start: usize, stop: usize) -> PyResult<Self> {
        if start > stop || stop > self.values.len() {
            return Err(PyValueError::new_err("the slice is out of range"));
        }
        Ok(Self { values: self.values.slice(start, stop - start), table: self.table.clone(), ..*self })
    }

    fn export<'py>(&self, py: Python<'py>) -> PyResult<ffi::Capsules<'py>> {
        ffi::export(py, &self.values)
    }

    fn __len__(&self) -> usize {
        self.values.len()
    }
}
