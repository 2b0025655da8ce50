//! The [`Register`] of AVX-512, which has four blocks of 16 bytes.
//!
//! It also needs two extensions. VBMI permutes bytes across blocks, and GFNI moves bits inside bytes. The operations
//! that it shares with AVX2 are in `x86`.

use std::arch::x86_64::*;

use super::byte_lanes::{ByteJob, ByteRegister, ByteTable};
use super::halves::VectorIsa;
use super::job::Job;
use super::lanes::Table;
use super::register::{ByteMap, Register};
use super::vector::Vector;
use super::x86::{SPREAD, align_frame};
use crate::word::Word;

#[inline]
pub(super) fn detected() -> bool {
    is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512vl")
        && is_x86_feature_detected!("avx512vbmi")
        && is_x86_feature_detected!("gfni")
}

#[inline(never)]
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,gfni")]
pub(super) fn run<J: Job>(job: J) -> J::Output {
    align_frame();
    job.run::<VectorIsa<Avx512>>()
}

#[inline(never)]
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,gfni")]
pub(super) fn run_on_bytes<J: ByteJob>(job: J) -> J::Output {
    align_frame();
    job.run::<Vector<Avx512, u8>>()
}

#[derive(Clone, Copy)]
#[repr(transparent)]
struct Avx512(__m512i);

plain_bytes!([] Avx512);

impl Avx512 {
    #[inline(always)]
    fn mul64(self, other: Self) -> Self {
        Self(avx!(_mm512_mullo_epi64(self.0, other.0)))
    }

    /// Picks eight 64-bit words from two registers. In `from`, 0 to 7 name the words of `a`, and 8 to 15 those of `b`.
    #[inline(always)]
    fn permute([a, b]: [Self; 2], from: [u64; 8]) -> Self {
        let from = bytemuck::must_cast(from);
        Self(avx!(_mm512_permutex2var_epi64(a.0, from, b.0)))
    }

    /// Multiplies every byte, as a vector of eight bits, by a [`ByteMap::matrix`].
    #[inline(always)]
    fn transform(self, matrix: u64) -> Self {
        let matrix = Self::splat(matrix);
        Self(avx!(_mm512_gf2p8affine_epi64_epi8::<0>(self.0, matrix.0)))
    }
}

impl Register for Avx512 {
    const LOOKUP_BYTES: usize = 128;
    const HAS_TERNARY: bool = true;

    x86_operations! {
        register: __m512i,
        splat: _mm512_set1_epi8 _mm512_set1_epi16 _mm512_set1_epi32 _mm512_set1_epi64,
        blocks: _mm512_broadcast_i32x4,
        logic: _mm512_and_si512 _mm512_or_si512 _mm512_xor_si512,
        add: _mm512_add_epi8 _mm512_add_epi16 _mm512_add_epi32 _mm512_add_epi64,
        sub: _mm512_sub_epi8 _mm512_sub_epi16 _mm512_sub_epi32 _mm512_sub_epi64,
        shl: _mm512_sll_epi16 _mm512_sll_epi32 _mm512_sll_epi64,
        shr: _mm512_srl_epi16 _mm512_srl_epi32 _mm512_srl_epi64,
        mul: _mm512_mullo_epi16 _mm512_mullo_epi32 _mm512_mul_epu32,
        zip: 8 _mm512_unpacklo_epi8 _mm512_unpackhi_epi8 16 _mm512_unpacklo_epi16 _mm512_unpackhi_epi16
            32 _mm512_unpacklo_epi32 _mm512_unpackhi_epi32 64 _mm512_unpacklo_epi64 _mm512_unpackhi_epi64,
        shuffle: _mm512_shuffle_epi8,
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        avx!(_mm512_test_epi64_mask(self.0, self.0)) == 0
    }

    #[inline(always)]
    unsafe fn load_blocks(first: *const u8, stride: usize) -> Self {
        // SAFETY: the caller has promised that all four blocks are readable.
        Self(unsafe {
            let low = _mm256_loadu2_m128i(first.add(stride).cast(), first.cast());
            let third = _mm_loadu_si128(first.add(2 * stride).cast());
            let fourth = _mm_loadu_si128(first.add(3 * stride).cast());
            _mm512_inserti32x4::<3>(_mm512_inserti32x4::<2>(_mm512_castsi256_si512(low), third), fourth)
        })
    }

    #[inline(always)]
    fn block(self, index: usize) -> wide::u8x16 {
        bytemuck::must_cast(avx!(match index {
            0 => _mm512_castsi512_si128(self.0),
            1 => _mm512_extracti32x4_epi32::<1>(self.0),
            2 => _mm512_extracti32x4_epi32::<2>(self.0),
            _ => _mm512_extracti32x4_epi32::<3>(self.0),
        }))
    }

    #[inline(always)]
    fn zip_blocks(pair: [Self; 2]) -> [Self; 2] {
        [Self::permute(pair, [0, 1, 8, 9, 2, 3, 10, 11]), Self::permute(pair, [4, 5, 12, 13, 6, 7, 14, 15])]
    }

    #[inline(always)]
    fn load_unzipping_blocks(bytes: &[u8]) -> [Self; 2] {
        let pair = [Self::load(bytes), Self::load(&bytes[Self::BYTES..])];
        [Self::permute(pair, [0, 1, 4, 5, 8, 9, 12, 13]), Self::permute(pair, [2, 3, 6, 7, 10, 11, 14, 15])]
    }

    #[inline(always)]
    fn pick<T: Word>(self, bit: u32, clear: Self, set: Self) -> Self {
        let (a, bit) = (self.0, Self::splat(T::from_wide((1u64 << bit).into())).0);
        Self(avx!(by_width!(
            16 => _mm512_mask_blend_epi16(_mm512_test_epi16_mask(a, bit), clear.0, set.0),
            32 => _mm512_mask_blend_epi32(_mm512_test_epi32_mask(a, bit), clear.0, set.0),
            64 => _mm512_mask_blend_epi64(_mm512_test_epi64_mask(a, bit), clear.0, set.0),
        )))
    }

    #[inline(always)]
    fn lookup<T: Word>(self, bits: u32, table: &Table) -> Self {
        let narrow: __m512i = bytemuck::must_cast(table.words32);
        let [first, second]: [__m512i; 2] = bytemuck::must_cast(table.words64);
        Self(avx!(by_width!(
            32 => _mm512_permutexvar_epi32(self.0, narrow),
            64 => match bits {
                3 => _mm512_permutexvar_epi64(self.0, first),
                _ => _mm512_permutex2var_epi64(first, self.0, second),
            },
        )))
    }

    #[inline(always)]
    fn ternary<const TABLE: i32>(self, b: Self, c: Self) -> Self {
        Self(avx!(_mm512_ternarylogic_epi64::<TABLE>(self.0, b.0, c.0)))
    }

    #[inline(always)]
    fn map_bytes(self, map: &ByteMap) -> Self {
        self.transform(map.matrix)
    }

    #[inline(always)]
    fn unzip_bits(pair: [Self; 2]) -> [Self; 2] {
        const GATHER: [[u64; 2]; 2] = [
            [SPREAD[0][0].inverse_matrix(), SPREAD[1][0].inverse_matrix()],
            [SPREAD[0][1].inverse_matrix(), SPREAD[1][1].inverse_matrix()],
        ];
        let [low, high] = Self::unzip::<u8>(pair);
        [
            low.transform(GATHER[0][0]).or(high.transform(GATHER[0][1])),
            low.transform(GATHER[1][0]).or(high.transform(GATHER[1][1])),
        ]
    }
}

impl ByteMap {
    /// Returns the matrix that moves every bit back to where it came from, which is the transpose of this map's matrix.
    const fn inverse_matrix(&self) -> u64 {
        let (mut inverse, mut entry) = (0, 0);
        while entry < 64 {
            let (to, from) = (7 - entry / 8, entry % 8);
            inverse |= ((self.matrix >> entry) & 1) << (8 * (7 - from) + to);
            entry += 1;
        }
        inverse
    }
}

impl ByteRegister for Avx512 {
    #[inline(always)]
    fn look_up(self, table: &ByteTable) -> Self {
        let entries = bytemuck::must_cast([*table; 2]);
        Self(avx!(_mm512_permutexvar_epi8(self.0, entries)))
    }

    #[inline(always)]
    fn pack([a, b, c, d]: [Self; 4]) -> Self {
        Self(avx!(_mm512_packus_epi16(_mm512_packus_epi32(a.0, b.0), _mm512_packus_epi32(c.0, d.0))))
    }
}
