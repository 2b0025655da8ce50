//! Plans the keys: the axes, the curve, and where the grid comes from.

use anyhow::{Context, Result, ensure};
use hcurve::{Curve, Grid, GridFit, GridOptions, Scale};

use crate::axes::{Axes, literals, load, renamed, text_geometry, typing, views};
use crate::base::columns::{list_names, same_name};
use crate::job::{Command, axis_names};
use crate::metadata::geoparquet;
use crate::options::refuse;
use crate::read::Table;

/// How rows get their keys.
pub struct KeyPlan {
    /// The axes.
    pub axes: Axes,
    /// The curve, which settles the type of the keys.
    pub curve: Curve,
    /// Where the grid comes from.
    pub grid: GridSource,
    /// If the job [continues](crate::job::Job::continued_output) an output, the grid of that, unless the options ask
    /// for other axes.
    pub earlier: Option<Grid>,
}

/// Where a grid comes from.
pub enum GridSource {
    /// It was saved earlier.
    Saved(Grid),
    /// It is fitted to the rows.
    Fit {
        /// How.
        options: GridOptions,
        /// For each axis, whether the options have its bounds.
        is_bounded: Vec<bool>,
    },
}

impl KeyPlan {
    /// Finds the axes, and checks the options against their number. Axes of text have no types yet.
    pub fn new(table: &Table) -> Result<Self> {
        let (axes, asked) = (find_axes(table)?, &table.job.options);
        let mut saved = asked.grid.clone();
        if saved.is_none() && table.job.command == Command::Inspect && !asked.shapes_a_fit() && table.same_grid {
            saved = table.grid()?.filter(|own| axis_names(own) == Some(axes.names()));
        }
        if let Some(saved) = saved {
            let grid = adopt(saved, table, &axes)?;
            return Ok(Self { axes, curve: grid.curve().clone(), grid: GridSource::Saved(grid), earlier: None });
        }
        // An output that is no table of hcurve's has no grid to go on with.
        let earlier = table.job.continued_output().and_then(|path| load(path).ok());
        let earlier = earlier.filter(|own| axis_names(&own.grid) == Some(axes.names()));
        let (dims, own) = (axes.all.len(), earlier.as_ref().map(|own| own.grid.curve()));
        let bits = asked.bits.or(own.map(Curve::bits)).unwrap_or(Grid::default_bits(dims));
        let curve = Curve::new(asked.curve.or(own.map(Curve::kind)).unwrap_or_default(), dims, bits);
        let curve = curve.map_err(|error| refuse(error.to_string()))?;
        ensure!(
            asked.scale.len() <= 1 || asked.scale.len() == dims,
            "`scale` needs one value, or one for each of the {dims} axes"
        );
        // Of an outline, only the curve is true.
        let has_new_axes = !asked.scale.is_empty() || !asked.bounds.is_empty() || asked.same_scale;
        let earlier = earlier.filter(|own| !own.is_outline && !has_new_axes).map(|own| own.grid);
        let mut options = GridOptions::new(dims).curve(curve.kind()).bits(curve.bits()).same_scale(asked.same_scale);
        for (index, axis) in axes.all.iter().enumerate() {
            options = options.name(index, axis.name());
            let own = earlier.as_ref().map(|own| own.axes()[index].scale()).filter(|&own| own != Scale::Linear);
            if let Some(scale) = asked.scale.get(index).or(asked.scale.first()).copied().or(own) {
                options = options.axis_scale(index, scale);
            }
        }
        let is_bounded = literals::bounds(&asked.bounds, dims)?.iter().map(Option::is_some).collect();
        Ok(Self { axes, curve, grid: GridSource::Fit { options, is_bounded }, earlier })
    }

    /// A grid that was `fitted` to the rows, with bounds that also hold those of the earlier grid.
    ///
    /// One with ranks stays as it is, since its keys change with every new row anyway.
    pub fn widen(&self, fitted: Grid) -> Grid {
        let has_ranks = fitted.axes().iter().any(|axis| axis.scale() == Scale::Rank);
        let Some(earlier) = self.earlier.as_ref().filter(|_| !has_ranks) else { return fitted };
        let bounds = Vec::from_iter(earlier.axes().iter().map(|axis| vec![(0, axis.bounds().into())]));
        let wider = fitted.among(1, &bounds, false);
        // A grid from `among` gives its axes no share of the cuts between tiles, so an equal one is better.
        [fitted, earlier.clone()].into_iter().find(|own| *own == wider).unwrap_or(wider)
    }

    /// Gives columns of text their types, which takes a pass over CSV. Then the grid or the bounds must suit those.
    pub fn settle_types(&mut self, table: &mut Table) -> Result<()> {
        let saved = if let GridSource::Saved(grid) = &self.grid { Some(grid) } else { None };
        typing::settle(table, &mut self.axes, saved)?;
        let (axes, empty) = (&self.axes, self.axes.empty_arrays());
        let empty = views(&empty)?;
        let checked = match &mut self.grid {
            GridSource::Saved(grid) => hcurve::arrow::encode(grid, &empty).map(drop),
            GridSource::Fit { options, .. } => {
                let all_bounds = literals::bounds(&table.job.options.bounds, axes.all.len())?;
                for (index, [min, max]) in all_bounds.into_iter().enumerate().filter_map(|(at, ends)| Some((at, ends?)))
                {
                    let name = || format!("`bounds` of {:?}", axes.all[index].name());
                    let parse = |end| literals::bound(end, empty[index].value_type()).with_context(name);
                    *options = options.clone().bounds(index, parse(min)?, parse(max)?);
                }
                GridFit::new(options).and_then(|mut fit| fit.update(&empty))
            }
        };
        checked.map_err(|error| axes.explain(error))
    }
}

/// The axes that were asked for, or else those of the file's own grid, or else its geometry.
fn find_axes(table: &Table) -> Result<Axes> {
    if !table.job.named_columns.is_empty() {
        return Axes::find(table, &text_geometry::spell_out(table, &table.job.named_columns)?);
    }
    ensure!(table.same_axes, "the inputs were ordered by different columns, so name the axes with `columns`");
    let geometry = || Some(vec![geoparquet::primary(&table.schema)?]);
    let names = table.grid_entry()?.and_then(|own| own.names()).or_else(geometry);
    let names = names.or(text_geometry::first_in_csv(table).map(|name| vec![format!("{name}.x"), format!("{name}.y")]));
    let (name, columns) = (table.name(), list_names(&table.schema));
    let names = names.with_context(|| format!("name the columns to order by with `columns`; {name} has {columns}"))?;
    Axes::find(table, &names)
}

/// A saved grid under the names of the axes, and on the curve that the options ask for.
fn adopt(grid: Grid, table: &Table, axes: &Axes) -> Result<Grid> {
    let (names, dims, bits) = (axes.names(), grid.curve().dims(), grid.curve().bits());
    ensure!(names.len() == dims, "the grid has {dims} axes, but `columns` gives {}", names.len());
    let theirs = axis_names(&grid).unwrap_or_default();
    for (name, own) in names.iter().zip(&theirs) {
        let elsewhere = |other: &String| other == name || (same_name(other, name) && !same_name(own, name));
        ensure!(
            own == name || !theirs.iter().any(elsewhere),
            "the grid's axes are in the order {}, but `columns` has {name:?} in another place",
            theirs.join(",")
        );
    }
    let grid = renamed(grid, &names)?;
    match table.job.options.curve {
        Some(kind) => Ok(grid.with_curve(&Curve::new(kind, dims, bits)?)?),
        None => Ok(grid),
    }
}
