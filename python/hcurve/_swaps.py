"""Refuses points whose rows and columns may be swapped, since a guess would give wrong keys.

A dict of columns is never in doubt, so it is the way to pass few points with many axes.
"""

from __future__ import annotations

from collections.abc import Sequence, Sized
from typing import Any

from hcurve._arrow import library_of

#: Points with no more axes than this are common, and so few of them at a time are not.
USUAL_DIMS = 4
#: So many axes are rare.
MANY_DIMS = 32


def check_columns(columns: Sequence[Any], dims: int | None) -> None:
    """Refuses a tuple, or a list of arrays, that could as well hold rows. `dims` is that of a grid, if there is one."""
    first = columns[0] if columns else None
    if isinstance(first, tuple):
        found = "a tuple of tuples"
    elif len(columns) == dims or (isinstance(columns, tuple) and (len(columns) <= USUAL_DIMS or library_of(first))):
        return
    elif isinstance(first, Sized) and getattr(first, "ndim", 1) == 1 and 0 < len(first) < len(columns):
        found = f"a {type(columns).__name__} of {len(columns)} sequences of length {len(first)}"
    else:
        return
    raise ValueError(f"{found} could hold rows or columns: pass np.asarray(rows), or dict(enumerate(columns))")


def check_shape(rows: int, dims: int) -> None:
    """Many models keep their points as (3, N), with the axes first."""
    if dims >= MANY_DIMS and 2 <= rows <= USUAL_DIMS:
        raise ValueError(
            f"the shape ({rows}, {dims}) could hold {dims} points, or {rows} points with {dims} axes each: "
            "pass np.asarray(points).swapaxes(-1, -2) for the first, or a dict of the columns for the second"
        )
