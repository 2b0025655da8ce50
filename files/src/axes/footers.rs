//! What the statistics of a file's row groups tell a reader about the axes, and what they fail to.

use anyhow::Result;
use arrow_schema::{DataType, Field, Schema};
use hcurve::{Column, Grid, Value, ValueType};
use parquet::basic::{ColumnOrder, SortOrder};
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData};

use super::axis::{Axes, Axis, AxisValues};
use crate::base::plain;
pub use crate::metadata::statistics::AxisRange;
use crate::metadata::{covering, statistics};
use crate::read::{Place, Table};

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
                        let ends = Column::from_arrow(value)?.value(0).map(|value| [value.clone(), value]);
                        Ok(vec![ends.map_or(AxisRange::Null, AxisRange::Between); groups])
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
                let is_text = |range: &AxisRange| matches!(range, AxisRange::Between([Value::Text(_), _]));
                let ranges = ranges.and_then(|ranges| match grid.axes()[index].value_type() {
                    own if own == ValueType::Text || !ranges.iter().any(is_text) => Ok(ranges),
                    _ => Err(format!(
                        "{:?} is stored as text, so its minima and maxima do not bound its values",
                        axis.name()
                    )),
                });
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
        let file = self.footer.file_metadata();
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
        let ranges = statistics::ranges(self.footer, leaf, field);
        ranges.map_err(|error| format!("the statistics of {name:?} are unreadable: {error}"))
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
        return AxisRange::without_bounds(chunk);
    };
    let [low, high] = [[bounds.get_xmin(), bounds.get_xmax()], [bounds.get_ymin(), bounds.get_ymax()]][index];
    // A box that wraps round the antimeridian counts as the whole axis.
    AxisRange::Between(if low <= high { [low, high] } else { [f64::NEG_INFINITY, f64::INFINITY] }.map(Value::Float))
}
