//! Refuses partition values that another reader would change, and tells the user where one needs the column's type.
//!
//! The name of a folder has no type, so each reader guesses one from all the names. What is said here is tested in the
//! readers, by `cli/tests/interop/test_cli_partition_readers.py`.

use anyhow::Result;
use arrow_schema::{DataType, Field};

use crate::base::plain;
use crate::base::session::{note, risk, warn};
use crate::base::words::excerpt;
use crate::paths::{NULL_FOLDER, Partition};
use crate::read::Table;
use crate::read::path_types::reads_back;

/// Looks at the `values` that a column has in each partition.
pub fn tell(field: &Field, values: &[Option<&str>], table: &Table) -> Result<()> {
    let name = field.name();
    let texts = || values.iter().flatten().copied();
    if texts().next().is_none() {
        warn(format!(
            "partition column {name:?} has only nulls, so pyarrow and pandas will refuse the folder unless they are \
             given the column's type"
        ));
        return Ok(());
    }
    if values.contains(&None) {
        warn(format!(
            "partition column {name:?} has nulls, so pandas will refuse the folder unless it is given \
             partitioning=pyarrow.dataset.partitioning(flavor=\"hive\")"
        ));
    }
    if values.contains(&Some("")) {
        risk(format!("partition column {name:?} has an empty string, for which Spark refuses the folder; replace it"))?;
    }
    if values.contains(&Some(NULL_FOLDER)) {
        risk(format!("partition column {name:?} has the text {NULL_FOLDER}, which readers take for null; replace it"))?;
    }

    let data_type = plain::of_type(field.data_type());
    let all_are = |data_type: DataType| texts().all(|text| reads_back(text, &data_type));
    let way_out = "unless they are given the column's type";
    // Readers change nothing that they did not change before, if the inputs lie in folders such as `month=01`.
    let mut folders =
        table.job.inputs.iter().filter_map(|input| Partition::find(&input.partitions, name)?.value.as_deref());
    let was_odd = folders
        .any(|text| looks_typed(text) && !reads_back(text, &DataType::Int64) && !reads_back(text, &DataType::Date32));
    if !data_type.is_string() {
        if !(data_type.is_integer() && all_are(DataType::Int32)) {
            note(format!(
                "the names of folders have no types, so some readers will take partition column {name:?} for text \
                 {way_out}"
            ));
        }
    } else if all_are(DataType::Int64) || all_are(DataType::Date32) {
        if !table.is_text() {
            note(format!(
                "the names of folders have no types, so some readers will take the text in partition column {name:?} \
                 for numbers or dates {way_out}"
            ));
        }
    } else if texts().all(|text| text.is_empty() || looks_typed(text)) && texts().any(looks_typed) && !was_odd {
        let odd = texts().filter(|text| !text.is_empty()).min_by_key(|text| reads_back(text, &DataType::Int64));
        risk(format!(
            "partition column {name:?} has text such as {}, which some readers will turn into a number, a time or a \
             boolean; put a letter before each value",
            excerpt(odd.unwrap_or_default())
        ))?;
    }
    Ok(())
}

/// Whether some reader may take a name for something other than text. In doubt, it may.
fn looks_typed(text: &str) -> bool {
    let text = text.trim().to_ascii_lowercase();
    let bare = text.trim_start_matches(['+', '-']);
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    // Spark takes Java's `1d` and `2f` for numbers, and DuckDB takes `1_000`.
    let is_number = bare.strip_suffix(['d', 'f']).unwrap_or(bare).replace('_', "").parse::<f64>().is_ok();
    let in_other_base = bare.strip_prefix("0x").or(bare.strip_prefix("0b"));
    let date: Vec<&str> = bare.split([' ', 't']).next().unwrap_or_default().split(['-', '/', '.']).collect();
    let is_date = date.len() == 3 && date.iter().all(|part| is_digits(part)) && date.iter().any(|part| part.len() >= 2);
    let is_time = bare.split_once(':').is_some_and(|(hours, _)| is_digits(hours));
    is_number
        || in_other_base.is_some_and(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()))
        || is_date
        || is_time
        || ["true", "false", "null", "inf", "epoch"].contains(&bare)
}
