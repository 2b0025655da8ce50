//! The H-curve on long keys: the recursion of docs/curve.md, one long addition a level. Needs 2 dimensions or more.

use super::lanes::*;

/// Computes `-c`, the place where the curve enters a sub-cube, in that cube's own numbering.
pub(super) struct H {
    dims: usize,
    bits: usize,
    /// `B^(k-1) + 2·B^(k-2) + … + 2^(k-2)·B` for `k = bits`. Its lower terms, halved, are the series of `k - 1`.
    series: Vec<u64>,
    /// Digits: the rank of the opposite corner, and the two factors of `L`.
    opposite: Vec<Lanes>,
    between: Vec<Lanes>,
    lowest: Vec<Lanes>,
    cut: Vec<Lanes>,
}

impl H {
    pub(super) fn new(dims: usize, bits: usize, key_limbs: usize) -> Self {
        let mut series = vec![0; key_limbs + 1];
        for bit in (1..bits).map(|term| bits - 1 + term * (dims - 1)) {
            series[bit / 64] |= 1 << (bit % 64);
        }
        let digit = || vec![ZERO; dims.div_ceil(64)];
        Self { dims, bits, series, opposite: digit(), between: digit(), lowest: digit(), cut: vec![ZERO; key_limbs] }
    }

    /// Builds `key`, which is zero, from the lowest level up. Overwrites `corners`.
    #[inline(always)]
    pub(super) fn encode(&mut self, limbs: usize, corners: &mut [Lanes], key: &mut [Lanes]) {
        self.reflect_lowest(corners);
        for (level, rank) in corners.chunks_exact_mut(limbs).enumerate() {
            ungray(rank);
            if level > 0 {
                add::<true>(key, self.cut(level, rank));
                truncate(key, level * self.dims);
            }
            put(key, level * self.dims, rank);
        }
    }

    /// Takes `key` apart from the top level down.
    #[inline(always)]
    pub(super) fn decode(&mut self, limbs: usize, key: &mut [Lanes], corners: &mut [Lanes]) {
        for (level, rank) in corners.chunks_exact_mut(limbs).enumerate().rev() {
            get(key, level * self.dims, self.dims, rank);
            if level > 0 {
                add::<false>(key, self.cut(level, rank));
            }
            gray(rank);
        }
        self.reflect_lowest(corners);
    }

    /// In odd dimensions the smallest cubes run backwards, which reflects a Gray code in its top axis.
    #[inline(always)]
    fn reflect_lowest(&self, corners: &mut [Lanes]) {
        if self.dims % 2 == 1 && self.bits > 1 {
            flip(corners, self.dims - 1);
        }
    }

    /// The cut of the cubes of side `2^level` with these ranks, in as many limbs as `level` digits take.
    #[inline(always)]
    fn cut(&mut self, level: usize, rank: &[Lanes]) -> &[Lanes] {
        let (dims, limbs) = (self.dims, rank.len());
        let (opposite, between, lowest) =
            (&mut self.opposite[..limbs], &mut self.between[..limbs], &mut self.lowest[..limbs]);
        let backwards = if dims % 2 == 1 { u64::MAX } else { 0 };
        let (mut between_carry, mut lowest_carry) = (ZERO, [1; LANES]);
        for (limb, &q) in rank.iter().enumerate() {
            let mask = if limb + 1 == limbs { top_mask(dims) } else { u64::MAX };
            let (u, one) = (each(|i| q[i] ^ (0xaaaa_aaaa_aaaa_aaaa ^ backwards) & mask), u64::from(limb == 0));
            // u - q - 1, and (u | 1) - (q | 1) or its negative.
            let whole = add_limb(u, each(|i| !q[i]), &mut between_carry);
            let part =
                add_limb(each(|i| (u[i] | one) ^ backwards), each(|i| !(q[i] | one) ^ backwards), &mut lowest_carry);
            between[limb] = each(|i| whole[i] & mask);
            lowest[limb] = each(|i| if level == 1 { u[i] ^ backwards | one } else { part[i] } & mask);
            opposite[limb] = u;
        }

        let (cut, length) = (&mut self.cut[..], (level * dims).div_ceil(64));
        cut[..length].fill(ZERO);
        put(cut, level.saturating_sub(2), lowest);
        if level > 2 {
            add_series(cut, between, &self.series, self.bits - (level - 1), (level - 1) * dims);
        }
        if level > 1 {
            put(cut, (level - 1) * dims, opposite);
        }
        &cut[..length]
    }
}

/// Adds `factor` times the series of a cube with `bits` key bits, which is `series` halved `halvings` times, less the
/// terms from bit `bits - 1` up.
#[inline(always)]
fn add_series(sum: &mut [Lanes], factor: &[Lanes], series: &[u64], halvings: usize, bits: usize) {
    let length = bits.div_ceil(64);
    let series_limb = |limb: usize| {
        let mask = if limb + 1 == length { top_mask(bits) >> 1 } else { u64::MAX };
        funnel(series[limb], series[limb + 1], halvings) & mask
    };
    let mut carry = ZERO;
    if let [factor] = factor {
        for (limb, sum) in sum[..length].iter_mut().enumerate() {
            add_product_limb(sum, factor, series_limb(limb), &mut carry);
        }
        return;
    }
    // With digits longer than a limb, most limbs of the series are zero.
    for limb in (0..length).filter(|&limb| series_limb(limb) != 0) {
        for (sum, factor) in sum[limb..].iter_mut().zip(factor.iter().chain([&ZERO])) {
            add_product_limb(sum, factor, series_limb(limb), &mut carry);
        }
    }
}
