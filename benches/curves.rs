//! Byte keys, the Hilbert curve and box queries against their rivals.

fn main() {}
