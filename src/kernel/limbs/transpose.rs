//! Turns coordinates into corners, and back.
//!
//! Write a point as a matrix of bits, with one row for each coordinate. The columns of that matrix are the point's
//! corners, one for each level. So the conversion is a transposition, which is done for 64 axes at a time.
//!
//! The matrix is seldom square. Its shorter side, rounded up to a power of two, gives the number of words that hold it.
//! The longer side is cut into squares of that size, which lie side by side in those words. One pass then transposes
//! all the squares at once.

use super::number::{Limb, ZERO, each};

pub(super) struct Transposer {
    limbs: usize,
    words: Vec<Limb>,
}

impl Transposer {
    pub(super) fn new(dims: usize, bits: usize) -> Self {
        Self { limbs: dims.div_ceil(64), words: vec![ZERO; dims.min(bits).next_power_of_two()] }
    }

    /// Transposes `axes` into `corners`, which then holds the limbs of each level's corner, with the lowest level
    /// first.
    #[inline(always)]
    pub(super) fn write_corners(&mut self, axes: &[Limb], corners: &mut [Limb]) {
        let bits = corners.len() / self.limbs;
        for (limb, axes) in axes.chunks(64).enumerate() {
            let words = &mut self.words;
            transpose(words, axes.len(), |axis| axes[axis]);
            for level in 0..bits {
                corners[level * self.limbs + limb] = row(words, level, axes.len());
            }
        }
    }

    /// The inverse of [`write_corners`](Self::write_corners).
    #[inline(always)]
    pub(super) fn write_axes(&mut self, corners: &[Limb], axes: &mut [Limb]) {
        let (limbs, bits) = (self.limbs, corners.len() / self.limbs);
        for (limb, axes) in axes.chunks_mut(64).enumerate() {
            transpose(&mut self.words, bits, |level| corners[level * limbs + limb]);
            for (axis, x) in axes.iter_mut().enumerate() {
                *x = row(&self.words, axis, bits);
            }
        }
    }
}

/// Packs the `rows` rows that `source` gives into `words`, as squares side by side, and transposes each square.
#[inline(always)]
fn transpose(words: &mut [Limb], rows: usize, source: impl Fn(usize) -> Limb) {
    let side = words.len();
    for (first, word) in words.iter_mut().enumerate() {
        let (mut folded, mut shift) = (ZERO, 0);
        while first + shift < rows {
            let row = source(first + shift);
            folded = each(|i| folded[i] | (row[i] << shift));
            shift += side;
        }
        *word = folded;
    }
    swap_quarters::<32>(words);
    swap_quarters::<16>(words);
    swap_quarters::<8>(words);
    swap_quarters::<4>(words);
    swap_quarters::<2>(words);
    swap_quarters::<1>(words);
}

/// In every square of side `2 × HALF`, swaps the two quarters off the diagonal.
#[inline(always)]
fn swap_quarters<const HALF: usize>(words: &mut [Limb]) {
    let mask = u64::MAX / ((1 << HALF) + 1);
    for square in words.chunks_exact_mut(2 * HALF) {
        let (upper, lower) = square.split_at_mut(HALF);
        for (a, b) in upper.iter_mut().zip(lower) {
            let change = each(|i| ((a[i] >> HALF) ^ b[i]) & mask);
            (*a, *b) = (each(|i| a[i] ^ (change[i] << HALF)), each(|i| b[i] ^ change[i]));
        }
    }
}

/// Reads row `index` of the transposed matrix, which has `width` bits, from `words`.
#[inline(always)]
fn row(words: &[Limb], index: usize, width: usize) -> Limb {
    let first = index & (words.len() - 1);
    let (word, mask) = (words[first], u64::MAX >> (64 - width));
    each(|i| (word[i] >> (index - first)) & mask)
}
