//! The output of a call.

use std::io;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::hive::{self, Partition};
use super::location::Location;
use super::partitions::refuse_summaries;
use super::{lake, listing};
use crate::base::format::Format;
use crate::error::Error;
use crate::options::refuse;

/// The file at the top of a folder that holds the grid of its keys, if the footers may not.
pub const GRID_FILE: &str = "_hcurve_grid.json";

/// Where a table goes, and in which format.
#[derive(Clone)]
pub struct Output {
    /// The name for messages.
    pub name: String,
    /// Where its bytes go.
    pub location: Location,
    /// None for a stream without an extension, which takes text in the input's dialect.
    pub format: Option<Format>,
    /// What the folders above its files will say about their rows.
    pub partitions: Vec<Partition>,
}

impl Output {
    /// If `may_be_folder`, a path that ends in a slash or names a folder stands for a folder of Parquet files.
    pub fn resolve(path: &Path, may_be_folder: bool) -> Result<Self> {
        let name = path.display().to_string();
        let output = Self::locate(path, may_be_folder).with_context(|| format!("cannot write {name}"))?;
        ensure!(
            output.format.is_some() || output.location.path().is_none(),
            refuse(format!(
                "cannot tell the format of {name}: end its name in .csv, .tsv, .parquet, .arrow or .arrows"
            ))
        );
        Ok(output)
    }

    /// Whether a path ends in a slash, or leads to a folder.
    pub fn names_folder(path: &Path) -> bool {
        path.to_string_lossy().ends_with(std::path::is_separator) || path.is_dir()
    }

    fn locate(path: &Path, may_be_folder: bool) -> Result<Self> {
        let is_folder = Self::names_folder(path);
        ensure!(
            may_be_folder || !is_folder,
            Error::io(io::ErrorKind::IsADirectory, "the path names a folder, and this command writes a single file")
        );
        let (location, format, folder) = match is_folder {
            true => (Location::of_folder(path)?, Some(Format::Parquet), Some(path)),
            false => (Location::of_file(path)?, Format::of(path), path.parent()),
        };
        let mut partitions = Vec::new();
        if let Some((real, folder)) = location.path().zip(folder) {
            partitions = hive::partitions(folder)?;
            let real_folder = if is_folder { real } else { real.parent().unwrap_or(real) };
            if real.exists() {
                lake::refuse_table_around(real_folder).and_then(|()| lake::refuse_catalogued(real))?;
                if format == Some(Format::Parquet) {
                    refuse_summaries(real_folder)?;
                }
            }
        }
        Ok(Self { name: path.display().to_string(), location, format, partitions })
    }

    /// An output whose columns do not depend on its path. `name` is for messages.
    pub fn new(name: &str, location: Location, format: Format) -> Self {
        Self { name: name.into(), location, format: Some(format), partitions: Vec::new() }
    }

    /// Whether there is a file of its name, or a folder with something in it.
    pub fn exists(&self) -> bool {
        self.location.path().is_some_and(|path| listing::entries(path).map_or(path.exists(), |all| !all.is_empty()))
    }

    /// Whether it is CSV or TSV.
    pub fn is_text(&self) -> bool {
        self.format.is_none_or(Format::is_text)
    }

    /// Whether it is Parquet.
    pub fn is_parquet(&self) -> bool {
        self.format == Some(Format::Parquet)
    }

    /// Whether it is a folder.
    pub fn is_folder(&self) -> bool {
        matches!(self.location, Location::Folder(_))
    }

    /// The nearest folder above it that exists. None for a stream.
    pub fn nearest_folder(&self) -> Option<&Path> {
        self.location.path()?.ancestors().skip(1).find(|folder| folder.is_dir())
    }

    /// Whether the output and an `input` lie in one and the same folder that gives `column`.
    pub fn shares_partition(&self, input: &Location, column: &str) -> bool {
        let Some((ours, theirs)) = self.location.path().zip(input.path()) else { return false };
        let shared = ours.ancestors().find(|folder| theirs.starts_with(folder));
        shared.is_some_and(|shared| Partition::find(&hive::named_in(shared), column).is_some())
    }
}
