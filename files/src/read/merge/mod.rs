//! One schema for all inputs. It is worked out from all of them at once, so their order changes only that of the columns.

mod columns;
mod coverings;
mod gather;
mod int96;
mod partitions;
mod target;
mod text;
mod types;
mod wider;

pub use self::columns::MergedColumns;
pub use self::gather::Gathered;
pub use self::target::Outgrown;

use anyhow::Result;

use crate::job::{Job, TableSchema};

/// The columns of the job's table. This settles the types of INT96 times, and of text beside typed inputs.
pub fn columns(gathered: &mut Gathered, job: &Job) -> Result<MergedColumns> {
    let is_mixed = text::settle(gathered, job)?;
    int96::settle(gathered)?;
    let merged = || MergedColumns::of(gathered, is_mixed, job);
    match &job.schema {
        TableSchema::Merged => merged(),
        TableSchema::Like(_) => target::like(gathered.declarations[0].schema.fields(), merged()?),
        TableSchema::Logged(schema) => target::logged(schema.fields(), gathered),
    }
}
