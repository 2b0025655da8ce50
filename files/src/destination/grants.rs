//! The access of each part of an output folder. A partition keeps its own, and is no more open than what feeds it.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::access::{Access, Grant, Readers};
use super::contents::Contents;
use crate::job::Job;
use crate::paths::{Input, Partition};

/// The values of the partition columns.
type PartitionValues = Vec<Option<String>>;

/// What an output folder and the inputs allow. Paths start from the folder.
pub struct Grants {
    target: PathBuf,
    /// For each earlier folder that has files, their access.
    files: HashMap<PathBuf, Grant>,
    /// The access of all earlier files, and that of all earlier partitions. A new partition gets these.
    usual: [Grant; 2],
    /// For the inputs whose paths say which partition their rows go to, and for the others under None: the readers
    /// of each that is not public, and its folder if that is an earlier one.
    feeds: HashMap<Option<PartitionValues>, Vec<(Readers, Option<PathBuf>)>>,
}

impl Grants {
    /// For the output of `job` at `target`, which holds the `earlier` contents.
    pub fn new<'a>(target: &Path, earlier: &'a Contents, job: &Job) -> Self {
        let of = |paths: &mut dyn Iterator<Item = &'a PathBuf>| {
            let paths = Vec::from_iter(paths.map(|path| target.join(path)));
            let common = Access::common(paths.iter().map(AsRef::as_ref));
            Grant {
                limit: if common.is_ok() { Readers::Everyone } else { Readers::Owner },
                earlier: common.ok().flatten(),
            }
        };
        let filled = earlier.folders.iter().filter(|(_, files)| !files.is_empty());
        let files = filled.map(|(inner, files)| (inner.clone(), of(&mut files.keys()))).collect();
        let usual = [of(&mut earlier.files().map(|(file, _)| file)), of(&mut earlier.folders.keys().skip(1))];
        let mut feeds: HashMap<_, Vec<_>> = HashMap::new();
        for input in &job.inputs {
            let value = |column: &String| Some(Partition::find(&input.partitions, column)?.value.clone());
            let own = |input: &Input| Some(input.location.path()?.parent()?.strip_prefix(target).ok()?.to_owned());
            let feed =
                Some((Readers::of([input].into_iter(), target), own(input))).filter(|feed| feed.0 != Readers::Everyone);
            feeds.entry(job.partition_by().iter().map(value).collect()).or_default().extend(feed);
        }
        feeds.values_mut().for_each(Vec::dedup);
        Self { target: target.into(), files, usual, feeds }
    }

    /// For the files that lie directly in `inner`.
    pub fn for_files(&self, inner: &Path) -> Grant {
        let own = self.files.get(inner).unwrap_or(&self.usual[0]);
        Grant { earlier: own.earlier.clone(), limit: own.limit.and(self.limit(inner)) }
    }

    /// For the folder `inner`. The names in it show values, so a new one is no more open than the rows below it.
    pub fn for_folder(&self, inner: &Path) -> Grant {
        let usual = if inner.as_os_str().is_empty() { &Grant::default() } else { &self.usual[1] };
        match Access::of(&self.target.join(inner)) {
            Ok(access) => Grant { earlier: Some(access), limit: Readers::Everyone },
            Err(_) => Grant { earlier: usual.earlier.clone(), limit: usual.limit.and(self.limit(inner)) },
        }
    }

    /// For a file that shows values of any row.
    pub fn for_all_rows(&self) -> Grant {
        let limit = self.feeds.values().flatten().fold(self.usual[0].limit, |all, (own, _)| all.and(*own));
        Grant { earlier: self.usual[0].earlier.clone(), limit }
    }

    /// Who may see all rows that can come to `inner` from elsewhere.
    fn limit(&self, inner: &Path) -> Readers {
        let values = Some(inner.iter().filter_map(Partition::parse).map(|partition| partition.value).collect());
        let feeds: Vec<_> = match self.feeds.get(&values) {
            Some(own) => own.iter().chain(self.feeds.get(&None).into_iter().flatten()).collect(),
            None => self.feeds.values().flatten().collect(),
        };
        let from_elsewhere = feeds.into_iter().filter(|(_, folder)| folder.as_deref() != Some(inner));
        from_elsewhere.fold(Readers::Everyone, |all, (own, _)| all.and(*own))
    }
}
