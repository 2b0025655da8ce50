"""Locality-preserving sort keys on the H-curve.

`encode`, `decode` and `ranges` work on integer cells. `Grid` and `argsort` take real values: floats, times and
strings. `hcurve.spark` does the same for Spark.
"""

from hcurve._arrow import ArrowArray
from hcurve._cells import decode, encode, ranges
from hcurve._grid import Grid, GridWarning, argsort
from hcurve._native import VERSION as _VERSION

__all__ = ["ArrowArray", "Grid", "GridWarning", "argsort", "decode", "encode", "ranges"]
__version__: str = _VERSION
