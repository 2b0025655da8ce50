//! The *term* of one level of the H-curve, which encode subtracts from the levels below it, and decode adds back.
//!
//! The term is the position of the cut in a sub-cube's own cycle. docs/curves.md calls it `-c(m, q)`, and defines the
//! symbols used here. With `k = m - 2` and `P = B / 2`,
//!
//! ```text
//! -c(m, q) = u·B^k + 2^(k-1) · ((δ - 1)·(P + P² + … + P^(k-1)) + L(1, q))
//! ```
//!
//! Read from its lowest bit up, the term is therefore `k - 1` zeros, then `L(1, q)`, then `k - 1` copies of `δ - 1`,
//! and at the top `u`. The pieces below `u` start `d - 1` bits apart.
//!
//! No arithmetic is needed to find these pieces. `δ` is `u - q`, and `u` is `q` with every other bit flipped, so each
//! pair of bits of `δ` is either `10` or `01`, as one bit of the rank decides. Every bit of the term is thus a
//! constant, a bit of the rank, or the opposite of such a bit.

use crate::backend::lanes::Lanes;
use crate::kernel::planes::gates::{add, add_next, constant, subtract};

/// The pieces of one level's term. Each has `d` bits.
pub(super) struct Term<'a, P> {
    /// The rank `u` of the opposite corner.
    pub(super) opposite: &'a mut [P],
    /// The number of sub-cubes that the curve visits between the corner and its opposite, `δ - 1`.
    pub(super) between: &'a mut [P],
    /// The length `L(1, q)` of the arc between those two corners in a cube of level 1.
    pub(super) first_arc: &'a mut [P],
}

impl<'a, P: Lanes> Term<'a, P> {
    /// Builds the pieces for a level of this `rank`, in the first three digits of `room`.
    #[inline(always)]
    pub(super) fn new(rank: &[P], room: &'a mut [P]) -> Self {
        let (dims, zero, one) = (rank.len(), constant(false), constant(true));
        let (opposite, room) = room.split_at_mut(dims);
        let (between, room) = room.split_at_mut(dims);
        let first_arc = &mut room[..dims];
        let odd = constant(dims % 2 == 1);
        (opposite[dims - 1], opposite[dims - 2]) = (!rank[dims - 1], rank[dims - 2]);
        for pair in 1..dims.div_ceil(2) {
            let (high, skew) = (dims + 1 - 2 * pair, rank[dims - 1 - 2 * pair]);
            opposite[high - 2] = !skew;
            if high > 2 {
                opposite[high - 3] = rank[high - 3];
            }
            (between[high], between[high - 1]) = (!skew, skew);
            (first_arc[high], first_arc[high - 1]) = (!skew ^ odd, skew ^ odd);
        }
        if dims % 2 == 1 {
            (between[0], first_arc[0], first_arc[1], first_arc[2]) = (zero, zero, zero, one);
        } else {
            (between[0], between[1], first_arc[0], first_arc[1]) = (one, zero, zero, one);
        }
        Self { opposite, between, first_arc }
    }

    /// Returns the two lowest bits of `δ - 1 + carry`. Adding the carry changes no other bit.
    #[inline(always)]
    pub(super) fn low_bits_with(&self, carry: P) -> [P; 2] {
        if self.between.len() % 2 == 1 { [carry, self.between[1]] } else { [!carry, carry] }
    }

    /// Adds the term to `below`, which holds all the levels below this one, or subtracts it if `SUBTRACT`. The carry
    /// out of the top is dropped, which is the `mod` of the recursion.
    #[inline(always)]
    pub(super) fn apply<const SUBTRACT: bool>(self, below: &mut [P], levels_below: usize) {
        let (dims, mut carry) = (self.opposite.len(), constant(false));
        let (width, k) = (dims - 1, levels_below - 1);
        if k == 0 {
            // Level 2 has a term of its own. In odd dimensions it also reverses the order of level 1.
            let backwards = constant(dims % 2 == 1);
            for (bit, plane) in below[..dims].iter_mut().enumerate() {
                let cut = if bit == 0 { constant(true) } else { self.opposite[bit] ^ backwards };
                *plane = match SUBTRACT {
                    true => subtract(*plane ^ backwards, cut, &mut carry),
                    false => add(*plane, cut, &mut carry) ^ backwards,
                };
            }
            return;
        }
        // A piece has `d` bits, but the next one starts after `d - 1`. So the top bit of each piece is added to the
        // piece above it, where it changes only the two lowest bits.
        let (mut rest, mut top) = (&mut below[k - 1..], self.first_arc[width]);
        rest = add_next::<P, SUBTRACT>(rest, &self.first_arc[..width], &mut carry);
        for _ in 1..k {
            rest = add_next::<P, SUBTRACT>(rest, &self.low_bits_with(top), &mut carry);
            rest = add_next::<P, SUBTRACT>(rest, &self.between[2..width], &mut carry);
            top = self.between[width];
        }
        rest = add_next::<P, SUBTRACT>(rest, &[top], &mut carry);
        add_next::<P, SUBTRACT>(rest, self.opposite, &mut carry);
    }
}
