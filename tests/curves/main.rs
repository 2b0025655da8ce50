//! The Hilbert curve, box queries and the clustering experiment, through the public API.

mod clusters;
mod hilbert;
mod queries;
mod support;
