//! The [`Row`]s of NEON.

use std::arch::aarch64::*;

use bytemuck::must_cast as cast;

use super::operations::{Both, TAG};
use super::row::{Row, compressions};

pub(super) fn both() -> Both {
    (sorting!(U32x4, u32), sorting!(U64x2, u64))
}

row! {
    U32x4(uint8x16_t) of u32, up to u32::MAX;
    ordered(a, b) = [cast(vminq_u32(cast(a), cast(b))), cast(vmaxq_u32(cast(a), cast(b)))];
    less(a, b) = vaddvq_u32(vandq_u32(vcltq_u32(cast(a), cast(b)), cast([1u32, 2, 4, 8])));
    compress(a, mask) = vqtbl1q_u8(a, COMPRESS_32[mask as usize % 16]);
    swap(a, by) = swap_bytes(a, 4 * by);
    blend(a, b, bit) = blend_bytes(a, b, 4 * bit);
}

row! {
    U64x2(uint8x16_t) of u64, up to 2 * TAG - 1;
    ordered(a, b) = [cast(vminq_f64(cast(a), cast(b))), cast(vmaxq_f64(cast(a), cast(b)))];
    less(a, b) = vaddvq_u64(vandq_u64(vcltq_u64(cast(a), cast(b)), cast([1u64, 2]))) as u32;
    compress(a, mask) = vqtbl1q_u8(a, COMPRESS_64[mask as usize % 4]);
    swap(a, by) = swap_bytes(a, 8 * by);
    blend(a, b, bit) = blend_bytes(a, b, 8 * bit);
}

static COMPRESS_32: [uint8x16_t; 16] = cast(compressions::<16, 16>(1));
static COMPRESS_64: [uint8x16_t; 4] = cast(compressions::<4, 16>(1));

const PLACES: uint8x16_t = cast([0u8, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);

#[inline]
#[target_feature(enable = "neon")]
fn swap_bytes(a: uint8x16_t, by: usize) -> uint8x16_t {
    vqtbl1q_u8(a, veorq_u8(PLACES, vdupq_n_u8(by as u8)))
}

#[inline]
#[target_feature(enable = "neon")]
fn blend_bytes(a: uint8x16_t, b: uint8x16_t, bit: usize) -> uint8x16_t {
    vbslq_u8(vtstq_u8(PLACES, vdupq_n_u8(bit as u8)), b, a)
}
