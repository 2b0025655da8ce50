//! Rank scaling: knots at the quantiles of a sample, and straight lines between them.

mod guide;
mod map;
mod search;
mod segment;
mod words;

pub(super) use map::{Ranks, Shortcut};
