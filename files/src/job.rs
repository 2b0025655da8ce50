//! One call: what it is to do, with its paths resolved.
//!
//! All that follows from the command and the options alone is decided here, so that no stage works it out for itself.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use arrow_schema::SchemaRef;

use crate::base::budget::Budget;
use crate::options::{Codec, Options, refuse};
use crate::paths::{Input, Output, Partition, resolve_inputs};

/// Rows in each file of a folder unless the options say otherwise.
const FILE_ROWS: usize = 10_000_000;

/// The most partitions of an output. Each takes a little memory, and a file that every reader has to open.
pub const MOST_PARTITIONS: usize = 20_000;

/// The most partition columns. With names of the greatest length, their paths still suit the system.
const MOST_LEVELS: usize = 10;

/// What a call does with its input.
#[derive(Clone, Copy, PartialEq)]
pub enum Command {
    /// Writes the rows with new keys, in this order: `encode`, `sort` and `tile`.
    Rewrite(Order),
    /// Writes the rows of some files of a growing table in tiles. Every column stays as it is, even one of keys.
    Optimize,
    /// Writes the rows with the cells of their keys.
    Decode,
    /// Looks at the row groups, under the file's own grid unless the options ask for another.
    Inspect,
    /// Looks up the grid of an earlier output, or writes a predicate for it.
    Query,
}

/// What says which columns the rows have.
#[derive(Clone)]
pub enum TableSchema {
    /// The inputs do, all together.
    Merged,
    /// This file of the table does. Its own rows are not read.
    Like(Input),
    /// The log of the table does, which has these columns.
    Logged(SchemaRef),
}

/// The order in which rows are written.
#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    /// As they came.
    Input,
    /// By key.
    Curve,
    /// By tile, and within each by key.
    Tiles,
}

/// A call whose options suit one another.
#[derive(Clone)]
pub struct Job {
    /// What it does.
    pub command: Command,
    /// The caller's options.
    pub options: Options,
    /// The files that it reads.
    pub inputs: Vec<Input>,
    /// The table that it writes, if it writes one.
    pub output: Option<Output>,
    /// What says which columns the rows have.
    pub schema: TableSchema,
    /// The shares of the memory limit.
    pub budget: Budget,
    /// Where temporary files go.
    pub temp_dir: PathBuf,
    /// The columns that the options name. They pick out the header row of a text file.
    pub named_columns: Vec<String>,
}

impl Job {
    /// Resolves the paths of a call.
    pub fn new(command: Command, inputs: &[PathBuf], output: Option<&Path>, options: &Options) -> Result<Self> {
        // Only a command that puts rows in a new order can write a folder.
        let orders_rows = matches!(command, Command::Rewrite(Order::Curve | Order::Tiles));
        if let Some(path) = output.filter(|_| orders_rows && !options.partition_by.is_empty()) {
            let message = "`partition_by` writes a folder; end the output's name in a slash";
            ensure!(Output::names_folder(path), refuse(message));
        }
        ensure!(!inputs.is_empty(), refuse("there is no input"));
        let (given, output) = (output, output.map(|path| Output::resolve(path, orders_rows)).transpose()?);
        // A mistake in the options shows before a large folder is listed.
        check(command, output.as_ref(), options)?;
        let appends = options.append && matches!(command, Command::Rewrite(_));
        let earlier = given.filter(|_| appends && output.as_ref().is_some_and(Output::exists));
        let paths = Vec::from_iter(earlier.map(Path::to_owned).into_iter().chain(inputs.iter().cloned()));
        let (inputs, mut options) = (resolve_inputs(&paths, output.as_ref(), appends)?, options.clone());
        if let Some(output) = output.as_ref().filter(|_| earlier.is_some() && options.partition_by.is_empty()) {
            let own = inputs[0].partitions.iter().map(|partition| partition.column.clone());
            options.partition_by = own.filter(|column| Partition::find(&output.partitions, column).is_none()).collect();
        }
        Self::resolved(command, inputs, output, &options)
    }

    /// For inputs and an output that are resolved already.
    pub fn resolved(command: Command, inputs: Vec<Input>, output: Option<Output>, options: &Options) -> Result<Self> {
        check(command, output.as_ref(), options)?;
        // Beside the output there is room, and it is not memory, as `/tmp` can be.
        let beside = output.as_ref().and_then(Output::nearest_folder);
        let temp_dir = options.temp_dir.as_deref().or(beside).map_or_else(std::env::temp_dir, Into::into);
        let named_columns = match (command, &options.grid) {
            (Command::Decode, _) => vec![options.key_name().to_owned()],
            (_, Some(grid)) if options.columns.is_empty() => axis_names(grid).unwrap_or_default(),
            _ => options.columns.clone(),
        };
        let (budget, options, schema) = (Budget::new(options.memory), options.clone(), TableSchema::Merged);
        let is_recoded = options.encoding.as_ref().is_some_and(|name| !name.eq_ignore_ascii_case("utf-8"));
        let job = Self { command, options, inputs, output, schema, budget, temp_dir, named_columns };
        if let Some(input) = job.replaced_inputs().next().filter(|_| job.writes_text()) {
            ensure!(
                !(is_recoded || job.options.no_header || job.options.no_quotes),
                "hcurve writes UTF-8 with a header and quotes, so `encoding`, `no_header` and `no_quotes` would \
                 misread {} once it is rewritten; convert the input to a new file first",
                input.name
            );
        }
        Ok(job)
    }

    /// The order of the rows that it writes.
    pub fn order(&self) -> Order {
        match self.command {
            Command::Rewrite(order) => order,
            Command::Optimize => Order::Tiles,
            _ => Order::Input,
        }
    }

    /// Whether its files join others of the same table, so that it may not add, drop or compute a column unasked.
    pub fn keeps_columns(&self) -> bool {
        self.command == Command::Optimize
    }

    /// Whether it computes keys, so that those of an earlier output are stale.
    pub fn makes_keys(&self) -> bool {
        matches!(self.command, Command::Rewrite(_))
    }

    /// Whether it writes CSV or TSV.
    pub fn writes_text(&self) -> bool {
        self.output.as_ref().is_some_and(Output::is_text)
    }

    /// Whether columns of CSV are stored as values of a type, and not as the text that they were.
    pub fn stores_types(&self) -> bool {
        self.output.is_some() && !self.writes_text()
    }

    /// Whether columns of text that are no axes get types too.
    pub fn infers_types(&self) -> bool {
        self.options.infer_types.unwrap_or(true)
    }

    /// Whether one pass over text is enough, so that a stream need not be copied to a file first.
    pub fn reads_text_once(&self) -> bool {
        match self.command {
            _ if self.inputs.len() > 1 => false,
            Command::Rewrite(order) => order != Order::Tiles && self.options.grid.is_some() && self.writes_text(),
            other => other == Command::Decode && self.writes_text(),
        }
    }

    /// Whether each row keeps its position, in a format that can hold an index which goes by positions.
    pub fn keeps_positions(&self) -> bool {
        self.order() == Order::Input && !self.writes_text() && self.inputs.len() == 1
    }

    /// Whether it orders rows into groups that have statistics, by which readers can skip them.
    pub fn is_for_pruning(&self) -> bool {
        self.order() != Order::Input && self.output.as_ref().is_some_and(Output::is_parquet)
    }

    /// Whether an axis may get less than the share of the cuts between row groups that it is meant to have. Tiles see
    /// to that share, and with `same_scale` a short axis is meant to get few.
    pub fn may_starve_an_axis(&self) -> bool {
        self.is_for_pruning() && self.order() == Order::Curve && !self.options.same_scale
    }

    /// The rows of a row group, for a table of `rows` rows.
    pub fn group_rows(&self, rows: u64) -> usize {
        match self.is_for_pruning() && !self.keeps_columns() {
            true => self.options.group_rows_for_pruning(rows),
            false => self.options.group_rows(),
        }
    }

    /// The inputs that the output is going to replace.
    pub fn replaced_inputs(&self) -> impl Iterator<Item = &Input> {
        self.inputs.iter().filter(|input| self.output.iter().any(|output| output.location.holds(&input.location)))
    }

    /// Whether it rewrites one partition of a table in place. Its columns must then stay like those of the others.
    pub fn rewrites_a_partition(&self) -> bool {
        self.output.iter().any(|output| !output.partitions.is_empty()) && self.replaced_inputs().next().is_some()
    }

    /// The path of an output that goes on with its grid, because it gets more rows or is one partition of a table.
    pub fn continued_output(&self) -> Option<&Path> {
        let is_continued = self.makes_keys() && (self.options.append || self.rewrites_a_partition());
        self.output.as_ref().filter(|_| is_continued)?.location.path()
    }

    /// Whether geometry that has no covering gets one. Unless the options insist, it must also be of use.
    pub fn adds_covering(&self) -> bool {
        // A filter on a column that only this partition has would miss the rows of the others.
        let by_default = || self.order() == Order::Tiles && self.is_for_pruning() && !self.rewrites_a_partition();
        self.options.add_bbox.unwrap_or_else(by_default)
    }

    /// The names of the columns by which it writes a tree of partitions. There are none for any other output.
    pub fn partition_by(&self) -> &[String] {
        let is_folder = self.output.as_ref().is_some_and(Output::is_folder);
        if is_folder { &self.options.partition_by } else { &[] }
    }

    /// If it writes a folder, the rows of each file.
    pub fn file_rows(&self) -> Option<usize> {
        let is_folder = self.output.as_ref().is_some_and(Output::is_folder);
        is_folder.then(|| file_rows(&self.options))
    }
}

/// The rows of each file of a folder.
pub fn file_rows(options: &Options) -> usize {
    options.file_rows.map_or(FILE_ROWS, usize::from)
}

/// The names of a grid's axes, if all have one.
pub fn axis_names(grid: &hcurve::Grid) -> Option<Vec<String>> {
    grid.axes().iter().map(|axis| axis.name().map(str::to_owned)).collect()
}

/// Refuses options that do not suit the command or the output.
fn check(command: Command, output: Option<&Output>, options: &Options) -> Result<()> {
    let is = |test: fn(&Output) -> bool| output.is_some_and(test);
    let is_arrow = is(|output| !output.is_text() && !output.is_parquet());
    let codec = options.compression.map(|chosen| chosen.codec).filter(|&codec| codec != Codec::None);
    let faults = [
        (
            options.append && matches!(command, Command::Rewrite(_)) && is(|output| output.location.path().is_none()),
            "`append` needs an output that is a file or a folder",
        ),
        (
            options.file_rows.is_some() && is(|output| !output.is_folder()),
            "`file_rows` applies only if the output is a folder; end the output's name in a slash",
        ),
        (codec.is_some() && is(Output::is_text), "`compression` applies only to Parquet and Arrow output"),
        (
            is_arrow && !matches!(codec, None | Some(Codec::Lz4 | Codec::Zstd)),
            "for Arrow output, `compression` must be lz4, zstd or none",
        ),
        (
            options.no_key && command == Command::Rewrite(Order::Input),
            "without keys there is nothing to encode; leave `no_key` out",
        ),
        (
            options.add_bbox == Some(true) && command != Command::Decode && is(Output::is_text),
            "`add_bbox` applies only to Parquet and Arrow output",
        ),
        (
            options.grid.is_some() && options.same_scale && command != Command::Decode,
            "`same_scale` chooses bounds, and a `grid` has its own: pass only one of them",
        ),
        (
            options.grid.is_some() && options.shapes_a_fit() && command != Command::Decode,
            "a saved grid has its own `bits`, `scale` and `bounds`: pass either `grid` or those options",
        ),
        (
            is(Output::is_folder) && options.partition_by.len() > MOST_LEVELS,
            &format!("`partition_by` takes at most {MOST_LEVELS} columns"),
        ),
    ];
    faults.into_iter().find(|&(is_fault, _)| is_fault).map_or(Ok(()), |(_, message)| Err(refuse(message).into()))
}
