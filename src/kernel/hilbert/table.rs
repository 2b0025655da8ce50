//! Rewrites Z-order keys as Hilbert keys by table look-ups, in three and four dimensions.
//!
//! The curve is a state machine whose state is the frame. It reads a corner, writes a rank, and moves to the frame of
//! that sub-cube. There are only 12 frames in three dimensions and 32 in four. So a table can hold the result of
//! several steps for every frame: three levels in three dimensions, and two in four.

use super::Frame;
use crate::uint::Uint;

/// The length of every table. It is a power of two, so that a mask can keep an index in bounds.
const ENTRIES: usize = 1 << 13;

/// The steps of the machine in `D` dimensions.
///
/// The index is `state << WIDTH | input`, and the entry is `next state << WIDTH | output`.
pub(super) struct Table<const D: u32>([u16; ENTRIES]);

/// Each pair holds the table from Z-order to Hilbert order, and then the table for the way back.
pub(super) static THREE_DIMS: [Table<3>; 2] = Table::pair();
pub(super) static FOUR_DIMS: [Table<4>; 2] = Table::pair();

impl<const D: u32> Table<D> {
    /// How many levels one look-up rewrites. This is the most that keeps a table within 16 KiB.
    const LEVELS: u32 = 10 / D;
    /// How many bits of a key one look-up rewrites.
    const WIDTH: u32 = D * Self::LEVELS;

    /// Returns the index at which the entries of a frame start. An entry corner always has an even number of set bits,
    /// so its lowest bit can be left out.
    const fn state(frame: Frame) -> usize {
        (((frame.turn as usize) << (D - 1)) | (frame.entry >> 1) as usize) << Self::WIDTH
    }

    /// Builds the tables for both directions, by walking down from every frame through every sequence of ranks.
    const fn pair() -> [Self; 2] {
        let (mut from_z, mut to_z) = ([0; ENTRIES], [0; ENTRIES]);
        let mut index = 0;
        while index < (D as usize) << (D - 1 + Self::WIDTH) {
            let (state, ranks) = (index >> Self::WIDTH, index % (1 << Self::WIDTH));
            let upper = (state % (1 << (D - 1))) as u128;
            let parity = upper.count_ones() as u128 & 1;
            let mut frame = Frame { entry: (upper << 1) | parity, turn: state as u32 >> (D - 1) };
            let (mut corners, mut level) = (0, Self::LEVELS);
            while level > 0 {
                level -= 1;
                let rank = (ranks >> (D * level)) as u128 % (1 << D);
                corners = (corners << D) | frame.corner(D, rank) as usize;
                frame = frame.child(D, rank);
            }
            from_z[index - ranks + corners] = (Self::state(frame) | ranks) as u16;
            to_z[index] = (Self::state(frame) | corners) as u16;
            index += 1;
        }
        [Self(from_z), Self(to_z)]
    }

    #[inline(always)]
    pub(super) fn rewrite<W: Uint>(&self, bits: u32, key: W) -> W {
        let steps = bits.div_ceil(Self::LEVELS);
        // If the levels do not divide evenly into steps, the first step begins above the grid, where the key has zeros.
        // Each level of zeros adds one to the turn, so the machine starts that many turns back.
        let above = steps * Self::LEVELS - bits;
        let start = Frame { entry: 0, turn: (Frame::grid(D).turn + D - above) % D };
        let (mask, mut entry, mut out) = ((1 << Self::WIDTH) - 1, Self::state(start), W::ZERO);
        // The digits move through the top of the word, so that every shift in the loop is by a constant.
        let mut rest = key << (W::WIDTH - steps * Self::WIDTH);
        for _ in 0..steps {
            let input = (rest >> (W::WIDTH - Self::WIDTH)).to_wide() as usize;
            entry = self.0[(entry & (ENTRIES - 1 - mask)) | input].into();
            (rest, out) = (rest << Self::WIDTH, (out << Self::WIDTH) | W::from((entry & mask) as u32));
        }
        out
    }
}
