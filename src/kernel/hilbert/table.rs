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
/// The index is `state << WIDTH | input`, and the entry is `next state << WIDTH | input ^ output`. So one xor with the
/// entry's low bits rewrites the key's digits in place.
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
            from_z[index - ranks + corners] = (Self::state(frame) | (corners ^ ranks)) as u16;
            to_z[index] = (Self::state(frame) | (corners ^ ranks)) as u16;
            index += 1;
        }
        [Self(from_z), Self(to_z)]
    }

    /// Rewrites `N` keys side by side, which hides the latency of the look-ups.
    #[inline(always)]
    pub(super) fn rewrite<W: Uint, const N: usize>(&self, bits: u32, mut keys: [W; N]) -> [W; N] {
        let steps = bits.div_ceil(Self::LEVELS);
        // If the levels do not divide evenly into steps, the first step begins above the grid, where the key has zeros.
        // Each level of zeros adds one to the turn, so the machine starts that many turns back.
        let above = steps * Self::LEVELS - bits;
        let start = Frame { entry: 0, turn: (Frame::grid(D).turn + (D - 1) * above) % D };
        let mask = (1 << Self::WIDTH) - 1;
        let mut states = [Self::state(start) as u32; N];
        for step in (0..steps).rev() {
            for (key, state) in keys.iter_mut().zip(&mut states) {
                let input = (*key >> (step * Self::WIDTH)).to_wide() as u32 & mask;
                let entry = u32::from(self.0[(*state | input) as usize % ENTRIES]);
                *state = entry & !mask;
                *key = *key ^ (W::from(entry & mask) << (step * Self::WIDTH));
            }
        }
        keys
    }
}
