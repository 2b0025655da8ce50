//! What [`inspect`](crate::inspect()) is asked, and what it answers.

use std::num::NonZeroUsize;

use hcurve::Scale;

/// The box queries that [`inspect`](crate::inspect()) tries.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InspectOptions {
    /// The size of each query box, as a share of each axis. The default is 0.02, which is 2% of the axis.
    ///
    /// Give one share for all axes, or one for each. Infinity sets no limit on an axis, so `[0.02, f64::INFINITY]`
    /// measures a filter on the first column alone.
    pub box_size: Vec<f64>,
    /// The number of queries. Each is a box around one row of the input. The default is 2,000.
    pub queries: NonZeroUsize,
}

impl Default for InspectOptions {
    fn default() -> Self {
        Self { box_size: vec![0.02], queries: const { NonZeroUsize::new(2000).unwrap() } }
    }
}

/// What [`inspect`](crate::inspect()) found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inspection {
    /// The number of rows in the input.
    pub rows: u64,
    /// The names of the axes.
    pub axes: Vec<String>,
    /// How the input was sampled: 10 means that the figures come from one row in ten, and 1 that all rows count.
    pub one_in: u64,
    /// The number of rows in a row group of each layout but the present one.
    pub group_rows: usize,
    /// Whether `group_rows` is the mean size of the file's own row groups. If not, the figures suppose groups of that
    /// size.
    pub own_groups: bool,
    /// The [`row_group_size`](crate::Options::row_group_size) that a rewrite needs to give these figures, unless that
    /// is its default.
    pub row_group_size: Option<usize>,
    /// What a query reads from each layout: the present order, tiles, and a sort along each of the three curves.
    pub layouts: Vec<LayoutReads>,
    /// A message for each statistic that the file's row groups lack. Readers cannot skip groups without it.
    pub missing: Vec<String>,
    /// The best layout, if a query reads at least a quarter fewer rows from it than from the present one.
    ///
    /// It uses another scale than the options give only if that saves a further quarter.
    pub advice: Option<LayoutReads>,
}

/// What a query reads, on average, from one layout. A layout is one way to order the rows and cut them into row groups.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LayoutReads {
    /// The name of the layout: `present`, `tiles`, `h`, `hilbert` or `z`.
    pub order: String,
    /// The scale that this layout uses for axes of numbers and times, if it differs from the one that was inspected.
    pub scale: Option<Scale>,
    /// The number of row groups in the layout.
    pub groups: usize,
    /// The mean number of row groups that a query reads if the reader skips groups by their minima and maxima.
    pub by_box: f64,
    /// The mean number of row groups that a query reads if the reader also skips groups by their range of keys.
    pub by_keys: f64,
    /// The mean number of rows in the row groups that `by_box` counts.
    pub rows: f64,
}

/// The side of a query box that a user typed: a share of the axis, or `all` for no filter on it.
///
/// # Errors
/// If the text is anything else.
pub fn parse_side(text: &str) -> Result<f64, &'static str> {
    match text.trim() {
        "all" => Ok(f64::INFINITY),
        text => {
            text.parse().ok().filter(|side| (0.0..=1.0).contains(side)).ok_or("expected a number from 0 to 1, or all")
        }
    }
}
