//! A checked box on a curve.

use crate::word::ones;
use crate::{Curve, CurveKind, Error};

/// A box inside the grid of a curve with integer keys.
#[derive(Clone, Copy)]
pub(crate) struct Query<'a> {
    pub(crate) kind: CurveKind,
    pub(crate) bits: u32,
    /// The lowest and the highest coordinate on each axis.
    pub(crate) sides: &'a [[u64; 2]],
}

impl<'a> Query<'a> {
    #[inline]
    pub(crate) fn new(curve: &Curve, sides: &'a [[u64; 2]]) -> Result<Self, Error> {
        let limit = ones(curve.bits()) as u64;
        for (axis, &[lo, hi]) in sides.iter().enumerate() {
            if let Some(value) = [lo, hi].into_iter().find(|&value| value > limit) {
                return Err(Error::BoxOutOfRange { axis, value, limit });
            }
            if lo > hi {
                return Err(Error::InvertedBox { axis, lo, hi });
            }
        }
        // On a line, the key of every curve is the coordinate.
        let kind = if sides.len() == 1 { CurveKind::Z } else { curve.shape.kind };
        Ok(Self { kind, bits: curve.bits(), sides })
    }

    pub(crate) fn dims(&self) -> u32 {
        self.sides.len() as u32
    }

    pub(crate) fn key_bits(&self) -> u32 {
        self.dims() * self.bits
    }

    /// The highest level, from 2 up to `top`, at which the box's surface cuts more than `limit` aligned cubes.
    ///
    /// Within each such cube a run of keys starts or ends, so the box then has more than `limit / 2` runs. (Level 1
    /// proves nothing on the H-curve, where the surface may fall just between a cube's two runs.)
    #[inline]
    pub(super) fn crowded_level(&self, top: u32, limit: usize) -> Option<u32> {
        (2..=top.min(self.bits - 1)).rev().find(|&level| self.cut_cubes(level) > limit as u128)
    }

    /// A guess at the least size, as a power of two, at which the box's surface cuts at most `limit` blocks.
    pub(super) fn size_for(&self, limit: usize) -> u32 {
        let Some(level) = self.crowded_level(self.bits, limit) else { return 0 };
        // Doubling the blocks about halves their number.
        level * self.dims() + ((self.cut_cubes(level) / limit as u128).ilog2() + 1).min(self.dims())
    }

    /// How many aligned cubes of this level the box's surface cuts.
    #[inline]
    fn cut_cubes(&self, level: u32) -> u128 {
        let (mut met, mut inside) = (1, 1);
        for &side in self.sides {
            let [cubes_met, cubes_inside] = cubes(side, level);
            met *= u128::from(cubes_met[1] - cubes_met[0]);
            inside *= u128::from(cubes_inside[1].saturating_sub(cubes_inside[0]));
        }
        met - inside
    }
}

/// Along one axis, the cubes of side `2^level` that meet `lo..=hi` and those inside it, each as a start and an
/// exclusive end. Needs a level of 1 to 63.
#[inline(always)]
pub(super) fn cubes([lo, hi]: [u64; 2], level: u32) -> [[u64; 2]; 2] {
    let within = (1 << level) - 1;
    let (first, last) = (lo >> level, hi >> level);
    [[first, last + 1], [first + u64::from(lo & within != 0), last + u64::from(hi & within == within)]]
}
