//! Counts the row groups that box queries read.

use std::num::NonZeroUsize;
use std::path::Path;

use anyhow::{Result, ensure};
use hcurve::CurveKind;
use rayon::prelude::*;

use super::sample::{Arrangement, Sample, extent};
use crate::base::observer::Observer;
use crate::base::session;
use crate::error::Error;
use crate::key::{Purpose, Setup};
use crate::options::{Options, refuse};
use crate::read::{Input, Settings};
use crate::write::GridFile;

/// The queries of [`inspect`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InspectOptions {
    /// The side of a query box, as a share of each axis. By default, 0.02.
    pub box_size: f64,
    /// The number of queries, each centred on a row. By default, 2,000.
    pub queries: NonZeroUsize,
}

impl Default for InspectOptions {
    fn default() -> Self {
        Self { box_size: 0.02, queries: const { NonZeroUsize::new(2000).unwrap() } }
    }
}

/// What [`inspect`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inspection {
    /// The rows of the input.
    pub rows: u64,
    /// The names of the axes.
    pub axes: Vec<String>,
    /// The figures come from one row in this many.
    pub one_in: u64,
    /// The rows of a group.
    pub group_rows: usize,
    /// Whether that is the mean of the file's own groups, and not supposed.
    pub own_groups: bool,
    /// The present order, and then the others.
    pub layouts: Vec<LayoutReads>,
}

/// What a query reads from one layout, on average.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LayoutReads {
    /// `present`, or the name of a curve.
    pub order: String,
    /// The row groups that there are.
    pub groups: usize,
    /// Those whose minima and maxima meet the query.
    pub by_box: f64,
    /// Those whose range of keys has a cell in it too.
    pub by_keys: f64,
}

/// The low and the high corner of a box of cells.
type Query = (Vec<u64>, Vec<u64>);

/// Counts the row groups that box queries read, in the present order and after a [`sort`](crate::sort) along each curve.
///
/// # Errors
/// See [`ErrorKind`](crate::ErrorKind).
pub fn inspect(
    inputs: &[impl AsRef<Path>],
    options: &Options,
    asked: &InspectOptions,
    observer: &mut dyn Observer,
) -> Result<Inspection, Error> {
    let inputs = Input::paths(inputs);
    session::run(options, observer, || {
        ensure!((0.0..=1.0).contains(&asked.box_size), refuse("`box_size` must be from 0 to 1"));
        let grid_file = GridFile::create(options, &inputs, Path::new("-"))?;
        let setup = Setup::new(&inputs, Settings::new(options, None), Purpose::Examine, |_, _| Ok(()))?;
        let sample = Sample::read(&setup)?;
        let size = options.row_group_size.map(usize::from);
        let group_rows = size.unwrap_or(sample.usual_group_size());
        let sorted = |kind| sample.sorted(kind, group_rows, options.row_group_tolerance);
        let queries = queries(&sorted(CurveKind::Z)?, asked);

        let mut layouts = vec![measure("present", &sample.present(size)?, &queries)?];
        for kind in [CurveKind::H, CurveKind::Hilbert, CurveKind::Z] {
            session::check_cancelled()?;
            layouts.push(measure(&kind.to_string(), &sorted(kind)?, &queries)?);
        }
        grid_file.save(&setup.grid)?;
        let own_groups = size.is_none() && sample.has_groups();
        Ok(Inspection {
            rows: sample.rows,
            axes: setup.axes.names(),
            one_in: sample.one_in,
            group_rows,
            own_groups,
            layouts,
        })
    })
}

/// Boxes around rows spread evenly through a sorted order, so that they follow the data and not the file's order.
fn queries(sorted: &Arrangement, asked: &InspectOptions) -> Vec<Query> {
    let extents: Vec<_> = sorted.cells.iter().map(|cells| extent(cells).into_inner()).collect();
    let points = sorted.cells[0].len();
    let queries = asked.queries.get().min(points);
    let around = |point: usize| {
        let sides = sorted.cells.iter().zip(&extents).map(|(cells, &(lo, hi))| {
            let reach = ((hi - lo) as f64 * asked.box_size / 2.0) as u64;
            (cells[point].saturating_sub(reach).max(lo), cells[point].saturating_add(reach).min(hi))
        });
        sides.unzip()
    };
    // Steps of the golden ratio never fall in with the ends of groups, as equal steps would.
    (0..queries)
        .map(|query| around(((query as f64 * 0.618_033_988_749_895).fract() * points as f64) as usize))
        .collect()
}

fn measure(order: &str, arrangement: &Arrangement, queries: &[Query]) -> Result<LayoutReads> {
    let reads = |(lo, hi): &Query| -> Result<[usize; 2]> {
        let mut reads = [0, 0];
        for group in &arrangement.groups {
            if (0..lo.len()).all(|axis| group.lo[axis] <= hi[axis] && lo[axis] <= group.hi[axis]) {
                reads[0] += 1;
                reads[1] += usize::from(arrangement.curve.intersects(group.keys.clone(), lo, hi)?);
            }
        }
        Ok(reads)
    };
    let total = queries.par_iter().map(reads).try_reduce(|| [0, 0], |a, b| Ok([a[0] + b[0], a[1] + b[1]]))?;
    let [by_box, by_keys] = total.map(|reads| reads as f64 / queries.len() as f64);
    Ok(LayoutReads { order: order.into(), groups: arrangement.groups.len(), by_box, by_keys })
}
