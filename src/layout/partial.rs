//! The rows that have a null on some axis, as points that can be tiled.

use std::ops::Range;
use std::sync::Arc;

use crate::grid::block::{BLOCK, Block, Buffers, Source, blocks};
use crate::grid::scan::Reader;
use crate::{Backend, Column};

/// Returns columns in which only the rows with a null or NaN count, or `None` if there is no such row.
///
/// In the new columns each null or NaN is a zero, or an empty string, and the rows that had none are null instead. So a
/// second [`RowSample`](super::RowSample) and a second tree of [`Tiles`](super::Tiles) can divide the rows that the
/// first ones leave out, by the axes that those rows have.
///
/// ```
/// use hcurve::layout::partial_rows;
/// use hcurve::{Column, Value};
///
/// let partial = partial_rows(&[Column::new(&[1.0, 2.0]), Column::new(&[5.0, f64::NAN])]).unwrap();
/// assert_eq!([partial[0].value(0), partial[0].value(1)], [None, Some(Value::Float(2.0))]);
/// assert_eq!(partial[1].value(1), Some(Value::Float(0.0)));
/// ```
pub fn partial_rows<'a>(columns: &[Column<'a>]) -> Option<Vec<Column<'a>>> {
    let (rows, mut reader) = (columns.iter().map(Column::len).max()?, Reader::new(Backend::best()));
    let mut is_partial = Vec::new();
    for column in columns {
        for rows in blocks(0..column.len()) {
            let (block, nulls) = reader.read(column, rows.clone());
            nulls.add_nans(&block);
            if let Some(nulls) = nulls.flags() {
                is_partial.resize(is_partial.len().max(rows.end), false);
                is_partial[rows].iter_mut().zip(nulls).for_each(|(is_partial, null)| *is_partial |= null);
            }
        }
    }
    is_partial.contains(&true).then(|| is_partial.resize(rows, false))?;
    let is_partial: Arc<[bool]> = is_partial.into();
    let turn = |column: &Column<'a>| match column.value_type {
        // Such a column has no zero, and stays null.
        None => column.clone(),
        own => {
            Column::from_source(Partial { inner: column.clone(), is_partial: is_partial.clone() }, own, column.len())
        }
    };
    Some(columns.iter().map(turn).collect())
}

struct Partial<'a> {
    inner: Column<'a>,
    is_partial: Arc<[bool]>,
}

impl Source for Partial<'_> {
    fn read<'s>(&'s self, rows: Range<usize>, buffers: &'s mut Buffers) -> Block<'s> {
        if self.inner.value_type == Some(crate::ValueType::Text) {
            return Block::Text(rows.map(|row| self.text(row)).collect());
        }
        let mut reader = Reader::new(buffers.backend);
        let (block, nulls) = reader.read(&self.inner, rows);
        nulls.add_nans(&block);
        block.filled(nulls.flags().unwrap_or(&[false; BLOCK]), None, buffers)
    }

    fn mark_nulls(&self, rows: Range<usize>, nulls: &mut [bool]) -> bool {
        nulls.iter_mut().zip(&self.is_partial[rows]).for_each(|(null, is_partial)| *null |= !is_partial);
        nulls.contains(&true)
    }

    fn text(&self, row: usize) -> &[u8] {
        let mut null = [false];
        self.inner.source.mark_nulls(row..row + 1, &mut null);
        if null[0] { &[] } else { self.inner.source.text(row) }
    }
}
