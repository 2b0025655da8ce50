"""A short way in for small tables of plain numbers, which would otherwise take longer to read than to sort."""

from __future__ import annotations

from typing import Any

import numpy as np

from hcurve._arrow import chunks_of, is_a
from hcurve._parts import PLAIN_TYPES, Part

#: Past this many rows the time of the long way does not count, and a library might copy its chunks for the short one.
_MOST_ROWS = 1 << 16
_POLARS_NUMBERS = frozenset("Int8 Int16 Int32 Int64 UInt8 UInt16 UInt32 UInt64 Float32 Float64".split())


def number_columns(table: Any) -> tuple[list[Any], list[Part]] | None:
    """The names and the columns of a table, if it is small, has one chunk, and holds only integers and floats."""
    if is_a(table, "pandas", "DataFrame"):
        # Whether one NumPy array holds all columns. The public `dtypes` alone takes as long as the sort.
        if not getattr(table, "_can_fast_transpose", False):
            return None
        columns = table.to_numpy().T
        if columns.dtype not in PLAIN_TYPES or not 0 < columns.size <= len(columns) * _MOST_ROWS:
            return None
        columns = columns if columns.flags.c_contiguous and columns.flags.aligned else np.array(columns, order="C")
        return table.columns.tolist(), [Part(column) for column in columns]
    if is_a(table, "polars", "DataFrame"):
        if table.height > _MOST_ROWS or not all(type(dtype).__name__ in _POLARS_NUMBERS for dtype in table.dtypes):
            return None
    elif not is_a(table, "pyarrow", "Table", "RecordBatch") or table.num_rows > _MOST_ROWS:
        return None
    chunks = chunks_of(table)
    fields = chunks[0].fields() if len(chunks) == 1 and chunks[0].holds_numbers else None
    return ([name for name, _ in fields], [Part(column) for _, column in fields]) if fields else None
