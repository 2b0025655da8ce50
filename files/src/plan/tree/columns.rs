//! Finds the columns that `partition_by` names, and refuses those that cannot leave the files.

use anyhow::{Context, Result, bail, ensure};
use arrow_schema::DataType;

use crate::axes::{Axes, AxisValues};
use crate::base::columns::{position, unknown};
use crate::base::plain;
use crate::metadata::covering;
use crate::paths::{Partition, check_column_name};
use crate::read::Table;

/// The partition columns, from the outermost on. `origins` has the columns of the table that the output copies.
pub fn partition_columns(table: &Table, axes: &Axes, origins: &[Option<usize>]) -> Result<Vec<usize>> {
    let mut columns = Vec::new();
    for name in table.job.partition_by() {
        let column = position(table.schema.fields(), name)?.ok_or_else(|| unknown(&table.schema, name));
        let column = column.context("`partition_by`")?;
        ensure!(!columns.contains(&column), "`partition_by` names {name:?} twice");
        check(table, axes, column, origins).with_context(|| format!("cannot partition by {name:?}"))?;
        columns.push(column);
    }
    ensure!(
        columns.is_empty() || columns.len() < origins.len(),
        "`partition_by` names every column, so none would be left for the files; leave one out"
    );
    Ok(columns)
}

fn check(table: &Table, axes: &Axes, column: usize, origins: &[Option<usize>]) -> Result<()> {
    let (field, name) = (table.schema.field(column), table.schema.field(column).name());
    if let Some(output) = &table.job.output
        && Partition::find(&output.partitions, name).is_some()
    {
        bail!("the path of {} gives that column a value already", output.name);
    }
    ensure!(origins.contains(&Some(column)), "the column holds the keys of an earlier run, which are not kept");
    let is_shape = axes.all.iter().any(|axis| axis.column == column && matches!(axis.values, AxisValues::Centre(_)));
    ensure!(!is_shape && covering::paths(&table.schema, name).is_none(), "the column holds geometry");
    let data_type = plain::of_type(field.data_type());
    ensure!(
        can_be_spelled(&data_type),
        "the column has the type {data_type}, and the name of a folder can only hold text, a number, a boolean, a \
         date or a time"
    );
    check_column_name(name)
}

fn can_be_spelled(data_type: &DataType) -> bool {
    use DataType::*;
    let is_time = matches!(data_type, Date32 | Date64 | Timestamp(..) | Time32(_) | Time64(_));
    is_time || data_type.is_numeric() || data_type.is_string() || matches!(data_type, Boolean | Null)
}
