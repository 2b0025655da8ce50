"""The tasks that fit one grid over the partitions of a Spark DataFrame."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyspark import TaskContext

from hcurve import _native
from hcurve._points import Points

#: The one row that a task gives.
SCHEMA = "fit string, sample binary"

_SAMPLE_ROWS = 4096


class Summary:
    """A fit of some partitions, and a few of their rows by which to judge the grid. Its size is bounded.

    Each row draws a lot, and the sample keeps those with the smallest. So every row has the same chance, also where
    the partitions are sorted or differ in size, and samples merge.
    """

    def __init__(self, blank: str) -> None:
        self.fit = _native.Fit.from_json(blank)
        #: The axes, and then the lot, in whose order the rows are.
        self._sample: pa.Table | None = None

    def add(self, axes: pa.RecordBatch, lots: NDArray[np.float64]) -> None:
        self.fit.update(Points.of_columns(axes.columns).pack())
        if self._sample is not None and len(self._sample) == _SAMPLE_ROWS:
            drawn = np.flatnonzero(lots < self._sample["lot"][-1].as_py())
            axes, lots = axes.take(drawn), lots[drawn]
        self._add_sample(pa.Table.from_batches([axes]).append_column("lot", pa.array(lots)))

    def merge(self, fit: str, sample: bytes) -> None:
        self.fit.merge(_native.Fit.from_json(fit))
        self._add_sample(pa.ipc.open_stream(bytes(sample)).read_all())

    def sampled_axes(self) -> list[pa.ChunkedArray] | None:
        """None if there were no rows."""
        return None if self._sample is None else self._sample.columns[:-1]

    def as_rows(self) -> Iterator[pa.RecordBatch]:
        """One row, or none for no input."""
        if self._sample is not None:
            yield pa.RecordBatch.from_pydict({"fit": [self.fit.to_json()], "sample": [as_bytes(self._sample)]})

    def _add_sample(self, rows: pa.Table) -> None:
        if len(rows) > 0:
            rows = rows if self._sample is None else pa.concat_tables([self._sample, rows])
            self._sample = rows.take(np.argsort(rows["lot"].to_numpy(), kind="stable")[:_SAMPLE_ROWS])


def as_bytes(rows: pa.Table | pa.RecordBatch) -> bytes:
    """Rows as one value, so that the driver gets Arrow data on every release of Spark."""
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, rows.schema) as writer:
        writer.write(rows)
    return bytes(sink.getvalue())


def fit_rows(blank: str, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Summarises the axes of a partition. `blank` is a fit that has the options and no rows."""
    task = TaskContext.get()
    summary, rng = Summary(blank), np.random.default_rng(task.partitionId() if task else 0)
    for batch in batches:
        summary.add(batch, rng.random(batch.num_rows))
    yield from summary.as_rows()


def merge_fits(blank: str, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Summarises summaries."""
    summary = Summary(blank)
    for batch in batches:
        for fit, sample in zip(*batch.columns):
            summary.merge(fit.as_py(), sample.as_py())
    yield from summary.as_rows()
