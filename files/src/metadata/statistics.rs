//! What the statistics in a Parquet footer say of the values of one leaf.

use std::cmp::{max_by, min_by};

use anyhow::Result;
use arrow_schema::Field;
use hcurve::{Column, Value};
use parquet::arrow::arrow_reader::statistics::StatisticsConverter;
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData};

use crate::base::order::compare;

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
    /// That of a chunk whose statistics have no bounds.
    pub fn without_bounds(chunk: &ColumnChunkMetaData) -> Self {
        let nulls = chunk.statistics().and_then(|statistics| statistics.null_count_opt()).unwrap_or(0);
        if nulls == chunk.num_values() as u64 { Self::Null } else { Self::Unknown }
    }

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

/// The range of a `leaf` in each row group, in values of the type of `field`.
pub fn ranges(footer: &ParquetMetaData, leaf: usize, field: &Field) -> Result<Vec<AxisRange>> {
    let groups = footer.row_groups();
    let converter = StatisticsConverter::from_column_index(leaf, field, footer.file_metadata().schema_descr())?;
    let (lows, highs) = (converter.row_group_mins(groups)?, converter.row_group_maxes(groups)?);
    let (lows, highs) = (Column::from_arrow(&lows)?, Column::from_arrow(&highs)?);
    let range = |group: usize| match lows.value(group).zip(highs.value(group)) {
        Some(ends) => AxisRange::Between(ends.into()),
        None => AxisRange::without_bounds(groups[group].column(leaf)),
    };
    Ok((0..groups.len()).map(range).collect())
}
