//! The H-curve on long keys, in three dimensions or more.
//!
//! This is the recursion of docs/curve.md. Each level renumbers the levels below it, so that their cycle starts at its
//! cut. Encode goes up the levels, and subtracts the position of each cut from the key so far. Decode goes down, and
//! adds those positions back. So each level costs one long addition.
//!
//! The position of the cut is `-c(m, q)` in that page's notation. With `k = m - 2` and `P = B / 2`, it is
//!
//! ```text
//! -c(m, q) = u·B^k + 2^(k-1) · ((δ - 1)·(P + P² + … + P^(k-1)) + L(1, q))
//! ```
//!
//! In base `P`, the middle of this number is the digit `δ - 1` over and over. So the number needs no long
//! multiplication, and is never stored: its pieces go straight into an [`Adder`]. Both `δ - 1` and `L(1, q)` can be one
//! bit longer than a digit of base `P`. That bit carries into the digit above and stops there, because `δ - 1` has no
//! long run of ones.

use super::number::*;

/// The working memory of the H-curve.
pub(super) struct H {
    dims: usize,
    /// `repeats` digits of base `P` fit in one limb, or it is 1 if none does. Multiplying a digit by `comb` repeats it
    /// that many times.
    repeats: usize,
    comb: u64,
    /// These three hold `u`, `δ - 1` and `L(1, q)` of the current level.
    opposite: Vec<Limb>,
    between: Vec<Limb>,
    lowest: Vec<Limb>,
}

impl H {
    pub(super) fn new(dims: usize) -> Self {
        let repeats = (64 / (dims - 1)).max(1);
        let comb = (0..repeats).map(|digit| 1 << (digit * (dims - 1))).sum();
        let digit = || vec![ZERO; dims.div_ceil(64)];
        Self { dims, repeats, comb, opposite: digit(), between: digit(), lowest: digit() }
    }

    /// Builds `key` from the lowest level up. `key` must start as zero, and `corners` is overwritten. One digit has
    /// `limbs` limbs.
    #[inline(always)]
    pub(super) fn encode(&mut self, limbs: usize, corners: &mut [Limb], key: &mut [Limb]) {
        self.reflect_lowest(limbs, corners);
        for corner in corners.chunks_exact_mut(limbs) {
            ungray(corner);
        }
        for (level, rank) in corners.chunks_exact(limbs).enumerate() {
            if level > 0 {
                self.add_cut(level, rank, Adder::<true>::new(key));
                truncate(key, level * self.dims);
            }
            put(key, level * self.dims, rank);
        }
    }

    /// Takes `key` apart from the top level down, and writes its `corners`. `key` is overwritten.
    #[inline(always)]
    pub(super) fn decode(&mut self, limbs: usize, key: &mut [Limb], corners: &mut [Limb]) {
        for (level, rank) in corners.chunks_exact_mut(limbs).enumerate().rev() {
            get(key, level * self.dims, self.dims, rank);
            if level > 0 {
                self.add_cut(level, rank, Adder::<false>::new(key));
            }
            gray(rank);
        }
        self.reflect_lowest(limbs, corners);
    }

    /// In odd dimensions, the curve runs backwards through the smallest cubes. Running a Gray code backwards is the
    /// same as flipping its top bit, so this flips the top bit of the lowest corner.
    #[inline(always)]
    fn reflect_lowest(&self, limbs: usize, corners: &mut [Limb]) {
        if self.dims % 2 == 1 && corners.len() > limbs {
            flip(corners, self.dims - 1);
        }
    }

    /// Feeds `sum` the position of the cut, `-c`, in the sub-cube that has this `rank` and a side of `2^level` cells.
    #[inline(always)]
    fn add_cut<const SUBTRACT: bool>(&mut self, level: usize, rank: &[Limb], mut sum: Adder<SUBTRACT>) {
        let (dims, limbs) = (self.dims, rank.len());
        let (opposite, between, lowest) =
            (&mut self.opposite[..limbs], &mut self.between[..limbs], &mut self.lowest[..limbs]);
        let backwards = if dims % 2 == 1 { u64::MAX } else { 0 };
        let (mut between_carry, mut lowest_carry) = (ZERO, each(|_| 1));
        for (limb, &q) in rank.iter().enumerate() {
            let (u, one) = (each(|i| q[i] ^ 0xaaaa_aaaa_aaaa_aaaa ^ backwards), u64::from(limb == 0));
            opposite[limb] = if level == 1 { each(|i| (u[i] ^ backwards) | one) } else { u };
            // `between` is u - q - 1. `lowest` is (u | 1) - (q | 1), which is negated in odd dimensions.
            between[limb] = add_limb(u, each(|i| !q[i]), &mut between_carry);
            let (u, q) = (each(|i| (u[i] | one) ^ backwards), each(|i| !(q[i] | one) ^ backwards));
            lowest[limb] = add_limb(u, q, &mut lowest_carry);
        }

        // Push the pieces of the formula at the top of this file, from its lowest bit up.
        if level == 2 {
            sum.push_long(lowest, dims);
        } else if level > 2 {
            let width = dims - 1;
            let top_bit = |digit: &[Limb]| each(|i| (digit[limbs - 1][i] >> (width % 64)) & 1);
            let (low, carry, first_carry) = (between[0], top_bit(between), top_bit(lowest));
            sum.push(ZERO, level - 2);
            sum.push_long(lowest, width);
            between[0] = each(|i| low[i].wrapping_add(first_carry[i]));
            sum.push_long(between, width);
            between[0] = each(|i| low[i].wrapping_add(carry[i]));
            if limbs == 1 {
                between[0] = each(|i| (between[0][i] & top_mask(width)).wrapping_mul(self.comb));
            }
            let mut digits = level - 3;
            while digits > 0 {
                let now = digits.min(self.repeats);
                sum.push_long(between, now * width);
                digits -= now;
            }
            sum.push(carry, 1);
        }
        sum.push_long(opposite, dims);
        sum.finish();
    }
}
