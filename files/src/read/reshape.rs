//! Gives one input's arrays the types that all inputs share.

use std::sync::Arc;

use anyhow::{Context, Result, bail};
use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, StructArray, new_null_array};
use arrow_schema::{DataType, Field, Fields};

use super::unshred;
use crate::base::columns::match_names;
use crate::base::plain;
use crate::base::session::risk;
use crate::metadata::variant::is_variant;

/// The values with the type of `field`, which is plain.
pub fn conform_array(values: &ArrayRef, field: &Field) -> Result<ArrayRef> {
    array(&plain::cast(values, &plain::of_type(values.data_type()))?, field)
}

/// Arrow's own cast pairs the fields of structs by position, and rounds integers to floats.
fn array(values: &ArrayRef, field: &Field) -> Result<ArrayRef> {
    use DataType::*;
    let to = field.data_type();
    match (values.data_type(), to) {
        (from, _) if from == to => Ok(values.clone()),
        _ if values.logical_null_count() == values.len() => Ok(new_null_array(to, values.len())),
        (from @ Struct(_), _) if is_variant(field) && unshred::shredding(from) != unshred::shredding(to) => {
            plain::cast(&unshred::unshred(values.as_struct())?, to)
        }
        (Struct(own), Struct(fields)) => structs(values.as_struct(), fields, match_names(fields, own)),
        (Map(..), Map(entries, _)) => {
            let Struct(pair) = entries.data_type() else { return plain::cast(values, to) };
            plain::map_arrays(values, to, |_, entries, _| structs(entries.as_struct(), pair, vec![Some(0), Some(1)]))
        }
        (
            from @ (List(_) | LargeList(_) | FixedSizeList(..)),
            List(item) | LargeList(item) | FixedSizeList(item, _),
        ) => {
            let same_offsets = match from {
                List(_) => List(item.clone()),
                FixedSizeList(_, len) => FixedSizeList(item.clone(), *len),
                _ => LargeList(item.clone()),
            };
            plain::cast(&plain::map_arrays(values, &same_offsets, |_, items, item| array(items, item))?, to)
        }
        (from, _) if may_round(from, to) => {
            let unfit = || format!("the table's type is {to}, which cannot hold every value of this input exactly");
            let new = plain::cast(values, to).with_context(unfit)?;
            let is_whole = |new: &ArrayRef| plain::cast(new, from).is_ok_and(|back| *back == **values);
            // 0.1 is another number in each width of float, but it is written alike.
            match is_whole(&new) || (from.is_floating() && plain::cast(&new, &Utf8).is_ok_and(|text| is_whole(&text))) {
                true => Ok(new),
                false if to.is_temporal() => risk(format!("{}; round its times", unfit())).map(|()| new),
                false => bail!(unfit()),
            }
        }
        _ => plain::cast(values, to),
    }
}

fn may_round(from: &DataType, to: &DataType) -> bool {
    let is_wider = to.primitive_width() > from.primitive_width() && from.is_floating() <= to.is_floating();
    from.is_primitive() && to.is_primitive() && !is_wider
}

fn structs(values: &StructArray, fields: &Fields, matches: Vec<Option<usize>>) -> Result<ArrayRef> {
    let children = fields.iter().zip(matches).map(|(field, found)| match found {
        Some(index) => array(values.column(index), field),
        None => Ok(new_null_array(field.data_type(), values.len())),
    });
    let children = children.collect::<Result<_>>()?;
    Ok(Arc::new(StructArray::try_new_with_length(fields.clone(), children, values.nulls().cloned(), values.len())?))
}
