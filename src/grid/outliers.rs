//! [`Outliers`]: tells when a few far values have set the bounds of an axis.
//!
//! Each axis is cut into 64 bins, which count the values of a sample. The *bulk* is the run of bins that holds the most
//! values, and the values outside it are *strays*. A bin whose values are all equal may hold a code for "no data". Up
//! to three such bins do not count as strays, and they may hold up to three quarters of the rows.
//!
//! An axis is stretched in either of two cases:
//!
//! - The bulk is an eighth of the axis, and at most one value in 1,000 is a stray.
//! - The bulk is a thirty-second of the axis, and at most one value in 50 is a stray. This case does not count if it
//!   holds on every axis, because a dense cluster in a thin background keeps its shape.
//!
//! The bulk must have at least 100 values, or 12 if the axis is over 1,000 times as wide as they are. Uniform, normal
//! and clustered values fill too much of an axis for either case. Far values that all differ, and are more than 2 % of
//! the rows, count as data.

use std::ops::Range;

use super::block::{Block, blocks};
use super::convert::{Mark, float_ordinal, ordinal_float};
use super::scan::Reader;
use super::{Axis, Column, Grid, Scale, row_count};
use crate::{Error, Value, ValueType};

const BINS: usize = 64;
/// The two cases of a stretched axis.
const WIDE: Case = Case { bins: BINS / 8, values_a_stray: 1000 };
const NARROW: Case = Case { bins: BINS / 32, values_a_stray: 50 };
/// The most bins that are taken for codes.
const MOST_CODES: usize = 3;
/// The bulk has at least this many values for each code, or a handful of points would have outliers by chance.
const VALUES_A_CODE: u64 = 12;
/// A bulk of fewer values than this may be a cluster that got nearly all the points by chance. It counts only if the
/// axis is [`FAR`] times as wide.
const FEW_VALUES: u64 = 100;
const FAR: f64 = 1000.0;

/// A sample is made of stretches of this many consecutive rows.
const STRETCH: usize = 16;
/// The rows that [`Outliers::find`] looks at first, and the rows that it goes on to if those raise a doubt.
/// A glance sees under twice its rows, so its counts fit a byte.
const GLANCE_ROWS: usize = 4 * STRETCH;
const PROOF_ROWS: usize = 1 << 16;

/// Finds the linear axes that a few far values have stretched.
///
/// A value such as -9999 for "no data" becomes a bound of its axis, and squeezes all other values into a small part of
/// that axis. The curve then almost ignores the axis, so points that are neighbours in its order can lie far apart.
/// That is so even if each point still has a cell of its own.
///
/// ```
/// use hcurve::{Column, Grid, GridOptions, Outliers, Value};
///
/// let xs: Vec<i32> = (0..200).collect();
/// let mut ys = xs.clone();
/// ys[0] = -9999;
/// let columns = [Column::new(&xs), Column::new(&ys)];
/// let grid = Grid::fit(&columns, &GridOptions::new(2))?;
/// assert_eq!(Outliers::new(&grid, 0..2).find(&columns)?, [(1, [Value::Int(1), Value::Int(199)])]);
/// # Ok::<(), hcurve::Error>(())
/// ```
///
/// Here axis 1 is stretched, and its other values run from 1 to 199. To cure that, make the far values null, give
/// bounds, or use rank scaling.
#[derive(Clone, Debug)]
pub struct Outliers {
    grid: Grid,
    rulers: Vec<Ruler>,
    /// One for each ruler, or none before the first rows.
    histograms: Vec<Histogram>,
}

impl Outliers {
    /// Creates a check of some `axes` of a grid.
    ///
    /// Pass only the axes whose bounds were fitted to the data. Bounds that were given, or widened to [one
    /// scale](crate::GridOptions::same_scale), leave empty room on purpose.
    ///
    /// Axes that are not linear are ignored. So is the axis of a one-dimensional grid, because no outlier can change
    /// its order.
    pub fn new(grid: &Grid, axes: impl IntoIterator<Item = usize>) -> Self {
        let axes = axes.into_iter().filter(|_| grid.axes().len() > 1);
        let rulers = axes.filter_map(|index| Ruler::new(index, grid.axes().get(index)?)).collect();
        Self { grid: grid.clone(), rulers, histograms: Vec::new() }
    }

    /// Adds a batch, of which it reads about `rows` rows that are spread over the whole batch.
    ///
    /// # Errors
    /// Returns an error if the columns do not match the axes in number, length or type.
    pub fn sample(&mut self, columns: &[Column], rows: usize) -> Result<(), Error> {
        self.grid.check_columns(columns, row_count(columns))?;
        self.histograms.resize(self.rulers.len(), [Bin::EMPTY; BINS]);
        let (sample, mut reader) = (Sample::new(row_count(columns), rows), Reader::new(self.grid.backend()));
        for (ruler, bins) in self.rulers.iter().zip(&mut self.histograms) {
            ruler.measure(&mut reader, columns, sample, |bin, value| {
                bins[bin].merge(&Bin { count: sample.weight(), least: value, greatest: value });
            });
        }
        Ok(())
    }

    /// Adds the rows that `other` has seen, for example on another thread. Both must check the same axes of the same
    /// grid.
    pub fn merge(&mut self, other: &Self) {
        self.histograms.resize(self.rulers.len(), [Bin::EMPTY; BINS]);
        for (own, other) in self.histograms.iter_mut().zip(&other.histograms) {
            own.iter_mut().zip(other).for_each(|(own, other)| own.merge(other));
        }
    }

    /// Returns the index of each axis that outliers have stretched. With each comes the least and the greatest value
    /// seen that is not an outlier.
    pub fn stretched(&self) -> Vec<(usize, [Value; 2])> {
        let axes = || self.rulers.iter().zip(&self.histograms);
        let narrow = axes().filter_map(|(ruler, histogram)| ruler.bulk(histogram, NARROW)).count();
        let cases: &[Case] = if narrow == self.grid.axes().len() { &[WIDE] } else { &[WIDE, NARROW] };
        let judge = |(ruler, histogram): (&Ruler, &Histogram)| {
            let bulk = cases.iter().find_map(|&case| ruler.bulk(histogram, case))?;
            Some((ruler.axis, [bulk.least, bulk.greatest].map(|end| ruler.value(end))))
        };
        axes().filter_map(judge).collect()
    }

    /// Checks one batch that holds all the rows, and returns the [stretched](Self::stretched) axes.
    ///
    /// On ordinary data this takes about a microsecond, because a look at a few rows is enough to clear most axes.
    ///
    /// # Errors
    /// Returns the errors of [`sample`](Self::sample).
    pub fn find(mut self, columns: &[Column]) -> Result<Vec<(usize, [Value; 2])>, Error> {
        self.grid.check_columns(columns, row_count(columns))?;
        let mut reader = Reader::new(self.grid.backend());
        self.histograms.clear();
        self.rulers.retain(|ruler| ruler.raises_a_doubt(&mut reader, columns));
        if !self.rulers.is_empty() {
            self.sample(columns, PROOF_ROWS)?;
        }
        Ok(self.stretched())
    }
}

/// Some rows of a batch: `count` stretches of `length` rows, each in the middle of its `step` rows.
#[derive(Clone, Copy)]
struct Sample {
    count: usize,
    length: usize,
    step: usize,
}

impl Sample {
    /// About `wanted` of `all` rows, or all of them if they are under twice as many.
    fn new(all: usize, wanted: usize) -> Self {
        let count = wanted.div_ceil(STRETCH).max(1);
        match all / count {
            step if step >= 2 * STRETCH => Self { count, length: STRETCH, step },
            _ => Self { count: 1, length: all, step: all },
        }
    }

    fn blocks(self) -> impl Iterator<Item = Range<usize>> {
        let starts = (0..self.count).map(move |index| index * self.step + (self.step - self.length) / 2);
        starts.flat_map(move |start| blocks(start..start + self.length))
    }

    /// The rows that each sampled one stands for.
    fn weight(self) -> u64 {
        (self.step / self.length.max(1)) as u64
    }
}

/// Finds the bins of one axis's values. It sees them as doubles, which count the ticks of an axis that has any.
#[derive(Clone, Debug)]
struct Ruler {
    axis: usize,
    value_type: ValueType,
    ends: [f64; 2],
    /// The bins over half the span, since a whole span may be too wide for a double.
    density: f64,
}

impl Ruler {
    fn new(index: usize, axis: &Axis) -> Option<Self> {
        let value_type = axis.value_type;
        let ends = axis.ends.each_ref().map(|end| to_double(value_type, end.ordinal()));
        let density = BINS as f64 / (ends[1] / 2.0 - ends[0] / 2.0);
        let ruler = Self { axis: index, value_type, ends, density };
        (axis.scale() == Scale::Linear && density.is_finite()).then_some(ruler)
    }

    /// Tells `each` of the bin of every finite value in a sample, and of the value.
    #[inline(always)]
    fn measure(&self, reader: &mut Reader, columns: &[Column], sample: Sample, mut each: impl FnMut(usize, f64)) {
        let (column, to) = (&columns[self.axis], self.value_type);
        let from = column.value_type().unwrap_or(to);
        let mut add = |value: f64| {
            if value.is_finite() {
                let bin = ((value / 2.0 - self.ends[0] / 2.0) * self.density) as u8;
                each(usize::from(bin).min(BINS - 1), value);
            }
        };
        for rows in sample.blocks() {
            let (block, nulls) = reader.read(column, rows.clone());
            match (&block, nulls.flags()) {
                (Block::Floats(values), None) if to.is_float() => values.iter().for_each(|&value| add(value)),
                (Block::Ints(values), None) if from == to => values.iter().for_each(|&value| add(value as f64)),
                (_, nulls) => (0..rows.len())
                    .filter(|&row| !block.is_nan(row) && nulls.is_none_or(|nulls| !nulls[row]))
                    .for_each(|row| add(to_double(to, block.place(row, from, to).0))),
            }
        }
    }

    /// Whether the axis could be stretched, going by four stretches of rows. One of them may hold only strays, and
    /// any number of rows may hold a code that is an end of the axis.
    fn raises_a_doubt(&self, reader: &mut Reader, columns: &[Column]) -> bool {
        let mut counts = [0u8; BINS];
        self.measure(reader, columns, Sample::new(row_count(columns), GLANCE_ROWS), |bin, value| {
            counts[bin] += u8::from(value != self.ends[0] && value != self.ends[1]);
        });
        let mut runs = [0u8; BINS - WIDE.bins + 1];
        for offset in 0..WIDE.bins {
            runs.iter_mut().zip(&counts[offset..]).for_each(|(run, count)| *run += count);
        }
        let (inside, all) = (runs.into_iter().fold(0, u8::max), counts.into_iter().sum::<u8>());
        all - inside <= inside / 2
    }

    /// All the values of the bulk, if the axis is stretched in the way of `case`.
    fn bulk(&self, bins: &Histogram, case: Case) -> Option<Bin> {
        let width = case.bins;
        let variety = |&start: &usize| bins[start..][..width].iter().map(Bin::variety).sum::<u64>();
        let start = (0..=BINS - width).max_by_key(variety)?;
        let (run, outside) = (&bins[start..][..width], || bins[..start].iter().chain(&bins[start + width..]));
        let mut inside = Bin::EMPTY;
        run.iter().for_each(|bin| inside.merge(bin));

        let mut codes: Vec<u64> = outside().filter(|bin| !bin.is_varied()).map(|bin| bin.count).collect();
        codes.sort_unstable();
        let coded: u64 = codes.iter().rev().take(MOST_CODES.min((inside.count / VALUES_A_CODE) as usize)).sum();
        let strays = outside().map(|bin| bin.count).sum::<u64>() - coded;

        let is_far = (inside.greatest - inside.least) * FAR < self.ends[1] - self.ends[0];
        let is_large = inside.count >= if is_far { VALUES_A_CODE } else { FEW_VALUES };
        // Up to three quarters of the rows may have no data.
        let is_alone = strays <= inside.count / case.values_a_stray && coded <= 3 * inside.count;
        // If each value has a bin of its own, the curve tells them apart soon enough.
        (is_large && is_alone && run.iter().any(Bin::is_varied)).then_some(inside)
    }

    fn value(&self, double: f64) -> Value {
        let ordinal = if self.value_type.is_float() { float_ordinal(double) } else { double as i128 };
        self.value_type.value(&Mark::Ordinal(ordinal))
    }
}

fn to_double(value_type: ValueType, ordinal: i128) -> f64 {
    if value_type.is_float() { ordinal_float(ordinal) } else { ordinal as f64 }
}

type Histogram = [Bin; BINS];

#[derive(Clone, Copy, Debug)]
struct Bin {
    count: u64,
    least: f64,
    greatest: f64,
}

#[derive(Clone, Copy)]
struct Case {
    /// The width of the bulk.
    bins: usize,
    /// The bulk has at least this many values for each stray.
    values_a_stray: u64,
}

impl Bin {
    const EMPTY: Self = Self { count: 0, least: f64::INFINITY, greatest: f64::NEG_INFINITY };

    #[inline(always)]
    fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.least = if other.least < self.least { other.least } else { self.least };
        self.greatest = if other.greatest > self.greatest { other.greatest } else { self.greatest };
    }

    fn is_varied(&self) -> bool {
        self.least < self.greatest
    }

    /// The count, in which a bin's only value counts once, so that a frequent code is not taken for the bulk.
    fn variety(&self) -> u64 {
        if self.is_varied() { self.count } else { self.count.min(1) }
    }
}
