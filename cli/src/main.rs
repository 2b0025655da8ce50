//! The `hcurve` command.

fn main() {}
