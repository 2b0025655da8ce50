"""The keywords of the calls on files. Each is a flag of the command, with `_` for `-`, and None is its default."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict, Union

import numpy as np

from hcurve import _native
from hcurve._arguments import check_bits, count, items
from hcurve._fit import Bounds, Scales, each_axis
from hcurve._grid import Grid
from hcurve._values import tagged

FilePath = Union[str, "os.PathLike[str]"]


class _ReadOptions(TypedDict, total=False):
    columns: str | Sequence[str | int] | None
    curve: str | None
    bits: int | None
    scale: Scales
    bounds: Bounds | str | Sequence[Any]
    same_scale: bool
    grid: Grid | FilePath | None
    save_grid: FilePath | None

    text: str | Sequence[str | int] | None
    decimal_comma: bool
    decimal_point: bool
    date_order: str | None
    no_header: bool
    no_quotes: bool
    encoding: str | None
    delimiter: str | None
    union_by_name: bool
    force: bool

    row_group_size: int | None
    memory: int | str | None
    temp_dir: FilePath | None
    threads: int | None
    quiet: bool


class _WriteOptions(_ReadOptions, total=False):
    compression: str | None
    file_rows: int | None
    partition_by: str | Sequence[str | int] | None
    append: bool
    overwrite: bool
    key_column: str | None
    replace_key: bool
    no_key: bool
    add_bbox: bool | None
    infer_types: bool | None
    no_infer_types: bool


class SortOptions(_WriteOptions, total=False):
    """The flags of `hcurve sort`."""

    row_group_tolerance: float | None


class TileOptions(_WriteOptions, total=False):
    """The flags of `hcurve tile`."""

    no_bbox: bool


class InspectOptions(_ReadOptions, total=False):
    """The flags of `hcurve inspect`."""

    row_group_tolerance: float | None
    box_size: str | float | Sequence[float | None] | None
    queries: int | None


class OptimizeOptions(TypedDict, total=False):
    """The flags of `hcurve optimize`, but for the two that are arguments of `optimize`."""

    scale: Scales
    bounds: Bounds | str | Sequence[Any]
    same_scale: bool
    curve: str | None
    bits: int | None
    row_group_size: int | None
    file_rows: int | None
    compression: str | None
    add_bbox: bool | None
    union_by_name: bool
    force: bool
    memory: int | str | None
    temp_dir: FilePath | None
    threads: int | None
    quiet: bool


_COUNTS = ("row_group_size", "threads", "queries", "file_rows")
#: Each flag that turns another off.
NEGATIONS = {"no_bbox": "add_bbox", "no_infer_types": "infer_types"}
_SET_BY_A_GRID = ("bits", "scale", "bounds")


def for_engine(given: Mapping[str, Any], known: type, besides: Sequence[str] = ()) -> dict[str, Any]:
    """The keywords in the forms that `file_options.rs` reads. Those of the class `known` and `besides` are allowed."""
    for name in given:
        if name not in known.__annotations__ and name not in besides:
            raise TypeError(f"there is no option {name!r}: the options are {', '.join(known.__annotations__)}")
    options = {name: value for name, value in given.items() if value is not None and name != "quiet"}
    if "grid" in options and any(name in options for name in _SET_BY_A_GRID):
        raise ValueError("a grid has its own bits, scale and bounds: pass either grid or those options")
    for negation, name in NEGATIONS.items():
        if options.pop(negation, False) and options.setdefault(name, False):
            raise ValueError(f"{negation} and {name} contradict each other")
    columns = options.get("columns")
    for name, value in options.items():
        if name in _COUNTS:
            options[name] = count(name, value)
        elif name == "bits":
            options[name] = check_bits(value)
        elif name == "grid":
            options[name] = value._grid if isinstance(value, Grid) else _native.saved_grid(os.fspath(value))
        elif name == "box_size" and not isinstance(value, str):
            sides = [value] if np.isscalar(value) else items(name, value)
            options[name] = [np.inf if side is None else side for side in sides]
        elif name in ("columns", "text", "partition_by", "scale", "bounds") and not isinstance(value, str):
            options[name] = _list(name, value, columns)
    return options


def _list(name: str, given: Any, columns: Any) -> list[Any]:
    if isinstance(given, Mapping):
        if columns is None or isinstance(columns, str):
            raise ValueError(f"to give {name} as a dict, pass columns as a list of the axes")
        given = each_axis(name, given, list(columns))
    values = items(name, given)
    if name == "bounds":
        return [[tagged(end, axis) for end in _ends(item)] for axis, item in enumerate(values)]
    return ["linear" if item is None and name == "scale" else str(item) for item in values]


def _ends(bounds: Any) -> list[Any]:
    """An item of `bounds` is None, a pair, or one number of a box that has all minima and then all maxima."""
    if bounds is None:
        return []
    if np.ndim(bounds) == 0:
        return [bounds]
    if len(bounds) != 2:
        raise ValueError(f"the bounds of an axis must be (min, max), not {bounds!r}")
    return items("bounds", bounds)
