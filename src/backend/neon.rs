//! The [`Register`] of NEON, which is the portable backend on aarch64.
//!
//! The operations that the `wide` crate offers are those of [`Portable`]. The others call NEON intrinsics.

use std::arch::aarch64::*;

use bytemuck::must_cast as cast;
use wide::{u8x16, u16x8, u32x4, u64x2};

use super::byte_lanes::{ByteJob, ByteRegister, ByteTable};
use super::halves::VectorIsa;
use super::job::Job;
use super::lanes::Table;
use super::portable::Portable;
use super::register::{ByteMap, Register};
use super::vector::Vector;
use crate::word::Word;

/// Calls NEON intrinsics.
macro_rules! neon {
    ($call:expr) => {
        // SAFETY: this file is compiled only for targets with NEON, and no intrinsic called here takes a pointer.
        unsafe { $call }
    };
}

#[inline(never)]
pub(super) fn run<J: Job>(job: J) -> J::Output {
    job.run::<VectorIsa<Neon>>()
}

#[inline(never)]
pub(super) fn run_on_bytes<J: ByteJob>(job: J) -> J::Output {
    job.run::<Vector<Neon, u8>>()
}

#[derive(Clone, Copy)]
#[repr(transparent)]
struct Neon(u8x16);

plain_bytes!([] Neon);

impl Register for Neon {
    const HAS_SHUFFLE: bool = true;
    const LOOKUP_BYTES: usize = 32;

    wide_operations!();

    #[inline(always)]
    fn mul<T: Word>(self, other: Self) -> Self {
        Self(Portable(self.0).mul::<T>(Portable(other.0)).0)
    }

    #[inline(always)]
    fn mul_halves(self, other: Self) -> Self {
        Self(cast(neon!(vmull_u32(vmovn_u64(cast(self.0)), vmovn_u64(cast(other.0))))))
    }

    #[inline(always)]
    fn unzip<T: Word>([Self(a), Self(b)]: [Self; 2]) -> [Self; 2] {
        let [even, odd] = neon!(by_width!(
            8 => cast([vuzp1q_u8(cast(a), cast(b)), vuzp2q_u8(cast(a), cast(b))]),
            16 => cast([vuzp1q_u16(cast(a), cast(b)), vuzp2q_u16(cast(a), cast(b))]),
            32 => cast([vuzp1q_u32(cast(a), cast(b)), vuzp2q_u32(cast(a), cast(b))]),
            64 => cast::<_, [u8x16; 2]>([vuzp1q_u64(cast(a), cast(b)), vuzp2q_u64(cast(a), cast(b))]),
        ));
        [Self(even), Self(odd)]
    }

    #[inline(always)]
    fn pick<T: Word>(self, bit: u32, clear: Self, set: Self) -> Self {
        let (a, bit) = (self.0, Self::splat(T::from_wide((1u64 << bit).into())).0);
        Self(cast(neon!(vbslq_u8(
            by_width!(
                16 => cast(vtstq_u16(cast(a), cast(bit))),
                32 => cast(vtstq_u32(cast(a), cast(bit))),
                64 => cast(vtstq_u64(cast(a), cast(bit))),
            ),
            cast(set.0),
            cast(clear.0),
        ))))
    }

    /// NEON can look up only a table of eight 32-bit words. Its instruction works on bytes, so each index is first
    /// turned into the indices of that word's four bytes.
    #[inline(always)]
    fn lookup<T: Word>(self, _bits: u32, table: &Table) -> Self {
        let [first, second, ..]: [uint8x16_t; 4] = cast(table.words32);
        let first_bytes = self.and(Self::splat(7u32)).mul::<u32>(Self::splat(0x0404_0404u32));
        let bytes = first_bytes.add::<u32>(Self::splat(0x0302_0100u32));
        Self(cast(neon!(vqtbl2q_u8(uint8x16x2_t(first, second), cast(bytes.0)))))
    }

    #[inline(always)]
    fn shuffle(self, from: &[u8; 16]) -> Self {
        Self(cast(neon!(vqtbl1q_u8(cast(self.0), cast(*from)))))
    }

    #[inline(always)]
    fn map_bytes(self, map: &ByteMap) -> Self {
        let nibbles = [self.0 & u8x16::splat(0x0f), self.0 >> 4u32];
        let mut image = u8x16::splat(0);
        for half in 0..2 {
            if let Some(table) = map.nibbles[half] {
                image |= cast::<_, u8x16>(neon!(vqtbl1q_u8(cast(table), cast(nibbles[half]))));
            }
        }
        Self(image)
    }

    /// Squaring a byte without carries spreads its bits over the even places of a 16-bit word. The result is the square
    /// of `a` plus twice the square of `b`.
    #[inline(always)]
    fn zip_bits([a, b]: [Self; 2]) -> [Self; 2] {
        let [low, high]: [[u16x8; 2]; 2] = neon!({
            let (a, b) = (vreinterpretq_p8_u8(cast(a.0)), vreinterpretq_p8_u8(cast(b.0)));
            let (a_low, b_low) = (vget_low_p8(a), vget_low_p8(b));
            [
                [
                    cast(vreinterpretq_u16_p16(vmull_p8(a_low, a_low))),
                    cast(vreinterpretq_u16_p16(vmull_p8(b_low, b_low))),
                ],
                [cast(vreinterpretq_u16_p16(vmull_high_p8(a, a))), cast(vreinterpretq_u16_p16(vmull_high_p8(b, b)))],
            ]
        });
        [Self(cast(low[0] + low[1] + low[1])), Self(cast(high[0] + high[1] + high[1]))]
    }

    /// The bits are separated by three rounds of exchanges, which NEON does with inserting shifts and bitwise selects.
    #[inline(always)]
    fn unzip_bits(pair: [Self; 2]) -> [Self; 2] {
        let [a, b] = Self::unzip::<u8>(pair);
        neon!({
            let (a, b, twos, ones) = (cast(a.0), cast(b.0), vdupq_n_u8(0x33), vdupq_n_u8(0x55));
            let (a, b) = (vsliq_n_u8::<4>(a, b), vsriq_n_u8::<4>(b, a));
            let (a, b) = (vbslq_u8(twos, a, vshlq_n_u8::<2>(b)), vbslq_u8(twos, vshrq_n_u8::<2>(a), b));
            let (a, b) = (vbslq_u8(ones, a, vshlq_n_u8::<1>(b)), vbslq_u8(ones, vshrq_n_u8::<1>(a), b));
            [Self(cast(a)), Self(cast(b))]
        })
    }
}

impl ByteRegister for Neon {
    #[inline(always)]
    fn look_up(self, table: &ByteTable) -> Self {
        let [first, second]: [uint8x16_t; 2] = cast(*table);
        Self(cast(neon!(vqtbl2q_u8(uint8x16x2_t(first, second), cast(self.0)))))
    }

    #[inline(always)]
    fn pack([a, b, c, d]: [Self; 4]) -> Self {
        Self::unzip::<u8>([Self::unzip::<u16>([a, b])[0], Self::unzip::<u16>([c, d])[0]])[0]
    }
}
