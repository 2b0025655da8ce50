//! [`Curve`]: a shape, and the backend that computes its keys.

use std::fmt;

use crate::kernel::PointKernel;
use crate::shape::Shape;
use crate::{Backend, CurveKind, Error};

/// A space-filling curve through a grid of `dims` axes, with `2^bits` cells along each. It turns cells into keys and
/// back.
///
/// ```
/// use hcurve::Curve;
///
/// let curve = Curve::h(3, 21)?;
/// assert_eq!(curve.key_bits(), 63); // so the keys fit in a u64
///
/// let key: u64 = curve.encode_point(&[5u32, 0, 2_000_000])?;
/// let mut point = [0u32; 3];
/// curve.decode_point(key, &mut point)?;
/// assert_eq!(point, [5, 0, 2_000_000]);
/// # Ok::<(), hcurve::Error>(())
/// ```
///
/// Keys run from 0 to `2^(dims × bits) - 1`, and are the same on every processor and in every release. Two keys can be
/// compared only if their curves have the same kind, `dims` and `bits`.
///
/// A curve holds no tables, so it is cheap to build and to clone. For coordinates that are not unsigned integers, see
/// [`Grid`](crate::Grid).
#[derive(Clone)]
pub struct Curve {
    kind: CurveKind,
    /// What the kernels need to know.
    pub(crate) shape: Shape,
    backend: Backend,
    /// This follows from the other fields, so it is neither compared nor printed.
    pub(crate) point_kernel: PointKernel,
}

impl PartialEq for Curve {
    fn eq(&self, other: &Self) -> bool {
        (self.kind, self.dims(), self.bits(), self.backend) == (other.kind, other.dims(), other.bits(), other.backend)
    }
}

impl Eq for Curve {}

impl fmt::Debug for Curve {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { kind, shape: Shape { dims, bits, .. }, backend, .. } = self;
        f.debug_struct("Curve")
            .field("kind", kind)
            .field("dims", dims)
            .field("bits", bits)
            .field("backend", backend)
            .finish()
    }
}

impl Curve {
    /// The largest number of dimensions that a curve can have.
    pub const MAX_DIMS: usize = Shape::MAX_DIMS;
    /// The largest number of bits that an axis can have.
    pub const MAX_BITS: u32 = Shape::MAX_BITS;

    /// Creates a curve of the given kind, with `dims` axes of `bits` bits each. It runs on the fastest [`Backend`].
    ///
    /// # Errors
    /// Returns [`Error::InvalidShape`] unless `dims` is from 1 to 1,024 and `bits` is from 1 to 64.
    #[inline]
    pub fn new(kind: CurveKind, dims: usize, bits: u32) -> Result<Self, Error> {
        if !(1..=Self::MAX_DIMS).contains(&dims) || !(1..=Self::MAX_BITS).contains(&bits) {
            return Err(Error::InvalidShape { dims, bits });
        }
        let (backend, shape) = (Backend::best(), Shape::new(kind, dims as u32, bits));
        Ok(Self { kind, shape, backend, point_kernel: PointKernel::new(backend, shape) })
    }

    /// Creates an [H-curve](CurveKind::H). The arguments and errors are those of [`Curve::new`].
    #[inline]
    pub fn h(dims: usize, bits: u32) -> Result<Self, Error> {
        Self::new(CurveKind::H, dims, bits)
    }

    /// Creates a [Hilbert curve](CurveKind::Hilbert). The arguments and errors are those of [`Curve::new`].
    #[inline]
    pub fn hilbert(dims: usize, bits: u32) -> Result<Self, Error> {
        Self::new(CurveKind::Hilbert, dims, bits)
    }

    /// Creates a [Z-order curve](CurveKind::Z). The arguments and errors are those of [`Curve::new`].
    #[inline]
    pub fn z(dims: usize, bits: u32) -> Result<Self, Error> {
        Self::new(CurveKind::Z, dims, bits)
    }

    /// Creates [Skilling's Hilbert curve](CurveKind::Skilling). The arguments and errors are those of [`Curve::new`].
    #[inline]
    pub fn skilling(dims: usize, bits: u32) -> Result<Self, Error> {
        Self::new(CurveKind::Skilling, dims, bits)
    }

    /// Returns the same curve on another backend. Its keys stay the same.
    ///
    /// # Errors
    /// Returns [`Error::BackendUnavailable`] if this processor cannot run that backend.
    pub fn with_backend(&self, backend: Backend) -> Result<Self, Error> {
        if !backend.is_available() {
            return Err(Error::BackendUnavailable { backend });
        }
        Ok(Self { backend, point_kernel: PointKernel::new(backend, self.shape), ..*self })
    }

    /// Returns which kind of curve this is.
    #[inline]
    pub fn kind(&self) -> CurveKind {
        self.kind
    }

    /// Returns the number of axes.
    #[inline]
    pub fn dims(&self) -> usize {
        self.shape.dims as usize
    }

    /// Returns the number of bits in each coordinate.
    #[inline]
    pub fn bits(&self) -> u32 {
        self.shape.bits
    }

    /// Returns the number of bits in a key, which is `dims × bits`.
    #[inline]
    pub fn key_bits(&self) -> u32 {
        self.shape.key_bits()
    }

    /// Returns the length of a [byte key](Self::encode_bytes). That is [`key_bits`](Self::key_bits) divided by 8,
    /// rounded up.
    #[inline]
    pub fn key_bytes(&self) -> usize {
        self.shape.key_bytes()
    }

    /// Returns the backend that computes the keys.
    #[inline]
    pub fn backend(&self) -> Backend {
        self.backend
    }
}
