//! Moving the bits of one axis to their places in a Z-order word and back, by shifts and masks.

use super::constants::Digits;
use crate::backend::lanes::Lanes;

/// The shifts and masks of one shape.
#[derive(Clone, Copy)]
pub(super) struct Stride {
    runs: &'static [u128; 7],
    gap: u32,
    steps: u32,
}

impl Stride {
    #[inline(always)]
    pub(super) fn new(digits: &'static Digits, dims: u32, bits: u32) -> Self {
        Self { runs: &digits.runs, gap: dims - 1, steps: bits.next_power_of_two().ilog2().min(6) }
    }

    /// Moves bit `i` to bit `dims × i`.
    #[inline(always)]
    pub(super) fn spread<L: Lanes>(self, mut word: L) -> L {
        let mut step = self.steps;
        while step > 0 {
            step -= 1;
            word = (word | word << (self.gap << step)) & L::splat(self.runs[step as usize]);
        }
        word
    }

    /// Moves bit `dims × i` to bit `i`, and drops the others.
    #[inline(always)]
    pub(super) fn gather<L: Lanes>(self, word: L) -> L {
        let mut word = word & L::splat(self.runs[0]);
        for step in 0..self.steps {
            word = (word | word >> (self.gap << step)) & L::splat(self.runs[step as usize + 1]);
        }
        word
    }
}
