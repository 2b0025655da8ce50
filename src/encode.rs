//! The calls of [`Curve`] between points and integer keys: they check the arguments, and hand them to a kernel.

use crate::check::check_buffer;
use crate::kernel::{self, Input, Output};
use crate::{Coord, Curve, Error, Key};

impl Curve {
    /// Computes the key of each point, and writes it to `keys`.
    ///
    /// `columns` has one slice for each axis, so `columns[axis][row]` is a coordinate. This is the fastest way to
    /// encode, and it allocates nothing.
    ///
    /// ```
    /// let curve = hcurve::Curve::h(2, 2)?;
    /// let (xs, ys) = ([0u8, 0, 3], [1u8, 0, 3]);
    /// let mut keys = [0u32; 3];
    /// curve.encode(&[&xs, &ys], &mut keys)?;
    /// assert_eq!(keys, [0, 1, 9]);
    /// # Ok::<(), hcurve::Error>(())
    /// ```
    ///
    /// # Errors
    /// Returns an error in these cases:
    ///
    /// - The type `C` has fewer than [`bits`](Self::bits) bits, or `K` has fewer than [`key_bits`](Self::key_bits).
    /// - There is not one column for each axis, or a column is not as long as `keys`.
    /// - A coordinate is `2^bits` or more. The contents of `keys` are then of no use.
    pub fn encode<C: Coord, K: Key>(&self, columns: &[&[C]], keys: &mut [K]) -> Result<(), Error> {
        self.check_types::<C, K>()?;
        self.check_columns(columns.iter().map(|column| column.len()), keys.len())?;
        if kernel::encode(self.backend(), self.shape, Input::Columns(columns), keys) {
            return Ok(());
        }
        self.check_coords(keys.len(), |row, axis| columns[axis][row])
    }

    /// Computes the point of each key, and writes it to `columns`. This is the inverse of [`encode`](Self::encode), and
    /// it allocates nothing.
    ///
    /// ```
    /// let curve = hcurve::Curve::h(2, 2)?;
    /// let (mut xs, mut ys) = ([0u8; 3], [0u8; 3]);
    /// curve.decode(&[0u32, 1, 9], &mut [&mut xs, &mut ys])?;
    /// assert_eq!((xs, ys), ([0, 0, 3], [1, 0, 3]));
    /// # Ok::<(), hcurve::Error>(())
    /// ```
    ///
    /// # Errors
    /// Returns the same errors as [`encode`](Self::encode) for wrong types and lengths. It also fails if a key is
    /// `2^key_bits` or more, and the contents of `columns` are then of no use.
    pub fn decode<C: Coord, K: Key>(&self, keys: &[K], columns: &mut [&mut [C]]) -> Result<(), Error> {
        self.check_types::<C, K>()?;
        self.check_columns(columns.iter().map(|column| column.len()), keys.len())?;
        if kernel::decode(self.backend(), self.shape, keys, &mut Output::Columns(columns)) {
            return Ok(());
        }
        self.check_keys(keys)
    }

    /// Computes the keys of row-major points, whose coordinates lie in one slice as `x y x y …`.
    ///
    /// ```
    /// let curve = hcurve::Curve::h(2, 2)?;
    /// let mut keys = [0u32; 2];
    /// curve.encode_rows(&[0u8, 1, 3, 3], &mut keys)?; // the points (0, 1) and (3, 3)
    /// assert_eq!(keys, [0, 9]);
    /// # Ok::<(), hcurve::Error>(())
    /// ```
    ///
    /// # Errors
    /// Returns [`Error::BufferLength`] unless `points` has `dims` coordinates for each key. The errors for types and
    /// coordinates are those of [`encode`](Self::encode).
    pub fn encode_rows<C: Coord, K: Key>(&self, points: &[C], keys: &mut [K]) -> Result<(), Error> {
        self.check_types::<C, K>()?;
        check_buffer(points.len(), keys.len(), self.dims())?;
        if kernel::encode(self.backend(), self.shape, Input::Rows(points), keys) {
            return Ok(());
        }
        self.check_coords(keys.len(), |row, axis| points[row * self.dims() + axis])
    }

    /// Computes the point of each key, and writes the points row-major, as `x y x y …`. This is the inverse of
    /// [`encode_rows`](Self::encode_rows).
    ///
    /// # Errors
    /// Returns [`Error::BufferLength`] unless `points` has room for exactly `dims` coordinates for each key. The errors
    /// for types and keys are those of [`decode`](Self::decode).
    pub fn decode_rows<C: Coord, K: Key>(&self, keys: &[K], points: &mut [C]) -> Result<(), Error> {
        self.check_types::<C, K>()?;
        check_buffer(points.len(), keys.len(), self.dims())?;
        if kernel::decode(self.backend(), self.shape, keys, &mut Output::Rows(points)) {
            return Ok(());
        }
        self.check_keys(keys)
    }

    /// Returns the key of one point. For many points, [`encode`](Self::encode) is several times as fast.
    ///
    /// ```
    /// let key: u32 = hcurve::Curve::h(2, 2)?.encode_point(&[3u8, 3])?;
    /// assert_eq!(key, 9);
    /// # Ok::<(), hcurve::Error>(())
    /// ```
    ///
    /// # Errors
    /// Returns the same errors as [`encode`](Self::encode), which name the point as row 0.
    #[inline(always)]
    pub fn encode_point<C: Coord, K: Key>(&self, point: &[C]) -> Result<K, Error> {
        self.check_types::<C, K>()?;
        self.check_dims(point.len())?;
        self.check_point(point)?;
        Ok(K::from_wide(self.point_kernel.encode(self.shape, point)))
    }

    /// Writes the coordinates of one key to `point`. This is the inverse of [`encode_point`](Self::encode_point).
    ///
    /// # Errors
    /// Returns the same errors as [`decode`](Self::decode), which name the key as row 0.
    #[inline(always)]
    pub fn decode_point<C: Coord, K: Key>(&self, key: K, point: &mut [C]) -> Result<(), Error> {
        self.check_types::<C, K>()?;
        self.check_dims(point.len())?;
        self.check_key(key)?;
        self.point_kernel.decode(self.shape, key.to_wide(), point);
        Ok(())
    }
}
