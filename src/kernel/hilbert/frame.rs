//! The orientation of the curve in one cube: the rule that the state tables and the box queries unfold.

use crate::word::ones;

/// Maps the Gray code of a sub-cube's rank to its corner: rotate left by `turn`, then reflect by `entry`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Frame {
    /// The corner of rank 0. Bit `j` belongs to axis `j`.
    pub(crate) entry: u128,
    /// The axis that the lowest bit of the Gray code moves along.
    pub(crate) turn: u32,
}

impl Frame {
    /// The frame of the whole grid: the curve starts at the origin and ends at the far end of axis 0.
    pub(crate) const fn grid(dims: u32) -> Self {
        Self { entry: 0, turn: 1 % dims }
    }

    /// The corner that holds the sub-cube of this rank.
    #[inline]
    pub(crate) const fn corner(self, dims: u32, rank: u128) -> u128 {
        let gray = rank ^ (rank >> 1);
        let rotated = ((gray << self.turn) | gray.wrapping_shr(dims - self.turn)) & ones(dims);
        rotated ^ self.entry
    }

    /// The frame of the sub-cube of this rank.
    #[inline]
    pub(crate) const fn child(self, dims: u32, rank: u128) -> Self {
        // Ranks 1 and 2, 3 and 4, and so on are entered alike; the first and the last rank have no partner.
        let paired = rank.saturating_sub(1) | 1;
        let run = if rank == 0 || rank == ones(dims) { 0 } else { paired.trailing_ones() };
        let turn = self.turn + run + 1;
        Self { entry: self.corner(dims, paired - 1), turn: if turn < dims { turn } else { turn - dims } }
    }
}
