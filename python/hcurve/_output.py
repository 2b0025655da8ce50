"""`Output`: the memory that a call fills, and the result that the caller gets."""

from __future__ import annotations

from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hcurve import _arrow, _native
from hcurve._keys import key_bytes
from hcurve._parts import is_masked, is_usable
from hcurve._points import Points

_INT64 = np.dtype(np.int64)


class Output:
    """An `out` array, or else a new array of the kind that the input has."""

    def __init__(self, source: Points, shape: tuple[int, ...], dtype: str, out: NDArray[Any] | None) -> None:
        self.dtype = np.dtype(dtype)
        self._source, self._shape, self._out = source, shape, out
        #: False for each null row. None where the result cannot hold a null.
        self.valid = np.ones(shape[0], np.bool_) if out is None and (source.library or source.masked) else None
        self._memory: _native.Memory | NDArray[Any]
        if out is None and source.library:
            self._memory = _native.Memory(shape[0], self.dtype.itemsize * prod(shape[1:]))
        elif out is not None and out.itemsize == self.dtype.itemsize and is_usable(out) and not source.may_overlap(out):
            self._memory = out
        else:
            self._memory = np.empty(shape, self.dtype)

    @classmethod
    def for_keys(cls, source: Points, grid: _native.Grid, out: Any) -> Output:
        """Keys are signed if they can be. Only NumPy has a type for those of 64 bits, before they turn to bytes."""
        key_bits = grid.key_bits
        shape, as_bytes = (source.rows,), f"V{key_bytes(key_bits)}"
        own = "int64" if key_bits < 64 else "uint64" if key_bits == 64 else as_bytes
        if out is None:
            return cls(source, shape, as_bytes if source.library and key_bits == 64 else own, None)
        out = _checked_out(out, shape)
        if out.dtype.kind in "VS" and out.dtype.names is None and out.itemsize == key_bytes(key_bits):
            return cls(source, shape, f"{out.dtype.kind}{out.itemsize}", out)
        if _capacity(out.dtype) < key_bits:
            raise TypeError(f"keys of {key_bits} bits do not fit out's dtype {out.dtype}: use {own}")
        return cls(source, shape, "u8", out)

    @classmethod
    def for_points(cls, source: Points, dims: int, bits: int, out: Any) -> Output:
        shape, dtype = (source.rows, dims), "u4" if bits <= 32 else "u8"
        if out is None:
            return cls(source, shape, dtype, None)
        out = _checked_out(out, shape)
        if _capacity(out.dtype) < bits:
            raise TypeError(f"coordinates of {bits} bits do not fit out's dtype {out.dtype}: use {np.dtype(dtype)}")
        return cls(source, shape, "u8" if out.itemsize == 8 else dtype, out)

    @property
    def as_bytes(self) -> bool:
        return self.dtype.kind in "VS"

    @property
    def target(self) -> _native.Memory | NDArray[np.uint8]:
        """What Rust writes to."""
        return self._memory if isinstance(self._memory, _native.Memory) else self._memory.reshape(-1).view(np.uint8)

    def finish(self, name: str, out: object) -> Any:
        """The result, which is the caller's `out` if there is one. `name` is for libraries whose columns have one."""
        memory, source = self._memory, self._source
        if isinstance(memory, _native.Memory):
            valid = None if self.valid is None or self.valid.all() else self.valid
            array = memory.points(self._shape[1], valid) if len(self._shape) > 1 else memory.keys(self.as_bytes, valid)
            return _arrow.wrap(array, str(source.library), name, source.index)
        if self._out is not None:
            if memory is not self._out:
                self._out[...] = memory
            return out
        if self.valid is None:
            return memory
        return np.ma.MaskedArray(memory, np.repeat(~self.valid, prod(self._shape[1:])).reshape(self._shape))


def new_order(source: Points) -> _native.Memory | NDArray[np.int64]:
    """Room for an order of the rows."""
    return _native.Memory(source.rows, 8) if source.library else np.empty(source.rows, _INT64)


def finish_order(order: _native.Memory | NDArray[np.int64], source: Points) -> Any:
    """The order in the kind of array that the input has. It has no nulls, nor the input's index."""
    if isinstance(order, _native.Memory):
        return _arrow.wrap(order.keys(False, None), str(source.library), "order", None)
    return order if source.stack is None else order.reshape(source.stack)


def encode_points(
    grid: _native.Grid, source: Points, out: Any, threads: int | None, integers_only: bool = False
) -> tuple[Any, list[str]]:
    """The keys, and the warnings about the values."""
    if out is None and source.plain is not None and grid.key_bits < 64:
        # For a few points, an `Output` would take longer than the keys do.
        keys = np.empty(source.rows, _INT64)
        return keys, grid.encode(source.plain, keys, None, (False, integers_only), threads)
    output = Output.for_keys(source, grid, out)
    warnings = grid.encode(source.pack(), output.target, output.valid, (output.as_bytes, integers_only), threads)
    return output.finish("hkey", out), warnings


def _checked_out(out: Any, shape: tuple[int, ...]) -> NDArray[Any]:
    """A view of `out`. Other types are refused, since NumPy might give a copy of them."""
    if not (isinstance(out, (np.ndarray, memoryview)) or _arrow.is_a(out, "torch", "Tensor")) or is_masked(out):
        raise TypeError(f"out must be a plain NumPy array, a CPU tensor or a memoryview, not {type(out).__name__}")
    array = np.asarray(out)
    if array.shape != shape:
        raise ValueError(f"out must have the shape {shape}, not {array.shape}")
    if not array.flags.writeable or (0 in array.strides and array.size > 1):
        raise ValueError("out is read-only, or its items share memory")
    return array


def _capacity(dtype: np.dtype[Any]) -> int:
    """The bits of the largest number that a type holds, or 0 if it is not for integers."""
    return 8 * dtype.itemsize - (dtype.kind == "i") if dtype.kind in "iu" else 0
