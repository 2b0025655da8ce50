//! From values straight to the order of their rows.

use super::{Column, Grid, Report, row_count};
use crate::Error;
use crate::backend::hints::zeroed;
use crate::check::check_buffer;
use crate::sort::{ByteKeys, Nullable, Room, sort_rows};

impl Grid {
    /// Sorts rows along the curve, and writes their indices to `order`.
    ///
    /// This computes the keys and sorts them in one call, for keys of any length. Rows with equal keys keep their input
    /// order, and rows with a null or NaN come last.
    ///
    /// ```
    /// use hcurve::{Column, Grid, GridOptions};
    ///
    /// let columns = [Column::new(&[f64::NAN, 7.0, -2.0])];
    /// let grid = Grid::fit(&columns, &GridOptions::new(1))?;
    /// let mut order = [0; 3];
    /// grid.argsort_into(&columns, &mut order)?;
    /// assert_eq!(order, [2, 1, 0]);
    /// # Ok::<(), hcurve::Error>(())
    /// ```
    ///
    /// The thread keeps up to 4 MB of working memory for its next call.
    ///
    /// # Errors
    /// Returns the errors of [`encode_nullable`](Self::encode_nullable). It also fails unless `order` has one slot for
    /// each row.
    pub fn argsort_into(&self, columns: &[Column], order: &mut [u64]) -> Result<Report, Error> {
        let (rows, threads, backend) = (row_count(columns), self.threads, self.backend());
        self.check_columns(columns, rows)?;
        check_buffer(order.len(), rows, 1)?;
        if self.curve.key_bits() > 64 {
            let width = self.curve.key_bytes();
            let (mut bytes, mut valid) = (zeroed(rows * width), zeroed(rows));
            let report = self.encode_bytes(columns, &mut bytes, Some(&mut valid))?;
            sort_rows(threads, backend, &Nullable(ByteKeys::new(&bytes, width)?, |row: usize| valid[row]), order);
            return Ok(report);
        }
        let (mut room, mut valid) = (Room::<u64>::default(), zeroed(rows));
        let keys = room.take(rows);
        let report = self.encode_nullable(columns, keys, &mut valid)?;
        match report.nulls {
            0 => sort_rows(threads, backend, &&*keys, order),
            _ => sort_rows(threads, backend, &Nullable(&*keys, |row: usize| valid[row]), order),
        }
        Ok(report)
    }
}
