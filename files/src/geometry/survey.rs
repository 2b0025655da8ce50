//! The extent and the types of many geometries, for a file's statistics and metadata.

use std::collections::BTreeSet;

use anyhow::Result;
use arrow_array::{Array, ArrayRef};

use super::arc;
use super::shapes::Shapes;
use super::visitor::{Vertex, Visitor};

/// What some geometries cover, and of what types they are. The default is the survey of none.
#[derive(Clone, Debug, PartialEq)]
pub struct ShapeSurvey {
    low: Vertex,
    high: Vertex,
    /// None stands for a type that the encoding does not state.
    codes: BTreeSet<Option<u32>>,
    has_damage: bool,
}

/// Looks at all rows of a column.
///
/// # Errors
/// If the column is of no geometry encoding, or a value is damaged.
pub fn survey(column: &ArrayRef) -> Result<ShapeSurvey> {
    let (shapes, mut survey) = (Shapes::of(column)?, ShapeSurvey::default());
    (0..column.len()).try_for_each(|row| shapes.visit_row(row, &mut survey))?;
    Ok(survey)
}

impl Default for ShapeSurvey {
    fn default() -> Self {
        Self { low: [f64::INFINITY; 4], high: [f64::NEG_INFINITY; 4], codes: BTreeSet::new(), has_damage: false }
    }
}

impl ShapeSurvey {
    /// The survey of rows that could not be read.
    pub(crate) fn of_damaged() -> Self {
        Self { has_damage: true, ..Self::default() }
    }

    /// Whether some rows could not be read, so that the survey does not tell of all.
    pub(crate) fn has_damage(&self) -> bool {
        self.has_damage
    }

    /// Adds the survey of other rows.
    pub fn merge(&mut self, other: &Self) {
        self.widen(other.low, other.high);
        self.codes.extend(&other.codes);
        self.has_damage |= other.has_damage;
    }

    /// The least and the greatest x, y, z and m, with arcs by their true extent, or None where there is no value.
    ///
    /// A NaN is skipped in its own dimension only, as Parquet's statistics ask.
    #[must_use]
    pub fn ranges(&self) -> [Option<[f64; 2]>; 4] {
        std::array::from_fn(|axis| (self.low[axis] <= self.high[axis]).then_some([self.low[axis], self.high[axis]]))
    }

    /// The ISO WKB type codes of the rows, ascending, such as 1003 for a polygon with z. Empty geometries count.
    ///
    /// None for GeoArrow's native coordinates, whose type is in the field's metadata and not in the values.
    #[must_use]
    pub fn type_codes(&self) -> Option<Vec<u32>> {
        self.codes.iter().copied().collect()
    }

    fn widen(&mut self, low: Vertex, high: Vertex) {
        // A comparison with NaN is false, which skips it.
        self.low = std::array::from_fn(|axis| if low[axis] < self.low[axis] { low[axis] } else { self.low[axis] });
        self.high = std::array::from_fn(|axis| if high[axis] > self.high[axis] { high[axis] } else { self.high[axis] });
    }
}

impl Visitor for ShapeSurvey {
    fn geometry(&mut self, code: Option<u32>) {
        self.codes.insert(code);
    }

    fn vertex(&mut self, vertex: Vertex) {
        self.widen(vertex, vertex);
    }

    fn arc(&mut self, points: [[f64; 2]; 3]) {
        arc::extremes(points).for_each(|[x, y]| self.vertex([x, y, f64::NAN, f64::NAN]));
    }
}
