//! From a table to the row groups of its output, for each order.

use std::sync::Arc;

use anyhow::Result;
use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::{DataType, Field, Schema};

use crate::base::parallel;
use crate::key::{Keyer, TileSample};
use crate::order::{Forest, Group, capacity, cut_tiles, groups, partitions, sort};
use crate::plan::Plan;
use crate::read::{Chunk, Table};

/// Row groups that are made as the writer asks for them.
pub type Groups<'a> = Box<dyn Iterator<Item = Result<Group>> + 'a>;

/// The rows that `task` makes of each chunk, in the order that they have. `stage` names the work in reports of progress.
pub fn as_read<'a>(
    table: &'a Table,
    stage: &'static str,
    task: impl Fn(Chunk) -> Result<RecordBatch> + Send + Sync + 'static,
) -> Result<Groups<'a>> {
    let (chunks, job) = (table.scan(&table.all_columns(), stage)?, &table.job);
    let pieces = parallel::map(chunks, job.budget.in_flight_bytes(), Chunk::weight, task).map(piece);
    // Text has no groups, so it gets each batch as it comes.
    Ok(if job.writes_text() {
        Box::new(pieces)
    } else {
        Box::new(groups::of(pieces, job, job.options.group_rows(), None)?)
    })
}

/// The rows in key order, within each partition if there are any.
pub fn along_curve<'a>(plan @ Plan { table, tree, .. }: &'a Plan, keyer: &Arc<Keyer>) -> Result<Groups<'a>> {
    let (job, shared) = (&table.job, keyer.clone());
    let pieces: Groups = match tree.clone() {
        None => {
            let sorted = sort(table, table.rows(), keyer.schema.clone(), keyer.key, move |chunk| shared.apply(chunk));
            Box::new(sorted?.map(piece))
        }
        Some(tree) => {
            let (rows, key_type) = (tree.rows.iter().sum::<usize>() as u64, keyer.schema.field(keyer.key).data_type());
            let sorted = by_rank(plan, shared, rows, partitions::rank_type(key_type), |_, keys, numbers| {
                partitions::ranks(&numbers.expect("each row of a tree has a partition"), keys)
            });
            Box::new(parallel::flatten(sorted?.map(|batch| batch.map(partitions::split))))
        }
    };
    if job.writes_text() {
        return Ok(pieces);
    }
    // The size of a group is known only now that the sort has read all rows.
    let groups = groups::of(pieces, job, job.group_rows(keyer.rows()), Some(keyer))?;
    Ok(Box::new(groups::in_files(groups, job.file_rows().unwrap_or(usize::MAX))))
}

/// The rows in tiles. Each partition gets tiles of its own, which are fitted to its item of `samples`.
pub fn in_tiles<'a>(plan: &'a Plan, keyer: &Arc<Keyer>, samples: Vec<TileSample>) -> Result<Groups<'a>> {
    let (job, rows) = (&plan.table.job, samples.iter().map(|sample| sample.whole.rows()).sum());
    let forest = Arc::new(Forest::fit(&keyer.grid, samples, job.group_rows(rows))?);
    let shared = forest.clone();
    let sorted = by_rank(plan, keyer.clone(), rows, DataType::Int64, move |axes, keys, numbers| {
        shared.ranks(axes, keys, numbers)
    })?;
    let tiles = cut_tiles(sorted, forest.quotas(job.file_rows()), keyer.clone(), job);
    Ok(Box::new(groups::in_files(tiles, job.file_rows().map_or(usize::MAX, capacity))))
}

/// The keyed rows, sorted by one more column at their end. `ranks` makes it from the axes of some rows, their keys, and
/// their partitions if there are any.
fn by_rank(
    Plan { table, tree, .. }: &Plan,
    keyer: Arc<Keyer>,
    rows: u64,
    rank_type: DataType,
    ranks: impl Fn(&[ArrayRef], &ArrayRef, Option<Vec<u32>>) -> Result<ArrayRef> + Send + Sync + 'static,
) -> Result<impl Iterator<Item = Result<RecordBatch>>> {
    let (rank, tree) = (Field::new("rank", rank_type, true).into(), tree.clone());
    let schema = Arc::new(Schema::new([keyer.schema.fields(), &[rank][..]].concat()));
    sort(table, Some(rows), schema.clone(), keyer.schema.fields().len(), move |chunk| {
        let axes = keyer.axes.arrays(&chunk)?;
        let keyed = keyer.apply_to(&chunk, &axes)?;
        let numbers = tree.as_ref().map(|tree| tree.numbers(|column| chunk.batch.column(column).clone()));
        let ranks = ranks(&axes, keyed.column(keyer.key), numbers.transpose()?)?;
        Ok(RecordBatch::try_new(schema.clone(), [keyed.columns(), &[ranks]].concat())?)
    })
}

fn piece(batch: Result<RecordBatch>) -> Result<Group> {
    Ok(Group::new(vec![batch?]))
}
