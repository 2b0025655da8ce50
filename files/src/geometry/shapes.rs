//! Walks a geometry column of any encoding: WKB, text, or GeoArrow's native and mixed layouts.

use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{Array, ArrayRef, Float64Array, UnionArray};
use arrow_schema::DataType;

use super::visitor::{Extra, Visitor};
use super::{text, wkb};
use crate::base::row_error::RowError;

/// The layout of a geometry column, resolved once a batch.
pub enum Shapes<'a> {
    Wkb(Vec<Option<&'a [u8]>>),
    Text(Vec<Option<&'a str>>),
    /// A point a row, or the two corners of GeoArrow's box.
    Points {
        array: &'a dyn Array,
        points: Vec<Coordinates<'a>>,
    },
    Lists {
        array: &'a dyn Array,
        offsets: Vec<usize>,
        items: Box<Shapes<'a>>,
    },
    /// A layout for each type id.
    Mixed {
        array: &'a UnionArray,
        members: Vec<(i8, Shapes<'a>)>,
    },
    /// Nothing but nulls.
    Nulls,
}

/// The x, y and any z and m of a column of points. Each has an array, in which a row's is at `first + row × step`.
pub struct Coordinates<'a> {
    values: Vec<(&'a Float64Array, usize)>,
    extra: Extra,
    step: usize,
}

impl<'a> Shapes<'a> {
    /// Resolves the layout.
    pub fn of(array: &'a dyn Array) -> Result<Self> {
        let unknown = || {
            format!(
                "a column of type {} cannot be read as geometry, which must be WKB, WKT or GeoArrow's native \
                 coordinates",
                array.data_type()
            )
        };
        let doubles = |array: &'a ArrayRef| array.as_primitive_opt::<Float64Type>();
        let lists = |offsets, items: &'a ArrayRef| Ok(Self::Lists { array, offsets, items: Self::of(items)?.into() });
        match array.data_type() {
            DataType::Null => Ok(Self::Nulls),
            DataType::Binary => Ok(Self::Wkb(array.as_binary::<i32>().iter().collect())),
            DataType::LargeBinary => Ok(Self::Wkb(array.as_binary::<i64>().iter().collect())),
            DataType::BinaryView => Ok(Self::Wkb(array.as_binary_view().iter().collect())),
            DataType::Utf8 => Ok(Self::Text(array.as_string::<i32>().iter().collect())),
            DataType::LargeUtf8 => Ok(Self::Text(array.as_string::<i64>().iter().collect())),
            DataType::Utf8View => Ok(Self::Text(array.as_string_view().iter().collect())),
            DataType::Struct(_) => {
                let point = |suffix: &str| {
                    let child = |axis| doubles(array.as_struct().column_by_name(&format!("{axis}{suffix}"))?);
                    let [x, y, z, m] = ["x", "y", "z", "m"].map(child);
                    let values = [x?, y?].into_iter().chain(z).chain(m).map(|values| (values, 0)).collect();
                    Some(Coordinates { values, extra: Extra { z: z.is_some(), m: m.is_some() }, step: 1 })
                };
                let points: Vec<_> = ["", "min", "max"].into_iter().filter_map(point).collect();
                ensure!(!points.is_empty(), unknown());
                Ok(Self::Points { array, points })
            }
            DataType::FixedSizeList(item, width @ 2..=4) => {
                let all = doubles(array.as_fixed_size_list().values()).with_context(unknown)?;
                let (step, third_is_m) = (*width as usize, item.name() == "xym");
                let extra =
                    Extra { z: step == 4 || (step == 3 && !third_is_m), m: step == 4 || (step == 3 && third_is_m) };
                let values = (0..step).map(|first| (all, first)).collect();
                Ok(Self::Points { array, points: vec![Coordinates { values, extra, step }] })
            }
            DataType::List(_) => {
                let list = array.as_list::<i32>();
                lists(list.offsets().iter().map(|&at| at as usize).collect(), list.values())
            }
            DataType::LargeList(_) => {
                let list = array.as_list::<i64>();
                lists(list.offsets().iter().map(|&at| at as usize).collect(), list.values())
            }
            DataType::Union(fields, _) => {
                let array = array.as_union();
                let members = fields.iter().map(|(id, _)| Ok((id, Self::of(array.child(id))?)));
                Ok(Self::Mixed { array, members: members.collect::<Result<_>>()? })
            }
            _ => bail!(unknown()),
        }
    }

    /// Tells `visitor` of the geometry in one row.
    pub fn visit_row(&self, row: usize, visitor: &mut impl Visitor) -> Result<(), RowError> {
        if matches!(self, Self::Points { .. } | Self::Lists { .. } | Self::Mixed { .. }) {
            visitor.geometry(None);
        }
        self.visit(row..row + 1, visitor).map_err(|error| RowError::new(row, error))
    }

    fn visit(&self, mut rows: Range<usize>, visitor: &mut impl Visitor) -> Result<()> {
        match self {
            Self::Nulls => Ok(()),
            Self::Wkb(values) => values[rows].iter().flatten().try_for_each(|value| wkb::visit(value, visitor)),
            Self::Text(values) => values[rows].iter().flatten().try_for_each(|value| text::visit(value, visitor)),
            Self::Points { array, points } => {
                for row in rows.filter(|&row| array.is_valid(row)) {
                    for Coordinates { values, extra, step } in points {
                        visitor.vertex(extra.vertex(|axis| {
                            let (values, at) = (values[axis].0, values[axis].1 + row * step);
                            if values.is_null(at) { f64::NAN } else { values.value(at) }
                        }));
                    }
                }
                Ok(())
            }
            Self::Lists { array, offsets, items } => rows
                .filter(|&row| array.is_valid(row))
                .try_for_each(|row| items.visit(offsets[row]..offsets[row + 1], visitor)),
            Self::Mixed { array, members } => rows.try_for_each(|row| {
                let member = members.iter().find(|(id, _)| *id == array.type_id(row));
                let at = array.value_offset(row);
                member
                    .context("a value of mixed geometry has a type id that its column does not declare")?
                    .1
                    .visit(at..at + 1, visitor)
            }),
        }
    }
}
