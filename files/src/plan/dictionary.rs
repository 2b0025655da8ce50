//! The categories of dictionary columns: one list for each, over all inputs, with its order and its unused entries.

use std::collections::HashMap;
use std::sync::Arc;

use anyhow::{Context, Result};
use arrow_array::{Array, ArrayRef, RecordBatch, UInt64Array, make_array};
use arrow_data::ArrayData;
use arrow_schema::{DataType, Field, FieldRef, Fields, Schema, SchemaRef};

use super::categories::Categories;
use crate::base::columns::match_names;
use crate::base::plain;
use crate::base::session::{self, note};
use crate::read::Table;

/// A dictionary for each place in the schema that has one: a column's index, then its children's.
#[derive(Default)]
pub struct Dictionaries(HashMap<Vec<usize>, Categories>);

/// Whether the field is a dictionary, or has one inside.
pub fn has_dictionary(field: &Field) -> bool {
    plain::any_field(field, &|field| matches!(field.data_type(), DataType::Dictionary(..)))
}

impl Dictionaries {
    /// Reads the dictionaries of the columns of `schema`, up to `most_bytes` of each. `origins` has their columns in
    /// the table.
    pub fn collect(table: &Table, schema: &Schema, origins: &[Option<usize>], most_bytes: usize) -> Result<Self> {
        let mut found = Self::default();
        for (column, field) in schema.fields().iter().enumerate().filter(|(_, field)| has_dictionary(field)) {
            found.add(field, &ArrayData::new_empty(field.data_type()), &[column], most_bytes)?;
            for array in origins[column].into_iter().flat_map(|origin| table.scan_dictionaries(origin)) {
                session::check_cancelled()?;
                found.add(field, &array?.to_data(), &[column], most_bytes)?;
            }
        }
        found.0.values_mut().try_for_each(|categories| categories.finish(table.files() > 1))?;
        Ok(found)
    }

    /// `data` is as one input has it, which may be without a dictionary or with a struct's fields in another order.
    fn add(&mut self, field: &Field, data: &ArrayData, place: &[usize], most_bytes: usize) -> Result<()> {
        if let DataType::Dictionary(_, value_type) = field.data_type() {
            if !self.0.contains_key(place) {
                self.0.insert(place.into(), Categories::new(&plain::of_type(value_type))?);
            }
            let is_coded = matches!(data.data_type(), DataType::Dictionary(..));
            let values = if is_coded { &data.child_data()[0] } else { data };
            return self.0.get_mut(place).expect("it was just added").add(values, most_bytes);
        }
        let [ours, theirs] =
            [field.data_type(), data.data_type()].map(|of| Fields::from_iter(plain::children(of).into_iter().cloned()));
        // List items, and the keys and values of maps, go by position whatever they are called.
        let is_named =
            matches!(field.data_type(), DataType::Struct(_)) && !(ours.len() == 2 && ours[0].name().starts_with("key"));
        let matches = match_names(&ours, &theirs);
        for (index, child) in ours.iter().enumerate().filter(|(_, child)| has_dictionary(child)) {
            let by_position = Some(index).filter(|&index| !is_named && index < theirs.len());
            if let Some(found) = matches[index].or(by_position) {
                self.add(child, &data.child_data()[found], &[place, &[index]].concat(), most_bytes)?;
            }
        }
        Ok(())
    }

    /// The schema with codes wide enough for the categories, and with an order only where that is true.
    ///
    /// Parquet stores categories only for whole columns of strings, which `for_parquet` takes into account.
    pub fn declare(&self, schema: &Schema, for_parquet: bool) -> SchemaRef {
        let field =
            |(column, field): (usize, &FieldRef)| self.declare_field(field, field.name(), &[column], for_parquet);
        Arc::new(Schema::new_with_metadata(
            Vec::from_iter(schema.fields().iter().enumerate().map(field)),
            schema.metadata().clone(),
        ))
    }

    fn declare_field(&self, field: &Field, column: &str, place: &[usize], for_parquet: bool) -> Field {
        let (DataType::Dictionary(codes, values), Some(dictionary)) = (field.data_type(), self.0.get(place)) else {
            let child =
                |index, child: &Field| self.declare_field(child, column, &[place, &[index]].concat(), for_parquet);
            return plain::map_children(field, &child);
        };
        let is_lost = for_parquet && (place.len() > 1 || self.categories(place[0]).is_none());
        let is_ordered = field.dict_is_ordered() == Some(true);
        if is_lost {
            note(format!(
                "column {column:?} keeps its values, but in Parquet output its categories become unordered, and unused ones are left out"
            ));
        } else if is_ordered && !dictionary.is_agreed {
            note(format!(
                "the inputs order the categories of column {column:?} in different ways, so they become unordered"
            ));
        }
        let count = if dictionary.is_partial { i32::MAX as usize } else { dictionary.values.len() };
        // The number of categories must fit too, since some readers keep it in the type of the codes.
        let holds = |codes: &&DataType| {
            plain::cast(&(Arc::new(UInt64Array::from(vec![count as u64])) as ArrayRef), codes).is_ok()
        };
        let codes = [&**codes, &DataType::Int16, &DataType::Int32].into_iter().find(holds).unwrap_or(&DataType::Int64);
        let declared = field.clone().with_data_type(DataType::Dictionary(codes.clone().into(), values.clone()));
        declared.with_dict_is_ordered(is_ordered && dictionary.is_agreed && !is_lost)
    }

    /// All categories of a column of strings or bytes, if it has any.
    pub fn categories(&self, column: usize) -> Option<&ArrayRef> {
        let dictionary = self.0.get(&[column][..])?;
        Some(&dictionary.values).filter(|values| !dictionary.is_partial && plain::is_bytes(values.data_type()))
    }

    /// The number of a column's categories, if it has any.
    pub fn count(&self, column: usize) -> Option<usize> {
        Some(self.0.get(&[column][..])?.values.len())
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
        let DataType::Dictionary(key_type, value_type) = field.data_type() else {
            let child =
                |index, child: &ArrayRef, field: &Field| self.restore_array(child, field, &[place, &[index]].concat());
            return plain::map_arrays(array, field.data_type(), child);
        };
        let dictionary = self.0.get(place).context("the input changed while it was read")?;
        // The plan has made the codes wide enough.
        let keys = plain::cast(&dictionary.keys(array)?, key_type)?.to_data().into_builder();
        let values = dictionary.declared(value_type)?.to_data();
        Ok(make_array(keys.data_type(field.data_type().clone()).child_data(vec![values]).build()?))
    }
}
