//! The saved form of a [`Grid`]: format 1, for good.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::text::{parse_mark, parse_type, print_mark};
use crate::grid::axis::Map;
use crate::grid::convert::Mark;
use crate::grid::rank::Ranks;
use crate::grid::same_scale;
use crate::saved::{self, damaged};
use crate::{Axis, Curve, Error, Grid, GridFit, Scale, ValueType};

/// The format of grids that this release writes, and the latest that it reads.
const FORMAT: u64 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedGrid {
    format: u64,
    curve: String,
    bits: u32,
    axes: Vec<SavedAxis>,
    checksum: String,
    /// The file engine notes here where it put the keys. That is no part of the grid.
    #[serde(default, rename = "key_column", skip_serializing)]
    _key_column: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedAxis {
    #[serde(default)]
    name: Option<String>,
    #[serde(rename = "type")]
    value_type: String,
    scale: String,
    /// The two bounds, or the knots.
    values: Vec<String>,
    /// The cell of each knot.
    cells: Vec<String>,
}

impl Grid {
    /// Saves the grid as one line of JSON. Every later release reads it back to a grid with the same cells and keys.
    ///
    /// ```
    /// use hcurve::{Column, Grid, GridOptions};
    ///
    /// let grid = Grid::fit(&[Column::new(&[9.5, 12.0])], &GridOptions::new(1))?;
    /// assert_eq!(Grid::from_json(&grid.to_json())?, grid);
    /// # Ok::<(), hcurve::Error>(())
    /// ```
    pub fn to_json(&self) -> String {
        saved::print(self)
    }

    /// Reads a grid that [`to_json`](Self::to_json) has saved.
    ///
    /// # Errors
    /// Returns [`Error::NewerFormat`] if the text is in the format of a later release.
    ///
    /// Returns [`Error::DamagedGrid`] if the text was cut short or edited. Only the layout of the JSON and the names of
    /// the axes may be changed.
    pub fn from_json(json: &str) -> Result<Self, Error> {
        // Fits number their formats apart, so one could pass for the grid of a later release.
        let explain = |error| GridFit::from_json(json).map_or(error, |_| damaged("it is an unfinished fit"));
        saved::parse::<SavedGrid>(json, FORMAT).map_err(explain)?.restore()
    }
}

impl Serialize for Grid {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (curve, bits) = (self.curve.kind().to_string(), self.curve.bits());
        let axes = self.axes.iter().map(SavedAxis::new).collect();
        let saved = SavedGrid { format: FORMAT, curve, bits, axes, checksum: String::new(), _key_column: None };
        SavedGrid { checksum: saved.checksum(), ..saved }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Grid {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        SavedGrid::deserialize(deserializer)?.restore().map_err(serde::de::Error::custom)
    }
}

impl SavedGrid {
    /// Over each field that bears on keys.
    fn checksum(&self) -> String {
        let bits = self.bits.to_string();
        let axes = self
            .axes
            .iter()
            .flat_map(|axis| [&axis.value_type, &axis.scale].into_iter().chain(&axis.values).chain(&axis.cells));
        saved::checksum([&self.curve, &bits].into_iter().chain(axes))
    }

    fn restore(self) -> Result<Grid, Error> {
        saved::check_format(self.format, FORMAT)?;
        let curve =
            self.curve.parse().and_then(|kind| Curve::new(kind, self.axes.len(), self.bits)).map_err(damaged)?;
        let axes: Vec<_> = self.axes.iter().map(|axis| axis.restore(self.bits)).collect::<Result<_, _>>()?;
        if self.checksum != self.checksum() {
            return Err(damaged("its checksum does not match its contents"));
        }
        Ok(Grid { has_floor: !same_scale::holds(&axes), ..Grid::new(curve, axes) })
    }
}

impl SavedAxis {
    fn new(axis: &Axis) -> Self {
        let (marks, cells): (&[Mark], &[u64]) = match &axis.map {
            Map::Identity => (&[], &[]),
            Map::Floats(_) | Map::Ticks(_) => (&axis.ends, &[]),
            Map::Ranks(ranks) => (&ranks.knots, &ranks.cells),
        };
        Self {
            name: axis.name.clone(),
            value_type: axis.value_type.to_string(),
            scale: axis.scale().to_string(),
            values: marks.iter().map(|mark| print_mark(axis.value_type, mark)).collect(),
            cells: cells.iter().map(u64::to_string).collect(),
        }
    }

    fn restore(&self, bits: u32) -> Result<Axis, Error> {
        let (value_type, scale) = (parse_type(&self.value_type)?, self.scale.parse().map_err(damaged)?);
        let marks = self.values.iter().map(|text| parse_mark(value_type, text)).collect::<Result<Vec<_>, _>>()?;
        let cells = saved::parse_cells(&self.cells, bits).ok_or_else(|| damaged("a knot's cell is out of range"))?;
        let suits = value_type == value_type.for_axis()
            && match scale {
                Scale::None => {
                    matches!(value_type, ValueType::Integer | ValueType::Timestamp(_) | ValueType::Duration(_))
                }
                Scale::Linear => value_type != ValueType::Text,
                Scale::Rank => true,
            };
        if !suits {
            return Err(damaged(format!("an axis of type {value_type} cannot have the scale {scale}")));
        } else if !marks.iter().all(|mark| value_type.is_finite(mark)) {
            return Err(damaged("an axis has an infinite value"));
        }
        let axis = match (scale, marks.as_slice(), cells.len()) {
            (Scale::None, [], 0) => Axis::unscaled(value_type, bits),
            (Scale::Linear, [lo, hi], 0) if lo <= hi => Axis::linear(value_type, bits, [lo.clone(), hi.clone()]),
            (Scale::Rank, knots, count @ 1..)
                if knots.len() == count && knots.is_sorted_by(|a, b| a < b) && cells.is_sorted() =>
            {
                Axis::ranked(value_type, bits, Ranks::new(value_type, marks, cells))
            }
            _ => {
                return Err(damaged(format!(
                    "an axis with the scale {scale} has values or cells missing, extra or out of order"
                )));
            }
        };
        Ok(Axis { name: self.name.clone(), ..axis })
    }
}
