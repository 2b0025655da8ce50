//! The instruction sets that the kernels run on, and their detection. All `unsafe` code of the crate is in this module.
//!
//! A kernel is written once, over *lanes*: a value that holds one integer for each of several points, and has the
//! operators of an integer (see [`lanes`]). An instruction set supplies only a `Register` type, from which these lane
//! types are built. `R` is the register, and the last column counts the points on AVX2.
//!
//! ```text
//! holds                 coordinates        their keys                                    points
//! 16-bit coordinates    Vector<R, u16>     Zipped<R, u32>, in two registers                  16
//! 32-bit coordinates    Vector<R, u32>     Zipped<R, u64>, in two registers                   8
//! 64-bit coordinates    Vector<R, u64>     Double<R>, as low halves and high halves           4
//! one point             Scalar<T>          a Scalar of twice the width                        1
//! two values at once    Pair<H>            Pair<H::Full>                          twice as many
//! one byte a point      Vector<R, u8>, as ByteLanes                                          32
//! one bit a point       Vector<R, u64>, as a Plane                                          256
//! ```
//!
//! A piece of a kernel, together with its arguments, is a [`Job`]. [`Backend::run`] calls a job with the lane types of
//! one instruction set, inside a function that has those instructions enabled.
//!
//! Two rules follow from this design:
//!
//! - **Everything that a job calls must be `#[inline(always)]` and free of closures.** Code that is not inlined into
//!   the backend's entry point is compiled without that backend's instructions, and runs many times slower.
//! - **An AVX register type must stay private to its file.** A job can then get it only through [`Backend::run`] and
//!   its siblings, which detect the instructions first. That is what makes the register's methods safe to call. The
//!   scalar lanes that use BMI2 are likewise handed out only by [`Bmi2::run`].
#![allow(unsafe_code)]

#[macro_use]
pub(crate) mod lanes;
#[macro_use]
pub(crate) mod pair;
#[macro_use]
mod register;
#[macro_use]
mod portable;
#[cfg(target_arch = "x86_64")]
#[macro_use]
mod x86;

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
pub(crate) mod bmi2;
pub(crate) mod byte_lanes;
mod double;
mod halves;
pub(crate) mod hints;
pub(crate) mod job;
pub(crate) mod memory;
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod neon;
pub(crate) mod plane;
pub(crate) mod scalar;
pub(crate) mod sorting;
mod split;
mod triples;
mod vector;
mod weave;
mod zipped;

use std::fmt;

use bmi2::Bmi2;
use byte_lanes::ByteJob;
use job::{Isa, Job};
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
use neon::run as run_portable;
#[cfg(not(all(target_arch = "aarch64", target_feature = "neon")))]
use portable::run as run_portable;

/// The set of processor instructions that a curve uses. Every backend gives the same keys.
///
/// A new [`Curve`](crate::Curve) picks the fastest backend at run time, so you need no build flags. Choose one yourself
/// only to compare or test them.
///
/// ```
/// use hcurve::Backend;
///
/// assert_eq!(Backend::available().last(), Some(&Backend::best()));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// Uses general-purpose registers, and runs on every processor.
    Scalar,
    /// Uses the 128-bit vectors that every processor of the target has: SSE2 on x86-64, and NEON on aarch64.
    Portable,
    /// Uses 256-bit vectors, on an x86-64 processor with AVX2.
    Avx2,
    /// Uses 512-bit vectors, on an x86-64 processor with AVX-512 (F, BW, DQ, VL and VBMI) and GFNI, such as Ice Lake or
    /// Zen 4.
    Avx512,
}

impl Backend {
    const ALL: [Self; 4] = [Self::Scalar, Self::Portable, Self::Avx2, Self::Avx512];

    /// Returns the backends that this processor can run, with the slowest first.
    pub fn available() -> Vec<Backend> {
        Self::ALL.into_iter().filter(|backend| backend.is_available()).collect()
    }

    /// Returns the fastest backend that this processor can run. New curves use it.
    #[inline]
    pub fn best() -> Backend {
        Self::ALL.into_iter().rfind(|backend| backend.is_available()).unwrap_or(Self::Scalar)
    }

    #[inline]
    pub(crate) fn is_available(self) -> bool {
        match self {
            Self::Scalar => true,
            Self::Portable => portable::NATIVE,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => avx2::detected(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => avx512::detected(),
            #[cfg(not(target_arch = "x86_64"))]
            Self::Avx2 | Self::Avx512 => false,
        }
    }

    /// Returns how many words of `word_bits` bits the backend works on in one register.
    #[inline]
    pub(crate) fn lanes(self, word_bits: u32) -> usize {
        match self {
            Self::Scalar => 1,
            Self::Portable => 128 / word_bits as usize,
            Self::Avx2 => 256 / word_bits as usize,
            Self::Avx512 => 512 / word_bits as usize,
        }
    }

    /// Runs `job` on this backend's lanes, with its instructions enabled.
    #[inline]
    pub(crate) fn run<J: Job>(self, job: J) -> J::Output {
        match self {
            Self::Scalar => scalar::run(job),
            _ => self.run_on_vectors(job),
        }
    }

    /// Runs `job` as [`run`](Self::run) does, except that the scalar backend uses the portable lanes.
    #[inline(always)]
    pub(crate) fn run_on_vectors<J: Job>(self, job: J) -> J::Output {
        match self {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: the guard has detected the features that the function enables.
            Self::Avx512 if avx512::detected() => unsafe { avx512::run(job) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: the guard has detected the features that the function enables.
            Self::Avx2 if avx2::detected() => unsafe { avx2::run(job) },
            _ => run_portable(job),
        }
    }

    /// Returns the backend whose registers are half as wide. The portable and the scalar backend return themselves.
    #[inline(always)]
    pub(crate) fn halved(self) -> Self {
        match self {
            Self::Avx512 => Self::Avx2,
            Self::Avx2 | Self::Portable => Self::Portable,
            Self::Scalar => Self::Scalar,
        }
    }

    /// Returns the means to use BMI2 for single points, if the processor is fast at it. The scalar and the portable
    /// backend never do.
    #[inline]
    pub(crate) fn bmi2(self) -> Option<Bmi2> {
        Bmi2::detect().filter(|_| matches!(self, Self::Avx2 | Self::Avx512))
    }

    /// Returns whether the backend has a byte shuffle instruction, which SSE2 lacks.
    #[inline(always)]
    pub(crate) fn has_byte_lanes(self) -> bool {
        match self {
            Self::Scalar => false,
            Self::Portable => cfg!(all(target_arch = "aarch64", target_feature = "neon")),
            Self::Avx2 | Self::Avx512 => true,
        }
    }

    /// Runs `job` on this backend's byte lanes, which it must [have](Self::has_byte_lanes).
    #[inline(always)]
    pub(crate) fn run_on_bytes<J: ByteJob>(self, job: J) -> J::Output {
        match self {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: the guard has detected the features that the function enables.
            Self::Avx2 if avx2::detected() => unsafe { avx2::run_on_bytes(job) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: the guard has detected the features that the function enables.
            Self::Avx512 if avx512::detected() => unsafe { avx512::run_on_bytes(job) },
            #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
            Self::Portable => neon::run_on_bytes(job),
            _ => unreachable!("the {self} backend has no byte lanes"),
        }
    }

    /// Runs `work` with this backend's instructions enabled, so that plain loops inlined into it vectorise
    /// at full width.
    #[inline(always)]
    pub(crate) fn vectorise<R>(self, work: impl FnOnce() -> R) -> R {
        // Plain loops compile alike for the scalar and the portable backend, so one copy serves both.
        self.run_on_vectors(Plain(work))
    }
}

/// A job that runs ordinary Rust code, which uses no lane types.
struct Plain<F>(F);

impl<R, F: FnOnce() -> R> Job for Plain<F> {
    type Output = R;

    #[inline(always)]
    fn run<I: Isa>(self) -> R {
        (self.0)()
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Scalar => "scalar",
            Self::Portable => "portable",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        })
    }
}
