//! One module for each command, with its arguments.

pub mod clusters;
pub mod decode;
pub mod encode;
pub mod inspect;
pub mod plot;
pub mod ranges;
pub mod sort;

use std::path::Path;

use anyhow::Result;

use crate::output::Destination;

/// Writes to standard output. Unlike `print!`, it does not panic on a closed pipe.
fn print(text: &str) -> Result<()> {
    Destination::create(Path::new("-"))?.deliver(text)
}
