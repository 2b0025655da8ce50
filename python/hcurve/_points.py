"""`Points`: any input, as batches of parts that line up."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hcurve import _arrow, _frames, _geometry, _native, _swaps
from hcurve._arguments import MAX_DIMS
from hcurve._parts import Part, as_array, from_array, from_objects, is_masked, is_tensor, plain_rows

_SHAPE = "points must be an (N, d) array, a list of rows, a tuple of d columns or a table"
_FLAT_HINT = ": write (x,) for one column, or [point] for one point"
_STACK_HINT = ": only argsort takes a stack of clouds, so pass points.reshape(-1, d) or one cloud at a time"
_CLOUDS_HINT = ": for clouds of different sizes, join them and pass batch= to argsort"


class Points:
    """The input of a call, and what its result has to look like."""

    rows: int
    dims: int
    batches: list[list[Part]]
    #: In place of the batches, the whole input if it is an array that Rust takes as it is. That saves microseconds.
    plain: NDArray[Any] | None = None
    #: The shape (B, N) of an input that is a stack of clouds. Their rows follow each other.
    stack: tuple[int, ...] | None = None
    names: list[str] | None = None
    #: The library of the first Arrow column, with its index if that is pandas.
    library: str | None = None
    index: object = None
    masked = False
    _grid: _native.Grid | None = None
    #: Only a sort takes a stack of clouds, or a flat array of keys.
    _is_for_argsort = False
    #: The size of the lists of a column that has none to tell by.
    _list_size = 1

    @classmethod
    def read(cls, source: Any, grid: _native.Grid | None = None, is_for_argsort: bool = False) -> Points:
        """Reads points. The names of the axes of `grid` pick the columns of a table."""
        points = cls()
        points._grid, points._is_for_argsort = grid, is_for_argsort
        if type(source) is not np.ndarray and is_tensor(source):
            source = as_array(source)
        if type(source) is np.ndarray and source.dtype.kind in "iuf":
            if source.ndim != 2 or not 1 <= source.shape[1] < _swaps.MANY_DIMS:
                source = points._rows_of(source)
            points.plain = plain_rows(source)
            points.rows, points.dims = source.shape
            if points.plain is None:
                points.hold(_line_up(points._matrix(source)))
            return points
        points.note(source)
        if points.library and grid is None and (numbers := _frames.number_columns(source)) is not None:
            names, parts = numbers
            points.names = names if all(isinstance(name, str) for name in names) else None
            points.batches, points.rows, points.dims = [parts], parts[0].rows, len(parts)
        else:
            points.hold(_line_up(points._columns(source)))
        return points

    @classmethod
    def of_columns(cls, columns: Sequence[Any]) -> Points:
        """One axis for each column, whatever its values are."""
        points = cls()
        points.hold(_line_up([points._column(column, axis) for axis, column in enumerate(columns)]))
        return points

    def hold(self, batches: list[list[Part]]) -> None:
        """Takes runs of rows, each with a part for every column. There must be one, so that the types are known."""
        self.batches = batches
        self.rows, self.dims = sum(batch[0].rows for batch in batches), sum(part.dims for part in batches[0])

    def pack(self) -> NDArray[Any] | list[list[Any]]:
        return [[part.pack() for part in batch] for batch in self.batches] if self.plain is None else self.plain

    def may_overlap(self, out: NDArray[Any]) -> bool:
        """Whether the input may share memory with `out`. Arrow data may, since it can be a view of a NumPy array."""
        held = [part.data for batch in self.batches for part in batch] if self.plain is None else [self.plain]
        return any(not isinstance(data, np.ndarray) or np.may_share_memory(data, out) for data in held)

    def note(self, source: Any) -> None:
        """Takes note of the kind of an input or of one of its columns."""
        self.masked |= is_masked(source)
        library = _arrow.library_of(source)
        if self.library is None and (library != "pandas" or _arrow.has_pyarrow()):
            self.library = library
            self.index = getattr(source, "index", None) if library == "pandas" else None

    def _columns(self, source: Any) -> list[list[Part]]:
        """The chunks of each axis, or of several that are interleaved."""
        if isinstance(source, _arrow.Chunks):
            is_table = source[0].fields() is not None and not source[0].is_boxes
            return self._table(_arrow.fields_of(source)) if is_table else self._each([source])
        if isinstance(source, Mapping):
            return self._table(list(source.items()))
        if _geometry.is_shapely(source) or (self._is_for_argsort and _is_list_of_keys(source)):
            return self._each([source])
        if isinstance(source, tuple) or (isinstance(source, list) and _holds_columns(source)):
            _swaps.check_columns(source, self._grid.dims if self._grid else None)
            return self._each(source)
        if isinstance(source, list):
            columns = _transpose(source) if source else [[]] * (self._grid.dims if self._grid else 1)
            if self._grid is None:
                _swaps.check_shape(len(source), len(columns))
            return self._each(columns)
        if _arrow.library_of(source) is None:
            return self._array(as_array(source))
        if (named := _arrow.named_columns(source)) is not None:
            return self._table(named)
        source = _arrow.unwrap(source)
        return self._each([source]) if isinstance(source, np.ndarray) else self._columns(_arrow.chunks_of(source))

    def _array(self, array: NDArray[Any]) -> list[list[Part]]:
        if array.dtype.names is not None:
            return self._table([(name, array[name]) for name in array.dtype.names])
        return self._matrix(self._rows_of(array))

    def _rows_of(self, array: NDArray[Any]) -> NDArray[Any]:
        """The array in the shape (N, d), once its shape has been checked."""
        shape = array.shape
        if len(shape) == 1 and self._is_for_argsort and array.dtype.kind in "iuVS":
            return array[:, None]
        if len(shape) != 2 and not (len(shape) > 2 and self._is_for_argsort):
            hint = _FLAT_HINT if len(shape) == 1 else _STACK_HINT if shape else ""
            raise ValueError(f"{_SHAPE}, not an array of shape {shape}{hint}")
        if self._grid is None:
            _swaps.check_shape(shape[-2], shape[-1])
        if not 1 <= shape[-1] <= MAX_DIMS:
            raise ValueError(f"points must have the shape (N, d), with d from 1 to {MAX_DIMS}, not {shape}")
        if len(shape) == 2:
            return array
        self.stack = shape[:-1]
        return array.reshape(-1, shape[-1])

    def _matrix(self, array: NDArray[Any]) -> list[list[Part]]:
        """The chunks of an (N, d) array."""
        by_columns = not array.flags.c_contiguous and array.strides[0] == array.itemsize
        if by_columns or array.dtype.kind not in "biufMm":
            return self._each(list(array.T))
        return [[from_array(array, 0)]]

    def _table(self, named: Sequence[tuple[Any, Any]]) -> list[list[Part]]:
        names = [name for name, _ in named]
        if self._grid and None not in self._grid.names and any(isinstance(name, str) for name in names):
            return self._by_name(named, list(map(str, self._grid.names)))
        columns = self._expand([column for _, column in named])
        axes = [chunks for column in columns for chunks in column]
        if all(isinstance(name, str) for name in names) and all(chunks[0].dims == 1 for chunks in axes):
            self.names = [axis for name, own in zip(names, columns) for axis in _axis_names(name, len(own))]
        return axes

    def _by_name(self, named: Sequence[tuple[Any, Any]], axes: list[str]) -> list[list[Part]]:
        """The column of each axis's name or, for `NAME.x` and `NAME.y`, a coordinate of the centres of `NAME`."""
        names, picked, centres = [name for name, _ in named], [], {}
        # The table may be the struct that holds all axes, such as a column of GeoArrow's points.
        is_parent = len(names) == len(axes) and len({axis.rpartition(".")[0] for axis in axes}) == 1
        for index, axis in enumerate(axes):
            parent, _, field = axis.rpartition(".")
            column = _position(names, axis)
            if column is None and field in _geometry.COORDINATES and (shapes := _position(names, parent)) is not None:
                if shapes not in centres:
                    centres[shapes] = _geometry.centres(self._column(named[shapes][1], index), index)
                picked.append(centres[shapes][_geometry.COORDINATES.index(field)])
            elif column is not None or (is_parent and (column := _position(names, field)) is not None):
                picked.append(self._column(named[column][1], index))
            else:
                raise ValueError(
                    f"no column {axis!r}: the grid's axes are {axes}, and the columns are {names}; "
                    "rename the columns, or pass them as a tuple in the order of the axes"
                )
        return picked

    def _each(self, columns: Sequence[Any]) -> list[list[Part]]:
        return [chunks for column in self._expand(columns) for chunks in column]

    def _expand(self, columns: Sequence[Any]) -> list[list[list[Part]]]:
        """For each column its own chunks or, if it is geometry, those of the x and of the y of its centres."""
        if not columns:
            raise ValueError("the points have no columns")
        # A grid that was fitted to WKB as bytes goes on giving the same keys.
        text_axes = self._grid.text_axes if self._grid else []
        self._list_size = max(len(text_axes) - len(columns) + 1, 1)
        expanded, axis = [], 0
        for column in columns:
            chunks = self._column(column, axis)
            is_text = axis < len(text_axes) and text_axes[axis]
            is_geometry = not is_text and _geometry.holds_geometry(chunks, when_empty=len(columns) < len(text_axes))
            expanded.append(_geometry.centres(chunks, axis) if is_geometry else [chunks])
            axis += sum(own[0].dims for own in expanded[-1])
        return expanded

    def _column(self, column: Any, axis: int) -> list[Part]:
        if _geometry.is_shapely(column):
            self.note(column)
            return [_geometry.from_shapely(column)]
        if isinstance(column, _arrow.Chunks):
            return self._chunks(column)
        if isinstance(column, (list, tuple, range)):
            return [from_objects(column, axis)]
        self.note(column)
        column = _arrow.unwrap(column)
        if _arrow.library_of(column) is not None:
            return self._chunks(_arrow.chunks_of(column))
        if np.isscalar(column) and not isinstance(column, memoryview):
            raise TypeError(f"{_SHAPE}, but column {axis} is the one value {column!r}: write [point] for one point")
        array = as_array(column)
        if array.ndim != 1:
            hint = _CLOUDS_HINT if array.ndim == 2 and self._is_for_argsort else ""
            raise ValueError(f"the column of axis {axis} must have one dimension, not the shape {array.shape}{hint}")
        return [from_array(array, axis)]

    def _chunks(self, chunks: list[_native.Array]) -> list[Part]:
        """A column of lists of numbers holds points, whether or not its type says how long they are."""
        lists = _native.Array.fix_list_size(chunks, self._list_size)
        return [Part(chunk, chunk.list_size or 1) for chunk in lists or chunks]


def _is_list_of_keys(source: Any) -> bool:
    return isinstance(source, list) and bool(source) and isinstance(source[0], (int, bytes, np.integer, np.void))


def _holds_columns(source: list[Any]) -> bool:
    """A list of arrays holds columns, and a list of lists or tuples holds rows."""
    return bool(source) and hasattr(source[0], "__len__") and not isinstance(source[0], (list, tuple, str, bytes))


def _transpose(rows: list[Any]) -> list[Any]:
    for index, row in enumerate(rows):
        if isinstance(row, (str, bytes, Mapping)) or not hasattr(row, "__len__"):
            raise ValueError(f"{_SHAPE}, but row {index} is the one value {row!r}")
        if len(row) != len(rows[0]):
            raise ValueError(f"row {index} has {len(row)} coordinates, but row 0 has {len(rows[0])}")
    return list(zip(*rows))


def _axis_names(column: str, axes: int) -> list[str]:
    return [column] if axes == 1 else [f"{column}.{coordinate}" for coordinate in _geometry.COORDINATES]


def folded(name: object) -> str:
    """A name without its letter case and surrounding space, which the command ignores too."""
    return str(name).strip().lower()


def _position(names: list[Any], name: str) -> int | None:
    """The column of exactly this name or, if there is none, of another spelling of it."""
    found = [index for index, own in enumerate(names) if own == name]
    found = found or [index for index, own in enumerate(names) if folded(own) == folded(name)]
    if len(found) > 1:
        raise ValueError(f"the name {name!r} matches both column {found[0]} and column {found[1]}: rename one of them")
    return found[0] if found else None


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
