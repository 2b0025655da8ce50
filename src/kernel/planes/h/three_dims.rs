//! Decodes H keys in three dimensions. The upper levels take the machine of `kernel::thirds`, as a circuit.
//!
//! The circuit does not form `3·key`. Apart from its tail, a level's term is `u + (2 - b)/3`, in units of the digit
//! below. So the levels read so far owe the lower bits a *debt* of zero, one or two thirds. Whether that debt carries
//! into a digit depends only on the third in which the key's lower bits lie, and one pass finds that for all levels.
//!
//! The tails could change a carry only in a key that repeats two bits all the way down to them, because a third is
//! `0.0101…` in binary. So the machine stops at the lowest level below which every key of the block still breaks that
//! repetition. **The time therefore depends on the keys**, as it does in `deferred`.

use crate::backend::lanes::{Lanes, select};
use crate::kernel::planes::gates::{add, constant, gray};

/// The fewest levels for which the machine repays the addition of its tails.
const LEAST_LEVELS: usize = 5;
/// The fewest bits in which a break is sought. With fewer, some key of most blocks would have none.
const LEAST_BITS: usize = 9;

/// Rewrites the digits of the key as corners, and returns how many of the lowest levels are left for the plain circuit.
/// It needs two planes of `room` for each level.
#[inline(always)]
pub(super) fn decode<P: Lanes>(mut levels: usize, present: P, planes: &mut [P], room: &mut [P]) -> usize {
    while let Some(floor) = find_floor(present, &planes[..3 * levels]) {
        let (digits, room) = (planes[..3 * levels].as_chunks_mut().0, &mut room.as_chunks_mut().0[..levels]);
        read_upper_levels(digits, floor, room);
        add_tails(&mut planes[floor..3 * (floor - 1)], &room[floor..]);
        levels = floor;
    }
    while levels > 2 {
        levels -= 1;
        let (below, rank) = planes.split_at_mut(3 * levels);
        add_term(&mut below[levels..], &rank[..3]);
        gray(&mut rank[..3]);
    }
    levels
}

/// Returns how few levels the machine can leave, or `None` if it is not worth running. The top one of those levels
/// already has its rank then.
#[inline(always)]
fn find_floor<P: Lanes>(present: P, key: &[P]) -> Option<usize> {
    // The tails are less than `2^n / 3`, and a key that breaks its repetition at bit `n` or above is at least that far
    // from any multiple of a third.
    let (levels, mut repeats) = (key.len() / 3, present);
    let mut start = levels;
    for floor in (levels + LEAST_BITS + 2).div_ceil(3) + 1..(levels + 1).saturating_sub(LEAST_LEVELS) {
        let bits = &key[start..3 * (floor - 1)];
        for (&lower, &upper) in bits.iter().zip(&bits[2..]) {
            repeats = repeats & !(lower ^ upper);
        }
        if repeats.is_zero() {
            return Some(floor);
        }
        start += bits.len() - 2;
    }
    None
}

/// Takes the next higher `bit` into a fraction, of which the two planes say whether it reaches one and two thirds. They
/// are also the carry of a multiplication by three.
#[inline(always)]
fn push<P: Lanes>([one_third, two_thirds]: [P; 2], bit: P) -> [P; 2] {
    [bit | two_thirds, bit & one_third]
}

/// Rewrites the digits from index `floor` up as corners, and the digit below them as its rank. It leaves the lowest bit
/// of each of those upper ranks in the first plane of the level's `room`.
#[inline(always)]
fn read_upper_levels<P: Lanes>(digits: &mut [[P; 3]], floor: usize, room: &mut [[P; 2]]) {
    let (levels, mut fraction) = (digits.len(), [constant(false); 2]);
    for (&[low, middle, high], slot) in digits[levels / 3..].iter().zip(&mut room[levels / 3 + 2..]) {
        fraction = push(push(push(fraction, low), middle), high);
        *slot = fraction;
    }

    // One plane for each value of the debt.
    let (mut none, mut one, mut two) = (constant::<P>(true), constant::<P>(false), constant::<P>(false));
    let mut rank = digits[levels - 1];
    for level in (floor..levels).rev() {
        let ([odd, middle, high], digit, [one_third, two_thirds]) = (rank, digits[level - 1], room[level]);
        (digits[level], room[level][0]) = ([odd ^ middle, middle ^ high, high], odd);
        // In this digit's units the old debt is eight times as large. With the lowest bit of `u` and the term's own
        // thirds, it makes the new debt and a whole number, whose bits are `!one`, `none` and `fours`.
        let fours = two | (one & !odd);
        (one, two) = (select(odd, none, one), select(odd, two, none));
        none = !(one | two);
        let mut carry = (one & two_thirds) | (two & one_third);
        let (low, partial) = (add(digit[0], !one, &mut carry), add(digit[1], middle, &mut carry));
        rank = [low, partial ^ none, digit[2] ^ !high ^ fours ^ carry ^ (partial & none)];
    }
    digits[floor - 1] = rank;
}

/// Adds a third of the tails of the upper levels to the `bits` of the key, which start at the lowest of those tails.
/// The first plane of each of the `levels` says whether its tail is positive.
#[inline(always)]
fn add_tails<P: Lanes>(bits: &mut [P], levels: &[[P; 2]]) {
    // In two's complement, the sum of the tails is a one, then those planes but the last, and then the sign.
    let (mut tail, mut tripling, mut carry) = (constant::<P>(true), [constant::<P>(false); 2], constant(false));
    let (sign, (lower, upper)) = (!levels[levels.len() - 1][0], bits.split_at_mut(levels.len()));
    for (bit, &[odd, _]) in lower.iter_mut().zip(levels) {
        (*bit, tail) = (add(*bit, divide(tail, &mut tripling), &mut carry), odd);
    }
    // Where the dividend is only its sign, the quotient repeats two bits.
    let (mut next, mut later) = (divide(sign, &mut tripling), divide(sign, &mut tripling));
    for bit in upper {
        (*bit, next, later) = (add(*bit, next, &mut carry), later, next);
    }
}

/// Returns the next higher bit of an exact quotient by three. It is the bit that makes three times the quotient agree
/// with the `dividend`'s bit, given the carry of that `tripling`.
#[inline(always)]
fn divide<P: Lanes>(dividend: P, tripling: &mut [P; 2]) -> P {
    let quotient = dividend ^ tripling[0] ^ tripling[1];
    *tripling = push(*tripling, quotient);
    quotient
}

/// Adds the term of a level above level 2 to the `bits` below it, which start at the term's lowest set bit.
///
/// After that one, the term repeats the pair `b`, `!b`, and it ends with `u`. The carry is kept as its xor with `b`,
/// which takes seven gates for a pair where two full adders take ten.
#[inline(always)]
fn add_term<P: Lanes>(bits: &mut [P], rank: &[P]) {
    let [first, pairs @ .., low, middle, high] = bits else { return };
    let odd = rank[0];
    let mut differs = *first ^ odd;
    *first = !*first;
    for [a, b] in pairs.as_chunks_mut().0 {
        let between = (*a ^ odd) & differs;
        (*a, *b, differs) = (*a ^ differs, !(*b ^ between), (*b ^ odd) | between);
    }
    let mut carry = differs ^ odd;
    (*low, *middle) = (add(*low, !odd, &mut carry), add(*middle, rank[1], &mut carry));
    *high = *high ^ !rank[2] ^ carry;
}
