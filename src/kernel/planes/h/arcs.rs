//! Sums the arcs of many levels, without a long addition for each level. Both linear circuits use this.
//!
//! A level's term is `u·B^k` plus the length of an arc, `L(k, q)`, where `k = m - 2` (see `term`). The arc is a
//! geometric series, so with `P = B / 2` it can be written as
//!
//! ```text
//! L(k, q) = ((δ - 1)·B^k / 2  -  P·(δ - 1)·2^(k-1)) / (P - 1)  +  L(1, q)·2^(k-1)
//!                 large                  tail                          tail
//! ```
//!
//! Now sum each of the three parts over all levels. The large parts lie a whole digit apart, so they need only be
//! written side by side. The two *tails* move up by just one bit from level to level, so their sums are short numbers.
//! What remains is a single exact division by `P - 1`, which [`add_quotient`] does.

use super::term::Term;
use crate::backend::lanes::Lanes;
use crate::kernel::planes::gates::{add, add_next, constant};

/// The two sums of the tails.
pub(super) struct Tails<'a, P> {
    /// The sum of `(δ - 1)·2^(k-1)` over the levels added so far.
    pub(super) between: &'a mut [P],
    /// The sum of `L(1, q)·2^(k-1)` over the levels added so far.
    pub(super) first_arcs: &'a mut [P],
}

impl<'a, P: Lanes> Tails<'a, P> {
    /// Starts both sums at zero, with `len` planes each, of which `d + n` are enough. It takes those planes from
    /// `room`, and returns the rest of `room` too.
    #[inline(always)]
    pub(super) fn new(len: usize, room: &'a mut [P]) -> (Self, &'a mut [P]) {
        let (sums, room) = room.split_at_mut(2 * len);
        sums.fill(constant(false));
        let (between, first_arcs) = sums.split_at_mut(len);
        (Self { between, first_arcs }, room)
    }

    /// Adds the tails of one level, for `k ≥ 1`. The levels must come in rising order.
    #[inline(always)]
    pub(super) fn add(&mut self, term: &Term<P>, k: usize) {
        let (mut first, mut second) = (constant(false), constant(false));
        let first_top = add_next::<P, false>(&mut self.between[k - 1..], term.between, &mut first);
        let second_top = add_next::<P, false>(&mut self.first_arcs[k - 1..], term.first_arc, &mut second);
        (first_top[0], second_top[0]) = (first, second);
    }
}

/// Adds `numerator / (1 - P)` to `sum`, where `P` is `2^width`. Bits past the length of `sum` are dropped, and the
/// quotient replaces the numerator.
///
/// The division costs only one full adder a bit. The quotient `y` satisfies `y = numerator + (y << width)`, so each of
/// its bits follows from lower ones.
#[inline(always)]
pub(super) fn add_quotient<P: Lanes>(sum: &mut [P], numerator: &mut [P], width: usize) {
    let (numerator, mut dividing, mut adding) = (&mut numerator[..sum.len()], constant(false), constant(false));
    add_next::<P, false>(sum, &numerator[..width], &mut adding);
    for bit in width..sum.len() {
        numerator[bit] = add(numerator[bit], numerator[bit - width], &mut dividing);
        sum[bit] = add(sum[bit], numerator[bit], &mut adding);
    }
}
