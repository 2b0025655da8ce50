"""The calls on real values: `Grid` and `argsort`."""

from __future__ import annotations

from functools import partial
from json import detect_encoding
from typing import Any

from hcurve import _native
from hcurve._arguments import check_max_ranges, check_threads, items
from hcurve._clouds import argsort_clouds
from hcurve._fit import Bounds, Scales, fit_any, fit_options
from hcurve._keys import as_keys
from hcurve._output import encode_points
from hcurve._points import Points
from hcurve._values import tagged
from hcurve._warnings import warn


class Grid:
    """Turns values such as floats, times and strings into keys.

    >>> grid = hcurve.Grid.fit([[0.0, 0.0], [9.0, 9.0]], bits=4)
    >>> grid.encode([[0.5, 0.1], [8.0, 7.5]]).tolist()
    [31, 154]

    A grid divides each axis (a column of the data) into steps, which makes cells. The key of a row is the position of
    its cell along a curve that visits every cell.

    Make a grid with `fit` or `from_json`, and keep it: keys can be compared only if they come from the same grid. A
    grid never changes, and it can be pickled.
    """

    # Pickles name the class by this, and hold its JSON.
    __module__ = "hcurve"
    _grid: _native.Grid

    def __init__(self) -> None:
        raise TypeError("make a grid with Grid.fit or Grid.from_json")

    @classmethod
    def fit(
        cls,
        columns: object,
        *,
        bits: int | None = None,
        curve: str = "h",
        scale: Scales = None,
        bounds: Bounds = None,
        same_scale: bool = False,
        threads: int | None = None,
    ) -> Grid:
        """Returns a grid that covers the values in `columns`.

        The values can be numbers, decimals, dates, times, booleans, strings or geometry. A geometry column gives two
        axes: the x and the y of the centre of each shape's bounding box. A column of bytes with no geometry metadata
        counts as geometry if its first 64 values are WKB.

        An iterator of batches, or an Arrow stream, is read a batch at a time and gives the grid of all its rows. It
        cannot be read twice, so if outliers turn out to stretch an axis, the ranks come from a sample of the rows.

        Args:
            columns: N rows with d axes. Pass a tuple of d columns, an (N, d) array, a list of rows, a table, or an
                iterator of any of those. The column names of a table become the names of the axes.
            bits: The number of bits for each axis. With 10 bits, an axis has 1,024 steps. The default is `63 // d`.
            curve: "h" for the H-curve, "hilbert" or "skilling" for one of two Hilbert curves, or "z" for Z-order.
            scale: How an axis is divided into steps. "linear" makes steps of equal width. "rank" makes steps with about
                equally many rows, which suits skewed data. "none" takes integers as the steps themselves. Pass one
                scale for all axes, a list with one for each, or a dict by the axes' names. The default is "linear", and
                "rank" for strings and for an axis without bounds that outliers would stretch.
            bounds: The range of values that each axis covers, such as `[(-180, 180), (-90, 90)]`, or a dict of such
                pairs by the axes' names. A flat list of all minima and then all maxima also works, such as GeoPandas'
                `total_bounds`. An axis with None, or with no bounds, covers the range of its data.
            same_scale: Whether all linear axes get steps of the same width. Use it when the axes have one unit, such as
                x, y and z in metres. The upper bound of each axis is raised until the axis is as wide as the widest.
                Axes of numbers share one width, and axes of times share another.
            threads: The largest number of threads to use. The default is one for each core.
        """
        options_for = partial(fit_options, bits=bits, curve=curve, scale=scale, bounds=bounds, same_scale=same_scale)
        return cls._of(fit_any(columns, options_for, check_threads(threads)))

    @classmethod
    def from_json(cls, json: str | bytes) -> Grid:
        """Reads a grid from the JSON that `to_json`, or the command's `--save-grid`, wrote."""
        if not isinstance(json, (str, bytes)):
            raise TypeError(f"expected the text of a saved grid, not {type(json).__name__}")
        return cls._of(_native.Grid.from_json(json if isinstance(json, str) else json.decode(detect_encoding(json))))

    def to_json(self) -> str:
        """Returns the grid as JSON. `from_json` and the command's `--grid` read it, also in every later release."""
        return self._grid.to_json()

    @property
    def curve(self) -> str:
        """The name of the curve: "h", "hilbert", "skilling" or "z"."""
        return self._grid.curve

    @property
    def dims(self) -> int:
        """The number of axes."""
        return self._grid.dims

    @property
    def bits(self) -> int:
        """The number of bits for each axis."""
        return self._grid.bits

    @property
    def names(self) -> tuple[str | None, ...]:
        """The name of each axis, or None for an axis that has no name."""
        return tuple(self._grid.names)

    def encode(self, points: object, *, out: object = None, threads: int | None = None) -> Any:
        """Returns the key of each row, in the same types as `hcurve.encode`.

        If the axes have names and `points` is a table, the columns with those names are used, in any letter case. A
        table that lacks one is refused.

        A row with a null or NaN gets a null key if `points` is Arrow data or a masked array. For other input it raises
        `ValueError`, since a plain array cannot hold a null.

        A value outside the grid's bounds goes to the nearest edge cell, and a value such as 2.5 on an axis that was
        fitted to integers loses its fraction. In both cases a `GridWarning` says how many values were affected.
        """
        threads, source = check_threads(threads), Points.read(points, self._grid)
        keys, warnings = encode_points(self._grid, source, out, threads)
        warn(*warnings)
        return keys

    def argsort(self, points: object, *, batch: object = None, threads: int | None = None) -> Any:
        """Returns the indices that put the rows in the order of their keys, like `numpy.argsort`.

        Rows with equal keys keep their order, and rows with a null or NaN come last.

        To sort several point clouds, each on its own, pass a (B, N, d) array or `batch`, as for `hcurve.argsort`.
        """
        return argsort_clouds(self._grid, Points.read(points, self._grid, is_for_argsort=True), batch, threads)

    def ranges(self, lo: object, hi: object, *, max_ranges: int | None = 32) -> list[tuple[int, int]]:
        """Returns ranges of keys that hold every row inside a box of values, as sorted `(first, last)` pairs.

        The box includes both of its corners, and each range includes both of its ends. The ranges also hold some rows
        outside the box, so filter the rows that they select by the box itself. A shape counts as inside if the centre
        of its bounding box is.

        A row that is null on any axis has a null key, which no range holds. So if the box sets no limit on an axis,
        select the rows with null keys as well.

        Args:
            lo: The smallest value of the box on each axis. None sets no lower limit on that axis.
            hi: The largest value of the box on each axis. None sets no upper limit on that axis.
            max_ranges: The largest number of ranges to return. With None, they cover exactly the cells of the box.
        """
        lo, hi = (
            [None if side is None else tagged(side, axis) for axis, side in enumerate(corner)]
            for corner in (items("lo", lo), items("hi", hi))
        )
        return as_keys(self._grid.ranges(lo, hi, check_max_ranges(max_ranges)), self._grid.key_bits)

    def __eq__(self, other: object) -> bool:
        return self.to_json() == other.to_json() if isinstance(other, Grid) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.to_json())

    def __getstate__(self) -> str:
        return self.to_json()

    def __setstate__(self, json: str) -> None:
        self._grid = _native.Grid.from_json(json)

    def __repr__(self) -> str:
        return f"<hcurve.Grid curve={self.curve!r} dims={self.dims} bits={self.bits} names={self.names}>"

    @classmethod
    def _of(cls, native: _native.Grid) -> Grid:
        grid = cls.__new__(cls)
        grid._grid = native
        return grid


def argsort(
    points: object,
    *,
    bits: int | None = None,
    curve: str = "h",
    scale: Scales = None,
    bounds: Bounds = None,
    same_scale: bool = False,
    batch: object = None,
    threads: int | None = None,
) -> Any:
    """Returns the indices that put points in their order along the curve, so that close points end up together.

    >>> hcurve.argsort([[0.0, 0.0], [9.0, 9.0], [0.5, 0.1]]).tolist()
    [0, 2, 1]

    `hcurve.take(points, hcurve.argsort(points))` is the sorted array. The call fits a grid to the points, computes
    their keys and sorts by them. `Grid.fit` describes `bits`, `curve`, `scale`, `bounds`, `same_scale` and `threads`.

    One flat array or column of integers or bytes is taken as keys, and gets their exact order.

    One call can also sort a batch of point clouds. Each cloud then gets a grid of its own, so its order is the same as
    if it were sorted alone.

    Args:
        points: One cloud, as an array, a list, columns or a table, or a (B, N, d) array of B clouds with N points each.
        batch: For clouds of different sizes that are joined in `points`, the number of each point's cloud, such as `[0,
            0, 0, 1, 1]`. The numbers need not be sorted. The result is ordered by cloud number, and within each cloud
            along the curve.

    Returns:
        An array of `int64`, or an Arrow column for Arrow input. Points with equal keys keep their order, and points
        with a null or NaN come last. For a (B, N, d) array the result has the shape (B, N), and the indices of each
        cloud count from 0.
    """
    source = Points.read(points, is_for_argsort=True)
    return argsort_clouds(fit_options(source, bits, curve, scale, bounds, same_scale), source, batch, threads)
