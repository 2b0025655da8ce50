"""`Part`: the few forms in which values reach Rust, and how NumPy arrays and Python lists become one."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hcurve import _native
from hcurve._values import NANOS, digits_of, is_null, kind_of, nanos, text, time_unit

_WIDE_LIMIT = 2**127
PLAIN_TYPES = frozenset(map(np.dtype, "i1 i2 i4 i8 u1 u2 u4 u8 f4 f8".split()))


class Part(NamedTuple):
    """Consecutive rows of one axis, or of several that are interleaved."""

    #: A contiguous NumPy array of numbers, a list of integers that are too wide for one, or an Arrow array.
    data: Any
    dims: int = 1
    #: What integers stand for, such as ("timestamp", "ms") or ("decimal", 2).
    ticks: tuple[str, str | int] | None = None
    #: False for each null, in the shape of the data.
    valid: NDArray[np.bool_] | None = None

    @property
    def rows(self) -> int:
        return len(self.data)

    def slice(self, start: int, stop: int) -> Part:
        if stop - start == self.rows:
            return self
        data = self.data.slice(start, stop) if isinstance(self.data, _native.Array) else self.data[start:stop]
        return Part(data, self.dims, self.ticks, None if self.valid is None else self.valid[start:stop])

    def pack(self) -> tuple[object, object, NDArray[np.bool_] | None]:
        data = self.data.reshape(-1, self.dims) if isinstance(self.data, np.ndarray) else self.data
        return data, self.ticks, None if self.valid is None else self.valid.T.ravel()


def is_usable(array: NDArray[Any]) -> bool:
    """Whether Rust can work on the array where it lies."""
    flags = array.flags
    return flags.c_contiguous and flags.aligned and array.dtype.isnative


def plain_rows(array: NDArray[Any]) -> NDArray[Any] | None:
    """An (N, d) array of ordinary numbers with contiguous rows, which Rust takes whole. None if it needs more care.

    An array in Fortran order gives None too, since its columns can be read without a copy.
    """
    if type(array) is not np.ndarray or array.dtype not in PLAIN_TYPES:
        return None
    flags = array.flags
    if flags.c_contiguous:
        return array if flags.aligned else array.copy()
    if array.strides[0] == array.itemsize:
        return None
    return array if flags.aligned and array.strides[0] >= 0 and array.strides[1] == array.itemsize else array.copy()


def as_array(source: Any) -> NDArray[Any]:
    """An array, masked or not, that shares the memory of an array, a tensor or a buffer."""
    if isinstance(source, np.ndarray):
        return source if type(source) is np.ndarray or is_masked(source) else np.asarray(source)
    if is_tensor(source):
        source = source.detach()
    if hasattr(source, "__dlpack__") and not hasattr(source, "__array__"):
        return np.from_dlpack(source)
    array = np.asarray(source)
    if array.ndim == 0:
        raise TypeError(f"expected an array, a list or Arrow data, not {type(source).__name__}")
    return array


def is_tensor(source: object) -> bool:
    """Whether it is a tensor of PyTorch, or of a library like it."""
    return hasattr(type(source), "detach") and hasattr(source, "requires_grad")


def is_masked(source: object) -> bool:
    # The first test spares plain arrays the import of numpy.ma.
    return type(source) is not np.ndarray and isinstance(source, np.ndarray) and isinstance(source, np.ma.MaskedArray)


def from_array(array: NDArray[Any], axis: int) -> Part:
    """A column, or the rows of numbers or times of a 2-D array. It is copied only if it has to be."""
    valid = None
    if is_masked(array):
        valid, array = ~np.ma.getmaskarray(array), np.ma.getdata(array)
    dtype, ticks = array.dtype, None
    if dtype.kind in "OUTS" or (dtype.kind == "V" and dtype.type is np.void and dtype.names is None):
        if valid is None:
            return from_objects(array.tolist(), axis)
        present = iter(array[valid].tolist())
        return from_objects([next(present) if ok else None for ok in valid], axis)
    if dtype.kind in "Mm":
        unit = time_unit(dtype)
        ticks = ("timestamp" if dtype.kind == "M" else "duration", unit)
        valid = ~np.isnat(array) if valid is None else valid & ~np.isnat(array)
        array = array.astype(f"{dtype.kind}8[{unit}]", copy=False).view(np.int64)
    elif dtype.kind == "b":
        # NumPy takes every byte but 0 for true.
        array = np.minimum(array.view(np.uint8), np.uint8(1))
    elif dtype.kind == "f" and dtype.itemsize not in (4, 8):
        array = array if valid is None else np.where(valid, array, dtype.type(0))
        array = array.astype(np.float32 if dtype.itemsize < 4 else np.float64)
    elif dtype.kind not in "iuf":
        raise TypeError(f"axis {axis}: an array of type {dtype} cannot be an axis: use numbers, times or strings")
    if not is_usable(array):
        array = array.astype(array.dtype.newbyteorder("="), order="C")
    if valid is not None and valid.all():
        valid = None
    return Part(array, 1 if array.ndim == 1 else array.shape[1], ticks, valid)


def from_objects(values: Sequence[Any], axis: int) -> Part:
    """A column of Python values. NumPy's own guess at a type would round large integers, and turn numbers to text."""
    kinds = _kinds(values, axis)
    if kinds and kinds <= {"integer", "float"}:
        return _integers(values, axis) if kinds == {"integer"} else _floats(values, axis)
    valid = [not is_null(value) for value in values] if kinds != {"text"} else [True] * len(values)
    present = [value for value, ok in zip(values, valid) if ok]
    kinds = _kinds(present, axis)
    if not present:
        return Part(_native.Array.nulls(len(values)))
    if kinds == {"text"}:
        return Part(_native.Array.binary([text(value) if ok else None for value, ok in zip(values, valid)], False))
    part = _present([value if ok else present[0] for value, ok in zip(values, valid)], kinds, axis)
    return part if all(valid) else part._replace(valid=np.array(valid))


def _kinds(values: Sequence[Any], axis: int) -> set[str | None]:
    kinds = {kind_of(cls) for cls in set(map(type, values))}
    if None in kinds:
        row = next(row for row, value in enumerate(values) if kind_of(type(value)) is None)
        found = type(values[row]).__name__
        hint = "; for a column of points, pass np.stack(column)" if found in ("list", "tuple", "ndarray") else ""
        raise TypeError(f"row {row}, axis {axis}: a value of type {found} is not a number, a time or a string{hint}")
    return kinds


def _present(values: list[Any], kinds: set[str | None], axis: int) -> Part:
    """A column of numbers or times, with no nulls."""
    if kinds == {"integer"}:
        return _integers(values, axis)
    if kinds <= {"integer", "decimal", "float"}:
        exact = None if "float" in kinds else digits_of(values)
        return _floats(values, axis) if exact is None else Part(exact[0], ticks=("decimal", exact[1]))
    if len(kinds) > 1:
        raise TypeError(f"axis {axis} mixes {' and '.join(sorted(map(str, kinds)))} values")
    counts = [nanos(value) for value in values]
    unit = "D" if all(type(value) is dt.date for value in values) else "ns" if any(n % 1000 for n in counts) else "us"
    return Part([n // NANOS[unit] for n in counts], ticks=(str(kinds.pop()), unit))


def _integers(values: Sequence[Any], axis: int) -> Part:
    numbers = list(map(int, values))
    try:
        return Part(np.array(numbers, np.int64))
    except OverflowError:
        pass
    for row, number in enumerate(numbers):
        if not -_WIDE_LIMIT <= number < _WIDE_LIMIT:
            raise ValueError(f"row {row}, axis {axis}: coordinate {number} is out of range (it needs over 128 bits)")
    return Part(numbers)


def _floats(values: Sequence[Any], axis: int) -> Part:
    try:
        return Part(np.array(values, np.float64))
    except OverflowError as error:
        raise ValueError(f"axis {axis}: {error}") from None
