"""Fits tiles to a sample of a Spark DataFrame, and sends each row to the partition of its tile."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyspark.sql import DataFrame, SparkSession, functions
from pyspark.sql.types import BinaryType, StringType

from hcurve import _native
from hcurve._partitions import as_bytes
from hcurve._points import Points

#: The sampled rows a tile, which put a tile's size within about 3 % of the mean.
_ROWS_A_TILE = 1024
#: The most values (rows times axes) that a sample aims at.
_MOST_VALUES = 1 << 22
#: Only this many leading bytes of a string count for a grid.
_TEXT_BYTES = 256
#: No user's seed. A sample that shared its seed with a column of `rand` would hold only that column's least values.
_SEED = 7_314_159_265_358


class Router:
    """The partition of each row: one for each leaf of a tree, and then those for the rows with a null, if any."""

    def __init__(self, axes: DataFrame, rows: int, grid: _native.Grid, tiles: int) -> None:
        """`axes` has only the axes, under plain names, and `rows` rows."""
        sample = _sample(axes, rows, min(tiles * _ROWS_A_TILE, _MOST_VALUES // grid.dims))
        points = Points.of_columns(sample.columns)
        packed = points.pack()
        # A tree of one tile gives the leaf 1 to the rows with a null.
        nulls = int(_native.Tiles.fit(grid, packed, 1, False).assign(packed, None).sum())
        null_tiles = min(round(tiles * nulls / max(points.rows, 1)), tiles - 1)
        partial = _native.Tiles.fit(grid, packed, null_tiles, True) if null_tiles > 1 else None
        tree = _native.Tiles.fit(grid, packed, tiles - null_tiles if partial else tiles, False)
        self.partitions = tree.leaves + (partial.leaves if partial else nulls > 0)
        tags = _tags(axes.sparkSession, self.partitions)
        # Rows that no tree takes, or that are too rare for the sample, join the last tile.
        self._tags = np.append(tags, tags[-1])
        self._dims = grid.dims
        self._trees = tree.to_json(), partial.to_json() if partial else None

    def add_tags(self, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        """Puts a column before the axes, which come last. Spark's hash of it is the row's partition."""
        tree = _native.Tiles.from_json(self._trees[0])
        partial = _native.Tiles.from_json(self._trees[1]) if self._trees[1] else None
        for batch in batches:
            kept, fields = batch.num_columns - self._dims, list(batch.schema)
            tags = pa.array(self._tags[tree.assign(Points.of_columns(batch.columns[kept:]).pack(), partial)])
            schema = pa.schema([*fields[:kept], pa.field("tag", tags.type), *fields[kept:]])
            yield pa.RecordBatch.from_arrays([*batch.columns[:kept], tags, *batch.columns[kept:]], schema=schema)


def _sample(axes: DataFrame, rows: int, wanted: int) -> pa.Table:
    """About `wanted` of the rows. Each comes with the same chance."""
    columns = [
        functions.substring(field.name, 1, _TEXT_BYTES).alias(field.name)
        if isinstance(field.dataType, (StringType, BinaryType))
        else functions.col(field.name)
        for field in axes.schema.fields
    ]
    some = axes.sample(fraction=min(wanted / max(rows, 1), 1.0), seed=_SEED).select(*columns)
    streams = some.mapInArrow(
        lambda batches: (pa.record_batch([[as_bytes(batch)]], ["stream"]) for batch in batches), "stream binary"
    ).collect()
    batches = [batch for row in streams for batch in pa.ipc.open_stream(bytes(row.stream))]
    return pa.Table.from_batches(batches) if batches else pa.table({name: pa.nulls(0) for name in axes.columns})


def _tags(spark: SparkSession, partitions: int) -> NDArray[np.int32]:
    """For each partition, an integer that `repartition(partitions, column)` sends there.

    Hashing the leaves' own numbers would put several in one partition and none in others, and `repartitionByRange`
    would evaluate the input once more.
    """
    candidates = 16 * partitions
    while True:
        numbers = spark.range(candidates, numPartitions=1).selectExpr("int(id) AS tag")
        least = numbers.groupBy(functions.expr(f"pmod(hash(tag), {partitions})")).min("tag").collect()
        if len(least) == partitions:
            return np.array([tag for _, tag in sorted(least)], np.int32)
        candidates *= 2
