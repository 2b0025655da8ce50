//! Fused encode: values to keys a block at a time, with no full-size temporary.

use super::block::blocks;
use super::scan::Scan;
use super::{Column, Grid, Report, row_count};
use crate::check::check_buffer;
use crate::parallel::Threads;
use crate::{Coord, Curve, Error, Key};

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
    /// Writes the key of each row to `keys`.
    ///
    /// # Errors
    /// If the columns do not match the axes in number, length or type, or `K` is too narrow. For the first bad
    /// row, [`Error::NullValue`] or, with [`Scale::None`](crate::Scale::None), [`Error::ValueOutOfRange`];
    /// `keys` is then partly written.
    pub fn encode<K: Key>(&self, columns: &[Column], keys: &mut [K]) -> Result<Report, Error> {
        self.encode_on(self.threads, columns, keys, None)
    }

    /// As [`encode`](Self::encode), but a row with a null or NaN is no error: its flag in `valid` is set to
    /// false, and its key to 0.
    pub fn encode_nullable<K: Key>(
        &self,
        columns: &[Column],
        keys: &mut [K],
        valid: &mut [bool],
    ) -> Result<Report, Error> {
        self.encode_on(self.threads, columns, keys, Some(valid))
    }

    /// Writes big-endian keys of any width, [`Curve::key_bytes`] a row. Nulls are treated as by
    /// [`encode_nullable`](Self::encode_nullable) if there is a `valid`, and as by [`encode`](Self::encode) if not.
    pub fn encode_bytes(
        &self,
        columns: &[Column],
        bytes: &mut [u8],
        valid: Option<&mut [bool]>,
    ) -> Result<Report, Error> {
        self.encode_bytes_on(self.threads, columns, bytes, valid)
    }

    pub(crate) fn encode_on<K: Key>(
        &self,
        threads: Threads,
        columns: &[Column],
        keys: &mut [K],
        valid: Option<&mut [bool]>,
    ) -> Result<Report, Error> {
        self.curve.check_key_type::<K>()?;
        self.check_columns(columns, keys.len())?;
        self.encode_shares(threads, columns, keys, 1, valid)
    }

    pub(crate) fn encode_bytes_on(
        &self,
        threads: Threads,
        columns: &[Column],
        bytes: &mut [u8],
        valid: Option<&mut [bool]>,
    ) -> Result<Report, Error> {
        self.check_columns(columns, row_count(columns))?;
        check_buffer(bytes.len(), row_count(columns), self.curve.key_bytes())?;
        self.encode_shares(threads, columns, bytes, self.curve.key_bytes(), valid)
    }

    /// Shares the rows out among the threads. A key is `width` elements of `out`.
    fn encode_shares<T: Output>(
        &self,
        threads: Threads,
        columns: &[Column],
        out: &mut [T],
        width: usize,
        valid: Option<&mut [bool]>,
    ) -> Result<Report, Error> {
        let rows = row_count(columns);
        check_buffer(valid.as_ref().map_or(rows, |valid| valid.len()), rows, 1)?;
        let share = threads.share(rows, columns.len());
        let mut flags = valid.map(|valid| valid.chunks_mut(share));
        let shares = out.chunks_mut(share * width).map(|out| (out, flags.as_mut().and_then(Iterator::next)));
        let reports = threads.map(shares.enumerate(), |(index, (out, valid))| match self.curve.bits() {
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
        for block in blocks(0..out.len() / width) {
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

/// The same calls on the threads of the current rayon pool, with the same keys and the same first error.
#[cfg(feature = "rayon")]
impl Grid {
    /// [`Grid::fit`] on several threads.
    pub fn par_fit(columns: &[Column], options: &super::GridOptions) -> Result<Self, Error> {
        let mut fit = super::GridFit::new(options)?;
        fit.par_update(columns)?;
        fit.finish()
    }

    /// [`encode`](Self::encode) on several threads.
    pub fn par_encode<K: Key>(&self, columns: &[Column], keys: &mut [K]) -> Result<Report, Error> {
        self.encode_on(Threads::Pool, columns, keys, None)
    }

    /// [`encode_nullable`](Self::encode_nullable) on several threads.
    pub fn par_encode_nullable<K: Key>(
        &self,
        columns: &[Column],
        keys: &mut [K],
        valid: &mut [bool],
    ) -> Result<Report, Error> {
        self.encode_on(Threads::Pool, columns, keys, Some(valid))
    }

    /// [`encode_bytes`](Self::encode_bytes) on several threads.
    pub fn par_encode_bytes(
        &self,
        columns: &[Column],
        bytes: &mut [u8],
        valid: Option<&mut [bool]>,
    ) -> Result<Report, Error> {
        self.encode_bytes_on(Threads::Pool, columns, bytes, valid)
    }
}
