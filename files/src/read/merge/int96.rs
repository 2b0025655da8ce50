//! Chooses the unit of each column of INT96 times, over all inputs.
//!
//! INT96 holds nanoseconds for any year, and Arrow holds them only from 1677 to 2262. So a column is read as
//! nanoseconds if all its times fit, and otherwise as microseconds. Where no time has a digit to lose, it is
//! microseconds too if Spark wrote some of them, since Spark cannot read nanoseconds back, or if another input has a
//! coarser unit.
//!
//! Spark's INT96 times are instants, though the type has no zone. Beside times that have one, they get the zone UTC.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::{Context, Result};
use arrow_array::ArrayRef;
use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_schema::{DataType, Field, Schema, SchemaRef, TimeUnit};
use parquet::basic::Type as Physical;

use super::gather::Gathered;
use crate::base::budget::Budget;
use crate::base::session::risk;
use crate::base::{leaves, plain};
use crate::metadata::{Declaration, spark};
use crate::read::source::Source;

/// A leaf of timestamps in one declaration.
struct Times {
    declaration: usize,
    column: usize,
    /// Its index among the leaves of the declaration, and among those of its column.
    leaf: usize,
    within_column: usize,
    unit: TimeUnit,
    is_int96: bool,
    is_by_spark: bool,
    zone: Option<Arc<str>>,
    /// Whether Spark takes its times for instants.
    is_instant: bool,
}

/// What the values of a leaf ask of its unit.
#[derive(Default)]
struct Needs {
    /// Some time lies outside the years that nanoseconds hold.
    range: bool,
    /// Some time has digits past the microsecond.
    digits: bool,
}

/// Gives each leaf that some input stores as INT96 one unit in all declarations, and has INT96 read in that unit.
pub fn settle(gathered: &mut Gathered) -> Result<()> {
    let mut read_as: Vec<SchemaRef> = gathered.declarations.iter().map(|own| own.schema.clone()).collect();
    for all in timestamps(&gathered.declarations).into_values() {
        // A writer that stored another unit in its Arrow schema has settled the matter.
        let is_open = all.iter().any(|times| times.is_int96 && times.unit == TimeUnit::Nanosecond);
        let chosen = is_open.then(|| choose(&all, gathered)).transpose()?;
        let has_zone = all.iter().any(|times| times.zone.is_some());
        for times in &all {
            let unit = chosen.unwrap_or(times.unit);
            let zone = times.zone.clone().or((has_zone && times.is_instant).then(|| "UTC".into()));
            if (unit, &zone) != (times.unit, &times.zone) {
                let (declared, read) =
                    (&mut gathered.declarations[times.declaration].schema, &mut read_as[times.declaration]);
                *declared = with_type(declared, times.leaf, unit, &zone);
                *read = with_type(read, times.leaf, if times.is_int96 { unit } else { times.unit }, &zone);
            }
        }
    }
    for source in &mut gathered.sources {
        source.schema = read_as[source.declaration].clone();
    }
    Ok(())
}

/// The leaves of timestamps, by their paths.
fn timestamps(declarations: &[Declaration]) -> BTreeMap<String, Vec<Times>> {
    let mut by_path: BTreeMap<String, Vec<Times>> = BTreeMap::new();
    for (declaration, Declaration { schema, parquet, .. }) in declarations.iter().enumerate() {
        let all = leaves::of(schema.fields());
        for (leaf, found) in all.iter().enumerate() {
            let DataType::Timestamp(unit, zone) = found.field.data_type().clone() else { continue };
            let stored = parquet.as_ref().and_then(|parquet| parquet.columns().get(leaf));
            let is_int96 = stored.is_some_and(|stored| stored.physical_type() == Physical::INT96);
            let (column, is_by_spark) = (found.column, is_int96 && spark::is_writer(schema.metadata()));
            let within_column = leaf - all.partition_point(|other| other.column < column);
            // An earlier output has Spark's INT96 times as 64-bit ones, and only Spark's schema tells what they are.
            let is_instant = is_by_spark || spark::has_only_instants(schema.metadata(), schema.field(column).name());
            let times =
                Times { declaration, column, leaf, within_column, unit, is_int96, is_by_spark, zone, is_instant };
            by_path.entry(found.path.clone()).or_default().push(times);
        }
    }
    by_path
}

fn choose(all: &[Times], gathered: &Gathered) -> Result<TimeUnit> {
    // Spark has nothing finer, so its files need not be read.
    let is_coarse = |times: &Times| times.is_by_spark || times.unit != TimeUnit::Nanosecond;
    if all.iter().all(is_coarse) {
        return Ok(TimeUnit::Microsecond);
    }
    let mut needs = Needs::default();
    for times in all {
        for source in gathered.sources_of(times.declaration) {
            look_at(source, times, &mut needs).context(source.name.clone())?;
        }
    }
    if needs.range && needs.digits {
        let name = gathered.declarations[all[0].declaration].schema.field(all[0].column).name();
        risk(format!(
            "column {name:?} has both nanoseconds and times outside the years 1677 to 2262, and no type holds both, so \
             some times would lose their last three digits; set the far times to null"
        ))?;
    }
    let is_micro = needs.range || (!needs.digits && all.iter().any(is_coarse));
    Ok(if is_micro { TimeUnit::Microsecond } else { TimeUnit::Nanosecond })
}

fn look_at(source: &Source, times: &Times, needs: &mut Needs) -> Result<()> {
    let ticks = |unit: TimeUnit| -> Result<_> {
        let types = plain::schema(&with_type(&source.schema, times.leaf, unit, &times.zone));
        let chunks = source.scan(types, vec![times.column], Budget::SMALL)?;
        let leaf = |column: &ArrayRef| plain::cast(&leaves::values(column)[times.within_column], &DataType::Int64);
        Ok(chunks.map(move |chunk| leaf(&chunk?.columns[0])))
    };
    let coarse = if times.is_int96 { TimeUnit::Microsecond } else { times.unit };
    let most = i64::MAX as u64 / plain::nanos_a_tick(&coarse) as u64;
    // Nanoseconds that wrapped round are still known modulo 2^64, which tells their last digits.
    let mut fine = (times.is_int96 && !times.is_by_spark).then(|| ticks(TimeUnit::Nanosecond)).transpose()?;
    for values in ticks(coarse)? {
        let values = values?;
        let values = values.as_primitive::<Int64Type>();
        if coarse == TimeUnit::Nanosecond {
            needs.digits |= values.iter().flatten().any(|nanos| nanos % 1000 != 0);
            continue;
        }
        needs.range |= values.iter().flatten().any(|ticks| ticks.unsigned_abs() >= most);
        if let Some(nanos) = fine.as_mut().and_then(Iterator::next).transpose()? {
            let mut pairs = values.iter().flatten().zip(nanos.as_primitive::<Int64Type>().iter().flatten());
            needs.digits |= pairs.any(|(micros, nanos)| micros.wrapping_mul(1000) != nanos);
        }
    }
    Ok(())
}

/// The schema with a new unit and zone for a leaf of timestamps.
fn with_type(schema: &Schema, leaf: usize, unit: TimeUnit, zone: &Option<Arc<str>>) -> SchemaRef {
    let new = DataType::Timestamp(unit, zone.clone());
    let change = |index, field: Field| if index == leaf { field.with_data_type(new.clone()) } else { field };
    Arc::new(Schema::new_with_metadata(leaves::map(schema.fields(), change), schema.metadata().clone()))
}
