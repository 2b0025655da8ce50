//! The curves in two dimensions.
//!
//! Each curve rewrites the two coordinates as two other words, which hold the even and the odd bits of the key.
//! Interleaving those words gives the key. The rewriting takes a fixed number of operations on whole words, with no
//! loop over the levels.

mod h;
mod hilbert;
mod rewrite;

pub(crate) use h::H2;
pub(crate) use hilbert::Hilbert2;
pub(crate) use rewrite::{Rewrite, Z2};
