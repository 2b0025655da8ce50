//! What decides a key: the kind of curve and the size of its grid.

use std::fmt;

/// The kind of space-filling curve that a [`Curve`](crate::Curve) follows.
///
/// A kind is printed and parsed as `h`, `hilbert`, `z` or `skilling`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CurveKind {
    /// Netay's H-curve, which is a closed loop. Successive keys are neighbouring cells, and so are the last key and key
    /// 0.
    #[default]
    H,
    /// The Hilbert curve, in Butz's form. Successive keys are neighbouring cells. A range of its keys usually has a
    /// tighter bounding box than a range of H keys.
    Hilbert,
    /// Z-order, also called Morton order, which interleaves the bits of the coordinates. Bit `i` of axis `j` is bit
    /// `dims × i + j` of the key. It is the cheapest to compute, but successive keys can lie far apart.
    Z,
    /// The Hilbert curve in Skilling's form, which Point Transformer V3 and the packages `hilbertcurve`,
    /// `numpy-hilbert-curve` and `lindel` use. In one and two dimensions it equals [`Hilbert`](Self::Hilbert).
    Skilling,
}

impl fmt::Display for CurveKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::H => "h",
            Self::Hilbert => "hilbert",
            Self::Z => "z",
            Self::Skilling => "skilling",
        })
    }
}

/// All that a kernel knows of a curve: `dims` axes of `bits` bits, both from 1 to their limit.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub(crate) kind: CurveKind,
    pub(crate) dims: u32,
    pub(crate) bits: u32,
}

impl Shape {
    pub(crate) const MAX_DIMS: usize = 1024;
    pub(crate) const MAX_BITS: u32 = 64;

    /// Where two kinds are the same curve, the shape has the kind that is cheaper to compute.
    #[inline(always)]
    pub(crate) fn new(kind: CurveKind, dims: u32, bits: u32) -> Self {
        let kind = if kind == CurveKind::Skilling && dims <= 2 { CurveKind::Hilbert } else { kind };
        Self { kind, dims, bits }
    }

    /// The H-curve in two dimensions has the shortest kernel, and so a few paths of its own.
    #[inline(always)]
    pub(crate) fn is_h_2d(self) -> bool {
        self.kind == CurveKind::H && self.dims == 2
    }

    #[inline(always)]
    pub(crate) fn key_bits(self) -> u32 {
        self.dims * self.bits
    }

    #[inline(always)]
    pub(crate) fn key_bytes(self) -> usize {
        self.key_bits().div_ceil(8) as usize
    }
}
