"""`optimize`: keeps a growing table in tiles."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlparse

from hcurve import _native
from hcurve._file_options import FilePath, OptimizeOptions, for_engine
from hcurve._files import warner

if TYPE_CHECKING:
    from deltalake import DeltaTable
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Optimized:
    """What `optimize` did, or in a dry run would do."""

    #: The files whose rows were tiled anew, and the number of those rows.
    rewritten_files: int
    rewritten_rows: int
    #: The files that have those rows now. In a dry run it is 0.
    new_files: int
    #: The files that were left as they were, and the number of their rows.
    left_files: int
    left_rows: int


def optimize(
    path: FilePath | DeltaTable,
    columns: str | Sequence[str],
    *,
    dry_run: bool = False,
    **options: Unpack[OptimizeOptions],
) -> Optimized:
    """Puts the new rows of a table into tiles, in place, and rewrites as few older files as it can.

    Call it after each load, as in `hcurve.optimize("trips", columns=["lon", "lat"])`. It works on each partition alone,
    and changes no column and no value.

    A Delta table gets one new version, so its readers are never disturbed. That needs `pip install "hcurve[delta]"`. In
    a plain folder no row is ever missing, but a reader that runs while files are being swapped may see rows twice.

    Args:
        path: A folder of Parquet files or a Delta table, on a local disk. A `DeltaTable` stands for its latest version,
            and is not refreshed by this call.
        columns: The columns that your queries filter by.
        dry_run: Whether to count what would be rewritten, and write nothing.
        options: The other flags of `hcurve optimize`, with `_` for `-`: `row_group_size=50_000`, `file_rows=5_000_000`,
            `memory="2GiB"` and so on. The default scale is "rank", but a dict for `scale` leaves linear any column
            that it does not name.

    Raises:
        ValueError: For an option that is wrong, and for files that are damaged or do not suit the options.
        OSError: If a file cannot be opened, read or written.
        deltalake.exceptions.DeltaError: If another writer has changed the same files meanwhile, or the table uses a
            feature that `deltalake` cannot write. The table is then as it was.
    """
    root = _local_path(path)
    keywords = for_engine({"columns": columns, **options}, OptimizeOptions, besides=["columns"])
    if not (root / "_delta_log").is_dir():
        return Optimized(*_native.optimize_folder(os.fspath(root), dry_run, keywords, warner(options)))
    try:
        from hcurve._delta import optimize_table
    except ImportError as error:
        raise ImportError(f'{root} is a Delta table, which needs pip install "hcurve[delta]": {error}') from error
    return Optimized(*optimize_table(root.resolve(), dry_run, keywords, warner(options)))


def _local_path(table: FilePath | DeltaTable) -> Path:
    place = getattr(table, "table_uri", table)
    if not (isinstance(place, str) and "://" in place):
        return Path(place)  # type: ignore[arg-type]
    # It takes a while to import.
    from urllib.request import url2pathname

    url = urlparse(place)
    if url.scheme != "file" or url.netloc not in ("", "localhost"):
        raise ValueError(f"{place} is not on a local disk, and optimize works only there")
    return Path(url2pathname(url.path))
