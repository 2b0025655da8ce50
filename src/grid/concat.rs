//! Several batches of a column as one.

use std::ops::Range;

use super::Column;
use super::block::{Block, Buffers, Source};
use super::convert::common_type;
use crate::{Error, ValueType};

impl<'a> Column<'a> {
    /// Joins several columns end to end, without copying them. Use this to sort or tile a table that comes in batches.
    ///
    /// ```
    /// use hcurve::{Column, Value};
    ///
    /// let column = Column::concat([Column::new(&[3, 5]), Column::new(&[-2])])?;
    /// assert_eq!((column.len(), column.value(2)), (3, Some(Value::Int(-2))));
    /// # Ok::<(), hcurve::Error>(())
    /// ```
    ///
    /// # Errors
    /// Returns [`Error::InvalidArgument`] if the parts have different types. Integers of different widths may be mixed,
    /// and so may floats of different widths.
    pub fn concat(parts: impl IntoIterator<Item = Self>) -> Result<Self, Error> {
        let mut joined = Joined { parts: Vec::new(), starts: Vec::new(), value_type: None };
        let mut len = 0;
        for part in parts {
            joined.value_type = common_type(joined.value_type, part.value_type).map_err(|reason| {
                Error::InvalidArgument { name: "parts", reason: format!("of a column differ: {reason}") }
            })?;
            if !part.is_empty() {
                joined.starts.push(len);
                len += part.len;
                joined.parts.push(part);
            }
        }
        let value_type = joined.value_type;
        Ok(match joined.parts.as_slice() {
            [only] if only.value_type == value_type => only.clone(),
            _ => Self::from_source(joined, value_type, len),
        })
    }
}

struct Joined<'a> {
    /// None is empty.
    parts: Vec<Column<'a>>,
    /// The first row of each part.
    starts: Vec<usize>,
    value_type: Option<ValueType>,
}

impl<'a> Joined<'a> {
    /// The parts that hold `rows`, each with its share of them in its own numbering.
    fn pieces(&self, rows: Range<usize>) -> impl Iterator<Item = (&Column<'a>, Range<usize>)> {
        let first = self.starts.partition_point(|&start| start <= rows.start).saturating_sub(1);
        let parts = self.parts[first..].iter().zip(&self.starts[first..]);
        parts
            .take_while(move |&(_, &start)| start < rows.end)
            .map(move |(part, &start)| (part, rows.start.saturating_sub(start)..part.len.min(rows.end - start)))
    }
}

impl Source for Joined<'_> {
    fn read<'s>(&'s self, rows: Range<usize>, buffers: &'s mut Buffers) -> Block<'s> {
        // A part of nulls alone has no type, and so may not have the form of the others.
        if let Some((part, own)) = self.pieces(rows.clone()).next()
            && own.len() == rows.len()
            && part.value_type.is_some()
        {
            return part.source.read(own, buffers);
        }
        if self.value_type == Some(ValueType::Text) {
            return Block::Text(
                self.pieces(rows).flat_map(|(part, own)| own.map(|row| part.source.text(row))).collect(),
            );
        }
        let mut ordinals = Vec::with_capacity(rows.len());
        for (part, own) in self.pieces(rows) {
            let block = part.source.read(own.clone(), buffers);
            ordinals.extend((0..own.len()).map(|row| block.mark(row).ordinal()));
        }
        Block::of_ordinals(ordinals.into_iter(), self.value_type, buffers)
    }

    fn mark_nulls(&self, rows: Range<usize>, mut nulls: &mut [bool]) -> bool {
        let mut any = false;
        for (part, own) in self.pieces(rows) {
            let flags = nulls.split_off_mut(..own.len()).expect("there is a flag for each row");
            any |= part.source.mark_nulls(own, flags);
        }
        any
    }

    fn text(&self, row: usize) -> &[u8] {
        self.pieces(row..row + 1).next().map_or(&[], |(part, own)| part.source.text(own.start))
    }
}
