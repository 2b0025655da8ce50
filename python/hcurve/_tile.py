"""`tile`: groups of rows whose boxes do not overlap."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hcurve import _native
from hcurve._arguments import check_threads, count
from hcurve._fit import Bounds, Scales, fit_options
from hcurve._output import finish_order, new_order
from hcurve._points import Points
from hcurve._warnings import warn


def tile(
    points: object,
    rows: int,
    *,
    bits: int | None = None,
    curve: str = "h",
    scale: Scales = None,
    bounds: Bounds = None,
    same_scale: bool = False,
    threads: int | None = None,
) -> tuple[Any, NDArray[np.int64]]:
    """Divides points into tiles, which are groups of nearby points whose bounding boxes do not overlap.

    >>> order, offsets = hcurve.tile([[0, 0], [9, 9], [1, 0], [8, 9]], rows=2)
    >>> order.tolist(), offsets.tolist()
    ([0, 2, 1, 3], [0, 2, 4])

    `Grid.fit` describes `bits`, `curve`, `scale`, `bounds`, `same_scale` and `threads`.

    Args:
        points: The points, as an array, a list, columns or a table.
        rows: The largest number of points in a tile. The call makes as few tiles as that allows, and their sizes differ
            by at most 1.

    Returns:
        `order` and `offsets`. Tile `i` holds the points with the indices `order[offsets[i]:offsets[i + 1]]`, in their
        order along the curve. Points with a null or NaN come last, in tiles that go by their other axes. `order` has
        the type that `argsort` returns, and `offsets` is a NumPy array.
    """
    rows, threads, source = count("rows", rows), check_threads(threads), Points.read(points)
    grid, warning = fit_options(source, bits, curve, scale, bounds, same_scale).fit(source.pack(), threads)
    order = new_order(source)
    offsets, warnings = _native.tile(grid, source.pack(), rows, order, threads)
    warn(warning, *warnings)
    return finish_order(order, source), offsets
