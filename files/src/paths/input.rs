//! The inputs of a call, one for each file.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

use super::hive::{self, Partition};
use super::location::Location;
use super::output::Output;
use super::partitions::unfinished_swap;
use super::{lake, listing};
use crate::base::format::is_standard;
use crate::base::session::{note, warn};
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
    /// A regular file whose folders give it no columns.
    pub fn file(name: Arc<str>, path: PathBuf) -> Self {
        Self { name, given: path.clone(), location: Location::File(path), partitions: Arc::default() }
    }

    /// A caller's record batches, which were copied to `file` as an Arrow stream.
    pub fn batches(file: File) -> Self {
        let location = Location::Unnamed(file.into());
        Self { name: "the record batches".into(), given: PathBuf::new(), location, partitions: Arc::default() }
    }
}

/// The files that `paths` stand for, with those of each folder or pattern in name order.
///
/// It refuses what would bring back deleted rows, or read the rows of an earlier `output` twice.
pub fn resolve_inputs(paths: &[PathBuf], output: Option<&Output>) -> Result<Vec<Input>> {
    ensure!(!paths.is_empty(), refuse("there is no input"));
    ensure!(paths.iter().filter(|path| is_standard(path)).count() <= 1, refuse("standard input (-) is named twice"));
    let mut resolver = Resolver::default();
    for path in paths {
        let added = match !is_standard(path) && listing::is_listing(path) {
            true => resolver.add_listing(path, output),
            false => resolver.add_named(path, paths.len() == 1),
        };
        added.with_context(|| path.display().to_string())?;
    }
    if let Some(first) = resolver.repeated.first() {
        let files = count(resolver.repeated.len() as u64, "file");
        note(format!("the inputs overlap in {files}, such as {first}; each file is read only once"));
    }
    // A pattern that the shell has expanded looks just like an output with new files, so this cannot be refused.
    if let Some(output) = output
        && [true, false]
            .iter()
            .all(|&is| resolver.inputs.iter().any(|input| output.location.holds(&input.location) == is))
    {
        note(format!(
            "{} is an input too, so the rows of the other inputs are added to those that it has",
            output.name
        ));
    }
    Ok(resolver.inputs)
}

/// What is known of a folder that has inputs in it.
#[derive(Clone)]
struct Parent {
    real: PathBuf,
    partitions: Arc<[Partition]>,
}

/// What makes two paths one input. A link to a file is an input of its own, since tools that store files by their
/// content link equal files to one copy.
type Identity = (PathBuf, Arc<[Partition]>);

#[derive(Default)]
struct Resolver {
    inputs: Vec<Input>,
    /// By the path as it is spelled.
    parents: HashMap<PathBuf, Parent>,
    /// The inputs so far, and whether each was named by its own path.
    seen: HashMap<Identity, bool>,
    /// The names of the files that were met again, and left out.
    repeated: Vec<Arc<str>>,
    /// The folders that are known to lie in no table with a log, and to have no unfinished swap.
    trusted: HashSet<PathBuf>,
}

impl Resolver {
    fn add_listing(&mut self, path: &Path, output: Option<&Output>) -> Result<()> {
        let (mut in_output, mut elsewhere) = (false, false);
        for file in listing::files_of(path)? {
            let (input, identity) = self.resolve(&file)?;
            if let Some(reason) = self.doubt_about(&input) {
                bail!(reason);
            }
            let is_output = output.is_some_and(|output| output.location.holds(&input.location));
            *if is_output { &mut in_output } else { &mut elsewhere } = true;
            self.add(input, identity, false);
        }
        // Leaving the earlier output out could lose rows, since it may be the only copy of some.
        ensure!(
            !(in_output && elsewhere),
            "the output is among the files of this input, so the rows of an earlier run would be read twice; remove \
             the earlier output, write elsewhere, or name the inputs one by one"
        );
        if let Some(output) = output.filter(|_| elsewhere)
            && let Ok(folder) = path.canonicalize()
            && output.is_listed_in(&folder)
        {
            let (output, folder) = (&output.name, path.display());
            warn(format!("{output} lies inside the input {folder}, so a reader of that folder will see rows twice"));
        }
        Ok(())
    }

    fn add_named(&mut self, path: &Path, is_alone: bool) -> Result<()> {
        let (input, identity) = self.resolve(path)?;
        match self.doubt_about(&input) {
            Some(reason) if is_alone => warn(format!("{}: {reason}", input.name)),
            // The shell turns a pattern into such a list.
            Some(reason) => bail!(reason),
            None => {}
        }
        self.add(input, identity, true);
        Ok(())
    }

    fn add(&mut self, input: Input, identity: Option<Identity>, is_named: bool) {
        match identity.and_then(|identity| self.seen.insert(identity, is_named)) {
            // Whoever names a file twice by its own path is taken to mean it.
            Some(was_named) if !(was_named && is_named) => self.repeated.push(input.name),
            _ => self.inputs.push(input),
        }
    }

    /// Returns the input at `path`, and its identity unless it is a stream.
    fn resolve(&mut self, path: &Path) -> Result<(Input, Option<Identity>)> {
        let name = if is_standard(path) { "standard input".into() } else { path.to_string_lossy().into() };
        let location = Location::of_file(path)?;
        let mut input = Input { name, given: path.into(), location, partitions: Arc::default() };
        let (Location::File(_), Some(folder)) = (&input.location, path.parent()) else { return Ok((input, None)) };
        if !self.parents.contains_key(folder) {
            let (real, partitions) = (Path::new(".").join(folder).canonicalize()?, hive::partitions(folder)?.into());
            self.parents.insert(folder.into(), Parent { real, partitions });
        }
        let Parent { real, partitions } = self.parents[folder].clone();
        input.partitions = partitions.clone();
        Ok((input, Some((real.join(path.file_name().unwrap_or_default()), partitions))))
    }

    /// Why the file cannot be trusted, if it belongs to a table with a log or may be a copy of others.
    fn doubt_about(&mut self, input: &Input) -> Option<String> {
        let folder = input.location.path()?.parent().filter(|folder| !self.trusted.contains(*folder))?;
        let reason = lake::table_around(folder).map(lake::explain).or_else(|| unfinished_swap(folder));
        self.trusted.extend(reason.is_none().then(|| folder.into()));
        reason
    }
}
