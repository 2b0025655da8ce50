//! Turns registers of bytes into planes, and back, in place.
//!
//! A block consists of eight *groups* of points. The module `bytes` has left the same byte of every point in eight
//! registers, one for each group. Look at one byte position in those eight registers. Its eight bytes make a square of
//! 8 × 8 bits. Transposing that square, at every position at once, leaves bit `i` of all points in register `i`. The
//! transposition takes three rounds, in which pairs of registers exchange bits that lie 1, 2 and 4 places apart.
//!
//! A short block has fewer groups, and takes fewer rounds. With `N` groups, its planes use only the low `N` bits of
//! each byte. The other bits hold leftovers, which do no harm, because a circuit never moves a bit within its plane.

use super::records::Records;
use crate::backend::job::{Isa, Job};
use crate::backend::lanes::{Lanes, exchange};
use crate::backend::plane::Plane;

/// How many groups a whole block has.
pub(super) const GROUPS: usize = 8;
const NIBBLE: usize = 4;

/// Turns the bytes of `groups` groups into planes, or back if `TO_BYTES`. The count is rounded up to one for which the
/// code is compiled.
#[inline(always)]
pub(super) fn transpose<I: Isa, const TO_BYTES: bool>(
    records: &Records,
    blocks: usize,
    groups: usize,
    planes: &mut [u8],
) {
    let (bits, step) = (records.bits, records.step * blocks);
    match groups {
        1 if const { I::IS_CURRENT } => I::call(Transpose::<1, TO_BYTES> { bits, step, planes }),
        ..=2 => I::call(Transpose::<2, TO_BYTES> { bits, step, planes }),
        3 | 4 if const { I::IS_CURRENT } => I::call(Transpose::<4, TO_BYTES> { bits, step, planes }),
        _ => I::call(Transpose::<GROUPS, TO_BYTES> { bits, step, planes }),
    }
}

/// The transposition of `N` groups. `planes` holds `step` numbers of `bits` bits each, and successive planes of one
/// number lie `step` apart.
struct Transpose<'a, const N: usize, const TO_BYTES: bool> {
    bits: usize,
    step: usize,
    planes: &'a mut [u8],
}

impl<const N: usize, const TO_BYTES: bool> Job for Transpose<'_, N, TO_BYTES> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self) {
        let Self { bits, step, planes } = self;
        let planes: &mut [I::Plane] = bytemuck::cast_slice_mut(planes);
        if const { !I::IS_CURRENT } {
            // A single loop shortens the build.
            for byte in 0..bits.div_ceil(8) {
                Self::one_byte::<_, 8>(&mut planes[8 * byte * step..], step, bits - 8 * byte);
            }
            return;
        }
        let (whole, top) = planes.split_at_mut(bits / 8 * 8 * step);
        if step == 1 {
            for square in whole.as_chunks_mut::<8>().0 {
                Self::one_square::<_, 8>(square.each_mut(), 8);
            }
        } else {
            let mut rest = whole;
            while let Some(byte) = rest.split_off_mut(..8 * step) {
                Self::one_byte::<_, 8>(byte, step, 8);
            }
        }
        match bits % 8 {
            0 => {}
            used @ ..=NIBBLE => Self::one_byte::<_, NIBBLE>(top, step, used),
            used => Self::one_byte::<_, 8>(top, step, used),
        }
    }
}

impl<const N: usize, const TO_BYTES: bool> Transpose<'_, N, TO_BYTES> {
    /// Transposes one byte of every number. Only the low `used` bits of that byte matter, which are at most `BITS`.
    #[inline(always)]
    fn one_byte<P: Plane, const BITS: usize>(planes: &mut [P], step: usize, used: usize) {
        let (low, high) = planes.split_at_mut(NIBBLE * step);
        let ([a, b, c, d], [e, f, g, h]) = (quarters(low, step), quarters(high, step));
        for i in 0..step {
            Self::one_square::<P, BITS>(
                [&mut a[i], &mut b[i], &mut c[i], &mut d[i], &mut e[i], &mut f[i], &mut g[i], &mut h[i]],
                used,
            );
        }
    }

    #[inline(always)]
    fn one_square<P: Plane, const BITS: usize>(square: [&mut P; 8], used: usize) {
        if const { TO_BYTES } { to_bytes::<P, N, BITS>(square, used) } else { to_planes::<P, N, BITS>(square) }
    }
}

#[inline(always)]
fn quarters<P>(planes: &mut [P], len: usize) -> [&mut [P]; 4] {
    let (a, planes) = planes.split_at_mut(len);
    let (b, planes) = planes.split_at_mut(len);
    let (c, planes) = planes.split_at_mut(len);
    [a, b, c, &mut planes[..len]]
}

/// Turns `N` registers of bytes into `BITS` planes.
#[inline(always)]
fn to_planes<P: Plane, const N: usize, const BITS: usize>(square: [&mut P; 8]) {
    let (mut registers, side) = ([P::splat(0); 8], N.min(BITS));
    for group in 0..side {
        registers[group] = *square[group];
    }
    // If only the low nibble of each byte is in use, two groups can share a register. The second group is masked,
    // because a short block may lack it, and its register then holds leftovers.
    for group in side..N {
        registers[group - side] = registers[group - side] | ((*square[group] & low_bits(BITS)) << BITS as u32);
    }
    let registers = exchange_rounds(registers, side);
    for bit in 0..BITS {
        *square[bit] = registers[bit % side] >> (bit - bit % side) as u32;
    }
}

/// The inverse of [`to_planes`]. The planes from `used` on count as zero.
#[inline(always)]
fn to_bytes<P: Plane, const N: usize, const BITS: usize>(square: [&mut P; 8], used: usize) {
    let (mut registers, side) = ([P::splat(0); 8], N.min(BITS));
    for bit in 0..BITS {
        let lanes = if bit < used { low_bits(N) } else { P::splat(0) };
        registers[bit % side] = registers[bit % side] | ((*square[bit] & lanes) << (bit - bit % side) as u32);
    }
    let registers = exchange_rounds(registers, side);
    for group in 0..N {
        let bytes = registers[group % side] >> (group - group % side) as u32;
        *square[group] = if N > BITS { bytes & low_bits(BITS) } else { bytes };
    }
}

/// Transposes each square of `side` by `side` bits in the first `side` registers.
#[inline(always)]
fn exchange_rounds<P: Plane>(registers: [P; 8], side: usize) -> [P; 8] {
    round(round(round(registers, side, 1, 0x55), side, 2, 0x33), side, 4, 0x0f)
}

/// Does one round of the transposition, in which each register exchanges bits with the one `distance` further on.
#[inline(always)]
fn round<P: Plane>(mut registers: [P; 8], side: usize, distance: usize, mask: u8) -> [P; 8] {
    for low in 0..8 {
        let high = low | distance;
        if low < high && high < side {
            let pair = [registers[low], registers[high]];
            [registers[low], registers[high]] = exchange(pair, distance as u32, in_every_byte(mask));
        }
    }
    registers
}

/// Returns a mask of the low `count` bits of every byte. In a plane, those belong to the first `count` groups.
#[inline(always)]
pub(super) fn low_bits<P: Lanes>(count: usize) -> P {
    P::splat(in_every_byte(u8::MAX >> (8 - count)))
}

#[inline(always)]
fn in_every_byte(byte: u8) -> u128 {
    u64::from_ne_bytes([byte; 8]).into()
}
