//! Decodes H keys in three dimensions, at 11 to 21 bits an axis. It slices the keys into levels, so that a register
//! holds one level of 16, 32 or 64 points, in one byte for each point.
//!
//! `kernel::thirds` explains the state machine that reads the ranks from `3·key`, and the *tails* that it leaves aside.
//! A byte shuffle instruction looks up the machine's tables for a whole register of points.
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

use super::constants::{opposite, tables};
use super::form::{Form, General};
use super::width::for_each_set;
use crate::Backend;
use crate::backend::byte_lanes::{ByteJob, ByteLanes, ByteTable, Words};
use crate::backend::lanes::{HalfLanes, Lanes, Table, exchange};
use crate::backend::pair::Pair;
use crate::kernel::dims::Exactly;
use crate::kernel::thirds;
use crate::shape::{CurveKind, Shape};
use crate::word::ones;

const DIMS: usize = 3;
const RANKS: usize = 1 << DIMS;
/// How many levels lie below those of the machine. They have 33 bits, so once halved they fill a 32-bit word.
const LOW_LEVELS: usize = 11;
const MAX_BITS: u32 = 21;
const INVERSE_OF_3: u128 = 0xaaaa_aaab;

/// The machine's two tables. Their index is the sum of a level's digit and of what the level above carried down. The
/// first gives the level's rank, and the second what this level carries down.
const MACHINE: [ByteTable; 2] = {
    let (mut tables, mut sum) = ([[[0; 16]; 2]; 2], 0);
    while sum < 32 {
        let (rank, carried) = thirds::step(sum);
        (tables[0][sum / 16][sum % 16], tables[1][sum / 16][sum % 16]) = (rank as u8, carried as u8);
        sum += 1;
    }
    tables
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
    let (mut bytes, mut q) = ([[0; 16]; 2], 0);
    while q < RANKS {
        bytes[0][q] = CORRECTIONS[level - 1].words32[q] as u8;
        q += 1;
    }
    bytes
}

/// Returns the bit at which the rank of a level starts in a halved key.
const fn place(level: usize) -> u32 {
    (DIMS * (level - 1) - 1) as u32
}

/// Returns whether this module decodes the shape on the backend.
#[inline(always)]
pub(crate) fn serves(backend: Backend, shape: Shape) -> bool {
    let has_levels = (LOW_LEVELS as u32..=MAX_BITS).contains(&shape.bits);
    shape.kind == CurveKind::H && shape.dims == 3 && has_levels && backend.has_byte_lanes()
}

/// Writes `$body` out once for each of the indices, so that all its shifts and masks are constants.
macro_rules! unrolled {
    ($index:ident in [$($value:literal),*] $body:block) => {$({
        let $index: usize = $value;
        $body
    })*};
}

/// The job that decodes `keys` into `columns`. The keys must fill at least one register of bytes.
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
    B::to_words([bottom[0] ^ bottom[1], middle[0] ^ middle[1], top[0] ^ top[1], zero]).store(xs);
    B::to_words([bottom[1] ^ bottom[2], middle[1] ^ middle[2], top[1] ^ top[2], zero]).store(ys);
    B::to_words([bottom[2], middle[2], top[2], zero]).store(zs);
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
            let sum = carried + digit(&digits, index);
            (ranks[index], carried) = (sum.look_up(&MACHINE[0]), sum.look_up(&MACHINE[1]));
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

/// Returns octal digit number `index` of the number in `bytes`. The digit may straddle two bytes.
#[inline(always)]
fn digit<B: ByteLanes>(bytes: &[B], index: usize) -> B {
    let (byte, shift) = (DIMS * index / 8, (DIMS * index % 8) as u32);
    let (all, here) = (ones(DIMS as u32), ones((8 - shift).min(DIMS as u32)));
    let low = (bytes[byte] >> shift) & B::splat(here);
    if here == all { low } else { low | ((bytes[byte + 1] << (8 - shift)) & B::splat(all ^ here)) }
}

/// Turns the ranks of eight levels into one byte for each of their bits. Bit `j` of rank `i` becomes bit `i` of plane
/// `j`. It transposes two squares of 4 × 4 bits, one in the low nibbles and one in the high nibbles.
#[inline(always)]
fn to_planes<B: ByteLanes>([a, b, c, d, e, f, g, h]: [B; 8]) -> [B; DIMS] {
    let [a, b] = exchange([a | (e << 4), b | (f << 4)], 1, 0b0101_0101);
    let [c, d] = exchange([c | (g << 4), d | (h << 4)], 1, 0b0101_0101);
    let ([a, c], [b, _]) = (exchange([a, c], 2, 0b0011_0011), exchange([b, d], 2, 0b0011_0011));
    [a, b, c]
}
