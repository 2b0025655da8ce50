//! Keys of any width, as big-endian bytes.

mod narrow;

use crate::check::check_buffer;
use crate::kernel::{self, Direction};
use crate::{Coord, Curve, Error};

impl Curve {
    /// Computes the key of each point as a string of bytes. Use this for keys of more than 128 bits.
    ///
    /// `columns[axis][row]` is a coordinate. Each row's key takes [`key_bytes`](Self::key_bytes) bytes of `bytes`.
    ///
    /// ```
    /// let curve = hcurve::Curve::h(3, 64)?;
    /// let (xs, ys, zs) = ([1, u64::MAX], [2, 0], [3, 1 << 40]);
    /// let mut bytes = vec![0; 2 * curve.key_bytes()];
    /// curve.encode_bytes(&[&xs, &ys, &zs], &mut bytes)?;
    /// let (first, second) = bytes.split_at(24);
    /// assert!(first < second);
    ///
    /// let [mut x, mut y, mut z] = [[0u64]; 3];
    /// curve.decode_bytes(second, &mut [&mut x, &mut y, &mut z])?;
    /// assert_eq!([x, y, z], [[u64::MAX], [0], [1 << 40]]);
    /// # Ok::<(), hcurve::Error>(())
    /// ```
    ///
    /// A byte key is big-endian, with zero bits in front. So byte keys sort as their numbers do, and a key that would
    /// fit in an integer is the same number as [`encode`](Self::encode) gives. Every curve has byte keys, up to 1,024
    /// dimensions of 64 bits. The working memory does not grow with the number of rows.
    ///
    /// # Errors
    /// Returns [`Error::CoordTypeTooNarrow`], [`Error::ColumnCount`], [`Error::ColumnLength`] or
    /// [`Error::BufferLength`] if the arguments do not fit the curve or each other.
    ///
    /// Returns [`Error::CoordOutOfRange`] for the first coordinate that lies outside the grid. `bytes` may then be
    /// partly written.
    pub fn encode_bytes<C: Coord>(&self, columns: &[&[C]], bytes: &mut [u8]) -> Result<(), Error> {
        self.check_coord_type::<C>()?;
        self.check_lengths(columns.iter().map(|column| column.len()), bytes.len())?;
        let (backend, shape, rows) = (self.backend(), self.shape, columns[0].len());
        match self.key_bits() {
            _ if kernel::takes_bytes(backend, shape, rows, Direction::Encode) => {
                if kernel::encode_bytes(backend, shape, columns, bytes) {
                    return Ok(());
                }
                self.check_coords(rows, |row, axis| columns[axis][row])
            }
            ..=64 => narrow::encode::<C, u64>(self, columns, bytes),
            _ => narrow::encode::<C, u128>(self, columns, bytes),
        }
    }

    /// Computes the point of each key in `bytes`, and writes it to `columns`. This is the inverse of
    /// [`encode_bytes`](Self::encode_bytes).
    ///
    /// # Errors
    /// Returns the same errors as [`encode_bytes`](Self::encode_bytes) for wrong types and lengths, and
    /// [`Error::ByteKeyOutOfRange`] for the first key that lies past the last cell.
    pub fn decode_bytes<C: Coord>(&self, bytes: &[u8], columns: &mut [&mut [C]]) -> Result<(), Error> {
        self.check_coord_type::<C>()?;
        self.check_lengths(columns.iter().map(|column| column.len()), bytes.len())?;
        self.check_byte_keys(bytes)?;
        let (backend, shape, rows) = (self.backend(), self.shape, columns[0].len());
        match self.key_bits() {
            _ if kernel::takes_bytes(backend, shape, rows, Direction::Decode) => {
                kernel::decode_bytes(backend, shape, bytes, columns);
                Ok(())
            }
            ..=64 => narrow::decode::<C, u64>(self, bytes, columns),
            _ => narrow::decode::<C, u128>(self, bytes, columns),
        }
    }

    /// Blames the buffer if the columns agree with each other, and otherwise a column.
    fn check_lengths(&self, lengths: impl ExactSizeIterator<Item = usize> + Clone, found: usize) -> Result<(), Error> {
        self.check_dims(lengths.len())?;
        let (rows, width) = (lengths.clone().next().unwrap_or(0), self.key_bytes());
        if lengths.clone().any(|length| length != rows) {
            return self.check_columns(lengths, found / width);
        }
        check_buffer(found, rows, width)
    }

    fn check_byte_keys(&self, bytes: &[u8]) -> Result<(), Error> {
        let (key_bits, width) = (self.key_bits(), self.key_bytes());
        if key_bits % 8 == 0 {
            return Ok(());
        }
        match bytes.chunks_exact(width).enumerate().find(|(_, key)| key[0] >> (key_bits % 8) != 0) {
            Some((row, key)) => Err(Error::ByteKeyOutOfRange { row, value: key.to_vec(), key_bits }),
            None => Ok(()),
        }
    }
}
