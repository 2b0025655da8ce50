"""Tells of points whose rows and columns seem to be swapped. Such input is valid, so it is only a warning."""

from __future__ import annotations

from typing import Any

import numpy as np

from hcurve._arguments import MAX_DIMS
from hcurve._warnings import warn

#: Points with no more axes than this are common, and so few of them at a time are not.
USUAL_DIMS = 4
#: So many axes are rare.
MANY_DIMS = 32


def check_tuple(columns: tuple[Any, ...]) -> None:
    """A tuple holds columns, but one of many short sequences is more likely meant as rows."""
    first: Any = columns[0] if len(columns) > USUAL_DIMS else None
    # An array with gaps between its items was cut from the columns of another.
    if not (isinstance(first, (tuple, list)) or _is_vector(first)) or not 0 < len(first) < len(columns):
        return
    message = (
        f"a tuple is read as columns, so this one is {len(columns)} columns of {len(first)} rows: "
        f"if it holds {len(columns)} points, pass np.asarray(points)"
    )
    if len(columns) > MAX_DIMS:
        raise ValueError(f"{message} (there can be {MAX_DIMS} axes at most)")
    warn(message)


def check_shape(rows: int, dims: int) -> None:
    """Many models keep their points as (3, N), with the axes first."""
    if dims >= MANY_DIMS and 2 <= rows <= USUAL_DIMS:
        warn(
            f"the shape ({rows}, {dims}) is read as {rows} points with {dims} axes each: "
            f"if it holds {dims} points, pass np.asarray(points).swapaxes(-1, -2)"
        )


def _is_vector(item: Any) -> bool:
    if isinstance(item, np.ndarray):
        return item.ndim == 1 and item.flags.c_contiguous
    return hasattr(item, "is_contiguous") and item.ndim == 1 and bool(item.is_contiguous())
