//! The curves' keys, on every backend. CI also runs this binary on emulated processors.

mod backends;
mod construction;
mod errors;
mod outside;
mod properties;
#[path = "../../src/reference/mod.rs"]
mod reference;
mod support;
mod sweep;
mod vectors;
