//! The Hilbert curve, byte keys, box queries and the clustering experiment, through the public API.

mod clusters;
mod queries;
mod support;
