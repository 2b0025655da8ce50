//! The two traits through which a kernel gets the lane types of an instruction set.
//!
//! A closure cannot be generic over types. So a kernel puts its arguments in a struct that implements [`Job`], and the
//! backend calls that struct's generic method with its own [`Isa`].

use super::lanes::{HalfLanes, Lanes};
use super::plane::Plane;

/// A kernel with its arguments, ready to run on any instruction set.
pub(crate) trait Job {
    type Output;
    fn run<I: Isa>(self) -> Self::Output;
}

/// The lane types of one instruction set.
///
/// `U16`, `U32` and `U64` are the lanes for coordinates of those widths, whose keys have 32, 64 and 128 bits. `Plane`
/// holds one bit of many points.
pub(crate) trait Isa {
    type U16: HalfLanes<Word = u16, Full: Lanes<Word = u32>>;
    type U32: HalfLanes<Word = u32, Full: Lanes<Word = u64>>;
    type U64: HalfLanes<Word = u64, Full: Lanes<Word = u128>>;
    type Plane: Plane;
    /// Whether this instruction set is the best one on some of today's processors. SSE2 and the scalar backend are not.
    /// Each special case of a kernel adds to the build time, so those two get fewer of them.
    const IS_CURRENT: bool;

    /// Runs another job on this instruction set, in a function of its own that is not inlined.
    fn call<J: Job>(job: J) -> J::Output;
}
