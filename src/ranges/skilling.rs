//! How Skilling's curve is oriented in the cubes of a walk.
//!
//! It visits sub-cubes in Gray-code order too, but its axes can come in any order, where ours are only rotated. Such an
//! order is too large to hand down with each piece. A walk is in one cube of each level at a time, so one table has the
//! orders of all of them.

use std::cell::Cell;

use crate::uint::Uint;

/// For the current cube of each level, the axis that each bit of the Gray code stands for. That is one entry for each
/// bit of a key.
pub(super) struct AxisOrders {
    dims: usize,
    axes: [Cell<u8>; u128::BITS as usize],
}

impl AxisOrders {
    /// In the whole grid, axis 0 has the highest bit.
    #[cold]
    pub(super) fn new(dims: u32, bits: u32) -> Box<Self> {
        let orders = Self { dims: dims as usize, axes: [const { Cell::new(0) }; _] };
        (0..).zip(orders.at(bits).iter().rev()).for_each(|(axis, entry)| entry.set(axis));
        Box::new(orders)
    }

    fn at(&self, level: u32) -> &[Cell<u8>] {
        &self.axes[(level as usize - 1) * self.dims..][..self.dims]
    }

    /// Moves each bit of a digit to the axis that it stands for.
    pub(super) fn to_axes<W: Uint>(&self, level: u32, digit: W) -> W {
        (0..).zip(self.at(level)).fold(W::ZERO, |axes, (bit, axis)| axes | (digit >> bit & W::ONE) << axis.get().into())
    }

    /// Returns the bit that stands for an axis.
    pub(super) fn bit_of(&self, level: u32, axis: u32) -> u32 {
        self.at(level).iter().take_while(|entry| u32::from(entry.get()) != axis).count() as u32
    }

    /// Moves the walk into the sub-cube of this rank. Takes the corner at which the curve enters the cube, and returns
    /// that of the sub-cube.
    pub(super) fn enter(&self, level: u32, mut entry: u128, rank: u128) -> u128 {
        let (code, axes) = (rank ^ rank >> 1, self.at(level - 1));
        axes.iter().zip(self.at(level)).for_each(|(axis, parent)| axis.set(parent.get()));
        let top = &axes[self.dims - 1];
        for (bit, axis) in axes.iter().enumerate().rev() {
            if code >> bit & 1 == 1 { entry ^= 1 << top.get() } else { top.swap(axis) }
        }
        // The Gray code runs through the whole key, so an odd rank flips the top bit of the next digit.
        entry ^ (rank & 1) << top.get()
    }
}
