//! [`Paired`]: a job on lanes of twice the length.

use std::marker::PhantomData;

use super::byte_lanes::{ByteJob, ByteLanes};
use super::lanes::{Isa, Job};
use super::pair::Pair;

/// Without optimisation every value has its own place on the stack, and a paired job would nearly fill a thread's 2 MB.
pub(crate) const MAY_PAIR: bool = !cfg!(unoptimised);

/// Runs a job with a [`Pair`] in place of each set of lanes, so it needs twice the rows.
///
/// It is for kernels in which each level waits for the one above it: the processor looks too few instructions ahead
/// to reach the next set by itself. Being a job of its own, it leaves the code for short batches as it is.
pub(crate) struct Paired<J>(pub(crate) J);

impl<J: Job> Job for Paired<J> {
    type Output = J::Output;

    #[inline(always)]
    fn run<I: Isa>(self) -> J::Output {
        self.0.run::<PairedIsa<I>>()
    }
}

impl<J: ByteJob> ByteJob for Paired<J> {
    type Output = J::Output;

    #[inline(always)]
    fn run<B: ByteLanes>(self) -> J::Output {
        self.0.run::<Pair<B>>()
    }
}

struct PairedIsa<I>(PhantomData<I>);

impl<I: Isa> Isa for PairedIsa<I> {
    type U16 = Pair<I::U16>;
    type U32 = Pair<I::U32>;
    type U64 = Pair<I::U64>;
}
