//! The kernel that keeps each point in an integer of its own, with as many of those *words* in a register as fit.
//!
//! It interleaves the bits of the coordinates, and then does arithmetic on the whole key. That takes a few dozen
//! operations, and nothing has to be set up. So it suits short batches, and the curves whose keys have a formula with
//! no loop over the levels.
//!
//! The kernel comes in three *widths*: `u16` coordinates with `u32` keys, `u32` with `u64`, and `u64` with `u128`. It
//! takes one *set* of points at a time, which is as many as one value of a lane type holds. A call goes through these
//! modules:
//!
//! 1. `stage` converts other types and layouts to one of the three widths.
//! 2. `batch` runs the loop over the sets.
//! 3. `form` holds the algorithms that encode and decode one set.
//!
//! The batch loops take two dimensions, and Z-order and the H-curve in three and four. H decode in three dimensions has
//! faster code in `sliced`.
//!
//! In these modules a *plane* is a word that has one bit of every level of one point, as a coordinate does. That
//! differs from `kernel::planes`, where a plane has one bit of many points.

mod ahead;
mod batch;
mod closed_form;
pub(super) mod constants;
mod convert;
pub(super) mod form;
pub(super) mod interleave;
mod peel;
pub(super) mod sliced;
mod stage;
mod two_dims;
mod width;

pub(super) use stage::{decode, encode};
