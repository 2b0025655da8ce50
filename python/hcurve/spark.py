"""Orders PySpark DataFrames by several columns at once, so that queries on those columns read less of the output.

For example, `hcurve.spark.tile(df, ["lon", "lat"], rows=1_000_000).write.parquet("places")` writes files that each
cover their own area. `help(hcurve)` explains axes, grids, keys and tiles.

Run `pip install "hcurve[spark]"` on the driver and on the executors.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Union

try:
    import pyarrow as pa
    from pyspark.sql import Column, DataFrame, functions
    from pyspark.sql.pandas.types import to_arrow_type
    from pyspark.sql.types import BinaryType, IntegerType, LongType, StructField, StructType, TimestampType
except ImportError as error:
    raise ImportError(f'hcurve.spark needs PySpark and pyarrow: pip install "hcurve[spark]" ({error})') from error

from hcurve import _geometry, _native, _partitions
from hcurve._arguments import count
from hcurve._fit import FitOptions, fit_options
from hcurve._grid import Grid
from hcurve._output import encode_points
from hcurve._points import Points, folded
from hcurve._spark_tiles import Router
from hcurve._warnings import warn

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["cluster", "encode", "fit", "saved_grid", "tile"]

Columns = Union[str, Column, Sequence[Union[str, Column]]]

#: The entry of the key column's metadata that holds the grid's JSON. It is stored in files, so it never changes.
_METADATA = "hcurve"
#: The entry that holds the checksum of a grid with ranks instead. Its knots are values of rows, and Spark copies the
#: metadata into every file, so such a grid stays in `_RANKED` by that checksum.
_CHECKSUM = "hcurve.checksum"
_RANKED: dict[str, Grid] = {}
#: The tasks that merge the fits of the partitions before one task merges theirs.
_MERGE_TASKS = 16


def cluster(
    df: DataFrame,
    columns: Columns,
    *,
    grid: Grid | None = None,
    partitions: int | None = None,
    key_column: str = "hkey",
    **options: Unpack[FitOptions],
) -> DataFrame:
    """Returns `df` with a key column, range-partitioned and sorted by that key. Rows with a null key come last.

    Args:
        df: The rows to sort. Spark evaluates it once during this call to fit the grid, and twice more when the sort
            runs, so cache it if it is costly to compute.
        columns: The axes to order by: column names, nested fields such as "position.x", or column expressions.
        grid: An existing grid to use. By default a new one is fitted, which `saved_grid` can get from the result.
        partitions: The number of partitions in the result. By default Spark decides.
        key_column: The name of the key column.
        options: `bits`, `curve`, `scale`, `bounds` and `same_scale` for a new grid, as in `Grid.fit`.
    """
    partitions = None if partitions is None else count("partitions", partitions)
    _old_key(df, key_column)
    grid = _given_or_fitted(df, columns, grid, options)
    keyed, key = encode(df, columns, grid, key_column=key_column), _top_level(key_column).asc_nulls_last()
    ranged = keyed.repartitionByRange(key) if partitions is None else keyed.repartitionByRange(partitions, key)
    return ranged.sortWithinPartitions(key)


def tile(
    df: DataFrame,
    columns: Columns,
    *,
    rows: int | None = None,
    partitions: int | None = None,
    grid: Grid | None = None,
    key_column: str | None = None,
    **options: Unpack[FitOptions],
) -> DataFrame:
    """Returns `df` with one tile in each partition. Tiles are groups of rows whose bounding boxes do not overlap.

    This takes one shuffle, and each tile is sorted along the curve. Equal points stay in one tile, so there can be
    fewer and larger tiles than you asked for. Rows with a null or NaN come last, and are tiled by their other axes.

    `columns`, `grid` and `options` mean the same as in `cluster`.

    Args:
        df: The rows to order. Spark evaluates it during this call to fit the grid, to count the rows and to sample
            them, and once more when the shuffle runs. Cache it if it is costly to compute.
        rows: The approximate number of rows in a tile.
        partitions: The number of tiles, as an alternative to `rows`. The default is `spark.sql.shuffle.partitions`.
        key_column: The name of a key column to add. By default none is added.
    """
    if rows is not None and partitions is not None:
        raise ValueError("pass either rows or partitions, not both")
    rows = None if rows is None else count("rows", rows)
    partitions = None if partitions is None else count("partitions", partitions)
    kept = df.drop(key_column) if key_column is not None and _old_key(df, key_column) else df
    grid = _given_or_fitted(df, columns, grid, options)
    axes, total = _checked_axes(df, columns, grid), df.count()
    if rows is not None:
        partitions = max((total + rows - 1) // rows, 1)
    router = Router(_numbered(df.select(*axes.columns)), total, grid._grid, partitions or _usual_partitions(df))

    whole = _numbered(kept.select("*", *axes.columns))
    schema = StructType([*whole.schema.fields[: -grid.dims], StructField("tag", IntegerType()), _key_field(grid)])
    tagged = whole.mapInArrow(lambda batches: _add_keys(grid, router.add_tags(batches)), schema)
    tiled = tagged.repartition(router.partitions, "tag").sortWithinPartitions(_top_level("key").asc_nulls_last())
    if key_column is None:
        return tiled.drop("tag", "key").toDF(*kept.columns)
    return tiled.drop("tag").toDF(*kept.columns, key_column)


def fit(df: DataFrame, columns: Columns, **options: Unpack[FitOptions]) -> Grid:
    """Returns the grid that `Grid.fit` would give for all rows of `df`, with the same options.

    Spark reads `df` once, or not at all if `bounds` covers every axis and no axis has the scale "rank". Each partition
    gives a summary of bounded size, and the executors merge those. The driver gets the ends of each axis, at most 8,192
    points for rank scaling, and 4,096 random rows from which it judges whether to warn.
    """
    axes = _Axes(df, columns)
    return _fit(df, axes, fit_options(axes.empty(), **options))


def encode(df: DataFrame, columns: Columns, grid: Grid, *, key_column: str = "hkey") -> DataFrame:
    """Returns `df` with a key column, and leaves its rows where they are, with no shuffle.

    The keys are `bigint`, or `binary` if they have more than 63 bits. A row with a null or NaN gets a null key.
    Each task computes its keys on one thread.

    A key column that an earlier call added is replaced. Any other column named `key_column` raises `ValueError`.
    """
    axes = _checked_axes(df, columns, grid)
    kept = df.drop(key_column) if _old_key(df, key_column) else df
    rows = _numbered(kept.select("*", *axes.columns))
    schema = StructType([*rows.schema.fields[: -grid.dims], _key_field(grid)])
    return rows.mapInArrow(partial(_add_keys, grid), schema).toDF(*kept.columns, key_column)


def saved_grid(df: DataFrame, key_column: str = "hkey") -> Grid:
    """Returns the grid that the keys in `key_column` were made with.

    `cluster` and `encode` store the grid in the metadata of that column, so it is still there after Spark has written
    the DataFrame to Parquet and read it back. A grid with a rank axis holds values of all rows, so it is not stored.
    Only this process knows it, and you keep it with `Grid.to_json`.
    """
    field = _field(df, key_column)
    if field is not None and _CHECKSUM in field.metadata:
        if field.metadata[_CHECKSUM] not in _RANKED:
            raise ValueError("a grid with a rank axis is not stored with the rows: load it from where you saved it")
        return _RANKED[field.metadata[_CHECKSUM]]
    if field is None or _METADATA not in field.metadata:
        raise ValueError(f"there is no column {key_column!r} with a saved grid: the columns are {df.columns}")
    return Grid.from_json(field.metadata[_METADATA])


class _Axes:
    """The columns that are the axes, with their names and types."""

    def __init__(self, df: DataFrame, columns: Columns) -> None:
        given = [columns] if isinstance(columns, (str, Column)) else list(columns)
        if not given:
            raise ValueError("columns must name at least one axis")
        self.columns = [_top_level(item) if isinstance(item, str) and item in df.columns else item for item in given]
        self.columns = [functions.col(item) if isinstance(item, str) else item for item in self.columns]
        self.fields = df.select(*self.columns).schema.fields
        if len(self.fields) != len(given):
            raise ValueError("each item of columns must be one column")
        self.names = [item if isinstance(item, str) else field.name for item, field in zip(given, self.fields)]
        self.are_names = [isinstance(item, str) for item in given]

    def empty(self) -> Points:
        """No rows, in the types that the tasks will see."""
        columns = []
        for name, field in zip(self.names, self.fields):
            # Spark's own types for shapes, and Sedona's.
            if any(word in type(field.dataType).__name__ for word in ("Geometry", "Geography")):
                raise _geometry_error(name)
            # The zone has no bearing on keys, and each release of Spark asks for it in another way.
            is_zoned = isinstance(field.dataType, TimestampType)
            arrow_type = pa.timestamp("us") if is_zoned else to_arrow_type(field.dataType)
            if pa.types.is_nested(arrow_type):
                hint = f": pass each coordinate, as in col({name!r})[0]" if pa.types.is_list(arrow_type) else ""
                found = field.dataType.simpleString()
                raise TypeError(f"column {name!r} has type {found}, which cannot be an axis{hint}")
            columns.append(pa.array([], arrow_type))
        points = Points.of_columns(columns)
        points.names = self.names
        return points


def _checked_axes(df: DataFrame, columns: Columns, grid: Grid) -> _Axes:
    if not isinstance(grid, Grid):
        raise TypeError(f"grid must be an hcurve.Grid, not {type(grid).__name__}")
    axes = _Axes(df, columns)
    known = [None if name is None else folded(name) for name in grid.names]
    for name, is_name, own in zip(axes.names, axes.are_names, known):
        # An expression stands for the axis in its place, unless it has the name of another.
        if own not in (None, folded(name)) and (is_name or folded(name) in known):
            raise ValueError(
                f"the grid's axes are in the order {list(grid.names)}, but columns has {axes.names}: "
                "to use another column for an axis, pass it as col(column).alias(axis)"
            )
    # A column that does not suit the grid shows here, rather than in a task.
    encode_points(grid._grid, axes.empty(), None, 1)
    return axes


def _key_field(grid: Grid) -> StructField:
    key_type = LongType() if grid._grid.key_bits < 64 else BinaryType()
    saved = json.loads(grid.to_json())
    if all(axis["scale"] != "rank" for axis in saved["axes"]):
        return StructField("key", key_type, True, {_METADATA: grid.to_json()})
    _RANKED[saved["checksum"]] = grid
    return StructField("key", key_type, True, {_CHECKSUM: saved["checksum"]})


def _given_or_fitted(df: DataFrame, columns: Columns, grid: Grid | None, options: Mapping[str, Any]) -> Grid:
    given = {name: value for name, value in options.items() if value is not None and value is not False}
    if grid is not None and given:
        raise ValueError(f"a grid has its own {' and '.join(given)}: pass either grid or those options")
    return fit(df, columns, **given) if grid is None else grid


def _usual_partitions(df: DataFrame) -> int:
    """Some platforms set this to "auto", for which Spark's own default stands in."""
    setting = str(df.sparkSession.conf.get("spark.sql.shuffle.partitions"))
    return int(setting) if setting.isdigit() else 200


def _fit(df: DataFrame, axes: _Axes, options: _native.Options) -> Grid:
    whole = options.start()
    whole.update(axes.empty().pack())
    if not whole.needs_rows():
        return Grid._of(whole.finish())

    blank, schema = whole.to_json(), _partitions.SCHEMA
    fits = _numbered(df.select(*axes.columns)).mapInArrow(partial(_partitions.fit_rows, blank), schema)
    for tasks in (_MERGE_TASKS, 1):
        fits = fits.repartition(tasks).mapInArrow(partial(_partitions.merge_fits, blank), schema)
    summary = _partitions.Summary(blank)
    for row in fits.collect():
        summary.merge(row.fit, row.sample)
    grid = summary.fit.finish()
    if (sample := summary.sampled_axes()) is not None:
        for name, column in zip(axes.names, sample):
            if _geometry.holds_geometry(Points.of_columns([column]).batches[0], when_empty=False):
                raise _geometry_error(name)
        ranked, warning = options.check(grid, Points.of_columns(sample).pack())
        if ranked is not None:
            return _fit(df, axes, ranked)
        warn(warning)
    return Grid._of(grid)


def _geometry_error(name: str) -> TypeError:
    return TypeError(
        f"column {name!r} holds geometry, whose bytes have no spatial order: "
        "pass expressions for the x and the y of its centres, such as those of a bbox column"
    )


def _add_keys(grid: Grid, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Replaces the axes, which are the last columns of each batch, with their key."""
    has_warned = False
    for batch in batches:
        kept = batch.num_columns - grid.dims
        keys, warnings = encode_points(grid._grid, Points.of_columns(batch.columns[kept:]), None, 1)
        if warnings and not has_warned:
            warn(*(f"in one batch of this partition, and perhaps in later ones, {text}" for text in warnings))
            has_warned = True
        if pa.types.is_fixed_size_binary(keys.type):
            keys = keys.cast(pa.binary())
        schema = pa.schema([*list(batch.schema)[:kept], pa.field("key", keys.type)])
        yield pa.RecordBatch.from_arrays([*batch.columns[:kept], keys], schema=schema)


def _numbered(df: DataFrame) -> DataFrame:
    """`mapInArrow` trips over names that repeat or have a dot."""
    return df.toDF(*(f"c{index}" for index in range(len(df.columns))))


def _top_level(name: str) -> Column:
    """The column of exactly this name, dots and all."""
    return functions.col("`" + name.replace("`", "``") + "`")


def _field(df: DataFrame, name: str) -> StructField | None:
    """Spark ignores the case of names, by default."""
    return next((field for field in df.schema.fields if field.name.lower() == name.lower()), None)


def _old_key(df: DataFrame, key_column: str) -> bool:
    """Whether there is a key column to replace."""
    field = _field(df, key_column)
    if field is not None and not {_METADATA, _CHECKSUM} & field.metadata.keys():
        raise ValueError(f"there is already a column {field.name!r}: drop it, or pass another key_column")
    return field is not None
