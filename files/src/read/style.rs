//! How the inputs are stored, which the output follows where it can. None of it says anything about the rows.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use arrow_schema::SchemaRef;
use parquet::file::metadata::ParquetMetaData;

use super::ipc::IpcFile;
use crate::metadata::Entries;
use crate::paths::Input;

/// How one input is stored.
pub enum Model {
    /// As text.
    Text {
        /// The byte between fields.
        delimiter: u8,
        /// Whether the extension is that of TSV.
        is_tsv: bool,
    },
    /// As Parquet.
    Parquet {
        /// The footer, cut down to its first row group.
        footer: Arc<ParquetMetaData>,
        /// The columns, as Arrow has them.
        schema: SchemaRef,
    },
    /// As Arrow IPC.
    Ipc(IpcFile),
}

/// Orders inputs by their rows, and then by their paths.
type Weight = (Option<u64>, Reverse<Option<PathBuf>>);

/// How all inputs are stored.
#[derive(Default)]
pub struct Style {
    largest: Option<(Weight, Model)>,
    /// The keys in Parquet footers that have no value, for which Arrow's metadata has no place.
    pub bare_keys: BTreeSet<String>,
    /// The metadata in the footers of Arrow files, apart from the schema's.
    pub ipc_footer: Entries,
}

impl Style {
    /// Takes in an input of `rows` rows.
    pub fn add(&mut self, model: Model, rows: Option<u64>, input: &Input) {
        match &model {
            Model::Text { .. } => {}
            Model::Parquet { footer, .. } => {
                let pairs = footer.file_metadata().key_value_metadata().into_iter().flatten();
                self.bare_keys.extend(pairs.filter(|pair| pair.value.is_none()).map(|pair| pair.key.clone()));
            }
            Model::Ipc(file) => file.footer_metadata.iter().for_each(|(key, value)| self.ipc_footer.add(key, value)),
        }
        let weight = (rows, Reverse(input.location.path().map(Into::into)));
        if self.largest.as_ref().is_none_or(|(largest, _)| weight > *largest) {
            self.largest = Some((weight, model));
        }
    }

    /// The input with the most rows, whose codecs, encodings or delimiter the output takes over.
    pub fn model(&self) -> &Model {
        &self.largest.as_ref().expect("a table has an input").1
    }
}
