"""Geometry columns, each of which is two axes: the x and the y of the centre of each shape's box."""

from __future__ import annotations

import sys
from itertools import accumulate
from typing import Any

import numpy as np

from hcurve import _arrow, _native
from hcurve._parts import Part

#: The axes of a column NAME are NAME.x and NAME.y.
COORDINATES = ("x", "y")


def is_shapely(column: Any) -> bool:
    """Whether it is a GeoSeries, or another sequence of Shapely's shapes."""
    if "shapely" not in sys.modules:
        return False
    dtype = getattr(column, "dtype", None)
    if _arrow.is_a(dtype, "geopandas.array", "GeometryDtype"):
        return True
    if not (isinstance(column, list) or (isinstance(dtype, np.dtype) and dtype.kind == "O" and column.ndim == 1)):
        return False
    return _arrow.is_a(next((item for item in column if item is not None), None), "shapely", "Geometry")


def from_shapely(column: Any) -> Part:
    wkb = sys.modules["shapely"].to_wkb(np.asarray(column, object), output_dimension=2)
    return Part(_native.Array.binary(wkb.tolist(), True))


def holds_geometry(chunks: list[Part], when_empty: bool) -> bool:
    """By the column's metadata, its type, or its first values. `when_empty` is for bytes that are all null."""
    for chunk in chunks:
        if not isinstance(chunk.data, _native.Array):
            return False
        if (answer := _native.holds_geometry(chunk.data)) is not None:
            return answer
    return when_empty


def centres(chunks: list[Part], axis: int) -> list[list[Part]]:
    """The chunks of x, and those of y. Both are null for a null or empty shape."""
    if not all(isinstance(chunk.data, _native.Array) for chunk in chunks):
        raise TypeError(f"axis {axis} of the grid was fitted to geometry, but its column holds numbers or times")
    first_rows = accumulate((chunk.rows for chunk in chunks), initial=0)
    pairs = [_native.centres(chunk.data, first_row) for chunk, first_row in zip(chunks, first_rows)]
    return [[Part(chunk) for chunk in coordinate] for coordinate in zip(*pairs)]
