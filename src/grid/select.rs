//! Some of the rows of a column, as a column.

use std::ops::Range;
use std::sync::Arc;

use super::Column;
use super::block::{Block, Buffers, InArray, Source};
use crate::{Error, ValueType};

impl<'a> Column<'a> {
    /// Returns a range of the rows as a column, without copying them. Use this to sort each of many point clouds that
    /// lie in one buffer.
    ///
    /// ```
    /// use hcurve::{Column, Value};
    ///
    /// let column = Column::new(&[3, 5, -2]);
    /// assert_eq!(column.slice(1..3)?.value(0), Some(Value::Int(5)));
    /// assert_eq!(column.take(&[2, 0])?.value(0), Some(Value::Int(-2)));
    /// # Ok::<(), hcurve::Error>(())
    /// ```
    ///
    /// # Errors
    /// Returns [`Error::InvalidArgument`] if the range ends before it starts, or ends past the last row.
    pub fn slice(&self, rows: Range<usize>) -> Result<Self, Error> {
        if rows.start > rows.end || rows.end > self.len {
            return Err(self.has_no(format_args!("{rows:?}")));
        }
        Ok(Self::from_source(Sliced { inner: self.source.clone(), first: rows.start }, self.value_type, rows.len()))
    }

    /// Returns the rows with these indices as a column, in the order given, without copying them.
    ///
    /// # Errors
    /// Returns [`Error::InvalidArgument`] if an index lies past the last row.
    pub fn take(&self, rows: &'a [usize]) -> Result<Self, Error> {
        if let Some(row) = rows.iter().find(|&&row| row >= self.len) {
            return Err(self.has_no(format_args!("{row}")));
        }
        let taken = Taken { inner: self.source.clone(), value_type: self.value_type, rows };
        Ok(Self::from_source(taken, self.value_type, rows.len()))
    }

    fn has_no(&self, rows: std::fmt::Arguments) -> Error {
        Error::InvalidArgument { name: "rows", reason: format!("must lie within 0..{}, unlike {rows}", self.len) }
    }
}

struct Sliced<'a> {
    inner: Arc<dyn Source + 'a>,
    first: usize,
}

impl Source for Sliced<'_> {
    fn read<'s>(&'s self, rows: Range<usize>, buffers: &'s mut Buffers) -> Block<'s> {
        self.inner.read(self.first + rows.start..self.first + rows.end, buffers)
    }

    fn in_array(&self) -> Option<InArray<'_>> {
        self.inner.in_array().map(|array| InArray { skipped: array.skipped + self.first, ..array })
    }

    fn mark_nulls(&self, rows: Range<usize>, nulls: &mut [bool]) -> bool {
        self.inner.mark_nulls(self.first + rows.start..self.first + rows.end, nulls)
    }

    fn text(&self, row: usize) -> &[u8] {
        self.inner.text(self.first + row)
    }
}

struct Taken<'a> {
    inner: Arc<dyn Source + 'a>,
    value_type: Option<ValueType>,
    rows: &'a [usize],
}

impl Source for Taken<'_> {
    fn read<'s>(&'s self, rows: Range<usize>, buffers: &'s mut Buffers) -> Block<'s> {
        self.inner.gather(&self.rows[rows], self.value_type, buffers)
    }

    fn mark_nulls(&self, rows: Range<usize>, nulls: &mut [bool]) -> bool {
        self.inner.mark_gathered_nulls(&self.rows[rows], nulls)
    }

    fn text(&self, row: usize) -> &[u8] {
        self.inner.text(self.rows[row])
    }
}
