//! The layouts of geometry columns, and the centre of each geometry's bounding box.

use std::ops::Range;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use arrow_array::builder::Float64Builder;
use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{Array, ArrayRef};
use arrow_schema::DataType;

use super::bounds::Bounds;
use super::wkb::{COLLECTION, Wkb};
use crate::base::row_error::RowError;

/// x and y of the centres. Both are null for a null or empty geometry.
pub fn centres(column: &ArrayRef) -> Result<[ArrayRef; 2]> {
    let shape = Shape::of(column)?;
    let mut axes = [(); 2].map(|()| Float64Builder::with_capacity(column.len()));
    for row in 0..column.len() {
        let mut bounds = Bounds::default();
        shape.visit(row..row + 1, &mut bounds).map_err(|error| RowError::new(row, error))?;
        for (axis, builder) in axes.iter_mut().enumerate() {
            builder.append_option(bounds.0.map(|[low, high]| low[axis].midpoint(high[axis])));
        }
    }
    Ok(axes.map(|mut builder| Arc::new(builder.finish()) as ArrayRef))
}

/// Refuses WKB collections that are damaged or nested too deep for a recursive parser.
pub fn check_collections(column: &ArrayRef) -> Result<()> {
    if let Ok(Shape::Wkb(values)) = Shape::of(column) {
        let is_collection = |wkb: &&[u8]| Wkb::new(wkb).header().is_ok_and(|(kind, _)| kind == COLLECTION);
        for wkb in values.into_iter().flatten().filter(is_collection) {
            Wkb::new(wkb).geometry(0, &mut Bounds::default())?;
        }
    }
    Ok(())
}

/// The layout of a geometry column, resolved once a batch.
enum Shape<'a> {
    Wkb(Vec<Option<&'a [u8]>>),
    /// A row's coordinates are at `row × step`. GeoArrow's boxes have two such points.
    Points {
        array: &'a dyn Array,
        points: Vec<[&'a [f64]; 2]>,
        step: usize,
    },
    Lists {
        array: &'a dyn Array,
        offsets: Vec<usize>,
        items: Box<Shape<'a>>,
    },
}

impl<'a> Shape<'a> {
    fn of(array: &'a dyn Array) -> Result<Self> {
        let unknown = || format!("geometry of type {} is neither WKB nor native coordinates", array.data_type());
        let doubles = |array: &'a ArrayRef| Some(&array.as_primitive_opt::<Float64Type>()?.values()[..]);
        let lists = |offsets, items: &'a ArrayRef| Ok(Self::Lists { array, offsets, items: Self::of(items)?.into() });
        match array.data_type() {
            DataType::Binary => Ok(Self::Wkb(array.as_binary::<i32>().iter().collect())),
            DataType::LargeBinary => Ok(Self::Wkb(array.as_binary::<i64>().iter().collect())),
            DataType::Struct(_) => {
                let child = |name| doubles(array.as_struct().column_by_name(name)?);
                let names = [["x", "y"], ["xmin", "ymin"], ["xmax", "ymax"]];
                let points: Vec<_> = names.iter().filter_map(|[x, y]| Some([child(x)?, child(y)?])).collect();
                ensure!(!points.is_empty(), unknown());
                Ok(Self::Points { array, points, step: 1 })
            }
            DataType::FixedSizeList(_, step @ 2..=4) => {
                let values = doubles(array.as_fixed_size_list().values()).with_context(unknown)?;
                let points = vec![[values, values.get(1..).unwrap_or_default()]];
                Ok(Self::Points { array, points, step: *step as usize })
            }
            DataType::List(_) => {
                let list = array.as_list::<i32>();
                lists(list.offsets().iter().map(|&at| at as usize).collect(), list.values())
            }
            DataType::LargeList(_) => {
                let list = array.as_list::<i64>();
                lists(list.offsets().iter().map(|&at| at as usize).collect(), list.values())
            }
            _ => bail!(unknown()),
        }
    }

    fn visit(&self, rows: Range<usize>, bounds: &mut Bounds) -> Result<()> {
        match self {
            Self::Wkb(values) => values[rows].iter().flatten().try_for_each(|wkb| Wkb::new(wkb).geometry(0, bounds)),
            Self::Points { array, points, step } => {
                for row in rows.filter(|&row| array.is_valid(row)) {
                    points.iter().for_each(|[x, y]| bounds.add(x[row * step], y[row * step]));
                }
                Ok(())
            }
            Self::Lists { array, offsets, items } => rows
                .filter(|&row| array.is_valid(row))
                .try_for_each(|row| items.visit(offsets[row]..offsets[row + 1], bounds)),
        }
    }
}
