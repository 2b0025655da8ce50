//! [`Curve`]: checks the arguments and picks a kernel.

use std::fmt;
use std::str::FromStr;

use crate::check::check_buffer;
use crate::kernel::point;
use crate::kernel::stage::{self, Input, Output};
use crate::{Backend, Coord, Error, Key};

/// Which space-filling curve a [`Curve`] follows. It prints and parses as `h`, `hilbert` or `z`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CurveKind {
    /// Netay's H-curve.
    #[default]
    H,
    /// The Butz–Hilbert curve.
    Hilbert,
    /// Z-order (Morton order).
    Z,
}

impl fmt::Display for CurveKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::H => "h",
            Self::Hilbert => "hilbert",
            Self::Z => "z",
        })
    }
}

impl FromStr for CurveKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        [Self::H, Self::Hilbert, Self::Z]
            .into_iter()
            .find(|kind| kind.to_string().eq_ignore_ascii_case(name))
            .ok_or_else(|| Error::UnknownCurve { name: name.to_owned() })
    }
}

/// A curve through a grid of `dims` axes with `2^bits` cells each.
///
/// Keys run from 0 to `2^(dims × bits) - 1`, and are the same on every backend and in every release. They compare
/// only with keys of the same kind, `dims` and `bits`. A curve is a few words: build and clone it freely.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Curve {
    kind: CurveKind,
    dims: usize,
    bits: u32,
    backend: Backend,
}

impl Curve {
    /// The most dimensions a curve can have.
    pub const MAX_DIMS: usize = 1024;
    /// The most bits an axis can have.
    pub const MAX_BITS: u32 = 64;

    /// A curve of the given kind, on the best backend.
    ///
    /// # Errors
    /// [`Error::InvalidShape`] unless `dims` is 1 to 1,024 and `bits` is 1 to 64.
    #[inline]
    pub fn new(kind: CurveKind, dims: usize, bits: u32) -> Result<Self, Error> {
        if !(1..=Self::MAX_DIMS).contains(&dims) || !(1..=Self::MAX_BITS).contains(&bits) {
            return Err(Error::InvalidShape { dims, bits });
        }
        Ok(Self { kind, dims, bits, backend: Backend::best() })
    }

    /// The H-curve. Limits as for [`Curve::new`].
    #[inline]
    pub fn h(dims: usize, bits: u32) -> Result<Self, Error> {
        Self::new(CurveKind::H, dims, bits)
    }

    /// The Butz–Hilbert curve. Limits as for [`Curve::new`].
    #[inline]
    pub fn hilbert(dims: usize, bits: u32) -> Result<Self, Error> {
        Self::new(CurveKind::Hilbert, dims, bits)
    }

    /// Z-order: bit `i` of axis `j` is bit `dims × i + j` of the key. Limits as for [`Curve::new`].
    #[inline]
    pub fn z(dims: usize, bits: u32) -> Result<Self, Error> {
        Self::new(CurveKind::Z, dims, bits)
    }

    /// The same curve on another backend.
    ///
    /// # Errors
    /// [`Error::BackendUnavailable`] if this processor cannot run it.
    pub fn with_backend(&self, backend: Backend) -> Result<Self, Error> {
        if !backend.is_available() {
            return Err(Error::BackendUnavailable { backend });
        }
        Ok(Self { backend, ..*self })
    }

    /// Which curve this is.
    #[inline]
    pub fn kind(&self) -> CurveKind {
        self.kind
    }

    /// The number of axes.
    #[inline]
    pub fn dims(&self) -> usize {
        self.dims
    }

    /// Bits an axis.
    #[inline]
    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// Bits of a key: `dims × bits`.
    #[inline]
    pub fn key_bits(&self) -> u32 {
        self.dims as u32 * self.bits
    }

    /// Bytes of a byte key: [`key_bits`](Self::key_bits) over 8, rounded up.
    #[inline]
    pub fn key_bytes(&self) -> usize {
        self.key_bits().div_ceil(8) as usize
    }

    /// The backend that the batch calls run on.
    #[inline]
    pub fn backend(&self) -> Backend {
        self.backend
    }

    /// Writes the key of each point to `keys`. `columns[axis][row]` is a coordinate. Nothing is allocated.
    ///
    /// ```
    /// let curve = hcurve::Curve::h(2, 2)?;
    /// let mut keys = [0u32; 3];
    /// curve.encode(&[&[0u8, 0, 3], &[1, 0, 3]], &mut keys)?;
    /// assert_eq!(keys, [0, 1, 9]);
    /// # Ok::<(), hcurve::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `C` or `K` is too narrow for the shape, the columns are not one an axis and as long as `keys`, or a
    /// coordinate is `2^bits` or more. After that last error `keys` holds nothing of use.
    pub fn encode<C: Coord, K: Key>(&self, columns: &[&[C]], keys: &mut [K]) -> Result<(), Error> {
        self.check_types::<C, K>()?;
        self.check_columns(columns.iter().map(|column| column.len()), keys.len())?;
        if stage::encode(self, Input::Columns(columns), keys) {
            return Ok(());
        }
        self.check_coords(keys.len(), |row, axis| columns[axis][row])
    }

    /// Writes the point of each key to `columns`, as `columns[axis][row]`. Nothing is allocated.
    ///
    /// # Errors
    /// If `C` or `K` is too narrow for the shape, the columns are not one an axis and as long as `keys`, or a key is
    /// `2^key_bits` or more. After that last error `columns` hold nothing of use.
    pub fn decode<C: Coord, K: Key>(&self, keys: &[K], columns: &mut [&mut [C]]) -> Result<(), Error> {
        self.check_types::<C, K>()?;
        self.check_columns(columns.iter().map(|column| column.len()), keys.len())?;
        if stage::decode(self, keys, Output::Columns(columns)) {
            return Ok(());
        }
        self.check_keys(keys)
    }

    /// [`encode`](Self::encode) for row-major points: `points[row * dims + axis]` is a coordinate.
    ///
    /// # Errors
    /// As for `encode`, with [`Error::BufferLength`] unless there are `dims` coordinates for each key.
    pub fn encode_rows<C: Coord, K: Key>(&self, points: &[C], keys: &mut [K]) -> Result<(), Error> {
        self.check_types::<C, K>()?;
        check_buffer(points.len(), keys.len(), self.dims)?;
        if stage::encode(self, Input::Rows(points), keys) {
            return Ok(());
        }
        self.check_coords(keys.len(), |row, axis| points[row * self.dims + axis])
    }

    /// [`decode`](Self::decode) to row-major points: `points[row * dims + axis]` is a coordinate.
    ///
    /// # Errors
    /// As for `decode`, with [`Error::BufferLength`] unless there are `dims` coordinates for each key.
    pub fn decode_rows<C: Coord, K: Key>(&self, keys: &[K], points: &mut [C]) -> Result<(), Error> {
        self.check_types::<C, K>()?;
        check_buffer(points.len(), keys.len(), self.dims)?;
        if stage::decode(self, keys, Output::Rows(points)) {
            return Ok(());
        }
        self.check_keys(keys)
    }

    /// The key of one point. For many points [`encode`](Self::encode) is several times as fast.
    ///
    /// # Errors
    /// As for `encode`; the point counts as row 0.
    #[inline(always)]
    pub fn encode_point<C: Coord, K: Key>(&self, point: &[C]) -> Result<K, Error> {
        self.check_types::<C, K>()?;
        self.check_dims(point.len())?;
        self.check_point(point)?;
        Ok(K::from_wide(point::encode(self, point)))
    }

    /// Writes the coordinates of one key to `point`.
    ///
    /// # Errors
    /// As for [`decode`](Self::decode); the key counts as row 0.
    #[inline(always)]
    pub fn decode_point<C: Coord, K: Key>(&self, key: K, point: &mut [C]) -> Result<(), Error> {
        self.check_types::<C, K>()?;
        self.check_dims(point.len())?;
        self.check_key(key)?;
        point::decode(self, key.to_wide(), point);
        Ok(())
    }
}
