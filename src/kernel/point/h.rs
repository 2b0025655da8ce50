//! Turns one H key of up to 64 bits into its Z-order key, in three and four dimensions.
//!
//! Each level waits for the rank of the level above it, so the time is that of a chain of look-ups. [`Levels`] takes
//! one look-up for each level, as `words::peel` does, and a single one for the lowest twelve bits. In three dimensions
//! the machine of `kernel::thirds` shortens the chain, because it reads three levels with each look-up.

use crate::kernel::thirds;
use crate::kernel::words::constants::{opposite, tables};

/// How many of a key's lowest bits are decoded by a single look-up.
const LOW_BITS: u32 = 12;

/// The tables of the plain decode in `D` dimensions, for `N` levels.
///
/// What is left of a key is kept at the top of its word, and is called the *rest*. So the next rank is always the top
/// digit, and the `mod` of the recursion is the overflow of the word.
struct Levels<const D: u32, const N: usize> {
    /// For each level and rank, the correction `-c(m, q)`, moved to the top of the word.
    terms: [[u64; 16]; N],
    /// The corners of every key of [`LOW_BITS`] bits.
    low: [u16; 1 << LOW_BITS],
}

static THREE_DIMS: Levels<3, 21> = Levels::new();
static FOUR_DIMS: Levels<4, 16> = Levels::new();

impl<const D: u32, const N: usize> Levels<D, N> {
    const LOW_LEVELS: u32 = LOW_BITS / D;
    /// In odd dimensions level 1 runs backwards, and an xor with this mask reverses its digit.
    const REVERSAL: u64 = if D % 2 == 1 { (1 << D) - 1 } else { 0 };

    const fn new() -> Self {
        let (mut levels, corrections) = (Self { terms: [[0; 16]; N], low: [0; 1 << LOW_BITS] }, tables::<N>(D));
        let mut at = 16;
        while at < 16 * N {
            let (index, rank) = (at / 16, at % 16);
            let lowest_cut = (rank as u64 ^ opposite(D) as u64 ^ Self::REVERSAL) | 1;
            let term = if index == 1 { lowest_cut } else { corrections[index].words64[rank] };
            levels.terms[index][rank] = term << (u64::BITS - D * index as u32);
            at += 1;
        }
        let mut key = 0;
        while key < 1 << LOW_BITS {
            levels.low[key] = levels.without_table(Self::LOW_LEVELS, key as u64) as u16;
            key += 1;
        }
        levels
    }

    /// Returns the Gray code of each digit.
    #[inline(always)]
    const fn gray(ranks: u64) -> u64 {
        let lowest_bits = (u64::MAX >> (u64::BITS % D)) / ((1 << D) - 1);
        ranks ^ ((ranks & !lowest_bits) >> 1)
    }

    /// Reads the levels from `from` down to `to + 1`, and appends their ranks to `ranks`. Returns those, and the rest.
    #[inline(always)]
    const fn peel(&self, mut from: u32, to: u32, mut ranks: u64, mut rest: u64) -> (u64, u64) {
        assert!(from as usize <= N);
        while from > to {
            from -= 1;
            let rank = rest >> (u64::BITS - D);
            (ranks, rest) = ((ranks << D) + rank, (rest << D).wrapping_add(self.terms[from as usize][rank as usize]));
        }
        (ranks, rest)
    }

    const fn without_table(&self, bits: u32, key: u64) -> u64 {
        let (ranks, _) = self.peel(bits, 0, 0, key << (u64::BITS - D * bits));
        Self::gray(if bits > 1 { ranks ^ Self::REVERSAL } else { ranks })
    }

    /// Returns all corners of a key, given the ranks above level `from`, and its rest.
    #[inline(always)]
    fn finish(&self, from: u32, ranks: u64, rest: u64) -> u64 {
        let (ranks, rest) = self.peel(from, Self::LOW_LEVELS, ranks, rest);
        (Self::gray(ranks) << LOW_BITS) | u64::from(self.low[(rest >> (u64::BITS - LOW_BITS)) as usize])
    }

    #[inline(never)]
    fn corners(&self, bits: u32, key: u64) -> u64 {
        if bits < Self::LOW_LEVELS {
            self.without_table(bits, key)
        } else {
            self.finish(bits, 0, key << (u64::BITS - D * bits))
        }
    }
}

pub(super) fn corners_4d(bits: u32, key: u64) -> u64 {
    FOUR_DIMS.corners(bits, key)
}

/// Three levels of the machine at once. The index is nine bits of `3·key`, plus 64 times what the level above them
/// carried down.
struct Steps {
    /// Eight times what the lowest of the three levels carries down.
    carries: [u8; Self::LEN],
    /// The sum of the three tails, in units of the lowest.
    tails: [i8; Self::LEN],
    ranks: [u16; Self::LEN],
    /// For levels 9 to 7, all that they add to the rest of six levels, in its upper 32 bits.
    owed: [u32; Self::LEN],
}

const INVERSE_OF_3: u64 = 0xaaaa_aaaa_aaaa_aaab;

static STEPS: Steps = {
    let mut steps = Steps { carries: [0; _], tails: [0; _], ranks: [0; _], owed: [0; _] };
    let mut index = 0;
    while index < Steps::LEN {
        let (high, carried) = thirds::step(index >> 6);
        let (middle, carried) = thirds::step(carried + (index >> 3) % 8);
        let (low, carried) = thirds::step(carried + index % 8);
        let tails = 2 * (high % 2 * 4 + middle % 2 * 2 + low % 2) as i64 - 7;
        steps.carries[index] = 8 * carried as u8;
        steps.tails[index] = tails as i8;
        steps.ranks[index] = (high << 6 | middle << 3 | low) as u16;
        steps.owed[index] = (((tails << 6) + ((carried as i64) << 15)) as u64).wrapping_mul(INVERSE_OF_3 << 14) as u32;
        index += 1;
    }
    steps
};

impl Steps {
    /// Any byte of `carries` would give an index below this length, so the look-ups need no bounds check.
    const LEN: usize = 512 + 8 * 256;

    /// Returns the index for the three levels above level `below`, given the index of the three before them.
    #[inline(always)]
    fn next(&self, before: usize, triple: u64, below: u32) -> usize {
        (triple >> (3 * below)) as usize % 512 + 8 * usize::from(self.carries[before])
    }

    /// Returns the sum of the tails of the three levels above level `below`.
    #[inline(always)]
    fn tail(&self, index: usize, below: u32) -> u64 {
        (i64::from(self.tails[index]) << below).cast_unsigned()
    }
}

/// Returns whether the tails of `levels` levels could carry into the digits above level `below`.
#[inline(always)]
fn tails_may_carry(triple: u64, levels: u32, below: u32) -> bool {
    triple.wrapping_add(1 << levels) & ((1 << (3 * below)) - (2 << levels)) == 0
}

/// The machine always walks 21 levels, so a smaller grid is taken as the cube at the origin of that grid. For each
/// number of bits, this has the cut of that cube, and the key at which its cells go on from there.
static ORIGINS: [[u64; 2]; 22] = {
    let (mut origins, corrections, mut bits) = ([[0; 2]; 22], tables::<21>(3), 21);
    let mut first = 0;
    while bits > 2 {
        bits -= 1;
        origins[bits] = [corrections[bits].words64[0], first];
        first += (1 << (3 * bits)) - corrections[bits].words64[0];
    }
    origins
};

/// One random key in 128 is too close to a boundary for the machine, and so are many on diagonals and at the corners
/// of large cubes. Those are decoded level by level, so **the time depends on the key**.
#[inline(never)]
pub(super) fn corners_3d(bits: u32, key: u64) -> u64 {
    let by_machine = match bits {
        21 => by_machine(key),
        12..21 => {
            let [cut, first] = ORIGINS[bits as usize];
            by_machine(first + (key.wrapping_sub(cut) & ((1 << (3 * bits)) - 1)))
        }
        _ => None,
    };
    by_machine.unwrap_or_else(|| THREE_DIMS.corners(bits, key))
}

/// Decodes a key of 21 levels in five steps of the machine, and finishes the last six levels plainly.
///
/// The tails of a step are added as late as is safe, so that the next steps need not wait for them.
#[inline(always)]
fn by_machine(key: u64) -> Option<u64> {
    // Three times the key has 65 bits, so the first index comes from its half.
    let (triple, first) = (key.wrapping_mul(3), (((key & (u64::MAX >> 1)) + (key >> 1)) >> 53) as usize);
    if tails_may_carry(triple, 21, 15) {
        return None;
    }
    let second = STEPS.next(first, triple, 15);
    let triple = triple.wrapping_add(STEPS.tail(first, 18));
    if tails_may_carry(triple, 18, 9) {
        return None;
    }
    let third = STEPS.next(second, triple, 12);
    let fourth = STEPS.next(third, triple, 9);
    let triple = triple
        .wrapping_add(STEPS.tail(second, 15))
        .wrapping_add(STEPS.tail(third, 12))
        .wrapping_add(STEPS.tail(fourth, 9));
    if tails_may_carry(triple, 9, 6) {
        return None;
    }
    let fifth = STEPS.next(fourth, triple, 6);
    let ranks = [first, second, third, fourth, fifth]
        .iter()
        .fold(0, |ranks, &index| ranks << 9 | u64::from(STEPS.ranks[index]));
    let rest =
        triple.wrapping_mul(INVERSE_OF_3 << (u64::BITS - 3 * 6)).wrapping_add(u64::from(STEPS.owed[fifth]) << 32);
    Some(THREE_DIMS.finish(6, ranks, rest))
}
