"""Orders points and table rows so that those that are close in space end up close together.

>>> import hcurve
>>> hcurve.argsort([[0.0, 0.0], [9.0, 9.0], [0.5, 0.1]]).tolist()
[0, 2, 1]

Each coordinate or column is an *axis*. A *grid* divides the axes into *cells*, and the H-curve visits every cell. The
*key* of a point is the position of its cell along that curve, so points with close keys are close on every axis.
*Tiles* are groups of points whose bounding boxes do not overlap.

- `argsort` and `tile` order points in memory. They take numbers, times, strings and geometry.
- `take` moves the rows of an array into such an order.
- `Grid` gives keys for such values, and can be saved so that later keys can be compared with them.
- `encode`, `decode` and `ranges` work on points whose coordinates are already the integer numbers of cells.
- `sort_files`, `tile_files`, `inspect_files` and `optimize` do for files what the `hcurve` command does.
- `hcurve.spark` orders PySpark DataFrames.

A call on fewer than half a million values (rows times axes) runs on the calling thread, whatever `threads` says. For a
batch of point clouds that limit is 65,536 values. No thread outlives a call, so the process can fork at any time
between calls.

Contiguous numbers are read where they lie, and a plain NumPy array or tensor costs the least for each call. A pandas
column counts as Arrow input if pyarrow is installed, and otherwise gives a NumPy result.
"""

from hcurve._arrow import ArrowArray
from hcurve._cells import decode, encode, ranges
from hcurve._files import Inspection, LayoutReads, Summary, inspect_files, saved_grid, sort_files, tile_files
from hcurve._grid import Grid, argsort
from hcurve._native import VERSION as _VERSION
from hcurve._optimize import Optimized, optimize
from hcurve._take import take
from hcurve._tile import tile
from hcurve._warnings import FileWarning, GridWarning

__all__ = [
    "ArrowArray",
    "FileWarning",
    "Grid",
    "GridWarning",
    "Inspection",
    "LayoutReads",
    "Optimized",
    "Summary",
    "argsort",
    "decode",
    "encode",
    "inspect_files",
    "optimize",
    "ranges",
    "saved_grid",
    "sort_files",
    "take",
    "tile",
    "tile_files",
]
__version__: str = _VERSION
