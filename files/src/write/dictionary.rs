//! Restores declared types for IPC output, where a dictionary column has one dictionary for the whole file.

use std::collections::HashMap;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use arrow_array::{Array, ArrayRef, RecordBatch, UInt64Array, make_array, new_empty_array};
use arrow_cast::display::{ArrayFormatter, FormatOptions};
use arrow_data::ArrayData;
use arrow_schema::{DataType, Field, Schema, SchemaRef};
use arrow_select::concat::concat;
use arrow_select::take::take;

use crate::base::plain;
use crate::read::Table;

/// A dictionary for each place in the schema that has one: a column's index, then its children's.
#[derive(Default)]
pub struct Dictionaries(HashMap<Vec<usize>, Dictionary>);

struct Dictionary {
    values: ArrayRef,
    /// The index of each value, by its printed form.
    codes: HashMap<String, u64>,
    /// The values last added; the batches of one file share them.
    last_added: Option<ArrayData>,
}

fn has_dictionary(field: &Field) -> bool {
    plain::any_field(field, &|field| matches!(field.data_type(), DataType::Dictionary(..)))
}

impl Dictionaries {
    /// Reads the dictionaries of the table's columns that `schema` keeps. Their order and unused entries stay.
    pub fn collect(table: &Table, schema: &Schema) -> Result<Self> {
        let mut found = Self::default();
        for (column, field) in schema.fields().iter().enumerate().filter(|(_, field)| has_dictionary(field)) {
            for array in table.scan_declared(column) {
                found.add(&plain::cast(&array?, field.data_type())?.to_data(), &mut vec![column])?;
            }
        }
        Ok(found)
    }

    fn add(&mut self, data: &ArrayData, place: &mut Vec<usize>) -> Result<()> {
        if let DataType::Dictionary(_, value_type) = data.data_type() {
            let empty = || Dictionary { values: new_empty_array(value_type), codes: HashMap::new(), last_added: None };
            return self.0.entry(place.clone()).or_insert_with(empty).add(&data.child_data()[0]);
        }
        for (index, child) in data.child_data().iter().enumerate() {
            place.push(index);
            self.add(child, place)?;
            place.pop();
        }
        Ok(())
    }

    /// The rows of a plain batch with the types of `schema`.
    pub fn restore(&self, batch: &RecordBatch, schema: &SchemaRef) -> Result<RecordBatch> {
        let columns = batch.columns().iter().zip(schema.fields()).enumerate().map(|(index, (column, field))| {
            self.restore_array(column, field, &[index]).with_context(|| format!("column {:?}", field.name()))
        });
        Ok(RecordBatch::try_new(schema.clone(), columns.collect::<Result<_>>()?)?)
    }

    fn restore_array(&self, array: &ArrayRef, field: &Field, place: &[usize]) -> Result<ArrayRef> {
        if !has_dictionary(field) {
            return plain::cast(array, field.data_type());
        }
        let (data, children) = match field.data_type() {
            DataType::Dictionary(key_type, _) => {
                let dictionary = self.0.get(place).context("the input changed while it was read")?;
                let keys = plain::cast(&dictionary.keys(array)?, key_type);
                let keys = keys.ok().with_context(|| format!("there are too many categories for {key_type} codes"))?;
                (keys.to_data(), vec![dictionary.values.to_data()])
            }
            data_type => {
                let is_view = matches!(data_type, DataType::ListView(_) | DataType::LargeListView(_));
                ensure!(!is_view, "list views of dictionaries cannot be written to Arrow IPC");
                let data = array.to_data();
                let children = data.child_data().iter().zip(plain::children(data_type)).enumerate();
                let children = children.map(|(index, (child, field))| {
                    Ok(self.restore_array(&make_array(child.clone()), field, &[place, &[index]].concat())?.to_data())
                });
                let children = children.collect::<Result<_>>()?;
                (data, children)
            }
        };
        Ok(make_array(data.into_builder().data_type(field.data_type().clone()).child_data(children).build()?))
    }
}

impl Dictionary {
    fn add(&mut self, values: &ArrayData) -> Result<()> {
        if self.last_added.replace(values.clone()).is_some_and(|last| last.ptr_eq(values)) {
            return Ok(());
        }
        let (values, mut new) = (make_array(values.clone()), Vec::new());
        each_value(&values, |row, text| {
            if let Some(text) = text.filter(|&text| !self.codes.contains_key(text)) {
                self.codes.insert(text.to_owned(), self.codes.len() as u64);
                new.push(row as u64);
            }
        })?;
        if !new.is_empty() {
            self.values = concat(&[&self.values, &take(&values, &UInt64Array::from(new), None)?])?;
        }
        Ok(())
    }

    fn keys(&self, values: &ArrayRef) -> Result<ArrayRef> {
        let mut keys = Vec::with_capacity(values.len());
        each_value(values, |_, text| keys.push(text.and_then(|text| self.codes.get(text).copied())))?;
        let keys = UInt64Array::from(keys);
        ensure!(keys.null_count() == values.logical_null_count(), "the input changed while it was read");
        Ok(Arc::new(keys))
    }
}

fn each_value(values: &ArrayRef, mut visit: impl FnMut(usize, Option<&str>)) -> Result<()> {
    let options = FormatOptions::new().with_null("null");
    let (formatter, nulls) = (ArrayFormatter::try_new(values, &options)?, values.logical_nulls());
    let mut text = String::new();
    for row in 0..values.len() {
        text.clear();
        formatter.value(row).write(&mut text)?;
        visit(row, nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row)).then_some(&text));
    }
    Ok(())
}
