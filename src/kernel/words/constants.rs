//! The masks and corrections that depend only on the shape. They are all computed at compile time.
//!
//! The H-curve's correction `c(m, q)` (docs/curves.md) depends on the rank `q` in a simple way. Let `M` be the digit
//! `1010…`, so that the rank opposite `q` is `q ^ M`. The *skew* of `q` is `q & M` without the top bit of the digit.
//! For example, in four dimensions `M` is `1010`, and the skew of `1110` is `0010`.
//!
//! The distance from a rank to its opposite is `δ = M - 2·skew`. So each correction is linear in the rank, in its skew
//! and, in odd dimensions, in its lowest bit. That is why a few constants for each level are enough.

use crate::backend::lanes::Table;
use crate::kernel::dims::Dims;
use crate::word::ones;

/// Returns a word with a copy of `pattern` at every multiple of `stride` bits.
const fn repeat(pattern: u128, stride: u32) -> u128 {
    let (mut word, mut at) = (0, 0);
    while at < 128 {
        word |= pattern << at;
        at += stride;
    }
    word
}

/// Returns the digit `M = 1010…`. An xor with it turns a rank into its opposite.
pub(crate) const fn opposite(dims: u32) -> u128 {
    (u128::MAX / 3 * 2) >> (128 - dims)
}

/// Returns the mask of the bits of a rank that make its skew.
pub(super) const fn skew(dims: u32) -> u128 {
    opposite(dims) >> 2
}

/// The masks for one number of dimensions. Most of them repeat in every digit of a word.
#[derive(Clone, Copy)]
pub(super) struct Digits {
    /// The top bit of every digit.
    pub(super) tops: u128,
    /// The digit `M` in every digit.
    pub(super) opposites: u128,
    /// The skew bits of every digit.
    pub(super) skews: u128,
    /// Multiplying by this divides exactly by `B/2 - 1`, and negates. It is minus the inverse of that number modulo
    /// `2^128`. In three dimensions its two halves are equal, which saves one product.
    pub(super) negated_inverse: u128,
    /// The masks for spreading one axis over a word. `runs[s]` says where the axis's bits lie while they are still in
    /// runs of `2^s`. Each run starts at the digit of its lowest level.
    pub(super) runs: [u128; 7],
    /// The index in [`LEVELS`] of level 1 for this number of dimensions.
    first_level: usize,
}

impl Digits {
    pub(super) const fn new(dims: u32) -> Self {
        let mut runs = [0; 7];
        let mut step = 0;
        while step < runs.len() {
            runs[step] = repeat(ones(1 << step), dims << step);
            step += 1;
        }
        Self {
            tops: repeat(1 << (dims - 1), dims),
            opposites: repeat(opposite(dims), dims),
            skews: repeat(skew(dims), dims),
            negated_inverse: if dims > 1 { repeat(1, dims - 1) } else { 0 },
            runs,
            first_level: levels_before(dims),
        }
    }

    /// Returns the masks for `dims` dimensions. If `D` fixes that number, they are constants to the compiler.
    #[inline(always)]
    pub(super) fn of<D: Dims>(dims: u32) -> &'static Self {
        match D::FIXED {
            // The compiler evaluates this arm for `AnyDims` too, so it needs some number.
            Some(_) => const { &Self::new(if let Some(dims) = D::FIXED { dims } else { 1 }) },
            None => &DIGITS[dims as usize - 1],
        }
    }

    /// Returns the constants of each level, indexed by `level - 1`. The slice runs on into those of higher dimensions.
    #[inline(always)]
    pub(super) fn levels(&self) -> &'static [Level] {
        &LEVELS[self.first_level..]
    }
}

static DIGITS: [Digits; 128] = {
    let mut all = [Digits::new(1); 128];
    let mut dims = 2;
    while dims <= 128 {
        all[dims as usize - 1] = Digits::new(dims);
        dims += 1;
    }
    all
};

/// The constants of the correction of one level `m ≥ 3`.
///
/// Decode adds `-c(m, q) = q·B^(m-2) + base - skew·slope` to the key. If both `d` and `q` are odd, it adds `2^(m-2)`
/// less.
#[derive(Clone, Copy)]
pub(super) struct Level {
    /// A mask of the level's digit in a key.
    pub(super) digit: u128,
    pub(super) base: u128,
    /// The value of `-c(m, q) - q·B^(m-2)` at the largest skew. Three and four dimensions have only two skews, so there
    /// that value is either `base` or `skewed`.
    pub(super) skewed: u128,
    pub(super) slope: u128,
    /// The sum of the arcs `L` of this level and all levels below it, if every skew were 0.
    pub(super) arcs: u128,
}

const NO_LEVEL: Level = Level { digit: 0, base: 0, skewed: 0, slope: 0, arcs: 0 };

/// Returns how many entries of [`LEVELS`] belong to fewer dimensions than `dims`.
const fn levels_before(dims: u32) -> usize {
    let (mut count, mut d) = (0, 2);
    while d < dims {
        count += 128 / d as usize;
        d += 1;
    }
    count
}

/// Computes the constants of level `index + 1`, given the sum of the arcs below it.
const fn level(dims: u32, index: u32, arcs_below: u128) -> Level {
    if index < 2 {
        return NO_LEVEL;
    }
    let (k, m, odd) = (index - 1, opposite(dims), dims % 2 == 1);
    let power = 1 << (dims * k);
    let series = (power - (1 << k)) / ((1 << dims) - 2);
    let first_arc: u128 = if odd { (2 + (1u128 << dims)).wrapping_sub(2 * m) } else { 1 };
    let arc = ((m - 1) * series).wrapping_add(first_arc << (k - 1));
    let (base, slope) = (m * power + arc, 2 * (power + series) - if odd { 2 << k } else { 0 });
    let skewed = base - skew(dims) * slope - if odd { 1 << k } else { 0 };
    Level { digit: ones(dims) << (dims * index), base, skewed, slope, arcs: arcs_below + arc }
}

/// The levels of a 128-bit key in two dimensions, then those in three dimensions, and so on.
static LEVELS: [Level; levels_before(129)] = {
    let mut all = [NO_LEVEL; levels_before(129)];
    let (mut dims, mut at) = (2, 0);
    while dims <= 128 {
        let mut index = 0;
        while index < 128 / dims {
            all[at] = level(dims, index, if index == 0 { 0 } else { all[at - 1].arcs });
            (index, at) = (index + 1, at + 1);
        }
        dims += 1;
    }
    all
};

/// Computes `-c(m, q)` for every rank, as one table for each level, indexed by `m - 1`. The tables serve keys of up to
/// 64 bits. In three dimensions, each table of 16 entries holds its 8 ranks twice.
pub(crate) const fn tables<const LEVELS: usize>(dims: u32) -> [Table; LEVELS] {
    let mut all = [Table { words64: [0; 16], words32: [0; 16] }; LEVELS];
    let mut index = 2;
    while index < LEVELS {
        let (Level { base, slope, .. }, k) = (level(dims, index as u32, 0), index as u32 - 1);
        let mut entry = 0;
        while entry < 16 {
            let q = entry as u128 & ones(dims);
            let word = (q << (dims * k)) + base - (q & skew(dims)) * slope - ((q & dims as u128 & 1) << k);
            all[index].words64[entry] = word as u64;
            all[index].words32[entry] = word as u32;
            entry += 1;
        }
        index += 1;
    }
    all
}

pub(super) static TABLES_3D: [Table; 21] = tables(3);
pub(super) static TABLES_4D: [Table; 16] = tables(4);
