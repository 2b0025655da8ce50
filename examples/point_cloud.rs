//! Puts a small point cloud in curve order. docs/guide.md shows this program and its output.

use hcurve::{Column, Grid, GridOptions};

fn main() -> Result<(), hcurve::Error> {
    let cloud: [[f32; 3]; 4] = [[0.1, 0.2, 0.0], [7.9, 4.8, 2.4], [0.3, 0.1, 0.1], [7.6, 4.9, 2.5]];
    let columns = Column::from_rows(cloud.as_flattened(), 3)?;

    let grid = Grid::fit(&columns, &GridOptions::new(3).bits(10).same_scale(true))?;
    let mut keys = vec![0u64; cloud.len()];
    grid.encode(&columns, &mut keys)?;
    println!("keys: {keys:?}");
    println!("order: {:?}", hcurve::argsort(&keys));
    Ok(())
}
