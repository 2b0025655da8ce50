//! Encodes row groups as CSV, Parquet or Arrow, as the plan declares them.

mod csv;
mod ipc;
mod parquet;
mod writer;

use anyhow::Result;

pub use self::writer::Writer;
use crate::base::format::Format;
use crate::destination::Target;
use crate::order::Group;

/// Writes `groups`, whose types are [plain](crate::base::plain), and gives the output its name.
pub fn write(writer: &Writer, mut target: Target, groups: impl Iterator<Item = Result<Group>>) -> Result<()> {
    let format = writer.table.job.output.as_ref().and_then(|output| output.format);
    if format == Some(Format::Parquet) {
        parquet::write(writer, &mut target, groups)?;
    } else {
        let mut file = target.next_file(None)?;
        match format {
            Some(format @ (Format::IpcFile | Format::IpcStream)) => ipc::write(writer, &mut file, format, groups)?,
            _ => csv::write(writer, &mut file, format, groups)?,
        }
        target.close_file(file)?;
    }
    target.finish()
}
