//! The saved form of [`Tiles`]: format 1, for good. docs/grid.md describes it.

use serde::{Deserialize, Serialize};

use super::cut::Cut;
use super::tiles::{MOST_TILES, Node, Tiles};
use crate::saved::{self, damaged};
use crate::{Curve, Error, Grid};

/// The format of tiles that this release writes, and the latest that it reads.
const FORMAT: u64 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedTiles {
    format: u64,
    /// Read apart, so that a grid of a later format gets its own error.
    grid: serde_json::Value,
    nodes: Vec<SavedNode>,
    checksum: String,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields, expecting = "a node of the tiles is neither a cut nor a leaf")]
enum SavedNode {
    Cut { axis: usize, cells: Vec<String> },
    Leaf { tiles: usize },
}

impl Tiles {
    /// Saves the tree and its grid as one line of JSON. Every later release reads it back, and assigns rows to the same
    /// leaves.
    pub fn to_json(&self) -> String {
        let grid = serde_json::to_value(&self.grid).expect("a grid is an object of strings, integers and lists");
        let nodes: Vec<SavedNode> = self.nodes.iter().map(SavedNode::new).collect();
        saved::print(&SavedTiles { format: FORMAT, checksum: checksum(&grid, &nodes), grid, nodes })
    }

    /// Reads tiles that [`to_json`](Self::to_json) has saved.
    ///
    /// # Errors
    /// Returns the same errors as [`Grid::from_json`], whether the fault lies in the tree or in its grid.
    pub fn from_json(json: &str) -> Result<Self, Error> {
        let saved: SavedTiles = saved::parse(json, FORMAT)?;
        let grid = Grid::from_json(&saved.grid.to_string())?;
        let nodes = saved.nodes.iter().map(|node| node.restore(grid.curve())).collect::<Option<_>>();
        let nodes = nodes.ok_or_else(|| damaged("a node of its tiles is out of range"))?;
        let tiles = Self::from_nodes(grid, nodes).ok_or_else(|| damaged("the nodes of its tiles are not one tree"))?;
        if tiles.leaves().iter().fold(0, |sum: usize, &leaf| sum.saturating_add(leaf)) > MOST_TILES {
            return Err(damaged(format!("it has more than {MOST_TILES} tiles")));
        } else if saved.checksum != checksum(&saved.grid, &saved.nodes) {
            return Err(damaged("the checksum of its tiles does not match them"));
        }
        Ok(tiles)
    }
}

/// Over the grid's own checksum, and then a line for each node.
fn checksum(grid: &serde_json::Value, nodes: &[SavedNode]) -> String {
    let lines = nodes.iter().map(|node| match node {
        SavedNode::Cut { axis, cells } => format!("{axis} {}", cells.join(" ")),
        SavedNode::Leaf { tiles } => tiles.to_string(),
    });
    saved::checksum([grid["checksum"].as_str().unwrap_or_default().to_owned()].into_iter().chain(lines))
}

impl SavedNode {
    fn new(node: &Node) -> Self {
        match node {
            Node::Cut(cut) => Self::Cut { axis: cut.axis, cells: cut.cells.iter().map(u64::to_string).collect() },
            Node::Leaf { tiles } => Self::Leaf { tiles: *tiles },
        }
    }

    fn restore(&self, curve: &Curve) -> Option<Node> {
        match self {
            Self::Cut { axis, cells } if *axis < curve.dims() && (1..=curve.dims()).contains(&cells.len()) => {
                Some(Node::Cut(Cut { axis: *axis, cells: saved::parse_cells(cells, curve.bits())? }))
            }
            Self::Leaf { tiles: tiles @ 1.. } => Some(Node::Leaf { tiles: *tiles }),
            _ => None,
        }
    }
}
