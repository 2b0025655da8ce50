"""Keys as input: integers or bytes, in any container."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hcurve import _arrow, _native
from hcurve._parts import Part, as_array, from_array, is_masked
from hcurve._points import Points
from hcurve._values import is_null, kind_of


def key_bytes(key_bits: int) -> int:
    return (key_bits + 7) // 8


def as_keys(ranges: list[tuple[int, int]], key_bits: int) -> list[tuple[Any, Any]]:
    """The ends of ranges in a type that NumPy compares exactly with the keys. It makes floats of `uint64` and `int`."""
    return [(np.uint64(first), np.uint64(last)) for first, last in ranges] if key_bits == 64 else ranges


def read_keys(source: Any, key_bits: int) -> tuple[Points, NDArray[np.bool_] | None]:
    """The keys as batches of one part, and which of them are null, unless Arrow keeps track of that."""
    keys, nulls = Points(), None
    keys.note(source)
    source = _arrow.unwrap(source)
    if _arrow.library_of(source) is not None:
        chunks = _arrow.chunks_of(source)
        if chunks[0].list_size is not None or chunks[0].fields() is not None:
            raise TypeError("keys must be one column of integers or bytes, not a table or lists")
        keys.hold([[Part(chunk)] for chunk in chunks])
        return keys, None
    if isinstance(source, (list, tuple, range)):
        part = _from_objects(source, key_bits)
    else:
        array = as_array(source)
        if array.ndim != 1:
            raise ValueError(f"keys must have one dimension, not the shape {array.shape}")
        if array.dtype.kind == "O":
            part = _from_objects(array.tolist(), key_bits)
        else:
            if is_masked(array):
                nulls, array = np.ma.getmaskarray(array), np.ma.getdata(array).copy()
                array[nulls] = np.zeros((), array.dtype)
            part = _from_array(array, key_bits)
    keys.hold([[part]])
    return keys, nulls


def _from_array(array: NDArray[Any], key_bits: int) -> Part:
    dtype, width = array.dtype, key_bytes(key_bits)
    if dtype.kind in "VS" and dtype.names is None:
        if dtype.itemsize != width:
            raise ValueError(f"keys of this curve have {width} bytes, but these have {dtype.itemsize}")
        return Part(np.ascontiguousarray(array).view(np.uint8).reshape(len(array), width), width)
    if dtype.kind not in "iu":
        raise TypeError(f"keys must be integers or bytes, not {dtype}")
    if key_bits > 64:
        raise TypeError(f"keys of {key_bits} bits do not fit {dtype}: pass them as bytes, of dtype V{width}")
    return from_array(array.astype(f"{dtype.kind}8", copy=False), 0)


def _from_objects(values: Sequence[Any], key_bits: int) -> Part:
    width, last = key_bytes(key_bits), 2**key_bits - 1
    keys: list[bytes | None] = []
    for row, value in enumerate(values):
        kind = kind_of(type(value))
        if kind == "integer":
            if not 0 <= int(value) <= last:
                reason = "keys start at 0" if value < 0 else f"limit {last}"
                raise ValueError(f"row {row}: key {value} is out of range ({reason})")
            keys.append(int(value).to_bytes(width, "big"))
        elif kind == "text" and not isinstance(value, str):
            keys.append(bytes(value))
        elif kind is not None and is_null(value):
            keys.append(None)
        else:
            raise TypeError(f"row {row}: keys must be integers or bytes, not {type(value).__name__}")
    return Part(_native.Array.binary(keys, False))
