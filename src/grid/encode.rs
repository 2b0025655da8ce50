//! Fused encode: values to keys a block at a time, with no full-size temporary.

use super::block::{BLOCK, SHORT_BLOCK, blocks_of};
use super::scan::Scan;
use super::{Column, Grid, Report, row_count};
use crate::check::check_buffer;
use crate::{Coord, Curve, CurveKind, Error, Key};

/// An element of the output: a whole integer key, or a byte of a byte key.
trait Output: Copy + Default + Send {
    fn encode<C: Coord>(curve: &Curve, cells: &[&[C]], keys: &mut [Self]) -> Result<(), Error>;
}

impl<K: Key> Output for K {
    fn encode<C: Coord>(curve: &Curve, cells: &[&[C]], keys: &mut [K]) -> Result<(), Error> {
        curve.encode(cells, keys)
    }
}

impl Output for u8 {
    fn encode<C: Coord>(curve: &Curve, cells: &[&[C]], bytes: &mut [u8]) -> Result<(), Error> {
        curve.encode_bytes(cells, bytes)
    }
}

impl Grid {
    /// Computes the key of each row, and writes it to `keys`.
    ///
    /// A value outside the bounds of its axis gets the axis's first or last cell. The returned [`Report`] counts such
    /// values.
    ///
    /// ```
    /// use hcurve::{Column, Grid, GridOptions};
    ///
    /// let grid = Grid::fit(&[Column::new(&[0.0, 10.0])], &GridOptions::new(1).bits(4))?;
    /// let mut keys = [0u32; 3];
    /// let report = grid.encode(&[Column::new(&[0.0, 5.0, 99.0])], &mut keys)?;
    /// assert_eq!((keys, report.clamped), ([0, 8, 15], 1));
    /// # Ok::<(), hcurve::Error>(())
    /// ```
    ///
    /// # Errors
    /// Returns an error if the columns do not match the axes in number or type, if they are not as long as `keys`, or
    /// if `K` has too few bits for a key.
    ///
    /// Returns [`Error::NullValue`] for the first row with a null or NaN. On an axis with
    /// [`Scale::None`](crate::Scale::None), a value that is not a cell gives [`Error::ValueOutOfRange`]. After these
    /// two errors, `keys` is partly written.
    pub fn encode<K: Key>(&self, columns: &[Column], keys: &mut [K]) -> Result<Report, Error> {
        self.encode_integers(columns, keys, None)
    }

    /// Computes the key of each row as [`encode`](Self::encode) does, but allows nulls.
    ///
    /// A row with a null or NaN gets the key 0, and its flag in `valid` is set to false. The flags of the other rows
    /// are set to true.
    ///
    /// ```
    /// use hcurve::{Column, Grid, GridOptions};
    ///
    /// let columns = [Column::new(&[1.0, f64::NAN, 3.0])];
    /// let grid = Grid::fit(&columns, &GridOptions::new(1))?;
    /// let (mut keys, mut valid) = ([0u64; 3], [false; 3]);
    /// grid.encode_nullable(&columns, &mut keys, &mut valid)?;
    /// assert_eq!(valid, [true, false, true]);
    /// # Ok::<(), hcurve::Error>(())
    /// ```
    ///
    /// # Errors
    /// Returns the errors of [`encode`](Self::encode), except the one for nulls. It also fails unless `valid` has one
    /// flag for each row.
    pub fn encode_nullable<K: Key>(
        &self,
        columns: &[Column],
        keys: &mut [K],
        valid: &mut [bool],
    ) -> Result<Report, Error> {
        self.encode_integers(columns, keys, Some(valid))
    }

    /// Computes the key of each row as a big-endian string of [`Curve::key_bytes`] bytes. Use this for keys of more
    /// than 128 bits.
    ///
    /// If you pass `valid`, nulls are flagged there, as in [`encode_nullable`](Self::encode_nullable). If you pass
    /// `None`, a null is an error, as in [`encode`](Self::encode).
    pub fn encode_bytes(
        &self,
        columns: &[Column],
        bytes: &mut [u8],
        valid: Option<&mut [bool]>,
    ) -> Result<Report, Error> {
        self.check_columns(columns, row_count(columns))?;
        check_buffer(bytes.len(), row_count(columns), self.curve.key_bytes())?;
        self.encode_shares(columns, bytes, self.curve.key_bytes(), valid)
    }

    fn encode_integers<K: Key>(
        &self,
        columns: &[Column],
        keys: &mut [K],
        valid: Option<&mut [bool]>,
    ) -> Result<Report, Error> {
        self.curve.check_key_type::<K>()?;
        self.check_columns(columns, keys.len())?;
        self.encode_shares(columns, keys, 1, valid)
    }

    /// Shares the rows out among the threads. A key is `width` elements of `out`.
    fn encode_shares<T: Output>(
        &self,
        columns: &[Column],
        out: &mut [T],
        width: usize,
        valid: Option<&mut [bool]>,
    ) -> Result<Report, Error> {
        let rows = row_count(columns);
        check_buffer(valid.as_ref().map_or(rows, |valid| valid.len()), rows, 1)?;
        let share = self.threads.share(rows, columns.len());
        let mut flags = valid.map(|valid| valid.chunks_mut(share));
        let shares = out.chunks_mut(share * width).map(|out| (out, flags.as_mut().and_then(Iterator::next)));
        let reports = self.threads.map(shares.enumerate(), |(index, (out, valid))| match self.curve.bits() {
            ..=32 => self.encode_share::<u32, T>(columns, index * share, out, width, valid),
            _ => self.encode_share::<u64, T>(columns, index * share, out, width, valid),
        });
        Report::total(reports)
    }

    fn encode_share<C: Coord, T: Output>(
        &self,
        columns: &[Column],
        first: usize,
        out: &mut [T],
        width: usize,
        mut valid: Option<&mut [bool]>,
    ) -> Result<Report, Error> {
        let mut scan = Scan::<C>::new(self, columns, valid.is_some());
        let size = match (self.curve.kind(), self.curve.dims()) {
            (_, ..=2) | (CurveKind::H | CurveKind::Z, 3) => SHORT_BLOCK,
            _ => BLOCK,
        };
        for block in blocks_of(0..out.len() / width, size) {
            scan.load(first + block.start..first + block.end)?;
            let out = &mut out[block.start * width..block.end * width];
            scan.with_cells(block.len(), |cells| T::encode(&self.curve, cells, out))?;
            let Some(valid) = valid.as_deref_mut().map(|valid| &mut valid[block]) else { continue };
            valid.fill(true);
            for (row, _) in scan.nulls.flags().unwrap_or(&[]).iter().enumerate().filter(|&(_, &null)| null) {
                valid[row] = false;
                out[row * width..][..width].fill(T::default());
            }
        }
        Ok(scan.report)
    }
}
