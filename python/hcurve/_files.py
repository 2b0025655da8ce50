"""The calls on files, which run the engine of the `hcurve` command."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Union

from hcurve import _native
from hcurve._file_options import FilePath, InspectOptions, SortOptions, TileOptions, for_engine
from hcurve._grid import Grid
from hcurve._warnings import GridWarning

if TYPE_CHECKING:
    from typing_extensions import Unpack

Inputs = Union[FilePath, Iterable[FilePath]]


class FileWarning(GridWarning):
    """What the command would print as a note or a warning."""

    __module__ = "hcurve"


@dataclass(frozen=True)
class Summary:
    """What a call wrote: the number of rows, and the grid that ordered them."""

    rows: int
    grid: Grid


@dataclass(frozen=True)
class LayoutReads:
    """What a query reads from one layout, on average."""

    #: "present", "tiles", or the name of a curve.
    order: str
    #: The scale of its numbers and times, where it is not the grid's own.
    scale: str | None
    #: The row groups that there are.
    groups: int
    #: Those whose minima and maxima meet the query.
    by_box: float
    #: Those whose range of keys has a cell in it too.
    by_keys: float
    #: The rows of the groups of `by_box`.
    rows: float


@dataclass(frozen=True)
class Inspection:
    """The report of `hcurve inspect`."""

    rows: int
    axes: list[str]
    #: The figures come from one row in this many.
    one_in: int
    #: The rows of a group, and whether that is the mean of the file's own groups and not supposed.
    group_rows: int
    own_groups: bool
    #: The present order, and then the others.
    layouts: list[LayoutReads]
    #: The statistics that the file lacks, without which readers cannot skip its groups.
    missing: list[str]
    #: A layout that would read much less than the present one, if there is one.
    advice: LayoutReads | None


def sort_files(inputs: Inputs, output: FilePath, **options: Unpack[SortOptions]) -> Summary:
    """Writes the rows of CSV, Parquet or Arrow files in curve order, exactly as `hcurve sort` does.

    The output appears whole or not at all, also after Ctrl-C. Each note of the command is a `FileWarning`.

    Args:
        inputs: A file, a folder or a pattern with `*`, or a list of them.
        output: The file to write, whose extension names its format; or a folder, if it ends in a slash, exists as one,
            or goes with `file_rows` or `partition_by`.
        options: The command's flags, with `_` for `-`: `columns=["lon", "lat"]`, `row_group_size=50_000`,
            `memory="2GiB"` and so on. `scale` and `bounds` may also be given as for `Grid.fit`, and `grid` as a `Grid`.
            `partition_by=["year"]` writes a folder for each year, as in `year=2024/`, and orders each on its own.

    Raises:
        ValueError: For an option that is wrong, and for input that is damaged or does not suit the options.
        OSError: If a file cannot be opened, read or written.
    """
    return _write(_native.sort_files, inputs, output, for_engine(options, SortOptions), options.get("quiet"))


def tile_files(inputs: Inputs, output: FilePath, **options: Unpack[TileOptions]) -> Summary:
    """Writes the rows of files in row groups whose boxes do not overlap, exactly as `hcurve tile` does.

    The arguments and errors are as for `sort_files`. There is no key column unless `key_column` names one.
    """
    return _write(_native.tile_files, inputs, output, for_engine(options, TileOptions), options.get("quiet"))


def inspect_files(inputs: Inputs, **options: Unpack[InspectOptions]) -> Inspection:
    """Counts the row groups and the rows that box queries read, now and in other layouts, as `hcurve inspect` does.

    The arguments and errors are as for `sort_files`. In `box_size`, None is an axis with no filter.
    """
    keywords, warn = for_engine(options, InspectOptions), warner(options.get("quiet"), stacklevel=3)
    found = _native.inspect_files(_paths(inputs), keywords, warn)
    found["layouts"] = [LayoutReads(**reads) for reads in found["layouts"]]
    found["advice"] = found["advice"] and LayoutReads(**found["advice"])
    return Inspection(**found)


def saved_grid(path: FilePath) -> Grid:
    """The grid of a Parquet or Arrow file or a folder that hcurve wrote, or of a file that `save_grid` named."""
    return Grid._of(_native.saved_grid(os.fspath(path)))


def _write(call: Callable[..., Any], inputs: Inputs, output: FilePath, keywords: dict[str, Any], quiet: Any) -> Summary:
    path = os.fspath(output)
    # pathlib drops the slash that marks a folder.
    if ("file_rows" in keywords or keywords.get("partition_by")) and not os.path.splitext(path)[1]:
        path = os.path.join(path, "")
    rows, grid = call(_paths(inputs), path, keywords, warner(quiet, stacklevel=4))
    return Summary(rows, Grid._of(grid))


def _paths(inputs: Inputs) -> list[str]:
    return [os.fspath(inputs)] if isinstance(inputs, (str, os.PathLike)) else [os.fspath(path) for path in inputs]


def warner(quiet: bool | None, stacklevel: int) -> Callable[[str], None]:
    """The function that turns the engine's notes into warnings."""

    def warn(message: str) -> None:
        if not quiet:
            warnings.warn(message, FileWarning, stacklevel=stacklevel)

    return warn
