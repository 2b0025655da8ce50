//! The plan of a job: all that is decided before its rows are keyed.
//!
//! Whatever can be refused is refused here. First comes what the options and the footers tell, and only then the passes
//! that some jobs need: over CSV, over the partition columns, and over dictionaries. Later stages
//! only read the plan.

mod advice;
mod categories;
mod covering;
mod derived;
mod dictionary;
mod keys;
mod likeness;
mod output;
mod parquet;
mod partitions;
mod tree;

use std::sync::Arc;

use anyhow::Result;

pub use self::derived::{Derived, RowColumn};
pub use self::keys::{GridSource, KeyPlan};
pub use self::likeness::ArrowEntry;
pub use self::output::OutputPlan;
pub use self::parquet::{LeafPlan, is_geometry};
pub use self::partitions::copied_columns;
pub use self::tree::{TreePlan, by_partition};
use crate::job::Job;
use crate::read::Table;

/// The plan of `encode`, `sort` or `tile`. `inspect` needs only its first two parts, and `decode` the first and last.
pub struct Plan {
    /// The inputs under their merged schema. Its job has the paths, the order and the budget.
    pub table: Table,
    /// The axes, and where their grid comes from.
    pub keys: KeyPlan,
    /// The columns of the rows on their way to the output, with those that are computed.
    pub derived: Derived,
    /// The partitions of the output, if it has any.
    pub tree: Option<Arc<TreePlan>>,
    /// What the output declares.
    pub output: OutputPlan,
}

impl Plan {
    /// Plans a job that writes rows with new keys.
    pub fn new(job: Job) -> Result<Self> {
        let mut table = Table::open(job)?;
        let mut keys = KeyPlan::new(&table)?;
        let mut derived = Derived::new(&table, &keys)?;
        let partition_columns = tree::partition_columns(&table, &keys.axes, &derived.origins())?;
        OutputPlan::check(&table, &derived.schema(&table)?)?;

        advice::on_threads(&table);
        keys.settle_types(&mut table)?;
        let tree = TreePlan::new(&table, partition_columns)?.map(Arc::new);
        if let Some(tree) = &tree {
            derived.columns.retain(|column| !matches!(column, RowColumn::Copied(own) if tree.columns.contains(own)));
        }
        let output = OutputPlan::new(&table, derived.schema(&table)?, derived.origins(), derived.written_key())?;
        Ok(Self { table, keys, derived, tree, output })
    }
}
