//! [`Grid`]: from columns of real values to cells and keys, and back.

mod among;
mod axes;
mod axis;
pub(crate) mod block;
mod cells;
pub(crate) mod column;
mod concat;
pub(crate) mod convert;
mod crowding;
mod encode;
mod extent;
mod fit;
mod flat;
mod inverse;
#[cfg(feature = "serde")]
mod json;
mod linear;
mod options;
mod order;
mod outliers;
mod query;
mod rank;
mod rank_sample;
mod report;
mod same_scale;
mod sample;
pub(crate) mod scan;
mod select;
pub(crate) mod store;

pub use axes::Grid;
pub use axis::{Axis, Scale};
pub(crate) use column::row_count;
pub use column::{Column, Element};
pub use crowding::Crowding;
pub use fit::GridFit;
pub use options::GridOptions;
pub use outliers::Outliers;
pub use query::CellBox;
pub use report::Report;
