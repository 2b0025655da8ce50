//! Three and four dimensions: a state machine that rewrites several levels with one look-up.

use super::Frame;
use crate::uint::Uint;

/// Room for the states of any table, times its inputs. A power of two, so that a mask bounds an index.
const ENTRIES: usize = 1 << 13;

/// Indexed by `state << WIDTH | input`, and holds `next state << WIDTH | input ^ output`.
pub(super) struct Table<const D: u32>([u16; ENTRIES]);

/// The table from Z-order to Hilbert order, and the table back.
pub(super) static THREE_DIMS: [Table<3>; 2] = Table::pair();
pub(super) static FOUR_DIMS: [Table<4>; 2] = Table::pair();

impl<const D: u32> Table<D> {
    /// Levels a look-up: as many as keep a table within 16 KiB.
    const LEVELS: u32 = 10 / D;
    const WIDTH: u32 = D * Self::LEVELS;

    /// A frame's first index. Entry corners have even parity, so their lowest bit is implied.
    const fn state(frame: Frame) -> usize {
        (((frame.turn as usize) << (D - 1)) | (frame.entry >> 1) as usize) << Self::WIDTH
    }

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
        // The first step may begin above the grid. Each level of zeros there only turns the frame by one.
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
