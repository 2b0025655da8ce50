//! What the readers need to know of a call.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::base::budget::Budget;
use crate::options::Options;

/// Where rows come from.
#[derive(Clone)]
pub enum Input {
    /// A file, a folder, a glob pattern, or `-`.
    Path(PathBuf),
    /// A caller's record batches, copied to a file without a name.
    Batches(Arc<File>),
}

impl Input {
    /// One for each path.
    pub fn paths(paths: &[impl AsRef<Path>]) -> Vec<Self> {
        paths.iter().map(|path| Self::Path(path.as_ref().into())).collect()
    }
}

/// How to read.
pub struct Settings {
    /// The caller's options.
    pub options: Options,
    /// The memory limit.
    pub budget: Budget,
    /// Where temporary files go, such as the copy of a stream that must be read twice.
    pub temp_dir: PathBuf,
    /// Whether the table will be scanned only once.
    pub single_pass: bool,
    /// The folder of the output, or else the current one.
    pub home: PathBuf,
    /// The output, if the call writes a table.
    pub output: Option<PathBuf>,
    /// Whether the output has new keys, or none, in place of an earlier output's.
    pub replaces_keys: bool,
    /// Whether the output cannot hold an index that goes by the positions of rows.
    pub loses_positions: bool,
    /// Whether a sample of the points is taken before the rows are read.
    pub samples_rows: bool,
    /// Whether the call writes nothing until it has read all rows, so that it can start again with another grid.
    pub may_guess_bounds: bool,
    /// Columns that the call needs. They pick out the header row of a text file.
    pub wanted: Vec<String>,
}

impl Settings {
    /// For a table that is read more than once. Temporary files go `beside` the output, if it is a file: there is
    /// room there, and it is not memory, as `/tmp` can be.
    pub fn new(options: &Options, beside: Option<&Path>) -> Self {
        let temp_dir = options.temp_dir.as_deref().or(beside).map_or_else(std::env::temp_dir, Into::into);
        let budget = Budget::new(options.memory);
        Self {
            options: options.clone(),
            budget,
            temp_dir,
            single_pass: false,
            home: beside.unwrap_or(Path::new(".")).into(),
            output: None,
            replaces_keys: false,
            loses_positions: false,
            samples_rows: false,
            may_guess_bounds: false,
            wanted: Vec::new(),
        }
    }
}
