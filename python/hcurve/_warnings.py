"""`GridWarning`, and the warnings about what an encode met."""

from __future__ import annotations

import sys
import warnings
from typing import Optional

from hcurve import _native

#: The rows with a null, the values that were clamped, those that were rounded, and the first axis with such a value.
Counts = tuple[int, int, int, Optional[int]]


class GridWarning(UserWarning):
    """Warns that a call gave a result, but probably not the one that you meant. The message names the cause.

    The possible causes are these:

    - Values lay outside the grid's bounds, or lost their fractions on an axis that was fitted to a coarser type.
    - Rows with a null or NaN were put last.
    - Outliers have stretched an axis that you asked to be linear, or most points share a cell, so the order is poor.
    """

    __module__ = "hcurve"


def warn(message: str) -> None:
    """Gives a `GridWarning` the place of the nearest caller outside the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__package__") == "hcurve":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, GridWarning, stacklevel=level)


def warn_of_counts(counts: Counts, grid: _native.Grid | None, nulls_went_last: bool) -> None:
    """Warns of nulls, and of clamped and rounded values.

    `grid` names the axis that was rounded. It may be None for a grid that was fitted to these very values, since such a
    grid rounds nothing.
    """
    nulls, clamped, rounded, axis = counts
    if nulls and nulls_went_last:
        warn(f"{_count(nulls, 'row')} with a null or NaN went last in the order")
    if clamped:
        warn(f"{_count(clamped, 'value')} outside the grid's bounds went to the nearest edge cell")
    if axis is not None and grid is not None:
        fitted, name = grid.types[axis], grid.names[axis]
        place = f"axis {axis}" if name is None else f"axis {axis} ({name!r})"
        cure = "times of the finer unit" if fitted.startswith(("timestamp", "duration")) else "floats"
        warn(
            f"fractions were dropped from {_count(rounded, 'value')}, since {place} was fitted to {fitted} values: "
            f"to keep them, fit the grid to {cure}"
        )


def _count(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number} {noun}s"
