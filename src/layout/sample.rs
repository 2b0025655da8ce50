//! [`RowSample`]: an even sample of rows in bounded memory.

use std::sync::Arc;

use crate::grid::block::blocks;
use crate::grid::convert::common_type;
use crate::grid::row_count;
use crate::grid::scan::{Nulls, Reader};
use crate::grid::store::{Reordered, Store, retain};
use crate::{Column, Curve, Error, ValueType, argsort};

/// Keeps the values of a uniform sample of rows, within a limit on memory. Use it to fit [`Tiles`](super::Tiles), whose
/// page has an example.
///
/// Every row has a number, and a hash of that number decides whether the row is kept. Whenever the sample outgrows its
/// limit, about half of its rows are dropped. So the sample depends only on the rows and their numbers. It is the same
/// for any division into batches, and for any order of batches and merges.
///
/// A sample needs no grid, so you can take it in the same pass that fits the grid. Rows with a null or NaN are counted,
/// but are not kept.
#[derive(Clone, Debug)]
pub struct RowSample {
    /// Only for its number of axes and its backend.
    shape: Curve,
    most_bytes: usize,
    /// What the kept rows count against `most_bytes`.
    bytes: usize,
    halvings: u32,
    rows: u64,
    nulls: u64,
    types: Vec<Option<ValueType>>,
    /// The number of each kept row, in the order of their arrival.
    numbers: Vec<u64>,
    /// Their values on each axis.
    stores: Vec<Store>,
}

impl RowSample {
    /// Creates an empty sample of `dims` axes, which will take up to about `most_bytes` bytes.
    ///
    /// A kept row counts as 8 bytes, plus 8 for each number in it. A string counts as its length plus 32 bytes.
    ///
    /// # Errors
    /// Returns [`Error::InvalidShape`] unless `dims` is from 1 to 1,024.
    pub fn new(dims: usize, most_bytes: usize) -> Result<Self, Error> {
        let shape = Curve::h(dims, 1)?;
        let (types, stores) = (vec![None; dims], vec![Store::default(); dims]);
        Ok(Self { shape, most_bytes, bytes: 0, halvings: 0, rows: 0, nulls: 0, types, numbers: Vec::new(), stores })
    }

    /// Adds a batch, whose rows are numbered from `first_row` on. No two rows of the data may have the same number.
    ///
    /// # Errors
    /// Returns an error, and leaves the sample unchanged, in these cases:
    ///
    /// - There is not one column for each axis, or the columns differ in length.
    /// - A column's type differs from that of earlier batches. Integers may change their width, and so may floats.
    pub fn update(&mut self, first_row: u64, columns: &[Column]) -> Result<(), Error> {
        let rows = row_count(columns);
        self.shape.check_columns(columns.iter().map(Column::len), rows)?;
        self.adopt_types(columns.iter().map(Column::value_type))?;
        let (mut reader, mut incomplete, mut kept) = (Reader::new(self.shape.backend()), Nulls::new(), Vec::new());
        for rows in blocks(0..rows) {
            incomplete.clear();
            for column in columns {
                let (block, nulls) = reader.read(column, rows.clone());
                nulls.add_nans(&block);
                incomplete.add(nulls);
            }
            let number = |index: usize| first_row.wrapping_add((rows.start + index) as u64);
            kept.clear();
            kept.extend((0..rows.len()).filter(|&index| self.keeps(number(index))));
            if let Some(nulls) = incomplete.flags() {
                kept.retain(|&index| !nulls[index]);
                self.nulls += nulls.iter().filter(|&&null| null).count() as u64;
            }
            for (store, column) in self.stores.iter_mut().zip(columns).filter(|_| !kept.is_empty()) {
                self.bytes += store.extend(&reader.read(column, rows.clone()).0, &kept);
            }
            self.add_numbers(kept.iter().map(|&index| number(index)));
        }
        self.rows += rows as u64;
        Ok(())
    }

    /// Adds all the rows that another sample has seen.
    ///
    /// # Errors
    /// Returns an error, and leaves the sample unchanged, if the two samples differ in their number of axes, their
    /// limit on memory, or the types that they saw.
    pub fn merge(&mut self, other: &Self) -> Result<(), Error> {
        if (self.stores.len(), self.most_bytes) != (other.stores.len(), other.most_bytes) {
            let reason = "of different axes or sizes cannot merge".into();
            return Err(Error::InvalidArgument { name: "samples", reason });
        }
        self.adopt_types(other.types.iter().copied())?;
        if self.halvings < other.halvings {
            self.thin(other.halvings);
        }
        let kept: Vec<usize> = (0..other.len()).filter(|&index| self.keeps(other.numbers[index])).collect();
        for (store, other) in self.stores.iter_mut().zip(&other.stores) {
            self.bytes += store.extend(&other.block(), &kept);
        }
        self.add_numbers(kept.iter().map(|&index| other.numbers[index]));
        self.rows += other.rows;
        self.nulls += other.nulls;
        Ok(())
    }

    /// Returns the number of rows seen, including those with a null.
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// Returns the number of rows seen that have a null or NaN.
    pub fn nulls(&self) -> u64 {
        self.nulls
    }

    /// Returns the number of rows that are kept.
    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    /// Returns whether no row is kept.
    pub fn is_empty(&self) -> bool {
        self.numbers.is_empty()
    }

    /// Returns how sparse the sample is: about one row in this many is kept. It is a power of two, and is 1 as long as
    /// all rows fit.
    pub fn one_in(&self) -> u64 {
        1 << self.halvings
    }

    /// Returns the numbers of the rows that are kept, in rising order.
    pub fn row_numbers(&self) -> Vec<u64> {
        argsort(&self.numbers).into_iter().map(|index| self.numbers[index]).collect()
    }

    /// Returns the values of the rows that are kept, in the order of [`row_numbers`](Self::row_numbers). Strings are
    /// cut after 256 bytes, because a grid looks no further.
    pub fn columns(&self) -> Vec<Column<'_>> {
        let order: Arc<[usize]> = argsort(&self.numbers).into();
        let axes = self.stores.iter().zip(&self.types);
        axes.map(|(store, &kind)| Column::from_source(Reordered { store, order: order.clone() }, kind, order.len()))
            .collect()
    }

    /// Hashed, so that periodic data does not alias. Each halving keeps a part of what the one before it kept.
    #[inline]
    fn keeps(&self, row: u64) -> bool {
        /// Odd numbers with well-mixed bits.
        const MIXERS: [u64; 2] = [0x9e37_79b9_7f4a_7c15, 0xd6e8_feb8_6659_fd93];
        let hash = row.wrapping_mul(MIXERS[0]);
        (hash ^ (hash >> 32)).wrapping_mul(MIXERS[1]) <= u64::MAX >> self.halvings
    }

    fn adopt_types(&mut self, found: impl Iterator<Item = Option<ValueType>>) -> Result<(), Error> {
        let join = |(axis, found): (usize, _)| {
            common_type(self.types[axis], found).map_err(|reason| Error::InvalidAxis { axis, reason })
        };
        self.types = found.enumerate().map(join).collect::<Result<_, _>>()?;
        Ok(())
    }

    /// Completes the rows whose values the stores have just taken, and halves the sample until it fits.
    fn add_numbers(&mut self, numbers: impl ExactSizeIterator<Item = u64>) {
        self.bytes += numbers.len() * size_of::<u64>();
        self.numbers.extend(numbers);
        while self.bytes > self.most_bytes && self.len() > 1 && self.halvings < u64::BITS - 1 {
            self.thin(self.halvings + 1);
        }
    }

    fn thin(&mut self, halvings: u32) {
        self.halvings = halvings;
        let keep: Vec<bool> = self.numbers.iter().map(|&row| self.keeps(row)).collect();
        let values: usize = self.stores.iter_mut().map(|store| store.retain(&keep)).sum();
        self.bytes = values + retain(&mut self.numbers, &keep) * size_of::<u64>();
    }
}
