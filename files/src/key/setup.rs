//! The first steps of a call: open the table, find its axes, settle the grid.

use anyhow::{Context, Result, ensure};
use hcurve::layout::RowSample;
use hcurve::{Curve, Grid};

use super::axes::{Axes, views};
use super::fit::{fit, new_sample, survey};
use super::saved::{axis_names, renamed};
use super::shared_fit::SharedFit;
use super::{literals, text_geometry, typing};
use crate::base::columns::list_names;
use crate::metadata::{geoparquet, keys};
use crate::options::refuse;
use crate::read::{Input, Settings, Table};

/// A table with its axes and its grid.
pub struct Setup {
    /// The input.
    pub table: Table,
    /// Its axes.
    pub axes: Axes,
    /// Their cells, and the curve.
    pub grid: Grid,
    /// What must see all rows, if the grid is a guess.
    pub check: Option<SharedFit>,
    /// Some of its points, if the settings ask for them.
    pub sample: Option<RowSample>,
}

/// What a call is going to do with its input.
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
    /// Opens the inputs and finds the axes. `vet` sees them before any long pass over the data.
    pub fn new(
        inputs: &[Input],
        settings: Settings,
        purpose: Purpose,
        vet: impl FnOnce(&Table, &Axes) -> Result<()>,
    ) -> Result<Self> {
        let options = settings.options.clone();
        ensure!(
            options.grid.is_none() || !options.shapes_a_fit(),
            refuse("a `grid` has its own `bits`, `scale` and `bounds`: pass either it or them")
        );
        let mut wanted = options.columns.clone();
        if wanted.is_empty() {
            wanted = options.grid.as_ref().and_then(axis_names).unwrap_or_default();
        }
        let single_pass = options.grid.is_some() && purpose == Purpose::WriteText && !settings.samples_rows;
        let mut table = Table::open(inputs, Settings { single_pass, wanted, ..settings })?;
        let mut axes = find_axes(&table)?;
        vet(&table, &axes)?;

        let mut saved = options.grid.clone();
        if saved.is_none() && purpose == Purpose::Examine && !options.shapes_a_fit() {
            saved = own_grid(&table)?.filter(|own| axis_names(own) == Some(axes.names()));
        }
        let has_types = purpose == Purpose::WriteTyped;
        let mut sample = table.settings.samples_rows.then(|| new_sample(&table, axes.all.len())).transpose()?;
        let (grid, check) = match saved {
            Some(grid) => {
                let grid = adopt(grid, &mut table, &mut axes, has_types)?;
                survey(&table, &axes, None, &mut sample)?;
                (grid, None)
            }
            None => {
                // Mistakes in the options show before the survey of a long CSV.
                Curve::h(axes.all.len(), options.bits.unwrap_or(1))?;
                literals::bounds(&options.bounds, axes.all.len())?;
                typing::settle(&mut table, &mut axes, None, has_types)?;
                fit(&table, &axes, &mut sample)?
            }
        };
        axes.keep(None);
        Ok(Self { table, axes, grid, check, sample })
    }
}

fn own_grid(table: &Table) -> Result<Option<Grid>> {
    keys::grid(&table.schema).with_context(|| table.name().to_owned())
}

/// The axes that were asked for, or else those of the file's own grid, or else its geometry.
fn find_axes(table: &Table) -> Result<Axes> {
    if !table.settings.wanted.is_empty() {
        return Axes::find(table, &text_geometry::spell_out(table, &table.settings.wanted)?);
    }
    let geometry = || Some(vec![geoparquet::primary(&table.schema)?]);
    let names = own_grid(table)?.as_ref().and_then(axis_names).or_else(geometry);
    let names = names.or(text_geometry::first_in_csv(table).map(|name| vec![format!("{name}.x"), format!("{name}.y")]));
    let (name, columns) = (table.name(), list_names(&table.schema));
    Axes::find(table, &names.with_context(|| format!("name the axes with `columns`; {name} has {columns}"))?)
}

/// Checks that a saved grid suits the axes, and reads text as the grid has it.
fn adopt(mut grid: Grid, table: &mut Table, axes: &mut Axes, has_types: bool) -> Result<Grid> {
    let (names, dims, bits) = (axes.names(), grid.curve().dims(), grid.curve().bits());
    ensure!(names.len() == dims, "the grid has {dims} axes, but `columns` gives {}", names.len());
    if let Some(theirs) = axis_names(&grid).filter(|theirs| *theirs != names) {
        let reordered = names.iter().all(|name| theirs.contains(name));
        ensure!(!reordered, "the grid's axes are in the order {}, and `columns` has another", theirs.join(","));
    }
    grid = renamed(grid, &names)?;
    if let Some(kind) = table.settings.options.curve {
        grid = grid.with_curve(&Curve::new(kind, dims, bits)?)?;
    }
    typing::settle(table, axes, Some(&grid), has_types)?;
    hcurve::arrow::encode(&grid, &views(&axes.empty_arrays())?).map_err(|error| axes.explain(error))?;
    Ok(grid)
}
