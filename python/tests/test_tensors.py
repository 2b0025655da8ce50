"""PyTorch's tensors as points, as keys and as `out`, in a Python that has PyTorch."""

import subprocess
from pathlib import Path

from test_loader import torch_python  # noqa: F401

import hcurve

SCRIPT = """
import unittest
import numpy as np, torch, hcurve

raises = unittest.TestCase().assertRaisesRegex
cells = torch.randint(0, 2**21, (50, 3))
grid, expected = hcurve.Grid.fit(cells, scale="none"), hcurve.encode(cells)
assert (torch.from_numpy(expected) >> 3).tolist() == [key >> 3 for key in expected.tolist()]

for keys in (torch.empty(50, dtype=torch.int64), torch.empty((50, 2), dtype=torch.int64)[:, 1]):
    for encode in (hcurve.encode, grid.encode):
        assert encode(cells, out=keys.zero_()) is keys and keys.tolist() == expected.tolist()
    back = torch.empty((50, 3), dtype=torch.int32)
    assert hcurve.decode(keys, dims=3, out=back) is back and back.tolist() == cells.tolist()
    assert hcurve.argsort(keys).tolist() == keys.sort(stable=True).indices.tolist()

for bits in (31, 32):
    keys = np.sort(hcurve.encode([[2**30 + x, 2**30 + y] for x in range(8) for y in range(8)], bits))
    ranges = hcurve.ranges([2**30 + 3] * 2, [2**30 + 4] * 2, bits)
    assert sum(keys.searchsorted(last, "right") - keys.searchsorted(first) for first, last in ranges) == 4

for rows in (list(cells), tuple(cells)):
    with raises(ValueError, "rows or columns"):
        hcurve.encode(rows)
with raises(ValueError, "share memory"):
    hcurve.encode(cells, out=torch.zeros(1, dtype=torch.int64).expand(50))
with raises(TypeError, "meta"):
    hcurve.encode(cells, out=torch.empty(50, dtype=torch.int64, device="meta"))
"""


def test_tensors(torch_python, tmp_path):  # noqa: F811
    (tmp_path / "hcurve").symlink_to(Path(hcurve.__file__).parent, target_is_directory=True)
    done = subprocess.run([torch_python, "-c", SCRIPT], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
