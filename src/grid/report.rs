//! [`Report`]: the counts that a pass over columns gives back.

use std::ops::AddAssign;

use crate::Error;

/// Counts the rows of a call, and the values that did not fit the grid exactly. Add up the reports of several batches
/// with `+=`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The number of rows that were read.
    pub rows: u64,
    /// The number of rows that got no key, because they have a null or NaN on some axis.
    pub nulls: u64,
    /// The number of values that lay outside the bounds of their axis, and so got its first or last cell. Infinities
    /// count here.
    pub clamped: u64,
    /// The number of values that were rounded to the type of their axis. Examples are 2.5 on an axis that was fitted to
    /// integers, and a time in the evening on an axis of dates.
    ///
    /// A linear axis counts none if its type has at least as many steps between the bounds as the axis has cells.
    pub rounded: u64,
    /// The first axis on which a value was rounded, if any.
    pub rounded_axis: Option<usize>,
}

impl Report {
    /// The sum of the reports of consecutive shares of a batch, or the first error among them.
    pub(crate) fn total(reports: Vec<Result<Self, Error>>) -> Result<Self, Error> {
        let mut total = Self::default();
        for report in reports {
            total += report?;
        }
        Ok(total)
    }
}

impl AddAssign for Report {
    fn add_assign(&mut self, other: Self) {
        self.rows += other.rows;
        self.nulls += other.nulls;
        self.clamped += other.clamped;
        self.rounded += other.rounded;
        self.rounded_axis = self.rounded_axis.into_iter().chain(other.rounded_axis).min();
    }
}
