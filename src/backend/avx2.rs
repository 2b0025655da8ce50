//! The [`Register`] of AVX2, which has two blocks of 16 bytes. The operations that it shares with AVX-512 are in `x86`.

use std::arch::x86_64::*;

use super::byte_lanes::{ByteJob, ByteRegister, ByteTable};
use super::halves::VectorIsa;
use super::job::Job;
use super::lanes::Table;
use super::register::{ByteMap, Register, mul64_by_halves, unzip_by_zips};
use super::vector::{Vector, unzip_bits_by_exchanges};
use super::x86::{SPREAD, align_frame};
use crate::word::Word;

#[inline]
pub(super) fn detected() -> bool {
    is_x86_feature_detected!("avx2")
}

#[inline(never)]
#[target_feature(enable = "avx2")]
pub(super) fn run<J: Job>(job: J) -> J::Output {
    align_frame();
    job.run::<VectorIsa<Avx2>>()
}

#[inline(never)]
#[target_feature(enable = "avx2")]
pub(super) fn run_on_bytes<J: ByteJob>(job: J) -> J::Output {
    align_frame();
    job.run::<Vector<Avx2, u8>>()
}

/// Returns `value`, but hides it from the optimiser, which would otherwise turn the four shuffles of an unzip into six
/// operations.
#[inline]
#[target_feature(enable = "avx2")]
fn opaque(mut value: __m256i) -> __m256i {
    // SAFETY: the assembly is only a comment.
    unsafe { std::arch::asm!("/* {0} */", inout(ymm_reg) value, options(pure, nomem, nostack, preserves_flags)) };
    value
}

#[derive(Clone, Copy)]
#[repr(transparent)]
struct Avx2(__m256i);

plain_bytes!([] Avx2);

impl Avx2 {
    #[inline(always)]
    fn mul64(self, other: Self) -> Self {
        mul64_by_halves(self, other)
    }

    /// Looks up the low nibble of each byte in `table`. Without a table, the result is zero.
    #[inline(always)]
    fn map_nibbles(self, table: &Option<[u8; 16]>) -> Self {
        let Some(table) = table else { return Self::splat(0u8) };
        let (table, nibbles) = (Self::blocks(table), self.and(Self::splat(0x0fu8)));
        Self(avx!(_mm256_shuffle_epi8(table.0, nibbles.0)))
    }
}

impl Register for Avx2 {
    const LOOKUP_BYTES: usize = 32;

    x86_operations! {
        register: __m256i,
        splat: _mm256_set1_epi8 _mm256_set1_epi16 _mm256_set1_epi32 _mm256_set1_epi64x,
        blocks: _mm256_broadcastsi128_si256,
        logic: _mm256_and_si256 _mm256_or_si256 _mm256_xor_si256,
        add: _mm256_add_epi8 _mm256_add_epi16 _mm256_add_epi32 _mm256_add_epi64,
        sub: _mm256_sub_epi8 _mm256_sub_epi16 _mm256_sub_epi32 _mm256_sub_epi64,
        shl: _mm256_sll_epi16 _mm256_sll_epi32 _mm256_sll_epi64,
        shr: _mm256_srl_epi16 _mm256_srl_epi32 _mm256_srl_epi64,
        mul: _mm256_mullo_epi16 _mm256_mullo_epi32 _mm256_mul_epu32,
        zip: 8 _mm256_unpacklo_epi8 _mm256_unpackhi_epi8 16 _mm256_unpacklo_epi16 _mm256_unpackhi_epi16
            32 _mm256_unpacklo_epi32 _mm256_unpackhi_epi32 64 _mm256_unpacklo_epi64 _mm256_unpackhi_epi64,
        shuffle: _mm256_shuffle_epi8,
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        avx!(_mm256_testz_si256(self.0, self.0)) == 1
    }

    #[inline(always)]
    unsafe fn load_blocks(first: *const u8, stride: usize) -> Self {
        // SAFETY: the caller has promised that both blocks are readable.
        Self(unsafe { _mm256_loadu2_m128i(first.add(stride).cast(), first.cast()) })
    }

    #[inline(always)]
    fn block(self, index: usize) -> wide::u8x16 {
        bytemuck::must_cast(avx!(match index {
            0 => _mm256_castsi256_si128(self.0),
            _ => _mm256_extracti128_si256::<1>(self.0),
        }))
    }

    #[inline(always)]
    fn zip_blocks([a, b]: [Self; 2]) -> [Self; 2] {
        avx!([Self(_mm256_permute2x128_si256::<0x20>(a.0, b.0)), Self(_mm256_permute2x128_si256::<0x31>(a.0, b.0))])
    }

    /// Loading 16 bytes at a time puts the blocks in order without using the processor's shuffle units.
    #[inline(always)]
    fn load_unzipping_blocks(bytes: &[u8]) -> [Self; 2] {
        let blocks: &[[u8; 16]] = bytes[..2 * Self::BYTES].as_chunks().0;
        let [a, b, c, d]: [__m128i; 4] = bytemuck::must_cast([blocks[0], blocks[1], blocks[2], blocks[3]]);
        avx!([Self(_mm256_set_m128i(c, a)), Self(_mm256_set_m128i(d, b))])
    }

    #[inline(always)]
    fn unzip<T: Word>(pair: [Self; 2]) -> [Self; 2] {
        let even_then_odd: [u8; 16] = match T::WIDTH {
            8 => [0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15],
            16 => [0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15],
            _ => return unzip_by_zips::<Self, T>(pair),
        };
        let (a, b) = (pair[0].shuffle(&even_then_odd), pair[1].shuffle(&even_then_odd));
        Self::zip::<u64>(avx!([Self(opaque(a.0)), Self(opaque(b.0))]))
    }

    #[inline(always)]
    fn pick<T: Word>(self, bit: u32, clear: Self, set: Self) -> Self {
        let sign = self.shl::<T>(T::WIDTH - 1 - bit).0;
        Self(avx!(by_width!(
            16 => _mm256_blendv_epi8(clear.0, set.0, _mm256_srai_epi16::<15>(sign)),
            32 => _mm256_castps_si256(_mm256_blendv_ps(
                _mm256_castsi256_ps(clear.0), _mm256_castsi256_ps(set.0), _mm256_castsi256_ps(sign)
            )),
            64 => _mm256_castpd_si256(_mm256_blendv_pd(
                _mm256_castsi256_pd(clear.0), _mm256_castsi256_pd(set.0), _mm256_castsi256_pd(sign)
            )),
        )))
    }

    /// AVX2 can look up only a table of eight 32-bit words.
    #[inline(always)]
    fn lookup<T: Word>(self, _bits: u32, table: &Table) -> Self {
        let [entries, _]: [__m256i; 2] = bytemuck::must_cast(table.words32);
        Self(avx!(_mm256_permutevar8x32_epi32(entries, self.0)))
    }

    #[inline(always)]
    fn unzip_bits(pair: [Self; 2]) -> [Self; 2] {
        unzip_bits_by_exchanges(pair)
    }

    #[inline(always)]
    fn map_bytes(self, map: &ByteMap) -> Self {
        self.map_nibbles(&map.nibbles[0]).or(self.shr::<u16>(4).map_nibbles(&map.nibbles[1]))
    }
}

impl ByteRegister for Avx2 {
    /// One shuffle looks up only 16 entries, so this takes the table's two rows in turn.
    ///
    /// A shuffle reads the low nibble of an index, and gives zero if the index is negative. After subtracting 16, the
    /// second shuffle therefore answers only for the second row. It is given the xor of both rows, which cancels the
    /// answer of the first shuffle.
    #[inline(always)]
    fn look_up(self, [first, second]: &ByteTable) -> Self {
        let (first, later) = (Self::blocks(first), self.sub::<u8>(Self::splat(16u8)));
        let changes = first.xor(Self::blocks(second));
        Self(avx!(_mm256_xor_si256(_mm256_shuffle_epi8(first.0, self.0), _mm256_shuffle_epi8(changes.0, later.0))))
    }

    #[inline(always)]
    fn pack([a, b, c, d]: [Self; 4]) -> Self {
        Self(avx!(_mm256_packus_epi16(_mm256_packus_epi32(a.0, b.0), _mm256_packus_epi32(c.0, d.0))))
    }
}
