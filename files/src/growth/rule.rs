//! The rule that says which files of one partition are rewritten.
//!
//! All files that are not tiled are taken. Then, until nothing changes, so is each tiled file that has at most twice
//! the rows that the taken files have inside its box. For a file under half the target size all taken rows count,
//! wherever they lie, so that small files do not pile up.
//!
//! Each time that a row is rewritten, the run of tiles that it lies in grows by half or more. So both the writes of a
//! row and the runs that a query meets grow only as the logarithm of the number of loads.

use anyhow::Result;
use hcurve::Value;

use super::boxes::RowBox;
use super::survey::{Layout, TableFile};
use crate::base::order::compare;
use crate::job::{Job, file_rows};
use crate::key::{TileSample, read_axes};
use crate::options::Options;
use crate::plan::KeyPlan;
use crate::read::Table;

/// A tiled file is taken if it has at most this many times the taken rows in its box. With 4, a query reads a fifth
/// less, and a row is written 1.6 times as often.
const RATIO: f64 = 2.0;
/// The size of the sample by which rows are counted. It holds some 87,000 points of two numbers.
const SAMPLE_BYTES: usize = 2 << 20;

/// A tiled file that has not been taken so far.
struct Standing<'a> {
    file: &'a TableFile,
    around: RowBox,
    /// The taken rows that are known to lie in its box.
    inside: f64,
}

/// The files to rewrite, in the order of `files`. There are none if no row is new.
///
/// `job_for` gives a job that reads some of the files. It is needed only if the sizes of the files do not settle the choice.
pub fn choose<'a>(
    files: impl Iterator<Item = &'a TableFile>,
    options: &Options,
    job_for: impl Fn(&[&TableFile]) -> Result<Job>,
) -> Result<Vec<&'a TableFile>> {
    let (mut taken, mut standing) = (Vec::new(), Vec::new());
    for file in files {
        let around = if let Layout::Tiled(boxes) = &file.layout { RowBox::around(boxes) } else { None };
        match around {
            Some(around) => standing.push(Standing { file, around, inside: 0.0 }),
            None => taken.push(file),
        }
    }
    if !taken.iter().any(|file| file.rows > 0 && matches!(file.layout, Layout::Untiled)) {
        return Ok(Vec::new());
    }

    // The first `counted` of the taken files are those whose rows have been counted into the boxes.
    let mut counted = 0;
    loop {
        let taken_rows: f64 = taken.iter().map(|file| file.rows as f64).sum();
        let is_outweighed = |own: &Standing, weight: f64| own.file.rows as f64 <= RATIO * weight;
        let weight = |own: &Standing| if is_small(own.file, options) { taken_rows } else { own.inside };
        let before = taken.len();
        taken.extend(standing.extract_if(.., |own| is_outweighed(own, weight(own))).map(|own| own.file));
        if taken.len() > before {
            continue;
        }
        if counted == taken.len() || !standing.iter().any(|own| is_outweighed(own, taken_rows)) {
            taken.sort_by_key(|file| file.number);
            return Ok(taken);
        }
        let uncounted = Vec::from_iter(taken[counted..].iter().copied().filter(|file| !file.lacks_axes()));
        let (points, rows_a_point) = sample(job_for(&uncounted)?)?;
        standing.iter_mut().for_each(|own| own.inside += rows_a_point * own.around.count_inside(&points) as f64);
        counted = taken.len();
    }
}

/// Whether a tiled file is under half the target size.
///
/// Tiles come out a little under or over their size. A large run writes many files that were meant to be just half
/// full, and one small load must not set off a rewrite of all those. So a tile that is nearly full counts as full.
fn is_small(file: &TableFile, options: &Options) -> bool {
    let rows = (file.groups as f64 * options.group_rows() as f64).clamp(file.rows as f64, 1.25 * file.rows as f64);
    rows < file_rows(options) as f64 / 2.0
}

/// Some points of a job's inputs, sorted on their first axis, and the rows that each point stands for.
fn sample(job: Job) -> Result<(Vec<Vec<Value>>, f64)> {
    let mut table = Table::open(job)?;
    let mut keys = KeyPlan::new(&table)?;
    keys.settle_types(&mut table)?;
    let mut samples = [TileSample::new(keys.axes.all.len(), SAMPLE_BYTES)?];
    read_axes(&table, &keys.axes, None, None, &mut samples)?;
    let sample = &samples[0].whole;
    let columns = sample.columns();
    let point = |row: usize| columns.iter().map(|column| column.value(row)).collect::<Option<Vec<Value>>>();
    let mut points: Vec<Vec<Value>> = (0..sample.len()).filter_map(point).collect();
    points.sort_unstable_by(|a, b| compare(&a[0], &b[0]));
    Ok((points, (sample.rows() - sample.nulls()) as f64 / sample.len().max(1) as f64))
}
