//! Slow, plain code to read beside the definitions. The tests hold the kernels against it.

pub(crate) mod h;
pub(crate) mod hilbert;
pub(crate) mod z;
