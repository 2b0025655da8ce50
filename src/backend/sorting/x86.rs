//! The [`Row`]s of AVX2 and of AVX-512.

use std::arch::x86_64::*;

use bytemuck::must_cast as cast;

use super::operations::{Both, TAG};
use super::row::{Row, compressions};

pub(super) fn avx2() -> Both {
    (
        sorting!(U32x8, u32, #[target_feature(enable = "avx2,popcnt")]),
        sorting!(U64x4, u64, #[target_feature(enable = "avx2,popcnt")]),
    )
}

pub(super) fn avx512() -> Both {
    (
        sorting!(U32x16, u32, #[target_feature(enable = "avx512f,avx512dq,popcnt")]),
        sorting!(U64x8, u64, #[target_feature(enable = "avx512f,avx512dq,popcnt")]),
    )
}

row! {
    U32x8(__m256i) of u32, up to u32::MAX;
    ordered(a, b) = [_mm256_min_epu32(a, b), _mm256_max_epu32(a, b)];
    less(a, b) = _mm256_movemask_ps(cast(_mm256_cmpeq_epi32(_mm256_max_epu32(a, b), a))) as u32 ^ Self::ALL;
    compress(a, mask) = _mm256_permutevar8x32_epi32(a, COMPRESS_32[mask as usize % 256]);
    swap(a, by) = swap_256(a, by);
    blend(a, b, bit) = blend_256(a, b, bit);
}

row! {
    U64x4(__m256i) of u64, up to 2 * TAG - 1;
    ordered(a, b) = [cast(_mm256_min_pd(cast(a), cast(b))), cast(_mm256_max_pd(cast(a), cast(b)))];
    less(a, b) = _mm256_movemask_pd(cast(_mm256_cmpgt_epi64(b, a))) as u32;
    compress(a, mask) = _mm256_permutevar8x32_epi32(a, COMPRESS_64[mask as usize % 16]);
    swap(a, by) = swap_256(a, 2 * by);
    blend(a, b, bit) = blend_256(a, b, 2 * bit);
}

row! {
    U32x16(__m512i) of u32, up to u32::MAX;
    ordered(a, b) = [_mm512_min_epu32(a, b), _mm512_max_epu32(a, b)];
    less(a, b) = _mm512_cmplt_epu32_mask(a, b).into();
    compress(a, mask) = _mm512_mask_compress_epi32(a, mask as u16, a);
    swap(a, by) = swap_512(a, by);
    blend(a, b, bit) = blend_512(a, b, bit);
}

row! {
    U64x8(__m512i) of u64, up to 2 * TAG - 1;
    ordered(a, b) = [_mm512_min_epu64(a, b), _mm512_max_epu64(a, b)];
    less(a, b) = _mm512_cmplt_epu64_mask(a, b).into();
    compress(a, mask) = _mm512_mask_compress_epi64(a, mask as u8, a);
    swap(a, by) = swap_512(a, 2 * by);
    blend(a, b, bit) = blend_512(a, b, 2 * bit);
}

static COMPRESS_32: [__m256i; 256] = cast(compressions::<256, 32>(4));
static COMPRESS_64: [__m256i; 16] = cast(compressions::<16, 32>(4));

// The functions below work on lanes of 32 bits. The compiler turns the constant ones into the cheapest shuffle.

const PLACES_256: __m256i = cast([0u32, 1, 2, 3, 4, 5, 6, 7]);
const PLACES_512: __m512i = cast([0u32, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);

#[inline]
#[target_feature(enable = "avx2")]
fn swap_256(a: __m256i, by: usize) -> __m256i {
    _mm256_permutevar8x32_epi32(a, _mm256_xor_si256(PLACES_256, _mm256_set1_epi32(by as i32)))
}

#[inline]
#[target_feature(enable = "avx2")]
fn blend_256(a: __m256i, b: __m256i, bit: usize) -> __m256i {
    let bits = _mm256_and_si256(PLACES_256, _mm256_set1_epi32(bit as i32));
    cast(_mm256_blendv_ps(cast(a), cast(b), cast(_mm256_cmpgt_epi32(bits, _mm256_setzero_si256()))))
}

#[inline]
#[target_feature(enable = "avx512f")]
fn swap_512(a: __m512i, by: usize) -> __m512i {
    _mm512_permutexvar_epi32(_mm512_xor_si512(PLACES_512, _mm512_set1_epi32(by as i32)), a)
}

#[inline]
#[target_feature(enable = "avx512f")]
fn blend_512(a: __m512i, b: __m512i, bit: usize) -> __m512i {
    _mm512_mask_blend_epi32(_mm512_test_epi32_mask(PLACES_512, _mm512_set1_epi32(bit as i32)), a, b)
}
