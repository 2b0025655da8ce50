//! Opens each input, and keeps what it declares.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use arrow_schema::{Schema, SchemaRef};

use crate::job::{Job, TableSchema};
use crate::metadata::loads::{self, Loads};
use crate::metadata::{Declaration, Gatherer};
use crate::paths::{Input, is_part_name, stem};
use crate::read::source::{Source, total_rows};
use crate::read::style::{Model, Style};

/// The inputs that say something about the rows.
#[derive(Default)]
pub struct Gathered {
    /// The inputs.
    pub sources: Vec<Source>,
    /// What they declare, each declaration once.
    pub declarations: Vec<Declaration>,
    /// The rest of their metadata.
    pub metadata: Gatherer,
    /// How they are stored.
    pub style: Style,
    /// What the other inputs declare, which have no rows.
    pub empty: Vec<Declaration>,
    /// The merged loads that the inputs in the output folder list.
    pub loads: Loads,
    /// The declarations that have each schema.
    pub(super) by_schema: HashMap<SchemaRef, Vec<usize>>,
}

impl Gathered {
    /// Reads the header or the footer of each input.
    ///
    /// A file with no rows says nothing about them. It is left out, unless no file has any.
    pub fn open(job: &Job) -> Result<Self> {
        let (mut with_rows, mut without) = (Self::default(), Self::default());
        if let TableSchema::Like(input) = &job.schema {
            // It has the first declaration, and the output is stored as it is.
            let (source, model) = Source::open(input, job).context(input.name.clone())?;
            with_rows.add(source, &model, job);
            with_rows.style.add(model, Some(u64::MAX), input);
            with_rows.sources.clear();
            if place_in_output(input, job).is_none_or(|inner| inner != Path::new("")) {
                with_rows.metadata.forget_rows();
            }
        }
        let (mut merged_loads, mut listed) = (HashSet::new(), Loads::new());
        for input in &job.inputs {
            let (source, model) = Source::open(input, job).context(input.name.clone())?;
            let names = loads::read(&source.schema).context(source.name.clone())?;
            let beside = names.iter().map(|name| stem(&input.given.with_file_name(name)));
            merged_loads.extend(beside.filter(|_| job.makes_keys()));
            if let Some(inner) = place_in_output(input, job).filter(|_| !names.is_empty()) {
                // The output's own files are going to have such names.
                let is_reused = |name: &String| is_part_name(&format!("{}.parquet", stem(name.as_ref()).display()));
                let kept = names.into_iter().filter(|name| job.keeps_columns() || !is_reused(name));
                listed.entry(inner.into()).or_default().extend(kept);
            }
            let rows = source.group_rows.as_deref().map(total_rows);
            let gathered = if rows == Some(0) { &mut without } else { &mut with_rows };
            gathered.add(source, &model, job);
            gathered.style.add(model, rows, input);
        }
        if let Some(input) = job.inputs.iter().find(|input| merged_loads.contains(&stem(&input.given))) {
            bail!(loads::redone(&input.name));
        }
        let all =
            if with_rows.sources.is_empty() { without } else { Self { empty: without.declarations, ..with_rows } };
        Ok(Self { loads: listed, ..all })
    }

    fn add(&mut self, mut source: Source, model: &Model, job: &Job) {
        let parquet = match model {
            Model::Parquet { footer, .. } => Some(footer.file_metadata().schema_descr_ptr()),
            _ => None,
        };
        let as_columns = if job.keeps_columns() { &[] } else { &source.index[..] };
        let ranges = Some(as_columns).filter(|_| !job.keeps_positions());
        let schema = Arc::new(self.metadata.add(&source.schema, ranges));
        let alike = self.by_schema.entry(schema.clone()).or_default();
        let is_same = |known: &Declaration| known.parquet == parquet && ordered(&known.schema) == ordered(&schema);
        source.declaration =
            alike.iter().copied().find(|&index| is_same(&self.declarations[index])).unwrap_or_else(|| {
                alike.push(self.declarations.len());
                self.declarations.push(Declaration { file: source.name.clone(), schema, parquet });
                self.declarations.len() - 1
            });
        source.schema = self.declarations[source.declaration].schema.clone();
        self.sources.push(source);
    }

    /// The sources of one declaration.
    pub fn sources_of(&self, declaration: usize) -> impl Iterator<Item = &Source> {
        self.sources.iter().filter(move |source| source.declaration == declaration)
    }
}

/// The folder of `input` as a path from the output folder, if it lies in that.
fn place_in_output<'a>(input: &'a Input, job: &Job) -> Option<&'a Path> {
    input.location.path()?.parent()?.strip_prefix(job.output.as_ref()?.location.path()?).ok()
}

/// For each field, whether its categories are ordered. Arrow leaves that out when it compares schemas.
fn ordered(schema: &Schema) -> Vec<Option<bool>> {
    schema.flattened_fields().iter().map(|field| field.dict_is_ordered()).collect()
}
