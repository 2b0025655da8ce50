"""The page on loaders: its recipes in PyTorch's own `DataLoader`, and what it says of pooling.

PyTorch's wheels bring gigabytes of CUDA, so the tests' environment does not have it. The recipe runs in any Python that
does, such as Debian's, which can import the same build of the package.
"""

import multiprocessing
import os
import shutil
import subprocess
import sys
from pathlib import Path

import hilbert
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import hcurve

SIZES = [1000, 4096, 1500, 20_000, 3333, 1024, 8000]


@pytest.fixture(scope="module")
def torch_python():
    named = os.environ.get("HCURVE_TORCH_PYTHON")
    probe = "import importlib.util, sys; sys.exit(importlib.util.find_spec('torch') is None)"
    for python in [named] if named else [sys.executable, "/usr/bin/python3"]:
        if shutil.which(python) and subprocess.run([python, "-c", probe], check=False).returncode == 0:
            return python
    assert not named, f"{named} has no PyTorch"
    assert os.environ.get("CI") != "true", "CI must have PyTorch"
    pytest.skip("no Python with PyTorch: install Debian's python3-torch, or set HCURVE_TORCH_PYTHON")


@pytest.fixture(scope="module")
def clouds(outside_data):
    """Pieces of the laser scan, or else of a made-up flat one. The last column numbers the points."""
    rng = np.random.default_rng(1)
    if outside_data:
        scan = np.loadtxt(outside_data / "lidar.csv", delimiter=",", skiprows=1)
    else:
        scan = rng.random((100_000, 3)) * [100, 100, 1]
    scan = np.column_stack([scan, np.arange(len(scan))]).astype(np.float32)

    def around(centre, size):
        return scan[np.sort(np.argsort(np.linalg.norm(scan[:, :2] - centre[:2], axis=1))[:size])]

    return [around(centre, size) for centre, size in zip(rng.choice(scan, len(SIZES)), SIZES)]


@pytest.fixture
def run_in_torch(torch_python, clouds, page_blocks, tmp_path):
    (tmp_path / "scans").mkdir()
    for index, cloud in enumerate(clouds):
        np.save(tmp_path / "scans" / f"{index}.npy", cloud)
    (tmp_path / "recipe.py").write_text("\n".join(page_blocks("loaders.md")[:2]), encoding="utf-8")
    shutil.copy(Path(__file__).with_name("torch_loader.py"), tmp_path)
    # Only the package, since the NumPy beside it may not be the one that this PyTorch was built for.
    (tmp_path / "hcurve").symlink_to(Path(hcurve.__file__).parent, target_is_directory=True)

    def run(*arguments):
        done = subprocess.run([torch_python, *arguments], cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode == 0 and "GridWarning" not in done.stderr, done.stderr
        return done.stdout

    return run


def in_order(cloud, same_scale=True):
    return cloud[hcurve.argsort(cloud[:, :3], same_scale=same_scale)]


def as_patches(cloud):
    return np.pad(cloud, ((0, -len(cloud) % 256), (0, 0)), mode="edge").reshape(-1, 256, 4)


def test_the_recipe_runs_as_it_stands(run_in_torch):
    assert run_in_torch("recipe.py").splitlines() == [
        "torch.Size([105, 256, 4])",
        "torch.Size([50, 256, 4])",
        "torch.Size([26596, 4]) torch.Size([26596])",
        "torch.Size([12357, 4]) torch.Size([12357])",
    ]


@pytest.mark.parametrize("method", sorted({"fork", "spawn"} & set(multiprocessing.get_all_start_methods())))
def test_workers_give_the_order_of_each_cloud_alone(run_in_torch, clouds, tmp_path, method):
    run_in_torch("torch_loader.py", method)
    loaded = np.load(tmp_path / "loaded.npz")
    assert_array_equal(loaded["patches"], np.concatenate([as_patches(in_order(cloud)) for cloud in clouds]))
    assert_array_equal(loaded["points"], np.concatenate([in_order(cloud) for cloud in clouds]))
    assert_array_equal(loaded["batch"], np.repeat(np.arange(len(SIZES)) % 4, SIZES))
    assert_array_equal(loaded["stacks"], [in_order(cloud[:1000, :3]) for cloud in clouds])
    assert_serialized_as_in_point_transformer(loaded)


def z_code(cells, depth):
    """The model's Z-order has x in the highest bit of each level."""
    return sum((cells[:, axis] >> bit & 1) << (3 * bit + 2 - axis) for bit in range(depth) for axis in range(3))


def hilbert_code(cells, depth):
    """The model's code is a port of this package."""
    return hilbert.encode(np.ascontiguousarray(cells), 3, depth).astype(np.int64)


def assert_serialized_as_in_point_transformer(loaded):
    for index, depth in enumerate([3, 9, 16] * 2):
        got = {name.split()[0]: loaded[name] for name in loaded if name.endswith(f" {index}")}
        cells, batch = got["grid_coord"].astype(np.int64), got["batch"]
        keys = [curve(cells[:, axes], depth) for curve in [z_code, hilbert_code] for axes in [[0, 1, 2], [1, 0, 2]]]
        code = batch * 8**depth + np.stack(keys)
        order = np.argsort(code, kind="stable")

        assert got["serialized_depth"] == depth
        for name, expected in {"code": code, "order": order, "inverse": np.argsort(order)}.items():
            assert got[f"serialized_{name}"].dtype == np.int64
            assert_array_equal(got[f"serialized_{name}"], expected)


def test_one_scale_makes_the_patches_of_a_scan_compact(clouds):
    def diagonal(same_scale):
        patches = np.concatenate([as_patches(in_order(cloud, same_scale)) for cloud in clouds])
        return np.linalg.norm(np.ptp(patches[..., :3], axis=1), axis=1).mean()

    assert diagonal(True) < 0.8 * diagonal(False)


def test_what_the_page_says_of_pooling(run_page):
    page = run_page("loaders.md", first_block=2)
    cells = page["cells"]

    def voxels_a_group(groups):
        return len(np.unique(np.column_stack([groups.astype(int), cells >> 1]), axis=0)) / len(np.unique(groups))

    assert voxels_a_group(page["voxel_of_point"]) == 1 and len(page["voxels"]) == len(np.unique(cells >> 1, axis=0))
    for curve in ["hilbert", "skilling", "z"]:
        assert voxels_a_group(hcurve.encode(cells, bits=4, curve=curve) >> 3) == 1
    assert 1.5 < voxels_a_group(hcurve.encode(cells, bits=4) >> 3) <= 2
