//! From a table to the row groups of its output, for each order.

use std::sync::Arc;

use anyhow::Result;
use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::{DataType, Field, Schema};

use crate::base::{parallel, session};
use crate::key::{Keyer, TileSample};
use crate::order::partitions::{self, Partitioner};
use crate::order::{Cutter, Forest, Group, Sorter, TileCutter, Tiler, groups};
use crate::read::{Chunk, Table};

/// Row groups that are made as the writer asks for them.
pub type Groups<'a> = Box<dyn Iterator<Item = Result<Group>> + 'a>;

/// Even groups. Text has no groups, so it gets each batch as it comes.
pub fn evenly<'a>(batches: impl Iterator<Item = Result<RecordBatch>> + 'a, table: &'a Table) -> Groups<'a> {
    match table.job.writes_text() {
        true => Box::new(batches.map(|batch| Ok(Group::new(vec![batch?])))),
        false => Box::new(groups::of(batches, &table.job.options, table.job.options.group_rows(), None)),
    }
}

/// The rows in the order that they have.
pub fn as_read<'a>(table: &'a Table, keyer: &Arc<Keyer>) -> Result<Groups<'a>> {
    let (chunks, keyer) = (table.scan(&table.all_columns(), "encoding")?, keyer.clone());
    let limit = table.job.budget.in_flight_bytes();
    Ok(evenly(parallel::map(chunks, limit, Chunk::weight, move |chunk| keyer.apply(chunk)), table))
}

/// The rows in key order, within each partition if there are any.
pub fn along_curve<'a>(table: &'a Table, keyer: &Arc<Keyer>) -> Result<Groups<'a>> {
    let (options, key) = (&table.job.options, keyer.key);
    let file_rows = table.job.file_rows().unwrap_or(usize::MAX);
    // The size of a group is known only once the sort has read all rows. No group may be larger than a file.
    let size_and_cutter = || {
        let size = table.job.group_rows(keyer.rows());
        let room = (file_rows as f64 / size as f64 - 1.0).max(0.0);
        Cutter::new(keyer.grid.curve(), options.row_group_tolerance.min(room)).map(|cutter| (size, cutter))
    };

    let Some(tree) = &keyer.tree else {
        let (chunks, shared) = (table.scan(&table.all_columns(), "reading")?, keyer.clone());
        let batches = with_progress(sorter(table, keyer).sort(chunks, move |chunk| shared.apply(chunk))?, keyer);
        let (size, cutter) = size_and_cutter()?;
        return Ok(match table.job.writes_text() {
            true => evenly(batches, table),
            false => Box::new(groups::in_files(groups::of(batches, options, size, Some((cutter, key))), file_rows)),
        });
    };
    let partitioner = Partitioner::new(tree);
    let (shared, rank_type) = (partitioner.clone(), partitions::rank_type(keyer.schema.field(key).data_type()));
    let ranks = move |chunk: &Chunk, _: &[ArrayRef], keys: &ArrayRef| partitions::ranks(&shared.numbers(chunk)?, keys);
    let batches = by_rank(table, keyer, tree.rows.iter().sum::<usize>() as u64, rank_type, ranks)?;
    let (size, cutter) = size_and_cutter()?;
    let groups = partitions::streams(batches, partitioner.rows())
        .flat_map(move |batches| groups::of(batches, options, size, Some((cutter.clone(), key))));
    Ok(Box::new(groups::in_files(partitions::mark(groups, partitioner.rows()), file_rows)))
}

/// The rows in tiles. Each partition gets tiles of its own, which are fitted to its item of `samples`.
pub fn in_tiles<'a>(table: &'a Table, keyer: &Arc<Keyer>, samples: Vec<TileSample>) -> Result<Groups<'a>> {
    let rows = samples.iter().map(|sample| sample.whole.rows()).sum();
    let tilers = samples.into_iter().map(|sample| Tiler::fit(&keyer.grid, &sample, table.job.group_rows(rows)));
    let forest = Arc::new(Forest::new(keyer.grid.curve(), tilers.collect::<Result<_>>()?));
    let partitioner = keyer.tree.as_ref().map(Partitioner::new);

    let (shared_forest, shared_partitioner) = (forest.clone(), partitioner.clone());
    let ranks = move |chunk: &Chunk, axes: &[ArrayRef], keys: &ArrayRef| {
        let numbers = shared_partitioner.as_ref().map(|partitioner| partitioner.numbers(chunk)).transpose()?;
        shared_forest.ranks(axes, keys, numbers)
    };
    let batches = by_rank(table, keyer, rows, DataType::Int64, ranks)?;
    let (grid, file_rows) = (keyer.grid.clone(), table.job.file_rows());
    let cutter = TileCutter { grid, key: keyer.key, budget: table.job.budget, file_rows };
    let mut groups: Groups = Box::new(cutter.groups(batches, forest.quotas(file_rows)));
    if let Some(partitioner) = partitioner {
        groups = Box::new(partitions::mark(groups, partitioner.rows()));
    }
    Ok(Box::new(groups::in_files(groups, file_rows.map_or(usize::MAX, Tiler::file_capacity))))
}

/// The keyed rows, sorted by one more column at their end. `ranks` makes it from a chunk, its axes and its keys.
fn by_rank<'a>(
    table: &'a Table,
    keyer: &Arc<Keyer>,
    rows: u64,
    rank_type: DataType,
    ranks: impl Fn(&Chunk, &[ArrayRef], &ArrayRef) -> Result<ArrayRef> + Send + Sync + 'static,
) -> Result<Box<dyn Iterator<Item = Result<RecordBatch>> + 'a>> {
    let rank = Field::new("rank", rank_type, true).into();
    let schema = Arc::new(Schema::new([keyer.schema.fields(), &[rank][..]].concat()));
    let (key, rows) = (schema.fields().len() - 1, Some(rows));
    let sorter = Sorter { schema: schema.clone(), key, rows, ..sorter(table, keyer) };
    let shared = keyer.clone();
    let with_ranks = move |chunk: Chunk| {
        let axes = shared.axes.arrays(&chunk)?;
        let keyed = shared.apply_to(&chunk, &axes)?;
        let ranks = ranks(&chunk, &axes, keyed.column(shared.key))?;
        Ok(RecordBatch::try_new(schema.clone(), [keyed.columns(), &[ranks]].concat())?)
    };
    Ok(Box::new(with_progress(sorter.sort(table.scan(&table.all_columns(), "reading")?, with_ranks)?, keyer)))
}

fn sorter<'a>(table: &'a Table, keyer: &Keyer) -> Sorter<'a> {
    let job = &table.job;
    let (group_rows, budget) = (job.options.group_rows(), job.budget);
    Sorter {
        schema: keyer.schema.clone(),
        key: keyer.key,
        rows: table.rows(),
        group_rows,
        budget,
        temp_dir: &job.temp_dir,
    }
}

fn with_progress<B: Iterator<Item = Result<RecordBatch>>>(
    batches: B,
    keyer: &Keyer,
) -> impl Iterator<Item = Result<RecordBatch>> + use<B> {
    let mut progress = session::progress("writing", Some(keyer.rows()));
    batches.inspect(move |batch| progress.add(batch.as_ref().map_or(0, RecordBatch::num_rows)))
}
