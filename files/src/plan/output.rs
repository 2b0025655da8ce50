//! Plans what an output declares: its columns, their categories, and its metadata.

use anyhow::{Context, Result, ensure};
use arrow_schema::{DataType, Field, Schema};

use super::dictionary::{Dictionaries, has_dictionary};
use super::likeness::{self, ArrowEntry};
use super::parquet::{ParquetPlan, check_annotations, storable};
use crate::base::plain;
use crate::base::session::note;
use crate::metadata;
use crate::paths::MOST_PARTS;
use crate::read::{Table, path_types};

/// What an output declares.
pub struct OutputPlan {
    /// The columns, with metadata that is true of them. What only the rows tell, such as the grid, is added later.
    pub schema: Schema,
    /// For each column, the column of the table that it is a copy of.
    pub origins: Vec<Option<usize>>,
    /// The key column, if this job computes it.
    pub key: Option<usize>,
    /// The categories of dictionary columns.
    pub dictionaries: Dictionaries,
    /// The annotations of Parquet output.
    pub parquet: ParquetPlan,
}

impl OutputPlan {
    /// Refuses what the output cannot hold: some types of columns, and too many files.
    pub fn check(table: &Table, schema: &Schema) -> Result<()> {
        let Some(output) = table.job.output.as_ref().filter(|output| !output.is_text()) else { return Ok(()) };
        if let Some((rows, file_rows)) = table.rows().zip(table.job.file_rows()) {
            // A file of tiles may be a quarter over its size.
            let fits = rows as f64 <= 1.25 * file_rows as f64 * MOST_PARTS as f64;
            ensure!(fits, "{} would have more than {MOST_PARTS} files; raise `file_rows`", output.name);
        }
        if output.is_parquet() {
            table.declarations.iter().try_for_each(check_annotations)?;
            return storable(schema).map(drop).with_context(|| table.name().to_owned());
        }
        let is_view = |field: &Field| matches!(field.data_type(), DataType::ListView(_) | DataType::LargeListView(_));
        for column in schema.fields() {
            let (name, fails) =
                (column.name(), plain::any_field(column, &|field| is_view(field) && has_dictionary(field)));
            ensure!(!fails, "column {name:?} holds list views of dictionaries, which cannot be written to Arrow IPC");
        }
        Ok(())
    }

    /// For the columns of `schema`, which has the table's metadata. This reads any dictionaries.
    pub fn new(table: &Table, schema: Schema, origins: Vec<Option<usize>>, key: Option<usize>) -> Result<Self> {
        let Some(output) = table.job.output.as_ref().filter(|output| !output.is_text()) else {
            let (dictionaries, parquet) = Default::default();
            return Ok(Self { schema, origins, key, dictionaries, parquet });
        };
        if !table.disputed.is_empty() {
            note(format!("left out the metadata {:?}, which would not be true of all rows", table.disputed));
        }
        let most_bytes = if output.is_parquet() { table.job.budget.category_bytes() } else { usize::MAX };
        let dictionaries = Dictionaries::collect(table, &schema, &origins, most_bytes)?;
        let schema = dictionaries.declare(&schema, output.is_parquet());
        let mut metadata = metadata::rewrite(&schema, &origins, table.schema.fields().len());
        let arrow_entry = match table.job.keeps_columns() {
            true => likeness::repeat(table, &schema, &mut metadata)?,
            false => {
                path_types::record(&table.schema, table.job.partition_by(), &origins, &mut metadata)?;
                ArrowEntry::Own
            }
        };
        let (mut schema, mut parquet) = ((*schema).clone().with_metadata(metadata), ParquetPlan::default());
        if output.is_parquet() {
            schema = (*storable(&schema)?).clone();
            parquet = ParquetPlan::new(table, &mut schema, &origins, arrow_entry);
        }
        Ok(Self { schema, origins, key, dictionaries, parquet })
    }
}
