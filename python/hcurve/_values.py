"""Single Python values: what kind they are, and the form in which the library takes them."""

from __future__ import annotations

import datetime as dt
from decimal import Decimal
from typing import Any

import numpy as np

NANOS = {"D": 86_400 * 10**9, "s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}

_DECIMAL_DIGITS = 38
_EPOCH = dt.datetime(1970, 1, 1)
# In this order, since NumPy's durations count as integers.
_KINDS: list[tuple[str, tuple[type, ...]]] = [
    ("duration", (dt.timedelta, dt.time, np.timedelta64)),
    ("timestamp", (dt.date, np.datetime64)),
    ("integer", (int, np.integer, np.bool_)),
    ("float", (float, np.floating)),
    ("decimal", (Decimal,)),
    ("text", (str, bytes, bytearray, np.void)),
]


def kind_of(cls: type) -> str | None:
    """The kind of a type's values, or None if they cannot be on an axis."""
    if cls.__name__ in ("NoneType", "NAType", "NaTType", "MaskedConstant"):
        return "null"
    for kind, types in _KINDS:
        if issubclass(cls, types):
            return kind
    return None


def is_null(value: Any) -> bool:
    """Whether a value of a known kind is None, NaN or one of their like."""
    if isinstance(value, Decimal):
        return value.is_nan()
    return kind_of(type(value)) == "null" or bool(value != value)


def plain(value: Any) -> Any:
    """The value inside an Arrow scalar, or inside an array or a tensor with no dimensions."""
    if hasattr(value, "as_py"):
        return value.as_py()
    return np.asarray(value)[()] if getattr(value, "shape", None) == () else value


def time_unit(dtype: np.dtype[Any]) -> str:
    """The longest of the library's units that holds every value of a NumPy time type."""
    unit = np.datetime_data(dtype)[0]
    if unit == "W" or (dtype.kind == "M" and unit in ("Y", "M", "generic")):
        return "D"
    if unit in ("h", "m"):
        return "s"
    if unit not in NANOS:
        raise TypeError(f"values of type {dtype} cannot be an axis: use a unit from days to nanoseconds")
    return unit


def nanos(value: Any) -> int:
    """Nanoseconds of a duration, since midnight, or since 1970. A time with no zone is read as UTC."""
    value = getattr(value, "asm8", value)  # pandas' scalars as NumPy's, with their nanoseconds
    if isinstance(value, (np.datetime64, np.timedelta64)):
        unit = time_unit(value.dtype)
        return int(value.astype(f"{value.dtype.kind}8[{unit}]").astype(np.int64)) * NANOS[unit]
    if isinstance(value, dt.datetime):
        value = value.replace(tzinfo=None) - _EPOCH - (value.utcoffset() or dt.timedelta())
    elif isinstance(value, dt.date):
        value = value - _EPOCH.date()
    elif isinstance(value, dt.time):
        value = dt.datetime.combine(_EPOCH, value, tzinfo=None) - _EPOCH
    return int(value // dt.timedelta(microseconds=1)) * 1000


def text(value: Any) -> bytes:
    return value.encode() if isinstance(value, str) else bytes(value)


def digits_of(values: list[Any]) -> tuple[list[int], int] | None:
    """Decimals as integers, and their common scale. None unless 38 digits hold every one, as in Arrow's decimals."""
    decimals = [value if isinstance(value, Decimal) else Decimal(int(value)) for value in values]
    if not all(value.is_finite() for value in decimals):
        return None
    scale = max(0, *(-int(value.as_tuple().exponent) for value in decimals))
    if scale + max(0, *(value.adjusted() + 1 for value in decimals)) > _DECIMAL_DIGITS:
        return None
    return [above * 10**scale // below for above, below in map(Decimal.as_integer_ratio, decimals)], scale


def tagged(value: Any, axis: int) -> tuple[str, object]:
    """A bound, or the side of a box."""
    value = plain(value)
    kind = kind_of(type(value))
    if kind is None:
        raise TypeError(f"axis {axis}: {value!r} is not a number, a time or a string")
    if kind == "float":
        return kind, float(value)
    if is_null(value):
        raise ValueError(f"axis {axis}: a bound or the side of a box cannot be {value!r}")
    if kind == "text":
        return kind, text(value)
    if kind in ("timestamp", "duration"):
        return kind, nanos(value)
    if kind == "integer" and int(value).bit_length() < 128:
        return kind, int(value)
    exact = digits_of([value])
    return ("float", float(Decimal(value))) if exact is None else ("decimal", (exact[0][0], exact[1]))
