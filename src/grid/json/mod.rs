//! Saved grids and saved fits. docs/grid.md gives the format.

mod fit;
mod grid;
mod text;
