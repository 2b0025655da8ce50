//! [`TileSample`]: the rows that the tiles of one partition are fitted to.

use hcurve::layout::{RowSample, partial_rows};
use hcurve::{Column, Error};

/// The rows with a null are sampled apart, in this part of the room that the others get.
const PARTIAL_ONE_IN: usize = 2;

/// Some of the rows that have a value on every axis, and some of the others.
pub struct TileSample {
    /// This one counts all rows.
    pub whole: RowSample,
    /// The [`partial_rows`].
    pub partial: RowSample,
}

impl TileSample {
    /// An empty sample, whose whole rows take up to `bytes`.
    pub fn new(dims: usize, bytes: usize) -> Result<Self, Error> {
        Ok(Self { whole: RowSample::new(dims, bytes)?, partial: RowSample::new(dims, bytes / PARTIAL_ONE_IN)? })
    }

    /// Adds the next rows.
    pub fn update(&mut self, columns: &[Column]) -> Result<(), Error> {
        let (first_row, nulls) = (self.whole.rows(), self.whole.nulls());
        self.whole.update(first_row, columns)?;
        let partial = (self.whole.nulls() > nulls).then(|| partial_rows(columns)).flatten();
        partial.map_or(Ok(()), |columns| self.partial.update(first_row, &columns))
    }
}
