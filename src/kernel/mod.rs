//! The algorithms behind [`Curve`](crate::Curve), each written once over the lane traits of the backends.
//!
//! There are three widths of kernel: `u16` coordinates with `u32` keys, `u32` with `u64`, and `u64` with `u128`.
//! `stage` brings other types and layouts to one of them, `batch` runs the loop over rows, and `form` holds the
//! ways from a set of lanes to its keys and back. `sliced` has the kernels that work on bytes instead.
//! docs/internals.md is the guide, and docs/curve.md derives the arithmetic.

mod ahead;
mod batch;
mod closed_form;
mod constants;
mod dims;
mod form;
pub(crate) mod hilbert;
mod interleave;
mod peel;
pub(crate) mod point;
mod sliced;
pub(crate) mod stage;
mod transpose;
mod two_dims;
mod width;
