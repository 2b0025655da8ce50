//! The instruction sets that the kernels run on, and their detection. All `unsafe` code is below here.
#![allow(unsafe_code)]

use std::fmt;

/// An instruction set for the batch calls. Every backend gives the same keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// General-purpose registers only.
    Scalar,
    /// The 128-bit vectors that every processor of the target has: SSE2 on x86-64, NEON on aarch64.
    Portable,
    /// x86-64 with AVX2.
    Avx2,
    /// x86-64 with AVX-512 (F, BW, DQ, VL, VBMI) and GFNI: Ice Lake, Zen 4 and later.
    Avx512,
}

impl Backend {
    /// The backends that this processor can run, slowest first.
    pub fn available() -> Vec<Backend> {
        vec![Self::Scalar]
    }

    /// The fastest backend that this processor can run. New curves use it.
    pub fn best() -> Backend {
        Self::Scalar
    }

    pub(crate) fn is_available(self) -> bool {
        self == Self::Scalar
    }

    /// Runs `work` with this backend's instructions enabled, so that plain loops inlined into it vectorise
    /// at full width.
    #[inline(always)]
    pub(crate) fn vectorise<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            #[target_feature(enable = "avx2")]
            fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
            // SAFETY: AVX2 was detected just above.
            return unsafe { with_avx2(work) };
        }
        work()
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
