//! [`Curve`]: checks the arguments and picks a kernel.

use std::fmt;
use std::str::FromStr;

use crate::{Backend, Coord, Error, Key, reference};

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

    /// Writes the key of each point to `keys`. `columns[axis][row]` is a coordinate.
    pub fn encode<C: Coord, K: Key>(&self, columns: &[&[C]], keys: &mut [K]) -> Result<(), Error> {
        self.check_types::<C, K>()?;
        self.check_columns(columns.iter().map(|column| column.len()), keys.len())?;
        for (row, key) in keys.iter_mut().enumerate() {
            let point: Vec<C> = columns.iter().map(|column| column[row]).collect();
            *key = self.encode_point(&point).map_err(|error| error.offset_rows(row))?;
        }
        Ok(())
    }

    /// Writes the point of each key to `columns`.
    pub fn decode<C: Coord, K: Key>(&self, keys: &[K], columns: &mut [&mut [C]]) -> Result<(), Error> {
        self.check_types::<C, K>()?;
        self.check_columns(columns.iter().map(|column| column.len()), keys.len())?;
        let mut point = vec![C::default(); self.dims];
        for (row, &key) in keys.iter().enumerate() {
            self.decode_point(key, &mut point).map_err(|error| error.offset_rows(row))?;
            columns.iter_mut().zip(&point).for_each(|(column, &x)| column[row] = x);
        }
        Ok(())
    }

    /// The key of one point.
    pub fn encode_point<C: Coord, K: Key>(&self, point: &[C]) -> Result<K, Error> {
        self.check_types::<C, K>()?;
        self.check_columns(point.iter().map(|_| 1), 1)?;
        self.check_coords(1, |_, axis| point[axis])?;
        let point: Vec<u64> = point.iter().map(|x| x.to_wide() as u64).collect();
        Ok(K::from_wide(match self.kind {
            CurveKind::H => reference::h::encode(self.bits, &point),
            CurveKind::Hilbert => crate::kernel::hilbert::encode_point(self.bits, &point),
            CurveKind::Z => reference::z::encode(self.bits, &point),
        }))
    }

    /// Writes the coordinates of one key to `point`.
    pub fn decode_point<C: Coord, K: Key>(&self, key: K, point: &mut [C]) -> Result<(), Error> {
        self.check_types::<C, K>()?;
        self.check_columns(point.iter().map(|_| 1), 1)?;
        self.check_keys(&[key])?;
        let cell = match self.kind {
            CurveKind::H => reference::h::decode(self.dims, self.bits, key.to_wide()),
            CurveKind::Hilbert => {
                let mut cell = vec![0; self.dims];
                crate::kernel::hilbert::decode_point(self.bits, key.to_wide(), &mut cell);
                cell
            }
            CurveKind::Z => reference::z::decode(self.dims, self.bits, key.to_wide()),
        };
        point.iter_mut().zip(cell).for_each(|(x, value)| *x = C::from_wide(value.into()));
        Ok(())
    }
}
