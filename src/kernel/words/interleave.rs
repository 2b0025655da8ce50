//! Interleaves the bits of several words into one word, and takes such a word apart again.
//!
//! For example, the two planes `x = x2 x1 x0` and `y = y2 y1 y0` interleave to `y2 x2 y1 x1 y0 x0`. In general, bit `i`
//! of plane `j` becomes bit `d·i + j` of the word. Which of four methods is fastest depends on the dimensions and on
//! the lanes:
//!
//! - Three planes are *woven* by byte shuffles, if the lanes have them (see `backend::weave`).
//! - Four or more planes are laid side by side and *shuffled* like a pack of cards, if the lanes can do that cheaply.
//! - A single point of five to eight small coordinates is a *square* of bits, which is transposed.
//! - Otherwise each plane is *spread* out by shifts and masks, and the results are combined.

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

/// The side of the square of bits that a word of 64 bits holds.
const SQUARE: u32 = 8;

/// Transposes a square of 8 × 8 bits. It swaps the two quarters off the diagonal in every square of side 2, then in
/// every square of side 4, and then in the whole square.
#[inline(always)]
fn transpose_square<L: Lanes>(mut square: L) -> L {
    for (shift, corner) in [(7, 0x00aa_00aa_00aa_00aa), (14, 0x0000_cccc_0000_cccc), (28, 0x0000_0000_f0f0_f0f0)] {
        let differ = (square ^ (square >> shift)) & L::splat(corner);
        square = square ^ differ ^ (differ << shift);
    }
    square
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
        } else if const { Self::may_shuffle::<H>() } && (const { D::FIXED.is_some() } || self.has_room::<H>()) {
            self.join_by_shuffles(planes)
        } else if const { Self::may_square::<H>() } && self.bits <= SQUARE {
            self.join_by_square(planes)
        } else {
            self.join_by_spreading(planes)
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
        } else if const { Self::may_shuffle::<H>() } && (const { D::FIXED.is_some() } || self.has_room::<H>()) {
            self.split_by_shuffles(word, planes);
        } else if const { Self::may_square::<H>() } && self.bits <= SQUARE {
            self.split_by_square(word, planes);
        } else {
            self.split_by_gathering(word, planes);
        }
    }

    /// Returns whether the planes are woven. Callers ask this and the next two functions in `const` blocks, so that the
    /// methods not taken are never compiled.
    const fn weaves<H: HalfLanes>() -> bool {
        H::HAS_INTERLEAVE3 && matches!(D::FIXED, Some(3))
    }

    const fn may_shuffle<H: HalfLanes>() -> bool {
        H::CHEAP_INTERLEAVE2 && matches!(D::FIXED, Some(4) | None)
    }

    const fn may_square<H: HalfLanes>() -> bool {
        matches!(D::FIXED, Some(5..=SQUARE)) && 2 * H::Word::WIDTH == SQUARE * SQUARE
    }

    /// Returns whether there are more than four dimensions, and the word has room for their number rounded up to a
    /// power of two.
    #[inline(always)]
    fn has_room<H: HalfLanes>(self) -> bool {
        self.dims > 4 && (self.bits << self.rounds()) <= 2 * H::Word::WIDTH
    }

    #[inline(always)]
    fn rounds(self) -> u32 {
        self.dims.next_power_of_two().ilog2()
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

    /// Moves the digits of `2^halvings` levels together. The shuffles and the square pad each digit to a power of two,
    /// which leaves gaps between them.
    #[inline(always)]
    fn close_gaps<L: Lanes>(self, mut word: L, halvings: u32) -> L {
        let (steps, gap) = self.gaps(halvings);
        for step in 0..steps {
            let stays = word & L::splat(self.digits.groups[step as usize]);
            word = stays | ((word ^ stays) >> (gap << step));
        }
        word
    }

    /// The inverse of [`close_gaps`](Self::close_gaps).
    #[inline(always)]
    fn open_gaps<L: Lanes>(self, mut word: L, halvings: u32) -> L {
        let (steps, gap) = self.gaps(halvings);
        for step in (0..steps).rev() {
            let stays = word & L::splat(self.digits.groups[step as usize]);
            word = stays | ((word ^ stays) << (gap << step));
        }
        word
    }

    /// Returns how many steps close the gaps, and by how many bits the first step shifts.
    #[inline(always)]
    fn gaps(self, halvings: u32) -> (u32, u32) {
        let gap = self.dims.next_power_of_two() - self.dims;
        (if gap == 0 { 0 } else { halvings.min(self.digits.groups.len() as u32) }, gap)
    }

    /// Lays the planes side by side in one word, and shuffles it several times.
    ///
    /// At the start, the position of a bit is its axis followed by its level, in binary. A perfect shuffle interleaves
    /// the two halves of the word, which moves the top bit of every position to the bottom. After one shuffle for each
    /// bit of the axis, the position is the level followed by the axis.
    #[inline(always)]
    fn join_by_shuffles<H: HalfLanes>(self, planes: &mut impl Source<H>) -> H::Full {
        let (rounds, width) = (self.rounds(), H::Word::WIDTH);
        let (slot, middle) = ((2 * width) >> rounds, 1 << (rounds - 1));
        let (mut high, mut low) = (H::splat(0), H::splat(0));
        for axis in (0..self.dims).rev() {
            let plane = planes.axis(axis);
            if axis >= middle {
                high = (high << slot) | plane;
            } else {
                low = (low << slot) | plane;
            }
        }
        let mut word = H::interleave2([low, high]);
        for _ in 1..rounds {
            word = H::interleave2([H::narrow(word), H::narrow(word >> width)]);
        }
        self.close_gaps(word, self.halvings::<H>())
    }

    #[inline(always)]
    fn split_by_shuffles<H: HalfLanes>(self, word: H::Full, planes: &mut impl Sink<H>) {
        let (rounds, width) = (self.rounds(), H::Word::WIDTH);
        let (slot, middle) = ((2 * width) >> rounds, 1 << (rounds - 1));
        let [mut low, mut high] = H::deinterleave2(self.open_gaps(word, self.halvings::<H>()));
        for _ in 1..rounds {
            [low, high] = H::deinterleave2(low.widen() | (high.widen() << width));
        }
        for axis in 0..self.dims {
            if axis == middle {
                low = high;
            }
            planes.set_axis(axis, low & H::splat(ones(slot)));
            low = low >> slot;
        }
    }

    /// Gives each plane one byte of the word, and transposes that square of bits.
    #[inline(always)]
    fn join_by_square<H: HalfLanes>(self, planes: &mut impl Source<H>) -> H::Full {
        let mut square = H::Full::splat(0);
        for axis in (0..self.dims).rev() {
            square = square | (planes.axis(axis).widen() << (SQUARE * axis));
        }
        self.close_gaps(transpose_square(square), SQUARE.ilog2())
    }

    #[inline(always)]
    fn split_by_square<H: HalfLanes>(self, word: H::Full, planes: &mut impl Sink<H>) {
        let square = transpose_square(self.open_gaps(word, SQUARE.ilog2()));
        for axis in 0..self.dims {
            planes.set_axis(axis, H::narrow(square >> (SQUARE * axis)) & H::splat(ones(SQUARE)));
        }
    }

    /// Spreads each plane out by itself. It moves the upper half of the plane's bits up, then the upper half of each
    /// half, and so on, until the bits lie `d` places apart.
    #[inline(always)]
    fn join_by_spreading<H: HalfLanes>(self, planes: &mut impl Source<H>) -> H::Full {
        let mut word = H::Full::splat(0);
        for axis in (0..self.dims).rev() {
            let mut plane = planes.axis(axis).widen();
            for step in (0..self.halvings::<H>()).rev() {
                let moved = plane << ((self.dims - 1) << step);
                plane = (plane | moved) & H::Full::splat(self.digits.runs[step as usize]);
            }
            word = (word << 1) | plane;
        }
        word
    }

    #[inline(always)]
    fn split_by_gathering<H: HalfLanes>(self, mut word: H::Full, planes: &mut impl Sink<H>) {
        let runs = &self.digits.runs;
        for axis in 0..self.dims {
            let mut plane = word & H::Full::splat(runs[0]);
            for step in 0..self.halvings::<H>() {
                let moved = plane >> ((self.dims - 1) << step);
                plane = (plane | moved) & H::Full::splat(runs[step as usize + 1]);
            }
            planes.set_axis(axis, H::narrow(plane));
            word = word >> 1;
        }
    }
}
