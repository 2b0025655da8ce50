"""The options of a fit, and the check of its result, for `Grid.fit` and for Spark."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Optional, Union

from numpy.typing import NDArray

from hcurve import _native
from hcurve._arguments import check_bits, check_curve, items
from hcurve._points import Points
from hcurve._values import tagged

Scales = Union[str, Sequence[Optional[str]], Mapping[str, str], None]
Bounds = Union[Sequence[Optional[Sequence[Any]]], Mapping[str, Sequence[Any]], NDArray[Any], None]


def start_fit(points: Points, bits: int | None, curve: str, scale: Scales, bounds: Bounds) -> _native.Fit:
    """A fit for the axes of `points` that has seen no rows."""
    names: Sequence[str | None] = points.names or [None] * points.dims
    scales = each_axis("scale", [scale] * len(names) if isinstance(scale, str) else scale, names)
    for axis, item in enumerate(scales):
        if not (item is None or isinstance(item, str)):
            raise TypeError(f"axis {axis}: scale must be 'linear', 'rank' or 'none', not {item!r}")
    pairs = [_pair(axis, pair) for axis, pair in enumerate(each_axis("bounds", bounds, names))]
    return _native.Fit(check_curve(curve), check_bits(bits), list(zip(names, scales, pairs)))


def crowding(grid: _native.Grid, points: Points) -> str | None:
    """A warning if most distinct points share a cell, going by a sample of 256 to 16,384 rows."""
    if found := grid.crowding(points.pack()):
        return (
            f"most points share a cell: a sample has {found[0]} distinct points in {found[1]} of the cells; "
            "try scale='rank', bounds or more bits"
        )
    return None


def each_axis(option: str, given: object, names: Sequence[str | None]) -> list[Any]:
    if given is None:
        return [None] * len(names)
    if isinstance(given, Mapping):
        for name in given:
            if name is None or name not in names:
                known = f"the axes are {list(names)}" if None not in names else "only a table's axes have names"
                raise ValueError(f"{option} has an entry for {name!r}, but {known}")
        return [given.get(name) for name in names]
    values = items(option, given)
    if len(values) != len(names):
        raise ValueError(f"{option} needs an entry for each of the {len(names)} axes, but has {len(values)}")
    return values


def _pair(axis: int, pair: object) -> tuple[tuple[str, object], tuple[str, object]] | None:
    if pair is None:
        return None
    ends = items(f"the (min, max) bounds of axis {axis}", pair)
    if len(ends) != 2:
        raise ValueError(f"the bounds of axis {axis} must be (min, max), not {pair!r}")
    return tagged(ends[0], axis), tagged(ends[1], axis)
