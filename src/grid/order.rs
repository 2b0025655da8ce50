//! From values straight to the order of their rows.

use super::{Column, Grid, Report, row_count};
use crate::Error;
use crate::backend::hints::zeroed;
use crate::check::check_buffer;
use crate::parallel::Threads;
use crate::sort::{ByteKeys, Nullable, sort_rows};

impl Grid {
    /// Writes to `order` the rows in the order of their keys, for keys of any width. Ties keep their input order,
    /// and rows with a null or NaN come last.
    ///
    /// # Errors
    /// Those of [`encode_nullable`](Self::encode_nullable), and if `order` does not have a slot for each row.
    pub fn argsort_into(&self, columns: &[Column], order: &mut [u64]) -> Result<Report, Error> {
        self.argsort_on(self.threads, columns, order)
    }

    /// [`argsort_into`](Self::argsort_into) on the threads of the current rayon pool.
    #[cfg(feature = "rayon")]
    pub fn par_argsort_into(&self, columns: &[Column], order: &mut [u64]) -> Result<Report, Error> {
        self.argsort_on(Threads::Pool, columns, order)
    }

    fn argsort_on(&self, threads: Threads, columns: &[Column], order: &mut [u64]) -> Result<Report, Error> {
        let rows = row_count(columns);
        self.check_columns(columns, rows)?;
        check_buffer(order.len(), rows, 1)?;
        let mut valid = zeroed::<bool>(rows);
        if self.curve.key_bits() > 64 {
            let width = self.curve.key_bytes();
            let mut bytes = zeroed(rows * width);
            let report = self.encode_bytes_on(threads, columns, &mut bytes, Some(&mut valid))?;
            sort_rows(threads, &Nullable(ByteKeys::new(&bytes, width)?, |row: usize| valid[row]), order);
            return Ok(report);
        }
        let mut keys = zeroed::<u64>(rows);
        let report = self.encode_on(threads, columns, &mut keys, Some(&mut valid))?;
        match report.nulls {
            0 => sort_rows(threads, &keys.as_slice(), order),
            _ => sort_rows(threads, &Nullable(keys.as_slice(), |row: usize| valid[row]), order),
        }
        Ok(report)
    }
}
