//! What the statistics of a file's row groups tell a reader about the axes, and what they fail to.

use std::cmp::{max_by, min_by};

use anyhow::Result;
use arrow_schema::{DataType, Field, Schema};
use hcurve::{Column, Grid, Value, ValueType};
use parquet::arrow::arrow_reader::statistics::StatisticsConverter;
use parquet::basic::{ColumnOrder, SortOrder};
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData};

use super::axis::{Axes, Axis, AxisValues};
use crate::base::order::compare;
use crate::base::plain;
use crate::metadata::covering;
use crate::read::{Place, Table};

/// What a reader knows of one axis in one row group.
#[derive(Clone)]
pub enum AxisRange {
    /// The least and the greatest value, or bounds on them.
    Between([Value; 2]),
    /// There is no value, so any filter on the axis skips the group.
    Null,
    /// The statistics say nothing, so a reader cannot skip the group.
    Unknown,
}

impl AxisRange {
    /// What a reader would know of two groups as one.
    pub fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Between([low, high]), Self::Between([other_low, other_high])) => {
                Self::Between([min_by(low, other_low, compare), max_by(high, other_high, compare)])
            }
            (Self::Null, only) | (only, Self::Null) => only,
            _ => Self::Unknown,
        }
    }
}

/// The statistics of all row groups of a table.
pub struct GroupStatistics {
    /// `ranges[axis][group]`.
    pub ranges: Vec<Vec<AxisRange>>,
    /// Why some are unknown, as sentences.
    pub missing: Vec<String>,
}

/// The ranges of one file's groups on one axis, or why a reader has none.
type AxisRanges = Result<Vec<AxisRange>, String>;

impl GroupStatistics {
    /// Reads the footer of each file of a table that has groups.
    pub fn read(table: &Table, axes: &Axes, grid: &Grid) -> Result<Self> {
        let mut stated = Self { ranges: vec![Vec::new(); axes.all.len()], missing: Vec::new() };
        for (source, places) in table.sources() {
            let (footer, groups) = (source.footer()?, source.group_rows.as_ref().map_or(0, Vec::len));
            for (index, axis) in axes.all.iter().enumerate() {
                let ranges = match (&places[axis.column], &footer) {
                    (Place::Missing, _) => Ok(vec![AxisRange::Null; groups]),
                    (Place::Constant(value), _) => {
                        let value = Column::from_arrow(value)?.value(0);
                        Ok(vec![
                            value.map_or(AxisRange::Null, |value| AxisRange::Between([value.clone(), value]));
                            groups
                        ])
                    }
                    (_, Some(footer)) => {
                        FileFooter { footer, schema: &source.schema, table: &table.schema }.ranges(axis)
                    }
                    (_, None) => {
                        Err("an Arrow file has no statistics by which to skip rows; pass `row_group_size` to see \
                             what row groups with statistics would give"
                            .into())
                    }
                };
                let ranges = ranges.and_then(|ranges| check_type(ranges, axis, grid.axes()[index].value_type()));
                let lack = match &ranges {
                    Ok(ranges) if ranges.iter().all(|range| !matches!(range, AxisRange::Unknown)) => None,
                    Ok(_) => Some(format!("some row groups have no minimum and maximum for {:?}", axis.name())),
                    Err(reason) => Some(reason.clone()),
                };
                stated.missing.extend(lack.filter(|lack| !stated.missing.contains(lack)));
                stated.ranges[index].extend(ranges.unwrap_or_else(|_| vec![AxisRange::Unknown; groups]));
            }
        }
        Ok(stated)
    }
}

/// Refuses the ranges of an axis of numbers or times that is stored as text, since text sorts in another order.
fn check_type(ranges: Vec<AxisRange>, axis: &Axis, value_type: ValueType) -> AxisRanges {
    match value_type != ValueType::Text
        && ranges.iter().any(|range| matches!(range, AxisRange::Between([Value::Text(_), _])))
    {
        true => Err(format!("{:?} is stored as text, so its minima and maxima do not bound its values", axis.name())),
        false => Ok(ranges),
    }
}

/// One Parquet file.
pub struct FileFooter<'a> {
    /// Its footer.
    pub footer: &'a ParquetMetaData,
    /// Its own columns.
    pub schema: &'a Schema,
    /// The schema with the metadata that holds for all files.
    pub table: &'a Schema,
}

impl FileFooter<'_> {
    /// The range of each row group on one axis.
    pub fn ranges(&self, axis: &Axis) -> AxisRanges {
        match axis.values {
            AxisValues::Centre(index) => self.of_shapes(&axis.path[0], index),
            _ => self.of_column(&axis.path),
        }
    }

    /// The ranges of the x (0) or y (1) of a geometry column. They bound whole shapes, not only their centres.
    ///
    /// A footer can state them through a GeoParquet covering, GeoArrow's coordinate fields or Parquet's geospatial
    /// statistics. This takes the first kind that the file has, although not every reader uses every kind.
    fn of_shapes(&self, column: &str, index: usize) -> AxisRanges {
        let coordinate = ["x", "y"][index];
        if let Some(sides) = covering::paths(self.table, column) {
            let (low, high) = (&sides[index], &sides[2 + index]);
            let pairs = self.of_column(low)?.into_iter().zip(self.of_column(high)?);
            return Ok(Vec::from_iter(pairs.map(|pair| match pair {
                (AxisRange::Between([low, _]), AxisRange::Between([_, high])) => AxisRange::Between([low, high]),
                (AxisRange::Null, AxisRange::Null) => AxisRange::Null,
                _ => AxisRange::Unknown,
            })));
        }
        // GeoArrow's encodings keep the coordinates in fields of their own.
        if let Some(leaf) = self.leaf(|path| path.len() > 1 && path[0] == column && path[path.len() - 1] == coordinate)
        {
            return self.of_leaf(leaf, &Field::new(coordinate, DataType::Float64, true), column);
        }
        let leaf = self.leaf(|path| path == [column]);
        match leaf.filter(|&leaf| self.chunks(leaf).any(|chunk| chunk.geo_statistics().is_some())) {
            Some(leaf) => Ok(self.chunks(leaf).map(|chunk| geospatial(chunk, index)).collect()),
            None => Err(format!(
                "{column:?} has neither a bbox covering (a column of bounding boxes) nor geospatial statistics; \
                 hcurve tile adds a covering, and so does hcurve sort with `add_bbox`"
            )),
        }
    }

    /// A column, or the struct field at a path.
    fn of_column(&self, path: &[String]) -> AxisRanges {
        let name = path.join(".");
        let field = path[1..].iter().fold(self.schema.field_with_name(&path[0]).ok(), |parent, name| {
            plain::children(parent?.data_type()).into_iter().find(|child| child.name() == name).map(AsRef::as_ref)
        });
        match self.leaf(|own| own == path).zip(field) {
            Some((leaf, field)) => self.of_leaf(leaf, field, &name),
            None => Err(format!("one of the files has no column {name:?}")),
        }
    }

    fn of_leaf(&self, leaf: usize, field: &Field, name: &str) -> AxisRanges {
        let (file, groups) = (self.footer.file_metadata(), self.footer.row_groups());
        let type_order = file.schema_descr().column(leaf).sort_order();
        match file.column_order(leaf) {
            ColumnOrder::TYPE_DEFINED_ORDER(order) if order != SortOrder::UNDEFINED => {}
            // Files from before column orders compared every type as signed.
            ColumnOrder::UNDEFINED if type_order != SortOrder::UNSIGNED && type_order != SortOrder::UNDEFINED => {}
            ColumnOrder::IEEE_754_TOTAL_ORDER => {
                return Err(format!(
                    "{name:?} has its minima and maxima in IEEE 754 total order, which most readers ignore; hcurve \
                     sort and hcurve tile write them in the order that readers accept"
                ));
            }
            _ => return Err(format!("{name:?} has no minima and maxima in an order that common readers accept")),
        }
        let unreadable = |error: &dyn std::fmt::Display| format!("the statistics of {name:?} are unreadable: {error}");
        let ends = StatisticsConverter::from_column_index(leaf, field, file.schema_descr())
            .and_then(|converter| Ok([converter.row_group_mins(groups)?, converter.row_group_maxes(groups)?]));
        let [lows, highs] = ends.map_err(|error| unreadable(&error))?;
        let [lows, highs] = [&lows, &highs].map(|ends| Column::from_arrow(ends).map_err(|error| unreadable(&error)));
        let (lows, highs) = (lows?, highs?);
        let ranges =
            self.chunks(leaf).enumerate().map(|(group, chunk)| match lows.value(group).zip(highs.value(group)) {
                Some(ends) => AxisRange::Between(ends.into()),
                None => without_bounds(chunk),
            });
        Ok(ranges.collect())
    }

    fn leaf(&self, has_path: impl Fn(&[String]) -> bool) -> Option<usize> {
        self.footer.file_metadata().schema_descr().columns().iter().position(|leaf| has_path(leaf.path().parts()))
    }

    fn chunks(&self, leaf: usize) -> impl Iterator<Item = &ColumnChunkMetaData> {
        self.footer.row_groups().iter().map(move |group| group.column(leaf))
    }
}

/// The x (0) or y (1) of Parquet's own box around a chunk of geometries.
fn geospatial(chunk: &ColumnChunkMetaData, index: usize) -> AxisRange {
    let Some(bounds) = chunk.geo_statistics().and_then(|statistics| statistics.bounding_box()) else {
        return without_bounds(chunk);
    };
    let [low, high] = [[bounds.get_xmin(), bounds.get_xmax()], [bounds.get_ymin(), bounds.get_ymax()]][index];
    // A box that wraps round the antimeridian counts as the whole axis.
    AxisRange::Between(if low <= high { [low, high] } else { [f64::NEG_INFINITY, f64::INFINITY] }.map(Value::Float))
}

fn without_bounds(chunk: &ColumnChunkMetaData) -> AxisRange {
    let nulls = chunk.statistics().and_then(|statistics| statistics.null_count_opt()).unwrap_or(0);
    if nulls == chunk.num_values() as u64 { AxisRange::Null } else { AxisRange::Unknown }
}
