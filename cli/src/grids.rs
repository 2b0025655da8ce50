//! Where a command's grid comes from: a saved one, or a fit to the input.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use hcurve::{Curve, Grid, GridFit, GridOptions, ValueType};

use crate::args::{GridArgs, ReadArgs, items};
use crate::axes::{Axes, views};
use crate::budget::Budget;
use crate::columns::list_names;
use crate::format::{Format, is_standard};
use crate::input::{Chunk, Options, Table};
use crate::output::{Destination, resolve};
use crate::{geometry, literals, metadata, parallel};

/// Far more than the largest grid, and less than a data file given by mistake could take.
const MOST_JSON: u64 = 256 << 20;

/// A table with its axes and its grid.
pub struct Setup {
    /// The input.
    pub table: Table,
    /// Its axes.
    pub axes: Axes,
    /// Their cells, and the curve.
    pub grid: Grid,
}

/// What a command is going to do with its input.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Write rows with new keys as text, for which a stream with a saved grid need be read only once.
    WriteText,
    /// Write rows with new keys, in columns that have one type throughout.
    WriteTyped,
    /// Look at the file, under its own grid unless the options ask for another.
    Examine,
}

impl Setup {
    /// Opens the inputs and finds the axes. `check` sees them before any long pass over the data.
    pub fn new(
        inputs: &[PathBuf],
        (args, read): (&GridArgs, &ReadArgs),
        (purpose, temp_dir): (Purpose, PathBuf),
        check: impl FnOnce(&Table, &Axes) -> Result<()>,
    ) -> Result<Self> {
        let mut saved = args.grid.as_deref().map(load).transpose()?.map(|(grid, _)| grid);
        let mut names = items(&args.columns);
        if names.is_empty() {
            names = saved.as_ref().and_then(axis_names).unwrap_or_default();
        }
        let single_pass = saved.is_some() && purpose == Purpose::WriteText;
        let table = Table::open(inputs, Options { single_pass, ..read.options(names.clone(), temp_dir) })?;

        let own = if names.is_empty() || purpose == Purpose::Examine {
            metadata::read(&table.schema).with_context(|| table.name().to_owned())?.map(|keys| keys.grid)
        } else {
            None
        };
        if names.is_empty() {
            let found = own.as_ref().and_then(axis_names).or_else(|| Some(vec![geometry::primary(&table.schema)?]));
            let (name, columns) = (table.name(), list_names(&table.schema));
            names = found.with_context(|| format!("name the axes with --columns; {name} has {columns}"))?;
        }
        let mut axes = Axes::find(&table, &names)?;
        check(&table, &axes)?;
        let names: Vec<String> = axes.all.iter().map(|axis| axis.name()).collect();
        if purpose == Purpose::Examine && args.bits.is_none() && args.scale.is_empty() && args.bounds.is_empty() {
            saved = saved.or(own.filter(|own| axis_names(own).as_ref() == Some(&names)));
        }

        let Some(mut grid) = saved else {
            // Mistakes in the options show before the survey of a long CSV.
            Curve::h(names.len(), args.bits.unwrap_or(1))?;
            literals::bounds(&items(&args.bounds), names.len())?;
            axes.settle_types(&table, args, &[])?;
            return Ok(Self { grid: fit(&table, &axes, args)?, table, axes });
        };
        let (dims, bits) = (grid.curve().dims(), grid.curve().bits());
        ensure!(names.len() == dims, "the grid has {dims} axes, but --columns gives {}", names.len());
        if let Some(theirs) = axis_names(&grid).filter(|theirs| *theirs != names) {
            let reordered = names.iter().all(|name| theirs.contains(name));
            ensure!(!reordered, "the grid's axes are in the order {}, and --columns has another", theirs.join(","));
        }
        if let Some(kind) = args.curve {
            grid = grid.with_curve(&Curve::new(kind, dims, bits)?)?;
        }
        let text: Vec<bool> = grid.axes().iter().map(|axis| axis.value_type() == ValueType::Text).collect();
        axes.settle_types(&table, args, &text)?;
        hcurve::arrow::encode(&grid, &views(&axes.empty_arrays())?).map_err(|error| axes.explain(error))?;
        Ok(Self { table, axes, grid })
    }
}

/// The names of the axes, if all have one.
pub fn axis_names(grid: &Grid) -> Option<Vec<String>> {
    grid.axes().iter().map(|axis| axis.name().map(str::to_owned)).collect()
}

/// The grid of a JSON file or of an earlier output. For the latter, also the table and its key column.
pub fn load(path: &Path) -> Result<(Grid, Option<(Table, String)>)> {
    let name = || path.display().to_string();
    match Format::of(path) {
        Some(Format::Parquet | Format::IpcFile | Format::IpcStream) => {
            let table = Table::open(&[path.into()], Options::new(Budget::SMALL))?;
            let keys = metadata::read(&table.schema).with_context(name)?;
            let keys = keys.with_context(|| format!("{} has no saved grid: hcurve did not write it", name()))?;
            Ok((keys.grid, Some((table, keys.column))))
        }
        Some(_) => bail!("{}: a text table has no grid; use the file that --save-grid wrote", name()),
        None => {
            let mut json = Vec::new();
            std::fs::File::open(path)
                .and_then(|file| file.take(MOST_JSON).read_to_end(&mut json))
                .with_context(name)?;
            let (json, ..) = encoding_rs::UTF_8.decode(&json);
            Ok((Grid::from_json(&json).with_context(name)?, None))
        }
    }
}

/// The file of `--save-grid`, open from the start and written once the command has succeeded.
pub struct GridFile(Option<Destination>);

impl GridFile {
    /// Refuses a path that is also one of the `inputs` or the `output`.
    pub fn create(args: &GridArgs, inputs: &[PathBuf], output: &Path) -> Result<Self> {
        let Some(path) = &args.save_grid else { return Ok(Self(None)) };
        let taken = match is_standard(path) {
            true => is_standard(output),
            false => {
                inputs.iter().map(AsRef::as_ref).chain([output]).any(|other| resolve(other).ok() == resolve(path).ok())
            }
        };
        let destination = Destination::create(path)?;
        ensure!(!taken, "--save-grid {} would overwrite the input or the output", path.display());
        Ok(Self(Some(destination)))
    }

    /// Writes the grid, if it was asked for.
    pub fn save(self, grid: &Grid) -> Result<()> {
        self.0.map_or(Ok(()), |file| file.deliver(&format!("{}\n", grid.to_json().trim_end())))
    }
}

fn fit(table: &Table, axes: &Axes, args: &GridArgs) -> Result<Grid> {
    let empty = axes.empty_arrays();
    let (empty, dims) = (views(&empty)?, axes.all.len());
    ensure!(
        args.scale.len() <= 1 || args.scale.len() == dims,
        "--scale needs one value, or one for each of the {dims} axes"
    );
    let bounds = items(&args.bounds);
    let mut options = GridOptions::new(dims).curve(args.curve.unwrap_or_default());
    options = options.bits(args.bits.unwrap_or(Grid::default_bits(dims)));
    for (index, (axis, bounds)) in axes.all.iter().zip(literals::bounds(&bounds, dims)?).enumerate() {
        options = options.name(index, axis.name());
        if let Some(&scale) = args.scale.get(index).or(args.scale.first()) {
            options = options.axis_scale(index, scale);
        }
        if let Some([min, max]) = bounds {
            let parse = |text| {
                literals::parse(text, empty[index].value_type())
                    .with_context(|| format!("--bounds of {:?}", axis.name()))
            };
            options = options.bounds(index, parse(min)?, parse(max)?);
        }
    }
    let mut fit = GridFit::new(&options).map_err(|error| axes.explain(error))?;
    fit.update(&empty).map_err(|error| axes.explain(error))?;
    if fit.needs_rows() {
        let (blank, shared) = (fit.clone(), axes.clone());
        let job = move |chunk: Chunk| {
            let mut part = blank.clone();
            part.update(&views(&shared.arrays(&chunk)?)?).map_err(|error| chunk.locate(shared.explain(error)))?;
            Ok(part)
        };
        let chunks = table.scan(&axes.columns, "fitting")?;
        for part in parallel::map(chunks, table.options.budget.in_flight(), Chunk::weight, job) {
            fit.merge(&part?)?;
        }
    }
    fit.finish().map_err(|error| axes.explain(error))
}
