"""Locality-preserving sort keys on the H-curve.

`encode`, `decode` and `ranges` work on integer cells. `Grid`, `argsort` and `tile` take floats, times, strings
and geometry. `sort_files`, `tile_files`, `inspect_files` and `optimize` are the `hcurve` command.
`hcurve.spark` is for Spark.
"""

from hcurve._arrow import ArrowArray
from hcurve._cells import decode, encode, ranges
from hcurve._files import (
    FileWarning,
    Inspection,
    LayoutReads,
    Summary,
    inspect_files,
    saved_grid,
    sort_files,
    tile_files,
)
from hcurve._grid import Grid, argsort
from hcurve._native import VERSION as _VERSION
from hcurve._optimize import Optimized, optimize
from hcurve._tile import tile
from hcurve._warnings import GridWarning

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
    "tile",
    "tile_files",
]
__version__: str = _VERSION
