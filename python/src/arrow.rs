//! [`Array`]: an Arrow array that the package holds between calls.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array as _, ArrayRef, NullArray, StructArray};
use arrow_schema::{DataType, Field};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::ffi;

/// One chunk of a column, of a table, or of points as fixed-size lists.
#[pyclass(frozen, module = "hcurve._native")]
pub struct Array(pub ArrayRef);

#[pymethods]
impl Array {
    #[staticmethod]
    fn chunks(source: &Bound<PyAny>) -> PyResult<Vec<Self>> {
        Ok(ffi::import(source)?.into_iter().map(Self).collect())
    }

    #[staticmethod]
    fn nulls(rows: usize) -> Self {
        Self(Arc::new(NullArray::new(rows)))
    }

    #[getter]
    fn list_size(&self) -> Option<usize> {
        self.0.as_fixed_size_list_opt().map(|list| list.value_length() as usize)
    }

    /// The fields of a struct, each null where the struct is.
    fn fields(&self) -> Option<Vec<(String, Self)>> {
        let parent = self.0.as_struct_opt()?;
        let inherit = |child: &ArrayRef| match child.data_type() {
            // These cannot have a null buffer.
            DataType::Null | DataType::Union(..) | DataType::RunEndEncoded(..) => child.clone(),
            data_type => {
                let fields = vec![Field::new("", data_type.clone(), true)];
                StructArray::new(fields.into(), vec![child.clone()], parent.nulls().cloned()).flatten().1.remove(0)
            }
        };
        let fields = parent.fields().iter().zip(parent.columns());
        Some(fields.map(|(field, child)| (field.name().clone(), Self(inherit(child)))).collect())
    }

    fn slice(&self, start: usize, stop: usize) -> PyResult<Self> {
        if start > stop || stop > self.0.len() {
            return Err(PyValueError::new_err("the slice is out of range"));
        }
        Ok(Self(self.0.slice(start, stop - start)))
    }

    fn export<'py>(&self, py: Python<'py>) -> PyResult<ffi::Capsules<'py>> {
        ffi::export(py, &self.0)
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }
}
