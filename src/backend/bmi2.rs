//! The instructions `pdep` and `pext` of x86-64, which spread and gather the bits of one word in a single step.
//!
//! They are written as assembly and not as intrinsics, because an intrinsic could not be inlined into the loop of a
//! caller that is compiled without BMI2.

/// Proof that the processor has BMI2, and that it is fast there.
#[derive(Clone, Copy)]
pub(crate) struct Bmi2(());

impl Bmi2 {
    #[inline]
    pub(super) fn detect() -> Option<Self> {
        is_fast().then_some(Self(()))
    }
}

/// AMD's processors before Zen 3 take up to hundreds of cycles for either instruction. They are the ones that have
/// SSE4a, which Intel's lack, but not yet VAES.
#[inline]
fn is_fast() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("bmi2")
        && (is_x86_feature_detected!("vaes") || !is_x86_feature_detected!("sse4a"));
    #[cfg(not(target_arch = "x86_64"))]
    false
}

/// Defines a function that runs one instruction on a word and a mask.
macro_rules! instruction {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[inline(always)]
        pub(super) fn $name(word: u64, mask: u64) -> u64 {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: only the lanes that `Bmi2::run` hands out call this, so the processor has the instruction. It
            // reads two registers and writes a third.
            unsafe {
                let result;
                std::arch::asm!(
                    concat!(stringify!($name), " {}, {}, {}"), lateout(reg) result, in(reg) word, in(reg) mask,
                    options(pure, nomem, nostack, preserves_flags),
                );
                result
            }
            #[cfg(not(target_arch = "x86_64"))]
            unreachable!("no `Bmi2` exists on this target, for {word} and {mask}")
        }
    };
}

instruction! {
    /// Moves the low bits of `word`, in their order, to the places of the ones in `mask`.
    pdep
}
instruction! {
    /// The inverse of [`pdep`]. It ignores the bits outside `mask`.
    pext
}
