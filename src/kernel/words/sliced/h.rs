//! Decodes H keys in three dimensions, at 11 to 21 bits an axis.
//!
//! The plain decode of `peel` adds a long correction to the key at every level. In three dimensions that addition can
//! be made local, by working on `3·key`. With `b = q mod 2`, the arc of docs/curve.md satisfies
//!
//! ```text
//! 3·L(m, q) = (2 - b)·8^m + (2b - 1)·2^(m+1)
//! ```
//!
//! So in `3·key`, level `m` changes only the digit below it, and adds `±2^(m-1)` far down. That small part is the
//! level's *tail*. If the tails are left aside, the octal digits of `3·key` drive a machine of 24 states. A state is
//! `3q + r`, where `r` is a remainder, and the next digit `e` leads to the state `(8r + 3u + 2 - b + e) mod 24`.
//!
//! The machine is used only for the upper levels, which the tails seldom reach:
//!
//! ```text
//! levels 21 to 12   the machine reads the ranks, in bytes
//! in between        one multiplication with the inverse of 3 adds all their tails to the key
//! levels 11 to 5    each reads its rank and adds -c(m, q), in 32-bit words
//! levels 4 to 1     each does the same, in bytes
//! ```
//!
//! The machine is exact unless the tails carry into the digits that it reads. That can happen only if `3·key` is within
//! `2^21` of a multiple of `2^33`, which is tested beforehand. One random key in 2,048 is that close, and so are the
//! keys of many points on diagonals and at the corners of large cubes. A set with such a key goes through `peel`
//! instead, so **the time depends on the keys**.
//!
//! Every correction that is added to a key is even. So bit 0 of the key is set aside until level 1, and all numbers
//! here are halved. Then `3·key` fits in 64 bits, and its upper half holds exactly the machine's digits.

use std::ops::RangeInclusive;

use super::digits::{digit, to_planes, unrolled};
use super::machine::Machine;
use crate::backend::byte_lanes::{ByteJob, ByteLanes, ByteTable, Words};
use crate::backend::lanes::{HalfLanes, Lanes, Table};
use crate::backend::pair::Pair;
use crate::kernel::dims::Exactly;
use crate::kernel::words::constants::{opposite, tables};
use crate::kernel::words::form::{Form, General};
use crate::kernel::words::width::for_each_set;
use crate::shape::Shape;
use crate::word::ones;

const DIMS: usize = 3;
const RANKS: usize = 1 << DIMS;
/// How many levels lie below those of the machine. They have 33 bits, so once halved they fill a 32-bit word.
const LOW_LEVELS: usize = 11;
const MAX_BITS: u32 = 21;
pub(super) const BITS: RangeInclusive<u32> = LOW_LEVELS as u32..=MAX_BITS;
const INVERSE_OF_3: u128 = 0xaaaa_aaab;

/// The machine for the upper levels. Its index is the sum of this level's digit and of what the level above carried
/// down. Modulo 24, that sum is the state `3·rank + remainder`. The machine gives the rank, and what this level carries
/// down.
const MACHINE: Machine = {
    const STATES: usize = 3 * RANKS;
    let (mut rank, mut carry) = ([0; STATES + RANKS], [0; STATES + RANKS]);
    let mut index = 0;
    while index < rank.len() {
        let (q, remainder) = (index % STATES / 3, index % 3);
        let u = q ^ opposite(DIMS as u32) as usize;
        rank[index] = q as u8;
        carry[index] = ((RANKS * remainder + 3 * u + 2 - q % 2) % STATES) as u8;
        index += 1;
    }
    Machine::new(&rank, &carry, rank.len())
};

/// Half of the correction `-c(m, q)`, indexed by `m - 1` and then by `q`.
const CORRECTIONS: [Table; LOW_LEVELS] = {
    let mut all = tables::<LOW_LEVELS>(DIMS as u32);
    let mut at = 0;
    while at < LOW_LEVELS * 16 {
        let table = &mut all[at / 16];
        table.words32[at % 16] = (table.words64[at % 16] / 2) as u32;
        at += 1;
    }
    all
};

/// Returns a table of the low bytes of one level's [`CORRECTIONS`].
const fn byte_corrections(level: usize) -> ByteTable {
    let (mut bytes, mut q) = ([0; RANKS], 0);
    while q < RANKS {
        bytes[q] = CORRECTIONS[level - 1].words32[q] as u8;
        q += 1;
    }
    ByteTable::new(&bytes, RANKS)
}

/// Returns the bit at which the rank of a level starts in a halved key.
const fn place(level: usize) -> u32 {
    (DIMS * (level - 1) - 1) as u32
}

/// The job that decodes `keys` into `columns`.
pub(super) struct Decode<'a> {
    pub(super) shape: Shape,
    pub(super) keys: &'a [u64],
    pub(super) columns: [&'a mut [u32]; DIMS],
}

impl ByteJob for Decode<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<B: ByteLanes>(self) -> bool {
        type Keys<B> = <Words<B> as HalfLanes>::Full;
        let Self { shape, keys, columns: [xs, ys, zs] } = self;
        let spare_bits = Keys::<B>::splat(!ones(shape.key_bits())).fold();
        for_each_set!(row in keys.len(), B::COUNT => {
            let whole = Keys::<B>::load(&keys[row..]);
            if !(whole.fold() & spare_bits).is_zero() {
                return false;
            }
            let half = whole >> 1;
            let (whole_low, half_low) = (Words::<B>::narrow(whole), Words::<B>::narrow(half));
            let triple_high = Words::<B>::narrow((whole + half) >> u32::BITS);
            let lowest_bit = B::pack(whole_low & Words::<B>::splat(1));
            let columns = [&mut xs[row..][..B::COUNT], &mut ys[row..][..B::COUNT], &mut zs[row..][..B::COUNT]];
            if tails_may_carry(whole_low + half_low) {
                decode_plainly::<Pair<B::Quarter>>(shape, &keys[row..][..B::COUNT], columns);
            } else {
                decode_set(shape.bits, triple_high, half_low, lowest_bit, columns);
            }
        });
        true
    }
}

/// Returns whether the tails could carry into the machine's digits for any key of the set. `triple_low` is the low word
/// of the halved `3·key`. The halved tails sum to less than `2^20` in either direction, so this tests whether the word
/// is that close to wrapping around.
#[inline(always)]
fn tails_may_carry<L: Lanes>(triple_low: L) -> bool {
    let distance = (triple_low + L::splat(1 << (MAX_BITS - 1))) >> MAX_BITS;
    // Subtracting one sets the top bit only where the distance is zero.
    !((distance - L::splat(1)).fold() & L::Folded::splat(1 << (u32::BITS - 1))).is_zero()
}

/// Decodes a set with the loop of `peel`, which is exact for every key.
#[inline(always)]
fn decode_plainly<H: HalfLanes<Word = u32, Full: Lanes<Word = u64>>>(
    shape: Shape,
    keys: &[u64],
    [xs, ys, zs]: [&mut [u32]; DIMS],
) {
    let form = General::<Exactly<3>>::new(shape);
    for row in (0..keys.len()).step_by(H::COUNT) {
        let mut point = [H::splat(0); DIMS];
        form.end_decode::<H>(H::Full::load(&keys[row..]), &mut point);
        point[0].store(&mut xs[row..]);
        point[1].store(&mut ys[row..]);
        point[2].store(&mut zs[row..]);
    }
}

/// Decodes a set whose tails cannot carry into the machine's digits.
#[inline(always)]
fn decode_set<B: ByteLanes>(
    bits: u32,
    triple_high: Words<B>,
    half_low: Words<B>,
    lowest_bit: B,
    [xs, ys, zs]: [&mut [u32]; DIMS],
) {
    let zero = B::splat(0);
    let (upper, carried) = upper_ranks::<B>(bits, triple_high);
    let [q12, q13, q14, q15, q16, q17, q18, q19, q20, q21] = upper;
    let top = to_planes([q17, q18, q19, q20, q21, zero, zero, zero]);
    let middle = to_planes([zero, zero, zero, q12, q13, q14, q15, q16]);

    // Add up what the upper levels owe to the lower ones. The tail of level `m` is +2^(m-1) for an odd rank and
    // -2^(m-1) for an even one, so the plane of the ranks' lowest bits gives their sum. The machine's last carry
    // belongs to level 11.
    let last_carry = (carried & B::splat(ones(DIMS as u32))) << (place(LOW_LEVELS) % 8);
    let odd_ranks_and_carry = B::to_words([zero, middle[0], top[0], last_carry]);
    let owed = odd_ranks_and_carry - Words::<B>::splat((1 << (bits - 1)) - (1 << (LOW_LEVELS - 1)));
    let [q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11] = lower_ranks(half_low + owed.times(INVERSE_OF_3), lowest_bit);
    let bottom = to_planes([q1, q2, q3, q4, q5, q6, q7, q8]);
    let below = to_planes([q9, q10, q11, zero, zero, zero, zero, zero]);
    let middle = [middle[0] | below[0], middle[1] | below[1], middle[2] | below[2]];

    // A corner is the Gray code of its rank, so a coordinate is the xor of two neighbouring planes of the ranks.
    B::store_coordinates(&[bottom[0] ^ bottom[1], middle[0] ^ middle[1], top[0] ^ top[1], zero], xs);
    B::store_coordinates(&[bottom[1] ^ bottom[2], middle[1] ^ middle[2], top[1] ^ top[2], zero], ys);
    B::store_coordinates(&[bottom[2], middle[2], top[2], zero], zs);
}

/// Runs the machine. Returns the ranks of levels 12 to 21, and what level 12 carries down. The ranks of the levels that
/// the grid does not have are zero.
#[inline(always)]
fn upper_ranks<B: ByteLanes>(bits: u32, triple_high: Words<B>) -> ([B; MAX_BITS as usize - LOW_LEVELS], B) {
    let (levels, digits) = (bits as usize - LOW_LEVELS, B::from_words(triple_high));
    let mut ranks = [B::splat(0); MAX_BITS as usize - LOW_LEVELS];
    // Three times the key has one more digit than the key. That digit is the machine's first carry.
    let mut carried = B::pack(triple_high >> (DIMS * levels) as u32) << DIMS as u32;
    unrolled!(index in [9, 8, 7, 6, 5, 4, 3, 2, 1, 0] {
        if index < levels {
            (ranks[index], carried) = MACHINE.step(carried + digit(&digits, DIMS, index));
        }
    });
    (ranks, carried)
}

/// Returns the ranks of levels 1 to 11. `rest` is what is left of the halved key, and `lowest_bit` is the key's bit 0.
#[inline(always)]
fn lower_ranks<B: ByteLanes>(mut rest: Words<B>, lowest_bit: B) -> [B; LOW_LEVELS] {
    let (mut ranks, one_digit) = ([B::splat(0); LOW_LEVELS], ones(DIMS as u32));
    unrolled!(level in [11, 10, 9, 8, 7, 6, 5] {
        let rank = (rest >> place(level)) & Words::<B>::splat(one_digit);
        ranks[level - 1] = B::pack(rank);
        rest = rest + rank.lookup(DIMS as u32, &CORRECTIONS[level - 1]);
    });

    // The remaining work fits in bytes. Level 4 starts the second byte of the rest, and the lower levels lie in the
    // first.
    let ([rest, fourth, ..], one_digit) = (B::from_words(rest), B::splat(one_digit));
    ranks[3] = fourth & one_digit;
    let rest = rest + ranks[3].look_up(const { &byte_corrections(4) });
    ranks[2] = (rest >> place(3)) & one_digit;
    let rest = rest + ranks[2].look_up(const { &byte_corrections(3) });
    ranks[1] = (rest >> place(2)) & one_digit;
    // Level 1 runs backwards from its cut, because the number of dimensions is odd.
    let cut = (ranks[1] ^ B::splat(opposite(DIMS as u32))) & B::splat(!1);
    ranks[0] = (cut - ((rest << 1) & B::splat(!1)) - lowest_bit) & one_digit;
    ranks
}
