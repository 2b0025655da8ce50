//! How rows are cut into groups, and how much of them a query then reads.
//!
//! A reader of Parquet skips a row group whose least and greatest values miss its query. A stretch of any curve has
//! a ragged outline, so the boxes of sorted groups overlap. *Tiles* are groups whose boxes do not: the rows are
//! halved again and again, each time along the axis on which they are sparsest at the cut. The curve still orders
//! the rows inside a tile.
//!
//! ```
//! use hcurve::layout::Layout;
//! use hcurve::{Column, Grid, GridOptions};
//!
//! let (xs, ys) = ([0.0, 9.0, 1.0, 8.0], [0.0, 0.1, 0.1, 0.0]);
//! let columns = [Column::new(&xs), Column::new(&ys)];
//! let grid = Grid::fit(&columns, &GridOptions::new(2).bounds(1, 0.0, 9.0))?;
//! let tiled = Layout::tiled(&grid, &columns, 2)?;
//! assert_eq!(tiled.offsets, [0, 2, 4]);
//! assert!(tiled.order[..2].iter().all(|&row| xs[row as usize] <= 1.0));
//! # Ok::<(), hcurve::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | Tile or sort rows that are in memory | [`Layout`] |
//! | Tile more rows than that, in batches | [`RowSample`], then [`Tiles`] |
//! | End the groups of sorted rows as they stream past | [`Cutter`] |
//! | Count what queries read | [`Group`], [`queries`], [`Reads`] |
//!
//! Every call takes columns of values and a [`Grid`](crate::Grid), and runs on the grid's
//! [threads](crate::Grid::with_threads). For columns that hold cells, use [`Grid::unscaled`](crate::Grid::unscaled).

mod assign;
mod cut;
mod cutter;
mod fit;
#[cfg(feature = "serde")]
mod json;
mod order;
mod points;
mod reads;
mod sample;
mod starts;
mod step;
mod store;
mod tiles;

pub use cutter::Cutter;
pub use order::Layout;
pub use reads::{Group, Reads, queries};
pub use sample::RowSample;
pub use tiles::Tiles;
