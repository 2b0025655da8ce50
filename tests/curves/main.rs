//! The Hilbert curve, byte keys, box queries and the clustering experiment, through the public API.

mod bytes;
mod clusters;
mod hilbert;
mod queries;
mod support;
mod vectors;
