//! Turns row-major points of three coordinates into one register for each axis, and back.
//!
//! Three blocks of rows hold one block of each axis. Word `i` of axis `j` is word `3i + j` of those rows. A block has
//! a power of two of words and three is odd, so no two words of an axis have the same place in their block. One shuffle
//! therefore moves all words of an axis to their places, and masks pick the words that belong in each block of rows.

use super::plane::BLOCK;
use super::register::Register;

struct Routes {
    /// For each axis, the shuffle that moves its words to their places, and the one that moves them back.
    to_places: [[u8; BLOCK]; 3],
    from_places: [[u8; BLOCK]; 3],
    /// `masks[block][axis]` marks the bytes of the axis in that block of rows.
    masks: [[[u8; BLOCK]; 3]; 3],
}

impl Routes {
    const fn new(size: usize) -> Self {
        let mut routes = Self { to_places: [[0; BLOCK]; 3], from_places: [[0; BLOCK]; 3], masks: [[[0; BLOCK]; 3]; 3] };
        let mut at = 0;
        while at < 3 * BLOCK {
            let (axis, source) = (at / size % 3, at / size / 3 * size + at % size);
            routes.to_places[axis][at % BLOCK] = source as u8;
            routes.from_places[axis][source] = (at % BLOCK) as u8;
            routes.masks[at / BLOCK][axis][at % BLOCK] = u8::MAX;
            at += 1;
        }
        routes
    }
}

/// Turns three axes, whose words have `SIZE` bytes, into rows.
#[inline(always)]
pub(super) fn to_rows<R: Register, const SIZE: usize>([x, y, z]: [R; 3]) -> [R; 3] {
    let Routes { to_places, masks, .. } = const { &Routes::new(SIZE) };
    let placed = [x.shuffle(&to_places[0]), y.shuffle(&to_places[1]), z.shuffle(&to_places[2])];
    [blend(placed, masks[0]), blend(placed, masks[1]), blend(placed, masks[2])]
}

/// The inverse of [`to_rows`].
#[inline(always)]
pub(super) fn to_axes<R: Register, const SIZE: usize>(rows: [R; 3]) -> [R; 3] {
    let (Routes { from_places, masks, .. }, mut axes) = (const { &Routes::new(SIZE) }, rows);
    for axis in 0..3 {
        axes[axis] = blend(rows, [masks[0][axis], masks[1][axis], masks[2][axis]]).shuffle(&from_places[axis]);
    }
    axes
}

/// Takes each byte from the register whose mask marks it.
#[inline(always)]
pub(super) fn blend<R: Register>([a, b, c]: [R; 3], masks: [[u8; BLOCK]; 3]) -> R {
    a.and(R::blocks(&masks[0])).or(b.and(R::blocks(&masks[1]))).or(c.and(R::blocks(&masks[2])))
}
