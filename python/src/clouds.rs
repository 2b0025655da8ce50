//! Sorts each cloud of a batch on its own.

use hcurve::internal::ByteRows;
use hcurve::{Column, Error, Grid, Report, Threads};
use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::error::raise;
use crate::input::{Batch, Plain, joined, pack_rows, row_count, with_batches};
use crate::output::{Output, cast_mut, report_warnings};
use crate::threads::run;

/// A thread takes whole clouds with at least this many rows at a time.
const ROWS_A_SHARE: usize = 1 << 13;
/// Clouds are sorted with no exchange between threads, so a thread pays off for this many times fewer values.
const THREAD_GAIN: usize = 8;

/// The rows of each cloud: how many each has if they are equal and consecutive, or else a number for each row.
#[derive(FromPyObject)]
pub enum Split<'py> {
    Equal(usize),
    Numbered(PyReadonlyArray1<'py, i64>),
}

/// The warnings about the values, and any about the grids: its text for the first cloud that has one, a row of that
/// cloud, and how many clouds have one.
pub type Findings = (Vec<String>, Option<(String, usize, usize)>);

/// Writes to `out` the rows by cloud, and within each in the order that `sort` gives. Clouds of an equal split count
/// their rows from 0, as NumPy does along an axis; otherwise the rows are those of the whole input.
///
/// `sort` gets the columns of one cloud, and may return a warning. `grid` is the grid that it uses, unless it fits one.
pub fn argsort(
    points: &Bound<PyAny>,
    split: Option<Split>,
    out: &Bound<PyAny>,
    threads: Option<usize>,
    grid: Option<&Grid>,
    sort: impl Fn(&[Column], &mut [u64], Threads) -> Result<(Report, Option<String>), Error> + Sync,
) -> PyResult<Findings> {
    let (py, mut out) = (out.py(), Output::new(out)?);
    with_batches(points, |batches| {
        let (columns, order, rows) = (joined(batches)?, cast_mut::<u64>(out.bytes()?), row_count(batches));
        let values = rows * columns.len();
        let clouds = match &split {
            Some(Split::Equal(size)) if rows > 0 => Clouds::equal(rows, *size),
            Some(Split::Numbered(numbers)) if numbers.as_slice()?.len() != rows => {
                let found = numbers.as_slice()?.len();
                return Err(PyValueError::new_err(format!(
                    "batch needs an integer for each of the {rows} points, but has {found}"
                )));
            }
            Some(Split::Numbered(numbers)) if rows > 0 => {
                let numbers = numbers.as_slice()?;
                py.detach(|| Clouds::numbered(numbers))
            }
            _ => {
                let sorted = run(py, threads, values, |threads| sort(&columns, order, threads));
                let (report, warning) = sorted.map_err(raise)?;
                return Ok((report_warnings(&report, grid, true), warning.map(|text| (text, 0, 1))));
            }
        };
        let weight = if clouds.starts.len() > 2 { values.saturating_mul(THREAD_GAIN) } else { values };
        let plain = if let [Batch { plain: Some(plain), .. }] = batches { Some(plain) } else { None };
        let tally =
            run(py, threads, weight, |threads| clouds.sort(&columns, plain, order, threads, &sort)).map_err(raise)?;
        Ok((report_warnings(&tally.report, grid, true), tally.warning))
    })
}

struct Clouds {
    /// The rows by cloud, unless they came in that order.
    rows: Option<Vec<usize>>,
    /// The place in that order at which each cloud starts, and then the number of rows.
    starts: Vec<usize>,
    /// Whether each cloud's order counts from its own first row.
    is_local: bool,
}

#[derive(Default)]
struct Tally {
    report: Report,
    /// As in [`Findings`].
    warning: Option<(String, usize, usize)>,
}

impl Tally {
    fn add(&mut self, later: Self) {
        self.report += later.report;
        match (&mut self.warning, later.warning) {
            (Some((.., clouds)), Some((.., more))) => *clouds += more,
            (Some(_), None) => {}
            (None, later) => self.warning = later,
        }
    }
}

impl Clouds {
    fn equal(rows: usize, size: usize) -> Self {
        Self { rows: None, starts: (0..=rows).step_by(size).collect(), is_local: true }
    }

    fn numbered(numbers: &[i64]) -> Self {
        let rows = (!numbers.is_sorted()).then(|| {
            let least = numbers.iter().copied().min().unwrap_or(0);
            hcurve::argsort(&numbers.iter().map(|number| number.abs_diff(least)).collect::<Vec<u64>>())
        });
        let mut starts = vec![0];
        while let Some(&start) = starts.last().filter(|&&start| start < numbers.len()) {
            let size = match &rows {
                Some(rows) => rows[start..].partition_point(|&row| numbers[row] == numbers[rows[start]]),
                None => numbers[start..].partition_point(|&number| number == numbers[start]),
            };
            starts.push(start + size);
        }
        Self { rows, starts, is_local: false }
    }

    /// The row of the input at a place in the order by cloud.
    fn row(&self, place: usize) -> usize {
        self.rows.as_ref().map_or(place, |rows| rows[place])
    }

    fn sort(
        &self,
        columns: &[Column],
        plain: Option<&Plain>,
        mut order: &mut [u64],
        threads: Threads,
        sort: &(impl Fn(&[Column], &mut [u64], Threads) -> Result<(Report, Option<String>), Error> + Sync),
    ) -> Result<Tally, Error> {
        let (mut shares, mut starts) = (Vec::new(), &self.starts[..]);
        while let [first, _, ..] = *starts {
            let clouds = starts.partition_point(|&start| start < first + ROWS_A_SHARE).min(starts.len() - 1);
            let own = order.split_off_mut(..starts[clouds] - first).expect("there is a slot for each row");
            shares.push((&starts[..=clouds], own));
            starts = &starts[clouds..];
        }
        let tallies = threads.map(shares, |(starts, order)| {
            let mut tally = Tally::default();
            for (&start, &end) in starts.iter().zip(&starts[1..]) {
                let order = &mut order[start - starts[0]..end - starts[0]];
                let (report, warning) =
                    self.sort_cloud(columns, plain, start, order, |own, order| sort(own, order, threads))?;
                tally.add(Tally { report, warning: warning.map(|text| (text, self.row(start), 1)) });
            }
            Ok(tally)
        });
        let mut total = Tally::default();
        for tally in tallies {
            total.add(tally?);
        }
        Ok(total)
    }

    /// Sorts the cloud that starts at the place `start`, and has a row for each slot of `order`.
    fn sort_cloud<R>(
        &self,
        columns: &[Column],
        plain: Option<&Plain>,
        start: usize,
        order: &mut [u64],
        sort: impl FnOnce(&[Column], &mut [u64]) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let places = start..start + order.len();
        let packed;
        let own = match (&self.rows, plain) {
            // The sort reads each value several times, so scattered rows are worth a copy.
            (Some(rows), Some(Plain { number, slices })) if slices.len() == 1 => {
                let (bytes, count, width) = (slices[0], rows.len(), columns.len() * number.size());
                packed = pack_rows(ByteRows { bytes, count, stride: width, width }, &rows[places])?;
                number.columns(&packed, columns.len())
            }
            (Some(rows), _) => columns.iter().map(|column| column.take(&rows[places.clone()])).collect(),
            (None, _) => columns.iter().map(|column| column.slice(places.clone())).collect(),
        };
        let result = sort(&own?, order).map_err(|mut error| {
            if let Error::ValueOutOfRange { row, .. } = &mut error {
                *row = self.row(start + *row);
            }
            error
        })?;
        if !self.is_local {
            order.iter_mut().for_each(|slot| *slot = self.row(start + *slot as usize) as u64);
        }
        Ok(result)
    }
}
