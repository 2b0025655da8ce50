"""The tasks that fit one grid over the partitions of a Spark DataFrame."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import pyarrow as pa

from hcurve import _native
from hcurve._points import Points

#: The one row that a task gives.
SCHEMA = "fit string, sample binary"

_PARTITION_SAMPLE = 1024
_WHOLE_SAMPLE = 4096


class Summary:
    """A fit of some partitions, and a few of their rows by which to judge the grid. Its size is bounded."""

    def __init__(self, blank: str) -> None:
        self.fit = _native.Fit.from_json(blank)
        self.samples: list[pa.RecordBatch] = []

    def add_sample(self, rows: pa.RecordBatch, most: int) -> None:
        room = most - sum(sample.num_rows for sample in self.samples)
        if room > 0 and rows.num_rows > 0:
            self.samples.append(rows.slice(0, room))

    def merge(self, fit: str, sample: bytes) -> None:
        self.fit.merge(_native.Fit.from_json(fit))
        for rows in pa.ipc.open_stream(bytes(sample)):
            self.add_sample(rows, _WHOLE_SAMPLE)

    def sample(self) -> pa.Table:
        return pa.Table.from_batches(self.samples)

    def as_rows(self) -> Iterator[pa.RecordBatch]:
        """One row, or none for no input."""
        if self.samples:
            sink = pa.BufferOutputStream()
            with pa.ipc.new_stream(sink, self.samples[0].schema) as writer:
                writer.write_table(self.sample())
            yield pa.RecordBatch.from_pydict({"fit": [self.fit.to_json()], "sample": [sink.getvalue().to_pybytes()]})


def fit_rows(blank: str, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Summarises the axes of a partition. `blank` is a fit that has the options and no rows."""
    summary = Summary(blank)
    for batch in batches:
        summary.fit.update(Points.of_columns(batch.columns).pack(), 1)
        summary.add_sample(batch, _PARTITION_SAMPLE)
    yield from summary.as_rows()


def merge_fits(blank: str, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Summarises summaries."""
    summary = Summary(blank)
    for batch in batches:
        for fit, sample in zip(*batch.columns):
            summary.merge(fit.as_py(), sample.as_py())
    yield from summary.as_rows()
