//! Tests whether a range of keys meets a box. In two dimensions it uses the tables of `steps`, three levels at a time.

use std::hint::select_unpredictable;
use std::ops::ControlFlow;

use super::steps::{LOWER_HALF, Steps, UPPER_HALF, tables};
use super::{Query, Tree, Visitor};
use crate::CurveKind;
use crate::uint::Uint;

/// For the first and the last key of a range, of up to 64 bits.
pub(super) fn narrow(query: Query, keys: [u64; 2]) -> bool {
    meets(query, keys)
}

/// The same for keys of up to 128 bits.
pub(super) fn wide(query: Query, keys: [u128; 2]) -> bool {
    if query.key_bits() <= u64::BITS { narrow(query, keys.map(|key| key as u64)) } else { meets(query, keys) }
}

#[inline(always)]
fn meets<W: Uint>(query: Query, keys: [W; 2]) -> bool {
    match *query.sides {
        [x, y] if query.kind == CurveKind::H => in_triangles(query.bits, [x, y], keys),
        [x, y] => {
            let keys = keys.map(|key| key << (W::WIDTH - 2 * query.bits));
            Node::root(0, query.bits, [x, y], keys).meets::<false>(tables(query.kind))
        }
        _ => in_any_shape(query, keys),
    }
}

#[inline(never)]
fn in_any_shape<W: Uint>(query: Query, [first, last]: [W; 2]) -> bool {
    Tree::new(query, 0).walk_keys(first, last, &mut Any).is_break()
}

/// Stops at the first key in the box.
///
/// The search stays narrow on the H-curve too, although a cube at an end of the range can have two partly covered
/// sub-cubes. They lie at opposite corners, so a box that meets both meets every sub-cube between them.
struct Any;
impl<W: Uint> Visitor<W> for Any {
    const TAKES_WHOLE: bool = true;

    fn run(&mut self, _: W, _: W) -> ControlFlow<()> {
        ControlFlow::Break(())
    }
}

/// The top bit of a key of the H-curve picks a half of the grid. The other bits number half-cells, but for the last.
#[inline(always)]
fn in_triangles<W: Uint>(bits: u32, sides: [[u64; 2]; 2], keys: [W; 2]) -> bool {
    let [first_half, last_half] =
        keys.map(|key| if key >> (2 * bits - 1) == W::ZERO { LOWER_HALF } else { UPPER_HALF });
    let [first, last] = keys.map(|key| key << (W::WIDTH - 2 * bits) << 1);
    let meets = |half: usize, keys: [W; 2]| Node::root(half, bits, sides, keys).meets::<true>(tables(CurveKind::H));
    if first_half == last_half {
        return meets(first_half, [first, last]);
    }
    meets(LOWER_HALF, [first, !W::ZERO]) || meets(UPPER_HALF, [W::ZERO, last])
}

/// A node of a curve in two dimensions whose square meets the box, and that has some of the keys.
///
/// Coordinates and keys count from the node's own start, and are shifted to the top of their words. So the leading
/// bits pick a descendant, and all ones stand for the node's end.
#[derive(Clone, Copy)]
struct Node<W> {
    state: usize,
    /// The levels down to the cells.
    levels: u32,
    /// The part of the box in the node's square.
    sides: [[u64; 2]; 2],
    /// The first and the last key of the range in the node.
    keys: [W; 2],
}

/// The levels of a full step.
const STEP: u32 = 3;

impl<W: Uint> Node<W> {
    #[inline(always)]
    fn root(state: usize, bits: u32, sides: [[u64; 2]; 2], keys: [W; 2]) -> Self {
        Self { state, levels: bits, sides: sides.map(|side| side.map(|end| end << (u64::BITS - bits))), keys }
    }

    #[inline(always)]
    fn meets<const TRIANGLES: bool>(mut self, tables: [&Steps; 2]) -> bool {
        while self.levels > STEP {
            let (mut met, between) = self.descendants(tables[0], STEP);
            let step = &tables[0][STEP as usize - 1][self.state];
            // A descendant settles it if the range has all of its square. For a triangle, that takes a sibling.
            let settling = match TRIANGLES {
                true if self.keys == [W::ZERO, !W::ZERO] => step.solid,
                true => 0,
                false => between,
            };
            if met & settling != 0 || met == 0 {
                return met != 0;
            }
            while !met.is_power_of_two() {
                if self.branch::<TRIANGLES>(tables, met.trailing_zeros()) {
                    return true;
                }
                met &= met - 1;
            }
            self = self.child(tables[0], met.trailing_zeros());
        }
        self.descendants(tables[1], self.levels).0 != 0
    }

    #[inline(never)]
    fn branch<const TRIANGLES: bool>(self, tables: [&Steps; 2], place: u32) -> bool {
        self.child(tables[0], place).meets::<TRIANGLES>(tables)
    }

    /// The descendants `depth` levels down that have some of the keys and whose square meets the box; and those that
    /// lie strictly between the two ends of the keys.
    #[inline(always)]
    fn descendants(&self, steps: &Steps, depth: u32) -> (u64, u64) {
        let [first, last] = self.places(depth);
        let (from_first, to_last) = (u64::MAX << first, u64::MAX >> (63 - last));
        let mut met = from_first & to_last;
        for (from, side) in steps[depth as usize - 1][self.state].from.iter().zip(self.sides) {
            let [lo, hi] = side.map(|end| (end >> (u64::BITS - depth)) as usize);
            met &= from[lo] & !from[hi + 1];
        }
        (met, (from_first << 1) & (to_last >> 1))
    }

    /// The descendants `depth` levels down that have the first and the last key.
    #[inline(always)]
    fn places(&self, depth: u32) -> [u32; 2] {
        self.keys.map(|key| (key >> (W::WIDTH - 2 * depth)).to_wide() as u32)
    }

    /// The descendant at `place`, a full step down.
    #[inline(always)]
    fn child(&self, steps: &Steps, place: u32) -> Self {
        let child = steps[STEP as usize - 1][self.state].children[place as usize % 64];
        let side = |[lo, hi]: [u64; 2], at: u8| {
            let inside = |end: u64| end >> (u64::BITS - STEP) == u64::from(at);
            [select_unpredictable(inside(lo), lo << STEP, 0), select_unpredictable(inside(hi), hi << STEP, u64::MAX)]
        };
        let ([first, last], [first_place, last_place]) = (self.keys, self.places(STEP));
        Self {
            state: usize::from(child >> 6),
            levels: self.levels - STEP,
            sides: [side(self.sides[0], child & 7), side(self.sides[1], (child >> 3) & 7)],
            keys: [
                select_unpredictable(place == first_place, first << (2 * STEP), W::ZERO),
                select_unpredictable(place == last_place, last << (2 * STEP), !W::ZERO),
            ],
        }
    }
}
