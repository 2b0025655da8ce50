"""Geometry columns, each of which is two axes: the x and the y of the centre of each shape's box."""

from __future__ import annotations

import sys
from itertools import accumulate
from typing import Any

import numpy as np

from hcurve import _arrow, _native
from hcurve._parts import Part, from_arrow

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
    return from_arrow(_native.Array.binary(wkb.tolist(), True))


def holds_geometry(chunks: list[Part], when_empty: bool) -> bool:
    """By the column's metadata, its type, or its first values. `when_empty` is for bytes that are all null."""
    for chunk in chunks:
        # WKB starts with its byte order. That spares other Python strings a copy.
        if chunk.form != "arrow" and not (chunk.form == "text" and chunk.data[0][:1] in (b"\0", b"\1")):
            return False
        if (answer := _native.holds_geometry(_as_arrow(chunk))) is not None:
            return answer
    return when_empty


def centres(chunks: list[Part], axis: int) -> list[list[Part]]:
    """The chunks of x, and those of y. Both are null for a null or empty shape."""
    if any(chunk.form not in ("arrow", "text") for chunk in chunks):
        raise TypeError(f"axis {axis} of the grid was fitted to geometry, but its column holds numbers or times")
    first_rows = accumulate((chunk.rows for chunk in chunks), initial=0)
    pairs = [_native.centres(_as_arrow(chunk), first_row) for chunk, first_row in zip(chunks, first_rows)]
    return [[from_arrow(chunk) for chunk in coordinate] for coordinate in zip(*pairs)]


def _as_arrow(chunk: Part) -> _native.Array:
    if isinstance(chunk.data, _native.Array):
        return chunk.data
    values = (
        chunk.data if chunk.valid is None else [value if ok else None for value, ok in zip(chunk.data, chunk.valid)]
    )
    return _native.Array.binary(values, False)
