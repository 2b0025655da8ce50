"""The options of a fit, and the fit of points that are in memory or come in batches."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, Optional, TypedDict, Union

from numpy.typing import NDArray

from hcurve import _arrow, _native
from hcurve._arguments import check_bits, flag, items
from hcurve._points import Points
from hcurve._values import kind_of, plain, tagged
from hcurve._warnings import warn

Scales = Union[str, Sequence[Optional[str]], Mapping[str, str], None]
Bounds = Union[Sequence[Any], Mapping[str, Sequence[Any]], NDArray[Any], None]


class FitOptions(TypedDict, total=False):
    """The keywords that `Grid.fit` describes."""

    bits: int | None
    curve: str
    scale: Scales
    bounds: Bounds
    same_scale: bool


def fit_options(
    points: Points,
    bits: int | None = None,
    curve: str = "h",
    scale: Scales = None,
    bounds: Bounds = None,
    same_scale: bool = False,
) -> _native.Options:
    """The options for the axes of `points`."""
    dims = points.dims
    axes: list[Any] = [(name, None, None) for name in points.names or ()]
    if scale is not None or bounds is not None:
        names: Sequence[str | None] = points.names or [None] * dims
        scales = each_axis("scale", [scale] * dims if isinstance(scale, str) else scale, names)
        axes = list(zip(names, scales, map(pair, range(dims), each_axis("bounds", paired(bounds, dims), names))))
    return _native.Options(curve, dims, check_bits(bits), flag("same_scale", same_scale), axes)


def fit_any(source: Any, options_for: Callable[[Points], _native.Options], threads: int | None) -> _native.Grid:
    """The grid for points, or for an iterator or an Arrow stream of them, of which one batch is read at a time."""
    batches = _arrow.batches_of(source) if _arrow.is_stream(source) else source
    is_whole = not isinstance(batches, Iterator)
    first = Points.read(batches) if is_whole else next((own for own in map(Points.read, batches) if own.rows), None)
    if first is None:
        raise ValueError("the iterator has no rows to fit a grid to; it may have been read already")
    options = options_for(first)
    grid, warning = options.fit(first.pack(), threads)
    if not is_whole:
        # The grid of the first batch finds the same axes in the others.
        others = (Points.read(batch, grid).pack() for batch in batches)
        grid, warning = options.fit_batches(chain([first.pack()], others), threads)
    warn(warning)
    return grid


def each_axis(option: str, given: object, names: Sequence[str | None]) -> list[Any]:
    """An option's entry for each axis, from a list, from a dict by the axes' names, or from None."""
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


def paired(bounds: Bounds, dims: int | None) -> Any:
    """A box of all minima and then all maxima, as GeoPandas and Shapely give it, becomes a pair for each axis."""
    if bounds is None or isinstance(bounds, Mapping):
        return bounds
    ends = items("bounds", bounds)
    if not ends or any(kind_of(type(plain(end))) in (None, "null") for end in ends):
        return ends
    dims = dims or len(ends) // 2
    if len(ends) != 2 * dims:
        raise ValueError(
            f"bounds needs (min, max) or None for each axis, or all minima and then all maxima, not {len(ends)} values"
        )
    return list(zip(ends[:dims], ends[dims:]))


def pair(axis: int, bounds: object) -> list[tuple[str, object]] | None:
    """The bounds of one axis, as Rust takes them."""
    if bounds is None:
        return None
    ends = items(f"the (min, max) bounds of axis {axis}", bounds)
    if len(ends) != 2:
        raise ValueError(f"the bounds of axis {axis} must be (min, max), not {bounds!r}")
    return [tagged(ends[0], axis), tagged(ends[1], axis)]
