"""Peak memory stays within `--memory` plus 100 MiB."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.feather as feather
import pyarrow.parquet as pq
import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads ru_maxrss as KiB")

MIB = 1 << 20
LIMIT = 24
ROWS = 10 * LIMIT * MIB // 1000

# A child's peak counts its parent's memory at the fork, so a small process stands between.
MEASURE = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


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


TINY_ROWS, LARGE_ROWS = 200_000, 300


def tiny_then_large(rows_a_chunk, distinct=True):
    """Many rows of one byte, and then some of 1 MiB, which compress to almost nothing."""
    large = [(row * distinct).to_bytes(2, "big") * (MIB // 2) for row in range(LARGE_ROWS)]
    chunks = [large[row : row + rows_a_chunk] for row in range(0, LARGE_ROWS, rows_a_chunk)]
    blobs = pa.chunked_array([[b"."] * TINY_ROWS, *chunks], pa.binary())
    return pa.table({"x": np.arange(len(blobs)) * 7919 % 1000, "blob": blobs})


def within_the_limit(binary, command, source):
    """Whether the command kept to the limit, and what it said."""
    output = source.with_name("out.parquet")
    line = [binary, command, source, "-o", output, "-c", "x", "--memory=64MiB", "--compression=snappy"]
    done = subprocess.run([sys.executable, "-c", MEASURE, *line], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert pq.read_metadata(output).num_rows == TINY_ROWS + LARGE_ROWS
    return int(done.stdout) * 1024 <= (64 + 100) * MIB, done.stderr


@pytest.mark.parametrize("command", ["sort", "encode"])
@pytest.mark.parametrize(
    "options",
    [
        {"use_dictionary": False},
        {"use_dictionary": False, "write_page_index": True},
        {"use_dictionary": True, "dictionary_pagesize_limit": 4 * MIB},
    ],
    ids=["small pages", "page index", "one value in a dictionary"],
)
def test_large_rows_after_many_tiny_ones(binary, tmp_path, command, options):
    """The mean size of a row says nothing of these. pyarrow ends a page only between chunks."""
    table = tiny_then_large(rows_a_chunk=1, distinct=not options["use_dictionary"])
    pq.write_table(table, tmp_path / "in.parquet", compression="zstd", **options)
    kept, _ = within_the_limit(binary, command, tmp_path / "in.parquet")
    assert kept


@pytest.mark.parametrize("name", ["in.parquet", "in.arrow"], ids=["page", "batch"])
def test_one_large_compressed_piece_gets_a_warning(binary, tmp_path, name):
    table = tiny_then_large(LARGE_ROWS)
    write = pq.write_table if name.endswith(".parquet") else feather.write_feather
    write(table, tmp_path / name, compression="zstd")
    assert (tmp_path / name).stat().st_size < 4 * MIB
    kept, notes = within_the_limit(binary, "sort", tmp_path / name)
    assert kept or "warning" in notes


@pytest.mark.skipif(sys.platform != "linux", reason="reads ru_maxrss as KiB")
def test_ten_thousand_small_files(binary, tmp_path):
    folder, output = tmp_path / "parts", tmp_path / "out.parquet"
    folder.mkdir()
    for part in range(10_000):
        table = pa.table({"x": [part, -part], "name": ["a", "b"]}, metadata={"about": "m" * 4000})
        pq.write_table(table, folder / f"{part}.parquet")
    line = ["sh", "-c", 'ulimit -n 64; exec "$@"', "sh", binary, "sort", folder, "-o", output, "-cx", "--memory=16MiB"]
    assert int(subprocess.check_output([sys.executable, "-c", MEASURE, *line])) * 1024 <= (16 + 100) * MIB
    assert pq.read_table(output)["x"].to_pylist() == sorted([*range(10_000), *range(0, -10_000, -1)])
