//! The number of dimensions as a type.
//!
//! A kernel that is generic over [`Dims`] is compiled once for each common number of dimensions, with its loops
//! unrolled and its masks as constants. One more copy serves all other numbers.

/// What the compiler knows about the number of dimensions.
pub(crate) trait Dims: Copy {
    /// The number of dimensions, or `None` if it is known only at run time.
    const FIXED: Option<u32>;
}

/// There are exactly `D` dimensions.
#[derive(Clone, Copy)]
pub(crate) struct Exactly<const D: u32>;

impl<const D: u32> Dims for Exactly<D> {
    const FIXED: Option<u32> = Some(D);
}

/// The number of dimensions is known only at run time.
#[derive(Clone, Copy)]
pub(crate) struct AnyDims;

impl Dims for AnyDims {
    const FIXED: Option<u32> = None;
}
