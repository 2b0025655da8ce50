//! How the Hilbert curve is oriented in one cube.
//!
//! The curve visits the sub-cubes of every cube in Gray-code order, but each cube has its own rotation of the axes and
//! its own reflection. Those two are the cube's *frame*. The frame of a sub-cube follows from the frame of its cube and
//! from its rank. The look-up tables and the box queries are all built from this one rule.

use crate::word::ones;

/// The orientation of the curve in a cube. To find the corner of a rank, take the rank's Gray code, rotate it left by
/// `turn`, and xor it with `entry`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Frame {
    /// The corner at which the curve enters the cube, which is the corner of rank 0. Bit `j` belongs to axis `j`.
    pub(crate) entry: u128,
    /// The axis along which the curve takes its first step.
    pub(crate) turn: u32,
}

impl Frame {
    /// Returns the frame of the whole grid, in which the curve starts at the origin and ends at the far end of axis 0.
    pub(crate) const fn grid(dims: u32) -> Self {
        Self { entry: 0, turn: 1 % dims }
    }

    /// Returns the corner that holds the sub-cube of this rank.
    #[inline]
    pub(crate) const fn corner(self, dims: u32, rank: u128) -> u128 {
        let gray = rank ^ (rank >> 1);
        let rotated = ((gray << self.turn) | gray.wrapping_shr(dims - self.turn)) & ones(dims);
        rotated ^ self.entry
    }

    /// Returns the frame of the sub-cube of this rank.
    #[inline]
    pub(crate) const fn child(self, dims: u32, rank: u128) -> Self {
        // Ranks 1 and 2 have the same frame, and so have 3 and 4, and so on. The first and the last rank have no
        // partner.
        let paired = rank.saturating_sub(1) | 1;
        let run = if rank == 0 || rank == ones(dims) { 0 } else { paired.trailing_ones() };
        let turn = self.turn + run + 1;
        Self { entry: self.corner(dims, paired - 1), turn: if turn < dims { turn } else { turn - dims } }
    }
}
