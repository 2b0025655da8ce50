"""The calls on files, which run the engine of the `hcurve` command."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Union

from hcurve import _native
from hcurve._file_options import FilePath, InspectOptions, SortOptions, TileOptions, for_engine
from hcurve._grid import Grid
from hcurve._warnings import FileWarning, warn

if TYPE_CHECKING:
    from typing_extensions import Unpack

Inputs = Union[FilePath, Iterable[FilePath]]


@dataclass(frozen=True)
class Summary:
    """What a call wrote: the number of rows, and the grid that ordered them."""

    rows: int
    grid: Grid


@dataclass(frozen=True)
class LayoutReads:
    """What a query reads, on average, from one layout: one way to order the rows and cut them into row groups.

    Attributes:
        order: The name of the layout: "present", "tiles", or the name of a curve.
        scale: The scale that the layout uses for numbers and times, or None if it is the one that was inspected.
        groups: The number of row groups in the layout.
        by_box: The mean number of groups that a query reads if the reader skips groups by their minima and maxima.
        by_keys: The mean number of groups that a query reads if the reader also skips groups by their range of keys.
        rows: The mean number of rows in the groups that `by_box` counts.
    """

    order: str
    scale: str | None
    groups: int
    by_box: float
    by_keys: float
    rows: float


@dataclass(frozen=True)
class Inspection:
    """What `inspect_files` found.

    Attributes:
        rows: The number of rows in the input.
        axes: The names of the axes.
        one_in: How the input was sampled: 10 means that the figures come from one row in ten.
        group_rows: The number of rows in a row group.
        own_groups: Whether `group_rows` is the mean size of the file's own row groups. If not, the figures suppose
            groups of that size.
        layouts: What a query reads from the present order, from tiles, and after a sort along each curve.
        missing: A message for each statistic that the file's row groups lack. Readers cannot skip groups without it.
        advice: The best layout, if a query reads at least a quarter fewer rows from it than now. Otherwise None.
    """

    rows: int
    axes: list[str]
    one_in: int
    group_rows: int
    own_groups: bool
    layouts: list[LayoutReads]
    missing: list[str]
    advice: LayoutReads | None


def sort_files(inputs: Inputs, output: FilePath, **options: Unpack[SortOptions]) -> Summary:
    """Sorts the rows of CSV, Parquet or Arrow files along the curve, and writes them with a key column.

    For example, `sort_files("places.csv", "sorted.parquet", columns=["lon", "lat"])` writes the same file as `hcurve
    sort places.csv -o sorted.parquet --columns lon,lat`.

    The output appears whole or not at all, even after Ctrl-C. Each note that the command would print becomes a
    `FileWarning`, unless you pass `quiet=True`.

    Args:
        inputs: A file, a folder or a pattern such as "new/*.csv", or a list of them.
        output: The file to write, whose extension chooses its format. It is a folder of Parquet files if the name ends
            in a slash, if that folder exists, or if the name has no extension and you pass `file_rows` or
            `partition_by`.
        options: The flags that `hcurve sort --help` lists, with `_` for `-`, such as `row_group_size=50_000` or
            `memory="2GiB"`. `memory` also takes a number of bytes, `scale` and `bounds` take the forms that `Grid.fit`
            takes, and `grid` takes a `Grid`. `partition_by=["year"]` writes a folder for each year, such as
            `year=2024/`, and orders each folder on its own. `append=True` adds the rows to those that the output has,
            and `overwrite=True` replaces a folder that has other rows.

    Raises:
        ValueError: An option is wrong, or an input is damaged or does not suit the options.
        OSError: A file cannot be opened, read or written.
    """
    return _write(inputs, output, options, in_tiles=False)


def tile_files(inputs: Inputs, output: FilePath, **options: Unpack[TileOptions]) -> Summary:
    """Writes the rows of files in tiles, so that a query for a small area reads little of the output.

    For example, `tile_files("places.csv", "tiled.parquet", columns=["lon", "lat"])` writes a file in which each row
    group covers its own rectangle of lon and lat. It is the same file that `hcurve tile` writes.

    The arguments and errors are those of `sort_files`, and `hcurve tile --help` lists the options. No key column is
    added unless `key_column` names one.
    """
    return _write(inputs, output, options, in_tiles=True)


def inspect_files(inputs: Inputs, **options: Unpack[InspectOptions]) -> Inspection:
    """Estimates how many row groups and rows box queries read now, and would read after tiling or sorting.

    For example, `inspect_files("places.parquet", columns=["lon", "lat"]).advice` is the best layout for the file, or
    None if no layout is much better than the present one.

    `inputs` and the errors are those of `sort_files`, and `hcurve inspect --help` lists the options. In `box_size`,
    None sets no limit on an axis, so `box_size=[0.02, None]` measures a filter on the first column alone.
    """
    keywords = for_engine(options, InspectOptions)
    rows, axes, one_in, size, is_own, layouts, missing, advice = _native.inspect_files(
        _paths(inputs), keywords, warner(options)
    )
    layouts, advice = [LayoutReads(*reads) for reads in layouts], advice and LayoutReads(*advice)
    return Inspection(rows, axes, one_in, size, is_own, layouts, missing, advice)


def saved_grid(path: FilePath) -> Grid:
    """Reads the grid from a file or folder that hcurve wrote, or from the JSON file that the option `save_grid` saved.

    Pass the result as `grid` to give new rows keys that can be compared with the earlier ones.
    """
    return Grid._of(_native.saved_grid(os.fspath(path)))


def _write(inputs: Inputs, output: FilePath, options: Mapping[str, Any], in_tiles: bool) -> Summary:
    path, keywords = os.fspath(output), for_engine(options, TileOptions if in_tiles else SortOptions)
    # pathlib drops the slash that marks a folder.
    if ("file_rows" in keywords or keywords.get("partition_by")) and not os.path.splitext(path)[1]:
        path = os.path.join(path, "")
    rows, grid = _native.write_files(_paths(inputs), path, in_tiles, keywords, warner(options))
    return Summary(rows, Grid._of(grid))


def _paths(inputs: Inputs) -> list[str]:
    return [os.fspath(inputs)] if isinstance(inputs, (str, os.PathLike)) else [os.fspath(path) for path in inputs]


def warner(options: Mapping[str, Any]) -> Callable[[str], None]:
    """The function that turns the engine's notes into warnings."""
    return lambda message: warn(None if options.get("quiet") else message, category=FileWarning)
