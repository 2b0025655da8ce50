//! Interleaves the bits of several words into one word, and takes such a word apart again.
//!
//! For example, the two planes `x = x2 x1 x0` and `y = y2 y1 y0` interleave to `y2 x2 y1 x1 y0 x0`. In general, bit `i`
//! of plane `j` becomes bit `d·i + j` of the word. Which of three methods is fastest depends on the dimensions and on
//! the lanes:
//!
//! - Three planes are *woven* by byte shuffles, if the lanes have them (see `backend::weave`).
//! - Four planes are laid side by side and *shuffled* like a pack of cards, if the lanes can do that cheaply.
//! - Otherwise each plane is *spread* out, by one instruction or by shifts and masks, and the results are combined.

use std::marker::PhantomData;

use super::constants::Digits;
use crate::backend::lanes::{HalfLanes, Lanes};
use crate::kernel::dims::Dims;
use crate::word::{Word, ones};

/// Supplies the planes to interleave. They are always asked for from the last axis to the first.
pub(crate) trait Source<H> {
    fn axis(&mut self, axis: u32) -> H;
}

/// Receives the planes of a word that is taken apart.
pub(crate) trait Sink<H> {
    fn set_axis(&mut self, axis: u32, plane: H);
}

impl<H, const D: usize> Sink<H> for [H; D] {
    #[inline(always)]
    fn set_axis(&mut self, axis: u32, plane: H) {
        self[axis as usize] = plane;
    }
}

/// The interleave of one shape.
#[derive(Clone, Copy)]
pub(super) struct Interleave<D> {
    digits: &'static Digits,
    dims: u32,
    bits: u32,
    known: PhantomData<D>,
}

impl<D: Dims> Interleave<D> {
    #[inline(always)]
    pub(super) fn new(dims: u32, bits: u32) -> Self {
        Self { digits: Digits::of::<D>(dims), dims, bits, known: PhantomData }
    }

    /// Interleaves the planes into one word.
    #[inline(always)]
    pub(super) fn join<H: HalfLanes>(self, planes: &mut impl Source<H>) -> H::Full {
        if const { Self::weaves::<H>() } {
            let (z, y, x) = (planes.axis(2), planes.axis(1), planes.axis(0));
            H::interleave3([x, y, z])
        } else if const { Self::shuffles::<H>() } {
            join_by_shuffles(planes)
        } else {
            let mut word = H::Full::splat(0);
            for axis in (0..self.dims).rev() {
                word = (word << 1) + self.spread(planes.axis(axis));
            }
            word
        }
    }

    /// Takes `word` apart into its planes.
    #[inline(always)]
    pub(super) fn split<H: HalfLanes>(self, word: H::Full, planes: &mut impl Sink<H>) {
        if const { Self::weaves::<H>() } {
            let [x, y, z] = H::deinterleave3(word);
            planes.set_axis(0, x);
            planes.set_axis(1, y);
            planes.set_axis(2, z);
        } else if const { Self::shuffles::<H>() } {
            split_by_shuffles(word, planes);
        } else {
            for axis in 0..self.dims {
                planes.set_axis(axis, self.gather(word >> axis));
            }
        }
    }

    /// Returns whether the planes are woven. Callers ask this and the next function in `const` blocks, so that the
    /// methods not taken are never compiled.
    const fn weaves<H: HalfLanes>() -> bool {
        H::HAS_INTERLEAVE3 && matches!(D::FIXED, Some(3))
    }

    const fn shuffles<H: HalfLanes>() -> bool {
        H::CHEAP_INTERLEAVE2 && matches!(D::FIXED, Some(4))
    }

    /// Returns how often the levels must be halved until single bits are left. If the dimensions are fixed, it returns
    /// the most that the lanes can need. That is a constant, so the compiler unrolls the loops.
    #[inline(always)]
    fn halvings<H: HalfLanes>(self) -> u32 {
        let levels = match D::FIXED {
            Some(dims) => 2 * H::Word::WIDTH / dims,
            None => self.bits,
        };
        levels.next_power_of_two().ilog2().min(u64::BITS.ilog2())
    }

    /// Spreads a plane out, so that its bits lie `d` places apart. Without an instruction for that, it moves the upper
    /// half of the bits up, then the upper half of each half, and so on.
    #[inline(always)]
    fn spread<H: HalfLanes>(self, plane: H) -> H::Full {
        let runs = &self.digits.runs;
        if let Some(word) = plane.deposit(runs[0]) {
            return word;
        }
        let mut word = plane.widen();
        for step in (0..self.halvings::<H>()).rev() {
            word = (word | (word << ((self.dims - 1) << step))) & H::Full::splat(runs[step as usize]);
        }
        word
    }

    /// The inverse of [`spread`](Self::spread). It ignores the bits of the other planes.
    #[inline(always)]
    fn gather<H: HalfLanes>(self, word: H::Full) -> H {
        let runs = &self.digits.runs;
        if let Some(plane) = H::extract(word, runs[0]) {
            return plane;
        }
        let mut word = word & H::Full::splat(runs[0]);
        for step in 0..self.halvings::<H>() {
            word = (word | (word >> ((self.dims - 1) << step))) & H::Full::splat(runs[step as usize + 1]);
        }
        H::narrow(word)
    }
}

/// Lays four planes side by side in one word, and shuffles it twice.
///
/// At the start, the position of a bit is its axis followed by its level, in binary. A perfect shuffle interleaves the
/// two halves of the word, which moves the top bit of every position to the bottom. After one shuffle for each bit of
/// the axis, the position is the level followed by the axis.
#[inline(always)]
fn join_by_shuffles<H: HalfLanes>(planes: &mut impl Source<H>) -> H::Full {
    let width = H::Word::WIDTH;
    let high = (planes.axis(3) << (width / 2)) | planes.axis(2);
    let low = (planes.axis(1) << (width / 2)) | planes.axis(0);
    H::interleave2(H::halves(H::interleave2([low, high])))
}

#[inline(always)]
fn split_by_shuffles<H: HalfLanes>(word: H::Full, planes: &mut impl Sink<H>) {
    let (width, [low, high]) = (H::Word::WIDTH, H::deinterleave2(H::from_halves(H::deinterleave2(word))));
    planes.set_axis(0, low & H::splat(ones(width / 2)));
    planes.set_axis(1, low >> (width / 2));
    planes.set_axis(2, high & H::splat(ones(width / 2)));
    planes.set_axis(3, high >> (width / 2));
}
