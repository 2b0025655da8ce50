"""Arrow data in and out. A library is used only if the caller's data comes from it."""

from __future__ import annotations

import importlib.util
import sys
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, count, takewhile
from typing import Any

import numpy as np

from hcurve import _native

#: The rows of a stream that are fitted at a time.
_BATCH_ROWS = 1 << 20


class ArrowArray:
    """An Arrow array that a call returns if its input is Arrow data from outside pyarrow, Polars and pandas.

    Convert it with your own library, as in `pyarrow.array(keys)`. Any library that has the Arrow PyCapsule interface
    takes it without a copy. It can be pickled, so a worker process can return it.
    """

    __module__ = "hcurve"

    def __init__(self, array: _native.Array) -> None:
        self._array = array

    def __arrow_c_array__(self, requested_schema: object = None) -> tuple[object, object]:
        return self._array.export()

    def __len__(self) -> int:
        return len(self._array)

    def __getstate__(self) -> bytes:
        # Pickles hold a stream in Arrow's IPC format, which states its own version.
        return self._array.to_ipc()

    def __setstate__(self, stream: bytes) -> None:
        self._array = _native.Array.from_ipc(stream)

    def __repr__(self) -> str:
        return f"<hcurve.ArrowArray of {len(self)} rows>"


class Chunks(list[_native.Array]):
    """A column or a table that has been imported already."""


def is_a(source: object, library: str, *classes: str) -> bool:
    """`isinstance`, without importing the library."""
    kind: type = type(source)
    return _is_subclass(kind, library, classes)


@lru_cache(maxsize=1024)
def _is_subclass(kind: type, library: str, classes: tuple[str, ...]) -> bool:
    module = sys.modules.get(library)
    return module is not None and issubclass(kind, tuple(getattr(module, name) for name in classes))


def library_of(source: object) -> str | None:
    """Which library Arrow data is from: "pyarrow", "polars", "pandas" or "other". None if it is not Arrow data."""
    if isinstance(source, (np.ndarray, list, tuple)):
        return None
    if is_a(source, "pandas", "DataFrame", "Series", "Index"):
        return "pandas"
    if not (hasattr(source, "__arrow_c_stream__") or hasattr(source, "__arrow_c_array__")):
        return None
    if is_a(source, "polars", "DataFrame", "Series"):
        return "polars"
    if is_a(source, "pyarrow", "Array", "ChunkedArray", "RecordBatch", "Table", "RecordBatchReader"):
        return "pyarrow"
    return "other"


def is_stream(source: object) -> bool:
    """Whether it is Arrow data that may not be in memory yet."""
    is_reader = library_of(source) == "other" or is_a(source, "pyarrow", "RecordBatchReader")
    return is_reader and hasattr(source, "__arrow_c_stream__")


def chunks_of(source: object) -> Chunks:
    """All of an array or a stream. There is at least one chunk."""
    return Chunks(_open(source).read(sys.maxsize))


def batches_of(source: object) -> Chunks | Iterator[Chunks]:
    """A short stream whole, and a long one as batches."""
    stream = _open(source)
    batches = (Chunks(stream.read(_BATCH_ROWS)) for _ in count())
    first = next(batches)
    if sum(map(len, first)) < _BATCH_ROWS:
        return first
    return chain([first], takewhile(lambda chunks: any(map(len, chunks)), batches))


def _open(source: Any) -> _native.Stream:
    try:
        return _native.Stream(source)
    except ValueError:
        if not is_a(source, "pyarrow", "Table", "RecordBatch", "RecordBatchReader"):
            raise
    # pyarrow allows metadata that is not text, which Rust refuses. Only GeoParquet's entry is of use.
    kept = {key: value for key, value in (source.schema.metadata or {}).items() if key == b"geo"}
    if is_a(source, "pyarrow", "RecordBatchReader"):
        return _native.Stream(source.from_batches(source.schema.with_metadata(kept), source))
    return _native.Stream(source.replace_schema_metadata(kept))


def has_pyarrow() -> bool:
    return importlib.util.find_spec("pyarrow") is not None


def unwrap(column: Any) -> Any:
    """A pandas column as NumPy or pyarrow holds it, and a Polars column that Arrow cannot hold as Python objects."""
    if is_a(column, "polars", "Series") and str(column.dtype) in ("Null", "Int128", "UInt128", "Object"):
        return np.fromiter(column.to_list(), object, len(column))
    if not is_a(column, "pandas", "Series", "Index"):
        return column
    if isinstance(column.dtype, np.dtype):
        return column.to_numpy()
    if not has_pyarrow():
        return column.to_numpy(dtype=object)
    import pyarrow

    return pyarrow.array(column)


def named_columns(table: Any) -> list[tuple[Any, Any]] | None:
    """The columns of a table of a known library, so that only the axes are read, and never a pandas index."""
    if is_a(table, "pandas", "DataFrame"):
        return list(table.items())
    if is_a(table, "polars", "Series") and is_a(table.dtype, "polars", "Struct"):
        table = table.struct.unnest()
    if is_a(table, "polars", "DataFrame"):
        return [(column.name, column) for column in table.get_columns()]
    if is_a(table, "pyarrow", "Table", "RecordBatch"):
        return [(name, _pyarrow_column(table, index)) for index, name in enumerate(table.schema.names)]
    return None


def _pyarrow_column(table: Any, index: int) -> Any:
    """What marks a column as geometry is in the metadata of its table and of its field, which a column lacks."""
    if not (table.field(index).metadata or b"geo" in (table.schema.metadata or {})):
        return table.column(index)
    return fields_of(chunks_of(table.select([index])))[0][1]


def fields_of(chunks: list[_native.Array]) -> list[tuple[str, Chunks]]:
    """The named columns of a table or of a column of structs."""
    fields = zip(*(chunk.fields() or [] for chunk in chunks))
    return [(field[0][0], Chunks(chunk for _, chunk in field)) for field in fields]


def wrap(array: _native.Array, library: str, name: str, index: object) -> Any:
    """An array as the column type of a library."""
    result = ArrowArray(array)
    if library == "other":
        return result
    if library == "polars":
        return sys.modules["polars"].Series(result).alias(name)
    import pyarrow

    if library == "pyarrow":
        return pyarrow.array(result)
    pandas = sys.modules["pandas"]
    return pandas.Series(pandas.arrays.ArrowExtensionArray(pyarrow.array(result)), index=index, name=name, copy=False)
