//! Standard output.

use std::path::Path;

use anyhow::Result;
use hcurve_files::internal::Destination;

/// Unlike `print!`, this does not panic on a closed pipe.
pub fn print(text: &str) -> Result<()> {
    Ok(Destination::create(Path::new("-"), None)?.deliver(text)?)
}
