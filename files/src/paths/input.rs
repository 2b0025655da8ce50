//! The inputs of a call, one for each file.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use super::hive::{self, Partition};
use super::location::Location;
use super::names::{PART_STEM, refuse_twins};
use super::output::Output;
use super::partitions::refuse_unfinished_swap;
use super::stamp::FileId;
use super::{lake, listing};
use crate::base::format::is_standard;
use crate::base::session::note;
use crate::base::words::count;
use crate::options::refuse;

/// One file or stream that rows come from.
#[derive(Clone)]
pub struct Input {
    /// The name for messages.
    pub name: Arc<str>,
    /// The path as it was given or found. Its extension names the format.
    pub given: PathBuf,
    /// Where its bytes are.
    pub location: Location,
    /// What the folders above it say about its rows.
    pub partitions: Arc<[Partition]>,
}

impl Input {
    /// An input whose folders give it no columns.
    pub fn new(name: Arc<str>, location: Location) -> Self {
        Self { name, given: location.path().map(Into::into).unwrap_or_default(), location, partitions: Arc::default() }
    }
}

/// The files that `paths` stand for, each once, with those of each folder or pattern in name order.
///
/// It refuses what would bring back deleted rows, or have some rows twice in the `output` or beside it. Only a job that
/// `appends` may read its output together with other inputs.
pub fn resolve_inputs(paths: &[PathBuf], output: Option<&Output>, appends: bool) -> Result<Vec<Input>> {
    ensure!(paths.iter().filter(|path| is_standard(path)).count() <= 1, refuse("standard input (-) is named twice"));
    let mut resolver = Resolver::default();
    let own = paths.iter().map(|path| resolver.add_all(path, output).with_context(|| path.display().to_string()));
    let own = own.collect::<Result<Vec<bool>>>()?;
    let Resolver { inputs, repeated, named, .. } = resolver;
    if let Some(first) = repeated.first().filter(|_| !appends) {
        let files = count(repeated.len() as u64, "file");
        note(format!("the inputs overlap in {files}, such as {first}; each file is read only once"));
    }
    refuse_twins(named.iter().map(|(path, name)| (&**path, &**name)))?;
    if let Some(output) = output.filter(|_| !appends) {
        ensure!(
            own.iter().all(|&is_own| is_own == own[0]),
            "{} is one of several inputs, and may have the rows of the others already; pass `append` to add their rows \
             to it, or leave it out of the inputs",
            output.name
        );
    }
    Ok(inputs)
}

#[derive(Default)]
struct Resolver {
    inputs: Vec<Input>,
    /// For each folder that has inputs, by its path as it is spelled: its path without links, and its partitions.
    parents: HashMap<PathBuf, (PathBuf, Arc<[Partition]>)>,
    /// The index of each file among the inputs.
    seen: HashMap<FileId, usize>,
    /// Each file's own name in its real folder, and its name for messages.
    named: Vec<(PathBuf, Arc<str>)>,
    /// The names of the files that were met again, and left out.
    repeated: Vec<Arc<str>>,
    /// The folders that are known to lie in no table with a log, and to have no unfinished swap.
    trusted: HashSet<PathBuf>,
}

impl Resolver {
    /// Takes in the files that `path` stands for. Returns whether they are those of the `output`, or some of those.
    fn add_all(&mut self, path: &Path, output: Option<&Output>) -> Result<bool> {
        let is_listing = !is_standard(path) && listing::is_listing(path);
        let files = if is_listing { listing::files_of(path)? } else { vec![path.into()] };
        let files = files.iter().map(|file| self.add(file)).collect::<Result<Vec<_>>>()?;
        let Some((output, real)) = output.and_then(|output| Some((output, output.location.path()?))) else {
            return Ok(false);
        };
        let held = files.iter().filter(|file| output.location.holds(file)).count();
        // A link in the output counts as one of its files, wherever it leads.
        let is_own = held == files.len() || (!is_standard(path) && listing::anchor(path).0.starts_with(real));
        let written = if output.is_folder() { real.join(format!("{PART_STEM}-00000.parquet")) } else { real.into() };
        // Leaving an earlier output out could lose rows, since it may be the only copy of some.
        ensure!(
            is_own || !(held > 0 || (is_listing && listing::would_list(path, &written))),
            "the output {} lies among the files of this input, so a reader of them would see rows twice; write \
             elsewhere, or start the output's name with _",
            output.name
        );
        Ok(is_own)
    }

    /// Takes in the file or stream at `path` unless it has come before, and returns where it is.
    fn add(&mut self, path: &Path) -> Result<Location> {
        let name = if is_standard(path) { "standard input".into() } else { path.to_string_lossy().into() };
        let location = Location::of_file(path)?;
        let mut input = Input { name, given: path.into(), location: location.clone(), partitions: Arc::default() };
        let (Location::File(real), Some(folder)) = (&location, path.parent()) else {
            self.inputs.push(input);
            return Ok(location);
        };
        lake::refuse_catalogued(real)?;
        if let Some(folder) = real.parent().filter(|&folder| self.trusted.insert(folder.into())) {
            lake::refuse_table_around(folder).and_then(|()| refuse_unfinished_swap(folder))?;
        }
        if !self.parents.contains_key(folder) {
            let (real, partitions) = (Path::new(".").join(folder).canonicalize()?, hive::partitions(folder)?.into());
            self.parents.insert(folder.into(), (real, partitions));
        }
        let (parent, partitions) = &self.parents[folder];
        input.partitions = partitions.clone();
        let index = *self.seen.entry(FileId::of(real)).or_insert(self.inputs.len());
        let Some(earlier) = self.inputs.get_mut(index) else {
            self.named.push((parent.join(path.file_name().unwrap_or_default()), input.name.clone()));
            self.inputs.push(input);
            return Ok(location);
        };
        // Of `latest.parquet` and the `day=2/a.parquet` that it leads to, the second says more.
        let says_all = |one: &Input, other: &Input| other.partitions.iter().all(|own| one.partitions.contains(own));
        if !says_all(earlier, &input) {
            ensure!(
                says_all(&input, earlier),
                "it is the same file as {}, but in another partition; if its rows belong to both, replace the link \
                 with a copy",
                earlier.name
            );
            std::mem::swap(earlier, &mut input);
        }
        self.repeated.push(input.name);
        Ok(location)
    }
}
