//! Coverings that only some inputs have.
//!
//! A covering is derived data, like the key. Where an input lacks it, it is computed as that input is read, so that a
//! filter on it loses no row.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use arrow_schema::{DataType, Field};

use crate::base::columns::{folded, position, same_name};
use crate::base::plain;
use crate::base::session::note;
use crate::metadata::{Declaration, agreed, covering, geoparquet};

/// The covering of one geometry column.
pub struct SharedCovering {
    /// The name of the geometry column, as some input spells it.
    pub geometry: String,
    /// The covering's column in the merged table. `None` if it is left out, because it cannot be computed for the
    /// inputs that lack it.
    pub field: Option<Field>,
    /// For each declaration, the column in which it has a covering of that geometry.
    pub stored: Vec<Option<usize>>,
    /// Whether those columns are read. Otherwise they differ in their fields, and all rows get new boxes.
    pub is_read: bool,
}

impl SharedCovering {
    /// Whether the inputs that have it differ in the order of its fields.
    pub fn has_several_orders(&self, declarations: &[Declaration]) -> bool {
        let stored = declarations.iter().zip(&self.stored).filter_map(|(own, &column)| Some(own.schema.field(column?)));
        let names = |boxes| Vec::from_iter(plain::children(boxes).into_iter().map(|side| side.name()));
        agreed(stored.map(Field::data_type).map(names)).is_none()
    }
}

/// The coverings that hold for all rows, once any gaps are filled. Without `fills`, only those that have no gaps.
pub fn find(declarations: &[Declaration], fills: bool) -> Result<Vec<SharedCovering>> {
    let mut by_geometry: BTreeMap<String, (String, Vec<Option<usize>>)> = BTreeMap::new();
    for (index, Declaration { schema, file, .. }) in declarations.iter().enumerate() {
        for (geometry, boxes) in covering::all(schema).context(file.clone())? {
            let entry = by_geometry.entry(folded(&geometry)).or_insert((geometry, vec![None; declarations.len()]));
            entry.1[index] = schema.index_of(&boxes).ok();
        }
    }
    let share = |(geometry, stored): (String, Vec<Option<usize>>)| share(declarations, geometry, stored, fills);
    Ok(by_geometry.into_values().filter_map(share).collect())
}

fn share(all: &[Declaration], geometry: String, stored: Vec<Option<usize>>, fills: bool) -> Option<SharedCovering> {
    // A column that is a covering in one input and the user's own in another is the user's own.
    let is_users = |name: &str| {
        let column = |own: &Declaration| position(own.schema.fields(), name).ok()?;
        all.iter().zip(&stored).any(|(own, &boxes)| column(own).is_some() && column(own) != boxes)
    };
    let kept = |own: &Declaration, column: usize| (!is_users(own.schema.field(column).name())).then_some(column);
    let stored = Vec::from_iter(all.iter().zip(&stored).map(|(own, &column)| kept(own, column?)));
    let fields = Vec::from_iter(all.iter().zip(&stored).filter_map(|(own, &column)| Some(own.schema.field(column?))));
    let first = *fields.iter().min_by_key(|field| (field.name().len(), field.name()))?;

    let shapes =
        all.iter().filter_map(|own| Some((own, own.schema.field(position(own.schema.fields(), &geometry).ok()??))));
    let shapes: Vec<(&Declaration, &Field)> = shapes.collect();
    let are_alike = agreed(fields.iter().map(|field| sides(field))).is_some();
    let has_one_name = fields.iter().all(|field| same_name(field.name(), first.name()));
    let has_gaps = fields.len() < shapes.len();
    if !has_gaps && are_alike && (has_one_name || fills) {
        return Some(SharedCovering { geometry, field: Some(first.clone()), stored, is_read: true });
    }
    if !fills {
        return None;
    }
    if shapes.iter().any(|(own, field)| !geoparquet::has_planar_boxes(&own.schema, field)) {
        note(format!(
            "left out the bbox column {:?}: the inputs do not all have it in the same form, and it cannot be \
             computed for shapes whose edges run on the sphere",
            first.name()
        ));
        return Some(SharedCovering { geometry, field: None, stored, is_read: false });
    }
    let is_computable = |(name, of): &(String, DataType)| {
        covering::SIDES.contains(&name.as_str()) && matches!(of, DataType::Float32 | DataType::Float64)
    };
    let is_read = are_alike && sides(first).len() == covering::SIDES.len() && sides(first).iter().all(is_computable);
    if !is_read {
        note(format!(
            "the inputs differ in the fields of the bbox column {:?}, so it is computed anew for all rows, in x and \
             y only",
            first.name()
        ));
    }
    let field = if is_read { first.clone() } else { covering::field(first.name(), shapes[0].1) };
    Some(SharedCovering { geometry, field: Some(field), stored, is_read })
}

/// Puts the fields of a covering in the order that GeoParquet asks for.
pub fn order_sides(covering: &mut Field) {
    const ORDER: [&str; 6] = ["xmin", "ymin", "zmin", "xmax", "ymax", "zmax"];
    if let DataType::Struct(sides) = covering.data_type() {
        let mut sides = sides.to_vec();
        sides.sort_by_key(|side| ORDER.iter().position(|name| name == side.name()).unwrap_or(ORDER.len()));
        covering.set_data_type(DataType::Struct(sides.into()));
    }
}

/// The name and the type of each field of a covering, in name order.
fn sides(covering: &Field) -> Vec<(String, DataType)> {
    let children = plain::children(covering.data_type());
    let mut sides = Vec::from_iter(children.iter().map(|side| (side.name().clone(), side.data_type().clone())));
    sides.sort();
    sides
}
