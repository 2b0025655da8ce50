"""The keywords of the calls on files. Each is a flag of the command, with `_` for `-`, and None is its default."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any, Union

import numpy as np

from hcurve import _native
from hcurve._arguments import check_bits, count, items
from hcurve._fit import FitOptions, each_axis, pair, paired
from hcurve._grid import Grid

FilePath = Union[str, "os.PathLike[str]"]


class _SharedOptions(FitOptions, total=False):
    union_by_name: bool
    force: bool
    row_group_size: int | None
    memory: int | str | None
    temp_dir: FilePath | None
    threads: int | None
    quiet: bool


class _ReadOptions(_SharedOptions, total=False):
    columns: str | Sequence[str | int] | None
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


class OptimizeOptions(_SharedOptions, total=False):
    """The flags of `hcurve optimize`, but for the two that are arguments of `optimize`."""

    file_rows: int | None
    compression: str | None
    add_bbox: bool | None


_COUNTS = ("row_group_size", "threads", "queries", "file_rows")
#: Each flag that turns another off.
NEGATIONS = {"no_bbox": "add_bbox", "no_infer_types": "infer_types"}
_LISTS = ("columns", "text", "partition_by", "scale", "bounds", "box_size")


def for_engine(given: Mapping[str, Any], known: type, besides: Sequence[str] = ()) -> dict[str, Any]:
    """The keywords in the forms that `file_options.rs` reads. Those of the class `known` and `besides` are allowed."""
    for name in given:
        if name not in known.__annotations__ and name not in besides:
            raise TypeError(f"there is no option {name!r}: the options are {', '.join(known.__annotations__)}")
    options = {name: value for name, value in given.items() if value is not None and name != "quiet"}
    for negation, name in NEGATIONS.items():
        if options.pop(negation, False) and options.setdefault(name, False):
            raise ValueError(f"{negation} and {name} contradict each other")
    options |= {name: _native.split_list(options[name]) for name in _LISTS if isinstance(options.get(name), str)}
    for name, value in options.items():
        if name in _COUNTS:
            options[name] = count(name, value)
        elif name == "bits":
            options[name] = check_bits(value)
        elif name == "grid":
            options[name] = value._grid if isinstance(value, Grid) else _native.saved_grid(os.fspath(value))
        elif name in _LISTS:
            options[name] = _list(name, value, options.get("columns"))
    return options


def _list(name: str, given: Any, columns: Any) -> list[Any]:
    """A list of strings is left for the engine to read, as it reads the items of a flag."""
    if isinstance(given, Mapping):
        if columns is None:
            raise ValueError(f"to give {name} as a dict, name the axes with columns")
        given = each_axis(name, given, list(columns))
    values = [given] if name == "box_size" and np.isscalar(given) else items(name, given)
    if all(isinstance(item, str) for item in values):
        return values
    if name == "bounds":
        return [pair(axis, ends) for axis, ends in enumerate(paired(values, None))]
    if name == "box_size":
        return [np.inf if side is None else side for side in values]
    return ["linear" if item is None and name == "scale" else str(item) for item in values]
