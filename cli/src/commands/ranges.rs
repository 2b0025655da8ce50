//! `hcurve ranges`.

use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use hcurve::{Curve, CurveKind, Grid, Value};

use super::print;
use crate::args::{KEY_COLUMN, curve_parser, items};
use crate::axes::{Axes, Source};
use crate::report::note;
use crate::{grids, literals, sql};

/// The cap on a predicate's ranges unless `--max-ranges` gives one.
const SQL_RANGES: usize = 32;

#[derive(clap::Args)]
pub struct Args {
    /// An output of hcurve, or a --save-grid file: the box is then one of values, and the result an SQL predicate
    #[arg(value_name = "FILE", conflicts_with_all = ["grid", "bits", "curve"])]
    file: Option<PathBuf>,
    /// The same as FILE
    #[arg(long, value_name = "FILE", conflicts_with_all = ["bits", "curve"])]
    grid: Option<PathBuf>,
    /// The box's low corner, inclusive; with a grid, an empty item leaves that side open
    #[arg(long, value_name = "X,Y", required = true, allow_hyphen_values = true)]
    min: Vec<String>,
    /// The box's high corner, inclusive
    #[arg(long, value_name = "X,Y", required = true, allow_hyphen_values = true)]
    max: Vec<String>,
    /// The most ranges; they then also cover cells outside the box [default: exact for cells, 32 for SQL]
    #[arg(long, value_name = "N")]
    max_ranges: Option<NonZeroUsize>,
    /// Bits an axis [default: the most that keep keys below 2^63]
    #[arg(long, value_name = "N")]
    bits: Option<u32>,
    /// The curve [default: h]
    #[arg(long, ignore_case = true, value_parser = curve_parser())]
    curve: Option<CurveKind>,
    /// The key column in the predicate [default: the one that the metadata names, or hkey]
    #[arg(long, value_name = "NAME")]
    key_column: Option<String>,
    /// Leave the box's own filter out of the predicate
    #[arg(long)]
    keys_only: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let (min, max) = (items(&args.min), items(&args.max));
    ensure!(min.len() == max.len(), "--min has {} values and --max has {}", min.len(), max.len());
    match args.file.as_ref().or(args.grid.as_ref()) {
        Some(path) => print(&(predicate(args, path, &min, &max)? + "\n")),
        None => print(&String::from_iter(
            of_cells(args, &min, &max)?.iter().map(|r| format!("{},{}\n", r.start(), r.end())),
        )),
    }
}

fn check_width(curve: &Curve) -> Result<()> {
    ensure!(curve.key_bits() <= 128, "ranges need keys of at most 128 bits, and these have {}", curve.key_bits());
    Ok(())
}

fn of_cells(args: &Args, min: &[String], max: &[String]) -> Result<Vec<RangeInclusive<u128>>> {
    let cell = |text: &String| {
        text.parse::<u64>()
            .ok()
            .with_context(|| format!("{text:?} is not a cell; for a box of values, name the FILE with the grid"))
    };
    let corner = |corner: &[String]| corner.iter().map(cell).collect::<Result<Vec<_>>>();
    let curve =
        Curve::new(args.curve.unwrap_or_default(), min.len(), args.bits.unwrap_or(Grid::default_bits(min.len())))?;
    check_width(&curve)?;
    curve.ranges(&corner(min)?, &corner(max)?, args.max_ranges.map_or(usize::MAX, usize::from)).map_err(|error| {
        match error {
            hcurve::Error::InvalidArgument { reason, .. } => anyhow::anyhow!("--max-ranges {reason}"),
            other => other.into(),
        }
    })
}

fn predicate(args: &Args, path: &Path, min: &[String], max: &[String]) -> Result<String> {
    let (grid, file) = grids::load(path)?;
    check_width(grid.curve())?;
    let names = grids::axis_names(&grid);
    let (dims, listed) = (grid.curve().dims(), names.as_ref().map(|names| format!(" ({})", names.join(","))));
    ensure!(min.len() == dims, "the grid has {dims} axes{}, but the box has {}", listed.unwrap_or_default(), min.len());
    let corner = |corner: &[String]| -> Result<Vec<Option<Value>>> {
        let sides = corner.iter().zip(grid.axes());
        sides
            .map(|(text, axis)| (!text.is_empty()).then(|| literals::parse(text, Some(axis.value_type()))).transpose())
            .collect()
    };
    let (lo, hi) = (corner(min)?, corner(max)?);
    let ranges = grid.ranges::<u128>(&lo, &hi, args.max_ranges.map_or(SQL_RANGES, usize::from))?;

    let key_column = args.key_column.as_deref().or(file.as_ref().map(|(_, column)| column.as_str()));
    let mut terms = vec![sql::key_ranges(key_column.unwrap_or(KEY_COLUMN), grid.curve(), &ranges)];
    let Some(names) = names.filter(|_| !args.keys_only) else {
        if !args.keys_only {
            note("the grid does not name its axes, so add the box's own filter to this predicate");
        }
        return Ok(terms.remove(0));
    };
    let axes = file.map(|(table, _)| Axes::find(&table, &names)).transpose()?;
    let mut centres = false;
    for (index, name) in names.into_iter().enumerate() {
        let axis = axes.as_ref().map(|axes| &axes.all[index]);
        // With the grid alone, `geometry.x` could be a centre, a struct's field or a column's whole name.
        if axis.map_or(name.contains('.'), |axis| matches!(axis.source, Source::Centre(_))) {
            centres = true;
            continue;
        }
        let column = sql::column(&axis.map_or(vec![name], |axis| axis.path.clone()));
        for (side, text, operator) in [(&lo[index], &min[index], ">="), (&hi[index], &max[index], "<=")] {
            let literal = side.as_ref().map(|side| sql::literal(side, text, axis.and_then(|axis| axis.data_type())));
            terms.extend(literal.map(|literal| format!("{column} {operator} {literal}")));
        }
    }
    if centres && axes.is_none() {
        note("the grid alone does not tell what an axis with a dot in its name is, so add its filter yourself");
    } else if centres {
        note(
            "add the filter on the geometry yourself; keys are those of centres, so widen the box for shapes that reach into it",
        );
    }
    Ok(if terms.len() == 1 { terms.remove(0) } else { format!("({})", terms.join(" AND ")) })
}
