//! The leaves of a schema: the fields that have no fields inside them. Parquet stores a column for each.

use std::cell::Cell;
use std::collections::HashMap;

use arrow_array::{ArrayRef, make_array};
use arrow_data::ArrayData;
use arrow_schema::{DataType, Field, Fields};

use super::columns::folded;
use super::plain;

/// One leaf.
pub struct Leaf<'a> {
    /// The index of its column.
    pub column: usize,
    /// A path that identifies the same leaf in any input. It ignores letter case, and the names that writers give to
    /// list items.
    pub path: String,
    /// The leaf itself.
    pub field: &'a Field,
    /// The field that it lies in.
    pub parent: Option<&'a Field>,
}

/// The leaves of columns with [plain] types, in the order of Parquet's columns.
pub fn of(columns: &Fields) -> Vec<Leaf<'_>> {
    let mut leaves = Vec::new();
    for (column, (field, path)) in columns.iter().zip(steps(columns)).enumerate() {
        visit(Leaf { column, path, field, parent: None }, &mut leaves);
    }
    leaves
}

fn visit<'a>(node: Leaf<'a>, leaves: &mut Vec<Leaf<'a>>) {
    let children = plain::children(node.field.data_type());
    let is_in_map = node.parent.is_some_and(|parent| matches!(parent.data_type(), DataType::Map(..)));
    let steps = match node.field.data_type() {
        DataType::Struct(fields) if !is_in_map => steps(fields),
        _ if children.is_empty() => return leaves.push(node),
        _ => (0..children.len()).map(|index| index.to_string()).collect(),
    };
    for (field, step) in children.into_iter().zip(steps) {
        let path = format!("{}\0{step}", node.path);
        visit(Leaf { column: node.column, path, field, parent: Some(node.field) }, leaves);
    }
}

/// The name of each field in a path. Its letter case counts only if another field differs from it in nothing else.
fn steps(fields: &Fields) -> Vec<String> {
    let mut counts = HashMap::new();
    fields.iter().for_each(|field| *counts.entry(folded(field.name())).or_insert(0) += 1);
    let step = |name: &String| if counts[&folded(name)] > 1 { name.clone() } else { folded(name) };
    fields.iter().map(|field| step(field.name())).collect()
}

/// Rewrites each leaf of columns that Parquet stores. `change` gets it with its index among the leaves.
pub fn map(columns: &Fields, change: impl Fn(usize, Field) -> Field) -> Fields {
    let next = Cell::new(0);
    let change = |field: Field| match plain::children(field.data_type()).is_empty() {
        true => change(next.replace(next.get() + 1), field),
        false => field,
    };
    columns.iter().map(|column| plain::map_field(column, &change)).collect()
}

/// The values of each leaf of a column.
pub fn values(column: &ArrayRef) -> Vec<ArrayRef> {
    fn of_data(data: &ArrayData) -> Vec<ArrayRef> {
        match data.child_data() {
            [] if !matches!(data.data_type(), DataType::Struct(_)) => vec![make_array(data.clone())],
            children => children.iter().flat_map(of_data).collect(),
        }
    }
    of_data(&column.to_data())
}
