//! Counts the row groups and rows that box queries read.

use std::path::Path;

use anyhow::{Result, ensure};
use hcurve::layout::{self, Group, Reads};
use hcurve::{CellBox, CurveKind, Grid, GridOptions, Scale, ValueType};

use super::candidate::Candidate;
use super::report::{InspectOptions, Inspection, LayoutReads};
use super::sample::{Sample, threads};
use crate::axes::footers::{AxisRange, GroupStatistics};
use crate::base::format::owned;
use crate::base::observer::Observer;
use crate::base::session;
use crate::destination::GridFile;
use crate::error::Error;
use crate::job::{Command, Job};
use crate::options::{KEY_COLUMN, Options, refuse};

/// A layout is worth a rewrite, or a change of scale, if it reads at most this share of the rows.
const MUCH_LESS: f64 = 0.75;

/// Estimates how many row groups and rows box queries read: in the present order, after [`tile`](crate::tile), and
/// after [`sort`](crate::sort) along each curve.
///
/// The file's own row groups are judged by the statistics in its footer, as a reader would judge them.
///
/// # Errors
/// Fails if an option is wrong, or if an input cannot be read or does not suit the options. [`Error::kind`] tells
/// which.
pub fn inspect(
    inputs: &[impl AsRef<Path>],
    options: &Options,
    asked: &InspectOptions,
    observer: &mut dyn Observer,
) -> Result<Inspection, Error> {
    let inputs = owned(inputs);
    session::run(options, observer, || {
        let is_side = |side: &f64| (0.0..=1.0).contains(side) || *side == f64::INFINITY;
        ensure!(asked.box_size.iter().all(is_side), refuse("`box_size` must be from 0 to 1, or infinite"));
        let job = Job::new(Command::Inspect, &inputs, None, options)?;
        let grid_file = GridFile::create(&job, Some(Path::new("-")))?;
        let mut sample = Sample::read(job, |dims| {
            let given = asked.box_size.len();
            let message = format!("`box_size` needs one value, or one for each of the {dims} axes");
            ensure!(given == 1 || given == dims, refuse(message));
            Ok(())
        })?;
        sample.group_rows = sample.group_rows.min(sample.own_size().unwrap_or(usize::MAX));
        let sides: Vec<f64> = asked.box_size.iter().copied().cycle().take(sample.axes.all.len()).collect();
        let queries = layout::queries(&sample.grid, &sample.points(), &sides, asked.queries.get())?;
        let counter = ReadCounter { sample: &sample, sides, queries };

        let mut layouts =
            Candidate::ALL.iter().map(|&order| counter.supposed(order, &sample.grid)).collect::<Result<Vec<_>>>()?;
        let (mut to_beat, mut missing) = (layouts[0].rows, Vec::new());
        if let Some(group_rows) = &sample.own_groups {
            let stated = GroupStatistics::read(&sample.table, &sample.axes, &sample.grid)?;
            layouts[0] = counter.stated(&stated, group_rows)?;
            missing = stated.missing;
            // The boxes of a sample are a little small, so whole statistics would lose to their own layout.
            if sample.rows.one_in() == 1 || !missing.is_empty() {
                to_beat = layouts[0].rows;
            }
        }
        let advice = counter.best(&layouts[1..])?.filter(|best| best.rows <= MUCH_LESS * to_beat);
        // The file's own grid may be ranked, and a rewrite would fit a new one.
        let is_ranked = sample.grid.axes().iter().all(|axis| axis.scale() == Scale::Rank);
        let has_numbers = sample.grid.axes().iter().any(|axis| axis.value_type() != ValueType::Text);
        let advice = advice.map(|best| LayoutReads {
            scale: best.scale.or((is_ranked && has_numbers).then_some(Scale::Rank)),
            ..best
        });
        let default_size = Options::default().group_rows_for_pruning(sample.rows.rows());
        grid_file.save(&sample.grid, Some(KEY_COLUMN))?;
        Ok(Inspection {
            rows: sample.rows.rows(),
            axes: sample.axes.names(),
            one_in: sample.rows.one_in(),
            group_rows: sample.group_rows,
            own_groups: sample.own_size() == Some(sample.group_rows),
            row_group_size: Some(sample.group_rows).filter(|&size| size != default_size),
            layouts,
            missing,
            advice,
        })
    })
}

/// The same queries, for any layout of a sample.
struct ReadCounter<'a> {
    sample: &'a Sample,
    sides: Vec<f64>,
    queries: Vec<CellBox>,
}

impl ReadCounter<'_> {
    /// A layout on the cells of `scaled`, supposing full statistics and a key column.
    fn supposed(&self, order: Candidate, scaled: &Grid) -> Result<LayoutReads> {
        let arrangement = self.sample.arrange(order, scaled)?;
        let groups = self.sample.groups(&arrangement)?;
        let reads = self.measure(order, &arrangement.grid, &groups)?;
        Ok(LayoutReads { rows: reads.rows * self.sample.rows_a_point(), ..reads })
    }

    /// The file's own groups, of `group_rows` rows, by their statistics.
    fn stated(&self, stated: &GroupStatistics, group_rows: &[usize]) -> Result<LayoutReads> {
        let Sample { table, grid, .. } = self.sample;
        let own = table.grid_entry().ok().flatten().filter(|own| !own.is_outline());
        let key = own.filter(|own| own.grid().is_ok_and(|own| own == *grid)).and_then(|own| own.key_column);
        let has_keys = key.is_some_and(|name| table.schema.field_with_name(&name).is_ok());
        let present = self.sample.arrange(Candidate::Present, grid)?;
        let (mut sampled, mut groups) = (self.sample.groups(&present)?.into_iter(), Vec::new());
        for (index, (&rows, points)) in group_rows.iter().zip(present.offsets.windows(2)).enumerate() {
            let keys = if points[0] < points[1] { sampled.next().and_then(|group| group.keys) } else { None };
            let ranges: Vec<&AxisRange> = stated.ranges.iter().map(|ranges| &ranges[index]).collect();
            if let Some(cells) = self.cells(&ranges)?.filter(|_| rows > 0) {
                let mut group = Group::new(rows as u64, cells);
                group.keys = keys.filter(|_| has_keys);
                groups.push(group);
            }
        }
        Ok(LayoutReads { groups: group_rows.len(), ..self.measure(Candidate::Present, grid, &groups)? })
    }

    /// The box of a group with these ranges; `None` if every query skips it.
    fn cells(&self, ranges: &[&AxisRange]) -> Result<Option<CellBox>> {
        if ranges.iter().zip(&self.sides).any(|(range, side)| matches!(range, AxisRange::Null) && side.is_finite()) {
            return Ok(None);
        }
        let [lo, hi] = [0, 1].map(|end| {
            let side =
                |range: &&AxisRange| if let AxisRange::Between(ends) = range { Some(ends[end].clone()) } else { None };
            Vec::from_iter(ranges.iter().map(side))
        });
        // Statistics that make no box, such as inverted ones, tell a reader nothing.
        let (grid, open) = (&self.sample.grid, vec![None; ranges.len()]);
        Ok(grid.cell_box(&lo, &hi).or_else(|_| grid.cell_box(&open, &open))?)
    }

    fn measure(&self, order: Candidate, grid: &Grid, groups: &[Group]) -> Result<LayoutReads> {
        let Reads { groups: by_box, groups_by_keys: by_keys, rows, .. } = Reads::mean(grid, groups, &self.queries)?;
        Ok(LayoutReads { order: order.to_string(), scale: None, groups: groups.len(), by_box, by_keys, rows })
    }

    /// The one of `layouts` that reads the fewest rows, unless one on another scale reads much less still.
    fn best(&self, layouts: &[LayoutReads]) -> Result<Option<LayoutReads>> {
        let fewest = |layouts: &[LayoutReads]| layouts.iter().min_by(|a, b| a.rows.total_cmp(&b.rows)).cloned();
        let mut rescaled = Vec::new();
        for scale in [Scale::Linear, Scale::Rank] {
            let Some(grid) = self.rescale(scale)? else { continue };
            for order in [Candidate::Tiles, Candidate::Sorted(CurveKind::Hilbert)] {
                rescaled.push(LayoutReads { scale: Some(scale), ..self.supposed(order, &grid)? });
            }
        }
        let best = fewest(layouts);
        let is_worth_it = |other: &LayoutReads| best.as_ref().is_none_or(|best| other.rows <= MUCH_LESS * best.rows);
        Ok(fewest(&rescaled).filter(is_worth_it).or(best))
    }

    /// A grid with this scale on every axis; `None` if that is the file's, or if text rules it out.
    fn rescale(&self, scale: Scale) -> Result<Option<Grid>> {
        let (axes, curve) = (self.sample.grid.axes(), self.sample.grid.curve());
        let has_text = axes.iter().any(|axis| axis.value_type() == ValueType::Text);
        if axes.iter().all(|axis| axis.scale() == scale) || (has_text && scale == Scale::Linear) {
            return Ok(None);
        }
        let options = GridOptions::new(curve.dims()).curve(curve.kind()).bits(curve.bits()).scale(scale);
        Ok(Some(Grid::fit(&self.sample.points(), &options)?.with_threads(threads())))
    }
}
