"""`Points`: any input, as batches of parts that line up."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import NDArray

from hcurve import _arrow, _native
from hcurve._arguments import MAX_DIMS
from hcurve._parts import Part, as_array, from_array, from_arrow, from_objects, is_masked

#: The input for which a type checker can tell that the result is a NumPy array.
Arrays = Union[NDArray[Any], tuple[NDArray[Any], ...]]
Names = Sequence[Optional[str]]

_SHAPE = "points must be an (N, d) array, a list of rows, a tuple of d columns or a table"


class Points:
    """The input of a call, and what its result has to look like."""

    def __init__(self) -> None:
        #: Runs of rows, each with a part for every column. There is always one, so that the types are known.
        self.batches: list[list[Part]] = []
        self.names: list[str] | None = None
        #: The library of the first Arrow column, with its index if that is pandas.
        self.library: str | None = None
        self.index: object = None
        self.masked = False

    @classmethod
    def read(cls, source: Any, axes: Names | None = None) -> Points:
        """Reads points. `axes` are those of a grid: their names pick the columns of a table."""
        points = cls()
        points.note(source)
        points.batches = _line_up(points._columns(source, axes))
        return points

    @property
    def rows(self) -> int:
        return sum(batch[0].rows for batch in self.batches)

    @property
    def dims(self) -> int:
        return sum(part.dims for part in self.batches[0])

    def pack(self) -> list[list[Any]]:
        return [[part.pack() for part in batch] for batch in self.batches]

    def sample(self, runs: int, length: int) -> Points:
        """Evenly spaced runs of at most `length` rows."""
        sample, first = Points(), 0
        step = max(self.rows // runs, length)
        for batch in self.batches:
            rows = batch[0].rows
            for start in range(first - first % step, first + rows, step):
                lo, hi = max(start - first, 0), min(start - first + length, rows)
                if lo < hi:
                    sample.batches.append([part.slice(lo, hi) for part in batch])
            first += rows
        return sample

    def may_overlap(self, out: NDArray[Any]) -> bool:
        """Arrow data counts, since it can be a view of a NumPy array."""
        return any(
            part.form == "arrow" or (isinstance(part.data, np.ndarray) and np.may_share_memory(part.data, out))
            for batch in self.batches
            for part in batch
        )

    def note(self, source: Any) -> None:
        """Takes note of the kind of an input or of one of its columns."""
        self.masked |= is_masked(source)
        library = _arrow.library_of(source)
        if self.library is None and (library != "pandas" or _arrow.has_pyarrow()):
            self.library = library
            self.index = getattr(source, "index", None) if library == "pandas" else None

    def _columns(self, source: Any, axes: Names | None) -> list[list[Part]]:
        """The chunks of each column."""
        if isinstance(source, Mapping):
            return self._table(list(source.items()), axes)
        if isinstance(source, tuple) or (isinstance(source, list) and _holds_columns(source)):
            return self._each(source)
        if isinstance(source, list):
            return self._each(_transpose(source) if source else [[]] * (len(axes) if axes else 1))
        if _arrow.library_of(source) is None:
            return self._array(as_array(source), axes)
        if (named := _arrow.named_columns(source)) is not None:
            return self._table(named, axes)
        source = _arrow.unwrap(source)
        if isinstance(source, np.ndarray):
            return self._each([source])
        chunks = _native.Array.chunks(source)
        if chunks[0].fields() is None:
            return self._each([_Chunks(chunks)])
        fields = zip(*(chunk.fields() or [] for chunk in chunks))
        return self._table([(field[0][0], _Chunks(chunk for _, chunk in field)) for field in fields], axes)

    def _array(self, array: NDArray[Any], axes: Names | None) -> list[list[Part]]:
        if array.dtype.names is not None:
            return self._table([(name, array[name]) for name in array.dtype.names], axes)
        if array.ndim != 2:
            hint = ": write (x,) for one column, or [point] for one point" if array.ndim == 1 else ""
            raise ValueError(f"{_SHAPE}, not an array of shape {array.shape}{hint}")
        if not 1 <= array.shape[1] <= MAX_DIMS:
            raise ValueError(f"points must have the shape (N, d), with d from 1 to {MAX_DIMS}, not {array.shape}")
        by_columns = not array.flags.c_contiguous and array.strides[0] == array.itemsize
        if by_columns or array.dtype.kind not in "biufMm":
            return self._each(list(array.T))
        return [[from_array(array, 0)]]

    def _table(self, named: list[tuple[Any, Any]], axes: Names | None) -> list[list[Part]]:
        names = [name for name, _ in named]
        picked = _pick(names, axes)
        columns = self._each([named[index][1] for index in picked])
        if all(isinstance(name, str) for name in names) and all(chunks[0].dims == 1 for chunks in columns):
            self.names = [names[index] for index in picked]
        return columns

    def _each(self, columns: Sequence[Any]) -> list[list[Part]]:
        if not columns:
            raise ValueError("the points have no columns")
        return [self._column(column, axis) for axis, column in enumerate(columns)]

    def _column(self, column: Any, axis: int) -> list[Part]:
        if isinstance(column, _Chunks):
            return [from_arrow(chunk) for chunk in column]
        if isinstance(column, (list, tuple, range)):
            return [from_objects(column, axis)]
        self.note(column)
        column = _arrow.unwrap(column)
        if _arrow.library_of(column) is not None:
            return [from_arrow(chunk) for chunk in _native.Array.chunks(column)]
        if np.isscalar(column):
            raise TypeError(f"{_SHAPE}, but column {axis} is the one value {column!r}: write [point] for one point")
        array = as_array(column)
        if array.ndim != 1:
            raise ValueError(f"the column of axis {axis} must have one dimension, not the shape {array.shape}")
        return [from_array(array, axis)]


class _Chunks(list[_native.Array]):
    """A column that has been imported already."""


def _holds_columns(source: list[Any]) -> bool:
    """A list of arrays holds columns, and a list of lists or tuples holds rows."""
    if not source or isinstance(source[0], (list, tuple, str, bytes)) or not hasattr(source[0], "__len__"):
        return False
    if len(source) > max(len(source[0]), 4):
        raise ValueError(
            f"a list of {len(source)} arrays of length {len(source[0])} could hold rows or columns: "
            "pass numpy.stack(rows) or tuple(columns)"
        )
    return True


def _transpose(rows: list[Any]) -> list[Any]:
    for index, row in enumerate(rows):
        if isinstance(row, (str, bytes, Mapping)) or not hasattr(row, "__len__"):
            raise ValueError(f"{_SHAPE}, but row {index} is the one value {row!r}")
        if len(row) != len(rows[0]):
            raise ValueError(f"row {index} has {len(row)} coordinates, but row 0 has {len(rows[0])}")
    return list(zip(*rows))


def _pick(names: list[Any], axes: Names | None) -> Sequence[int]:
    """The columns that have the names of the axes or, where names cannot tell, all of them in order."""
    if axes is None or None in axes or (len(names) == len(axes) and not any(axis in names for axis in axes)):
        return range(len(names))
    for axis in axes:
        if axis not in names:
            raise ValueError(f"no column {axis!r}: the grid's axes are {list(axes)}, and the columns are {names}")
        if names.count(axis) > 1:
            raise ValueError(f"column {axis!r} occurs more than once")
    return [names.index(axis) for axis in axes]


def _line_up(columns: list[list[Part]]) -> list[list[Part]]:
    """Cuts every column wherever a chunk of any column ends."""
    ends = [list(accumulate(chunk.rows for chunk in chunks)) for chunks in columns]
    rows = ends[0][-1]
    for axis, own in enumerate(ends):
        if own[-1] != rows:
            raise ValueError(f"the column of axis {axis} has length {own[-1]}, but that of axis 0 has length {rows}")
    cuts = sorted({end for own in ends for end in own} - {0})
    if rows == 0 or all(len(chunks) == 1 for chunks in columns):
        return [[chunks[0] for chunks in columns]]
    return [list(batch) for batch in zip(*(_cut(chunks, cuts) for chunks in columns))]


def _cut(chunks: list[Part], cuts: list[int]) -> Iterator[Part]:
    first, start, stops = 0, 0, iter(cuts)
    for chunk in chunks:
        while start < first + chunk.rows:
            stop = next(stops)
            yield chunk.slice(start - first, stop - first)
            start = stop
        first += chunk.rows
