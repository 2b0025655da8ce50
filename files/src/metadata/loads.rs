//! The names of the files that `optimize` has merged. A file that comes under one of them again may have the same rows.
//!
//! In each folder, the first file of a rewrite lists them, so the list goes when the rows do. Users store it, so it never changes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use anyhow::Result;
use arrow_schema::Schema;
use serde::{Deserialize, Serialize};

use super::keys;

/// The key in the file's metadata.
pub const KEY: &str = "hcurve.loads";
const FORMAT: u64 = 1;

/// The names for each partition of an output, by its path from the output's top.
pub type Loads = BTreeMap<PathBuf, BTreeSet<String>>;

/// Format 1. Readers ignore members that they do not know.
#[derive(Serialize, Deserialize)]
struct StoredLoads {
    format: u64,
    names: BTreeSet<String>,
}

/// The names that a file lists.
pub fn read(schema: &Schema) -> Result<BTreeSet<String>> {
    Ok(keys::parse::<StoredLoads>(schema.metadata(), KEY, FORMAT)?.map(|stored| stored.names).unwrap_or_default())
}

/// The value to store under [`KEY`].
pub fn to_text(names: BTreeSet<String>) -> Result<String> {
    Ok(serde_json::to_string(&StoredLoads { format: FORMAT, names })?)
}

/// The message for a `file` whose name is that of a load which has been merged.
pub fn redone(file: &str) -> String {
    format!(
        "{file} has the name of a load that optimize has merged already, so its rows may come twice; delete it if it \
         is that load again, or rename it if its rows are new"
    )
}
