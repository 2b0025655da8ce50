//! From values straight to the order of their rows.

use std::cell::Cell;

use super::{Column, Grid, Report, row_count};
use crate::Error;
use crate::backend::hints::zeroed;
use crate::check::check_buffer;
use crate::parallel::Threads;
use crate::sort::{ByteKeys, Nullable, sort_rows};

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
    /// For up to 131,072 rows, the thread keeps its buffer of keys for the next call. That buffer takes 1.2 MB at most.
    ///
    /// # Errors
    /// Returns the errors of [`encode_nullable`](Self::encode_nullable). It also fails unless `order` has one slot for
    /// each row.
    pub fn argsort_into(&self, columns: &[Column], order: &mut [u64]) -> Result<Report, Error> {
        self.argsort_on(self.threads, columns, order)
    }

    /// Does the work of [`argsort_into`](Self::argsort_into) on the threads of the current rayon pool.
    #[cfg(feature = "rayon")]
    pub fn par_argsort_into(&self, columns: &[Column], order: &mut [u64]) -> Result<Report, Error> {
        self.argsort_on(Threads::Pool, columns, order)
    }

    fn argsort_on(&self, threads: Threads, columns: &[Column], order: &mut [u64]) -> Result<Report, Error> {
        let rows = row_count(columns);
        self.check_columns(columns, rows)?;
        check_buffer(order.len(), rows, 1)?;
        if self.curve.key_bits() > 64 {
            let width = self.curve.key_bytes();
            let (mut bytes, mut valid) = (zeroed(rows * width), zeroed(rows));
            let report = self.encode_bytes_on(threads, columns, &mut bytes, Some(&mut valid))?;
            sort_rows(threads, &Nullable(ByteKeys::new(&bytes, width)?, |row: usize| valid[row]), order);
            return Ok(report);
        }
        with_room(rows, |keys, valid| {
            let report = self.encode_on(threads, columns, keys, Some(valid))?;
            match report.nulls {
                0 => sort_rows(threads, &&*keys, order),
                _ => sort_rows(threads, &Nullable(&*keys, |row: usize| valid[row]), order),
            }
            Ok(report)
        })
    }
}

/// A thread keeps room for the keys of up to this many rows between calls, at 9 bytes a row.
const KEPT_ROWS: usize = 1 << 17;

thread_local! {
    static KEPT: Cell<(Vec<u64>, Vec<bool>)> = const { Cell::new((Vec::new(), Vec::new())) };
}

/// Lends `work` a key and a flag for each row, which hold anything.
///
/// The allocator gives such buffers back to the system when they are freed. A loader that sorts one cloud after another
/// would fault their pages in again for each, so they are kept.
fn with_room<R>(rows: usize, work: impl FnOnce(&mut [u64], &mut [bool]) -> R) -> R {
    if rows > KEPT_ROWS {
        return work(&mut zeroed(rows), &mut zeroed(rows));
    }
    // A thread that is ending may have dropped its buffers already.
    let (mut keys, mut valid) = KEPT.try_with(Cell::take).unwrap_or_default();
    if keys.len() < rows {
        (keys, valid) = (zeroed(rows.next_power_of_two()), zeroed(rows.next_power_of_two()));
    }
    let result = work(&mut keys[..rows], &mut valid[..rows]);
    _ = KEPT.try_with(|kept| kept.set((keys, valid)));
    result
}
