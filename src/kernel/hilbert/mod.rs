//! The Butz–Hilbert curve.
