//! Slow, plain code to read beside the definitions. It is no part of the library: the tests compile it, and
//! hold the kernels against it.

pub(crate) mod h;
pub(crate) mod hilbert;
pub(crate) mod long;
pub(crate) mod skilling;
pub(crate) mod z;
