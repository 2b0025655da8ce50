//! Tables for two dimensions: three levels a step, with the 64 descendants of a node as the bits of a word.
//!
//! A node is a square on the Hilbert curve and in Z-order. On the H-curve it is the half of a square on one side of
//! a diagonal, which is one aligned run of keys and consists of four such triangles.

use crate::CurveKind;
use crate::kernel::hilbert::Frame;

/// The descendants of a node, one to three levels down, in curve order.
#[derive(Clone, Copy)]
pub(super) struct Step {
    /// `from[axis][i]` marks the descendants with a coordinate of `i` or more.
    pub from: [[u64; 9]; 2],
    /// Three bits of x, three of y and two of state.
    pub children: [u8; 64],
    /// The descendants whose whole square lies in the node: all but the triangles along its diagonal.
    pub solid: u64,
}

/// By depth, less one, and by state.
pub(super) type Steps = [[Step; 6]; 3];

/// The states 0 to 3 of the H-curve are the triangles that start at the corner of that rank. The grid's own halves
/// have two more.
pub(super) const LOWER_HALF: usize = 4;
pub(super) const UPPER_HALF: usize = 5;

static H: Steps = steps(CurveKind::H, false);
static H_CELLS: Steps = steps(CurveKind::H, true);
static HILBERT: Steps = steps(CurveKind::Hilbert, false);
static Z: Steps = steps(CurveKind::Z, false);

/// A curve's steps, and those that end on cells. There a cell of the H-curve is two descendants in a row.
#[inline(always)]
pub(super) fn tables(kind: CurveKind) -> [&'static Steps; 2] {
    match kind {
        CurveKind::H => [&H, &H_CELLS],
        CurveKind::Hilbert | CurveKind::Skilling => [&HILBERT; 2],
        CurveKind::Z => [&Z; 2],
    }
}

/// The corner and the state of a node's child. With `cells`, the children are half-cells, which come in pairs.
const fn child(kind: CurveKind, state: usize, place: usize, cells: bool) -> (usize, usize) {
    let (rank, state) = match kind {
        CurveKind::Z => return (place, 0),
        CurveKind::Hilbert | CurveKind::Skilling => {
            // Two bits: whether the entry corner is the far one, and whether the frame is turned from the grid's.
            let frame = Frame { entry: (state as u128 >> 1 & 1) * 3, turn: !state as u32 & 1 };
            let child = frame.child(2, place as u128);
            return (frame.corner(2, place as u128) as usize, child.entry as usize & 2 | !child.turn as usize & 1);
        }
        CurveKind::H if state >= LOWER_HALF => {
            let rank = 2 * (state - LOWER_HALF) + place / 2;
            (rank, rank ^ [2, 0][place % 2])
        }
        CurveKind::H if cells => (((state | 1) + place / 2) % 4, 0),
        CurveKind::H => ((state + [0, 1, 1, 2][place]) % 4, (state + [0, 3, 1, 0][place]) % 4),
    };
    (rank ^ rank >> 1, state)
}

const fn steps(kind: CurveKind, cells: bool) -> Steps {
    let mut steps = [[Step { from: [[0; 9]; 2], children: [0; 64], solid: 0 }; 6]; 3];
    // For each square, the descendants found in it so far.
    let mut squares = [[0u64; 8]; 8];
    let mut index = 0;
    while index < 3 * 6 * 64 {
        let (depth, root, place) = (index / (6 * 64) + 1, index / 64 % 6, index % 64);
        index += 1;
        if place >> (2 * depth) != 0 {
            continue;
        }
        let (mut x, mut y, mut state, mut level) = (0, 0, root, depth);
        while level > 0 {
            level -= 1;
            let (corner, next) = child(kind, state, place >> (2 * level) & 3, cells && level == 0);
            (x, y, state) = (x << 1 | corner & 1, y << 1 | corner >> 1, next);
        }
        let step = &mut steps[depth - 1][root];
        step.children[place] = (state << 6 | y << 3 | x) as u8;
        if place == 0 {
            squares = [[0; 8]; 8];
        }
        squares[x][y] |= 1 << place;
        if !matches!(kind, CurveKind::H) || squares[x][y].count_ones() == 2 {
            step.solid |= squares[x][y];
        }
        let mut i = 0;
        while i < 8 {
            step.from[0][i] |= ((x >= i) as u64) << place;
            step.from[1][i] |= ((y >= i) as u64) << place;
            i += 1;
        }
    }
    steps
}
