"""Peak memory stays within `--memory` plus 100 MiB."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

MIB = 1 << 20
LIMIT = 24
ROWS = 10 * LIMIT * MIB // 1000

# A child's peak counts its parent's memory at the fork, so a small process stands between.
MEASURE = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads ru_maxrss as KiB")
@pytest.mark.parametrize("command", ["sort", "encode"])
def test_a_file_ten_times_the_limit(binary, tmp_path, command):
    random = np.random.default_rng(3)
    payload = pa.py_buffer(random.bytes(1000 * ROWS))
    blobs = pa.Array.from_buffers(pa.binary(1000), ROWS, [None, payload]).cast("binary")
    columns = {"id": np.arange(ROWS), "x": random.random(ROWS), "blob": blobs}
    source, output = tmp_path / "in.parquet", tmp_path / "out.parquet"
    pq.write_table(pa.table(columns), source, compression="none")
    assert source.stat().st_size >= 10 * LIMIT * MIB

    line = [binary, command, source, "-o", output, "-c", "x", f"--memory={LIMIT}MiB"]
    peak = subprocess.check_output([sys.executable, "-c", MEASURE, *line, "--threads=8"])
    assert int(peak) * 1024 <= (LIMIT + 100) * MIB
    assert sorted(Path(tmp_path).iterdir()) == [source, output]

    table = pq.read_table(output)
    order = np.argsort(columns["x"]) if command == "sort" else columns["id"]
    assert (table["id"].to_numpy() == order).all()
    assert table["blob"].combine_chunks() == blobs.take(order)
    for path in (source, output):
        path.unlink()
