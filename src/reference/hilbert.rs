//! The Butz–Hilbert curve, bit by bit.
