"""The options of a fit, for `Grid.fit`, `argsort`, `tile` and Spark."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Optional, Union

from numpy.typing import NDArray

from hcurve import _native
from hcurve._arguments import check_bits, check_curve, check_threads, flag, items
from hcurve._points import Points
from hcurve._values import kind_of, plain, tagged
from hcurve._warnings import warn

Scales = Union[str, Sequence[Optional[str]], Mapping[str, str], None]
Bounds = Union[Sequence[Any], Mapping[str, Sequence[Any]], NDArray[Any], None]


def fit_options(
    points: Points, bits: int | None, curve: str, scale: Scales, bounds: Bounds, same_scale: bool
) -> _native.Options:
    """The options for the axes of `points`."""
    dims = points.dims
    axes: list[Any] = [(name, None, None) for name in points.names or ()]
    if scale is not None or bounds is not None:
        names: Sequence[str | None] = points.names or [None] * dims
        scales = each_axis("scale", [scale] * dims if isinstance(scale, str) else scale, names)
        for axis, item in enumerate(scales):
            if not (item is None or isinstance(item, str)):
                raise TypeError(f"axis {axis}: scale must be 'linear', 'rank' or 'none', not {item!r}")
        pairs = [_pair(axis, pair) for axis, pair in enumerate(each_axis("bounds", _paired(bounds, dims), names))]
        axes = list(zip(names, scales, pairs))
    return _native.Options(check_curve(curve), dims, check_bits(bits), flag("same_scale", same_scale), axes)


def fit_points(options: _native.Options, source: Points, threads: int | None) -> _native.Grid:
    """The grid for some points, after any warning that it does not suit them."""
    grid, warning = options.fit(source.pack(), check_threads(threads))
    if warning is not None:
        warn(warning)
    return grid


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


def _paired(bounds: Bounds, dims: int) -> object:
    """A box of all minima and then all maxima, as GeoPandas and Shapely give it, becomes a pair for each axis."""
    if bounds is None or isinstance(bounds, Mapping):
        return bounds
    ends = items("bounds", bounds)
    if not ends or any(kind_of(type(plain(end))) in (None, "null") for end in ends):
        return ends
    if len(ends) != 2 * dims:
        # With a value for each axis, it is the values that have the wrong type.
        raise (TypeError if len(ends) == dims else ValueError)(
            f"bounds needs (min, max) or None for each of the {dims} axes, or {2 * dims} values "
            f"(all minima and then all maxima), but it has {len(ends)} values"
        )
    return list(zip(ends[:dims], ends[dims:]))


def _pair(axis: int, pair: object) -> tuple[tuple[str, object], tuple[str, object]] | None:
    if pair is None:
        return None
    ends = items(f"the (min, max) bounds of axis {axis}", pair)
    if len(ends) != 2:
        raise ValueError(f"the bounds of axis {axis} must be (min, max), not {pair!r}")
    return tagged(ends[0], axis), tagged(ends[1], axis)
