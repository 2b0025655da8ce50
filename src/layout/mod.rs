//! Cuts rows into groups, such as the row groups of a Parquet file, so that a query can skip most of them.
//!
//! A Parquet file records the least and the greatest value of each column in each group. Those values make the group's
//! *box*, and a reader skips a group whose box misses its query.
//!
//! If you sort the rows along a curve and cut them into groups, each group has a ragged outline, so the boxes overlap.
//! *Tiles* are groups whose boxes do not overlap. They are made by cutting the rows in two again and again, each time
//! across the axis on which the rows are sparsest near the cut. The curve still orders the rows inside each tile.
//!
//! This example makes two tiles of two rows each:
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
//! | Tile more rows than fit in memory, batch by batch | [`RowSample`], and then [`Tiles`] |
//! | Tile the rows with a null too, batch by batch | [`partial_rows`] |
//! | Choose where the groups of a stream of sorted rows end | [`Cutter`] |
//! | Count how much queries would read | [`Group`], [`queries`] and [`Reads`] |
//!
//! The calls that take a [`Grid`](crate::Grid) run on that grid's [threads](crate::Grid::with_threads). If your columns
//! already hold cells, use [`Grid::unscaled`](crate::Grid::unscaled).

mod assign;
mod cut;
mod cutter;
mod fit;
mod floor;
#[cfg(feature = "serde")]
mod json;
mod order;
mod partial;
mod points;
mod reads;
mod sample;
mod starts;
mod step;
mod tiles;

pub use cutter::Cutter;
pub use order::Layout;
pub use partial::partial_rows;
pub use reads::{Group, Reads, queries};
pub use sample::RowSample;
pub use tiles::Tiles;
