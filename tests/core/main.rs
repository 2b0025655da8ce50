//! Integer keys, byte keys, cells and saved grids, on every backend. CI also runs this binary on emulated processors.

mod allocation;
mod backends;
mod bytes;
mod cells;
mod construction;
mod errors;
mod outside;
mod planes;
mod properties;
#[path = "../../src/reference/mod.rs"]
mod reference;
#[cfg(feature = "serde")]
mod saved;
mod support;
mod sweep;
mod thirds;
mod vectors;
