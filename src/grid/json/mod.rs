//! Saved grids and saved fits. docs/grid.md gives the format.

mod fit;
mod grid;
mod text;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::Error;

/// The format that this release writes, and the latest that it reads.
const FORMAT: u64 = 1;

fn damaged(reason: impl ToString) -> Error {
    Error::DamagedGrid { reason: reason.to_string() }
}

fn check_format(found: u64) -> Result<(), Error> {
    match found {
        FORMAT => Ok(()),
        0 => Err(damaged("there is no format 0")),
        _ => Err(Error::NewerFormat { found, supported: FORMAT }),
    }
}

/// Reads the format first: the rest of a newer file may have any shape.
fn parse<T: DeserializeOwned>(json: &str) -> Result<T, Error> {
    #[derive(Deserialize)]
    #[serde(expecting = "a JSON object")]
    struct Head {
        format: u64,
    }
    let json = json.trim_start_matches('\u{feff}');
    check_format(serde_json::from_str::<Head>(json).map_err(damaged)?.format)?;
    serde_json::from_str(json).map_err(damaged)
}

fn print(saved: &impl serde::Serialize) -> String {
    serde_json::to_string(saved).expect("strings, integers and lists always serialise")
}
