"""`encode`, `decode` and `ranges` on NumPy arrays and lists."""

import csv
import itertools
import tracemalloc
from collections import defaultdict

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import hcurve

INTEGERS = ["u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8"]


def numbers(keys):
    return [int.from_bytes(key, "big") if isinstance(key, bytes) else key for key in keys.tolist()]


@pytest.mark.parametrize(
    ("curve", "name"),
    [
        ("h", "vectors.csv"),
        ("hilbert", "hilbert-vectors.csv"),
        ("skilling", "skilling-vectors.csv"),
        ("z", "z-vectors.csv"),
    ],
)
def test_pinned_vectors(root, curve, name):
    shapes = defaultdict(list)
    with open(root / "tests/data" / name) as file:
        for row in csv.DictReader(file):
            point = [int(cell) for cell in row["coordinates"].split()]
            shapes[int(row["dims"]), int(row["bits"])].append((int(row["key_hex"], 16), point))
    assert len(shapes) > 10
    for (dims, bits), rows in shapes.items():
        expected, points = map(list, zip(*rows))
        for given in (points, np.array(points, np.uint64), dict(enumerate(np.array(points, np.uint64).T))):
            keys = hcurve.encode(given, bits=bits, curve=curve)
            assert numbers(keys) == expected
        for given in (keys, expected, keys.tolist()):
            assert hcurve.decode(given, dims=dims, bits=bits, curve=curve).tolist() == points


def test_lidar(data):
    keys = hcurve.encode(np.loadtxt(data / "lidar.csv", np.int64, delimiter=",", skiprows=1), bits=21)
    assert (keys[0], keys.view(np.uint64).sum()) == (387045239240287390, 0x392B14556AAABF8F)


def test_result_types():
    for points in ([[1, 2, 3]], np.array([[1, 2, 3]]), np.ma.array([[1, 2, 3]]), ([1], [2], [3])):
        assert hcurve.encode(points, bits=21).dtype == hcurve.Grid.fit(points).encode(points).dtype == np.int64
    assert hcurve.encode([[1, 2]], bits=32).dtype == hcurve.encode(np.array([[1, 2]]), bits=32).dtype == np.uint64
    assert hcurve.encode([[1, 2]], bits=33).dtype == np.dtype("V9")
    assert hcurve.decode([5], dims=2, bits=32).dtype == np.uint32
    assert hcurve.decode([5], dims=1, bits=33).dtype == np.uint64
    assert hcurve.encode([[9, 8, 7]]) == hcurve.encode([[9, 8, 7]], bits=21)


@pytest.mark.parametrize("dtype", [*INTEGERS, ">u4", ">i8"])
@pytest.mark.parametrize("bits", [7, 21, 40])
def test_every_type_and_layout_gives_the_same_keys(rng, dtype, bits):
    cells = rng.integers(0, 128, (300, 3))
    expected = hcurve.encode(cells.tolist(), bits=bits)
    points = cells.astype(dtype)
    frozen = points.copy()
    frozen.flags.writeable = False
    unaligned = np.frombuffer(b"\0" + points.tobytes(), dtype, offset=1).reshape(points.shape)
    for given in [
        points,
        frozen,
        unaligned,
        np.asfortranarray(points),
        np.repeat(points, 2, axis=0)[::2],
        np.repeat(points, 2, axis=1)[:, ::2],
        points[::-1].copy()[::-1],
        np.hstack([points, points])[:, :3],
        tuple(points.T),
        list(points.T),
        (points[:, 0], cells[:, 1].tolist(), cells[:, 2].astype("u2")),
        dict(zip("xyz", points.T)),
        np.rec.fromarrays(points.T, names="x,y,z"),
        memoryview(points),
    ]:
        assert_array_equal(hcurve.encode(given, bits=bits), expected)


def test_short_batches_at_any_offset(rng):
    points = rng.integers(0, 2**21, (210, 3), np.uint32)
    single = np.concatenate([hcurve.encode([point], bits=21) for point in points.tolist()])
    for rows in range(201):
        part = slice(rows % 9, rows % 9 + rows)
        assert_array_equal(hcurve.encode(points[part], bits=21), single[part])
        assert_array_equal(hcurve.decode(single[part], dims=3, bits=21), points[part])


def test_tensors():
    points = np.array([[1, 2], [3, 0]])

    class Tensor:
        """Like PyTorch's, it gives up its memory only once detached."""

        def __init__(self, requires_grad):
            self.requires_grad = requires_grad

        def detach(self):
            return Tensor(False)

        def __array__(self, dtype=None, copy=None):
            assert not self.requires_grad
            return points

    class Dlpack:
        def __dlpack__(self, **options):
            return points.__dlpack__(**options)

        def __dlpack_device__(self):
            return points.__dlpack_device__()

    for tensor in (Tensor(True), Dlpack()):
        assert_array_equal(hcurve.encode(tensor, bits=2), hcurve.encode(points, bits=2))


@pytest.mark.parametrize("dtype", INTEGERS)
@pytest.mark.parametrize("layout", [np.ascontiguousarray, np.asfortranarray, lambda points: tuple(points.T.copy())])
def test_contiguous_input_is_not_copied(dtype, layout):
    cells = np.ones((200_000, 3), dtype)
    points, keys, back = layout(cells), np.empty(len(cells), np.int64), np.empty(cells.shape, np.int64)
    tracemalloc.start()
    hcurve.decode(hcurve.encode(points, bits=21, out=keys), dims=3, bits=21, out=back)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100_000
    assert_array_equal(back, cells)


def test_no_rows():
    for points in ([], ([], []), np.empty((0, 3), int), (np.empty(0, "u1"), np.empty(0, "i8"))):
        keys = hcurve.encode(points, bits=8)
        assert (keys.shape, keys.dtype) == ((0,), np.int64)
    assert hcurve.decode([], dims=3, bits=8).shape == hcurve.decode(np.empty(0, "V12"), dims=3, bits=32).shape == (0, 3)


def test_wide_keys_sort_and_keep_their_zero_bytes(rng):
    values = [0, 1, 255, 256, 2**64, 2**88, 2**96 - 256, *(int(n) << 40 for n in rng.integers(0, 2**56, 50))]
    points = hcurve.decode(values, dims=3, bits=32)
    keys = hcurve.encode(points, bits=32)
    assert [bytes(key) for key in keys] == [value.to_bytes(12, "big") for value in values]
    assert numbers(np.sort(keys)) == numbers(keys[np.argsort(keys)]) == numbers(np.unique(keys)) == sorted(values)
    assert np.searchsorted(np.sort(keys), keys[3]) == 3
    for given in (keys, list(keys), keys.view("S12"), np.repeat(keys, 2)[::2]):
        assert_array_equal(hcurve.decode(given, dims=3, bits=32), points)


@pytest.mark.parametrize("dtype", ["u8", "i8", "u4", "i4", ">u8", "V4", "S4"])
@pytest.mark.parametrize("step", [1, 2, -1])
def test_keys_into_out(rng, dtype, step):
    points = rng.integers(0, 2**15, (100, 2))
    out = np.zeros(100 * abs(step), dtype)[::step]
    assert hcurve.encode(points, bits=15, out=out) is out
    assert_array_equal(out.copy().view(">u4") if dtype[0] in "VS" else out, hcurve.encode(points, bits=15))
    assert_array_equal(hcurve.decode(out, dims=2, bits=15), points)


@pytest.mark.parametrize("dtype", ["u2", "i2", "u4", "i4", "u8", "i8", ">i4"])
@pytest.mark.parametrize("order", "CF")
def test_points_into_out(rng, dtype, order):
    points = rng.integers(0, 2**15, (100, 2))
    out = np.zeros((100, 2), dtype, order)
    assert hcurve.decode(hcurve.encode(points, bits=15), dims=2, bits=15, out=out) is out
    assert_array_equal(out, points)


def test_out_may_overlap_the_input(rng):
    cells = rng.integers(0, 2**32, (2, 50_000), np.uint64)
    expected = hcurve.encode(cells.T, bits=32)
    x, y = cells.copy()
    assert_array_equal(hcurve.encode((x, y), bits=32, out=x), expected)
    rows = np.ascontiguousarray(cells.T)
    keys = hcurve.encode(rows, bits=32, out=rows.reshape(-1)[50_000:])
    assert_array_equal(keys, expected)
    assert_array_equal(hcurve.decode(keys, dims=2, bits=32, out=rows), cells.T)


def test_masked_rows_stay_masked():
    points = np.ma.array([[0, 0], [-5, 1], [3, 3]], mask=[[0, 0], [1, 0], [0, 0]])
    for given in (points, tuple(points.T)):
        keys = hcurve.encode(given, bits=2)
        assert keys.tolist() == [1, None, 9]
    assert hcurve.decode(keys, dims=2, bits=2).tolist() == [[0, 0], [None, None], [3, 3]]
    wide = hcurve.encode(points, bits=40)
    assert hcurve.decode(wide, dims=2, bits=40).tolist() == [[0, 0], [None, None], [3, 3]]


def test_booleans_are_cells():
    assert_array_equal(hcurve.encode(np.eye(2, dtype=bool), bits=2), hcurve.encode([[1, 0], [0, 1]], bits=2))


@pytest.mark.parametrize("curve", ["h", "hilbert", "skilling", "z"])
def test_ranges_cover_the_box(curve):
    box = set(hcurve.encode(list(itertools.product(range(3, 9), range(3, 11))), bits=5, curve=curve).tolist())
    for most in (1, 2, 16, None):
        ranges = hcurve.ranges((3, 3), np.array([8, 10]), bits=5, max_ranges=most, curve=curve)
        covered = {key for first, last in ranges for key in range(first, last + 1)}
        assert covered == box if most is None else covered >= box and len(ranges) <= most


def test_ranges_of_huge_boxes():
    assert 1 < len(hcurve.ranges([5, 7], [2**32 - 9, 2**31], bits=32, max_ranges=64)) <= 64
    assert hcurve.ranges([0, 0], [2**64 - 1] * 2, bits=64) == [(0, 2**128 - 1)]


def test_out_over_its_input_with_no_rows():
    whole = np.zeros(4, np.uint64)
    for column in (np.empty(0, np.uint64), whole[:0], whole[2:2]):
        assert hcurve.encode((column, column), bits=4, out=column) is column
        assert hcurve.Grid.fit(([0, 9],)).encode((column,), out=column) is column
        points = column.reshape(0, 1)
        assert hcurve.decode(column, dims=1, bits=40, out=points) is points


def test_every_byte_but_zero_is_one_true():
    flags = np.frombuffer(b"\xff\x01\x00\x02", bool)
    expected = [1, 1, 0, 1]
    for given in (
        (flags,),
        flags[:, None],
        np.rec.fromarrays([flags]),
        (np.ma.array(flags),),
        memoryview(flags[:, None]),
    ):
        assert hcurve.encode(given, bits=1).tolist() == expected
        assert hcurve.Grid.fit(given, bits=1).encode(given).tolist() == expected
    assert hcurve.encode((np.ma.array([1, 1, 1, 1], mask=flags),), bits=1).tolist() == [None, None, 1, None]


@pytest.mark.parametrize("bits", [31, 32])
@pytest.mark.parametrize("corner", [0, 2**30, 2**31 - 16])
def test_the_ends_of_ranges_compare_exactly_with_the_keys(bits, corner):
    cells = np.array(list(itertools.product(range(corner, corner + 16), repeat=2)))
    lo, hi = [corner + 3] * 2, [corner + 4] * 2
    grid = hcurve.Grid.fit(cells, bits=bits, scale="none")
    for keys, ranges in [
        (np.sort(hcurve.encode(cells, bits)), hcurve.ranges(lo, hi, bits)),
        (np.sort(grid.encode(cells)), grid.ranges(lo, hi)),
    ]:
        assert sum(keys.searchsorted(last, "right") - keys.searchsorted(first) for first, last in ranges) == 4
        assert sum(((first <= keys) & (keys <= last)).sum() for first, last in ranges) == 4
        firsts, lasts = np.array(ranges).T
        assert (keys.searchsorted(lasts, "right") - keys.searchsorted(firsts)).sum() == 4
        assert all(f"{first}" == str(int(first)) for first, _ in ranges)


def test_keys_that_were_stored_unsigned_decode(rng):
    cells = rng.integers(0, 2**21, (100, 3))
    stored = hcurve.encode(cells).astype(np.uint64)
    for given in (stored, list(stored), np.ma.array(stored)):
        assert_array_equal(hcurve.decode(given, dims=3), cells)


def test_a_memoryview_is_an_array(rng):
    cells = rng.integers(0, 99, (2, 50))
    expected, (x, y), out = hcurve.encode(cells.T), map(memoryview, cells), memoryview(np.empty(50, np.int64))
    for given in ((x, y), [x, y], {"x": x, "y": y}):
        assert hcurve.encode(given, out=out) is out and out.tolist() == expected.tolist()
    assert_array_equal(hcurve.decode(out, dims=2), cells.T)
    assert hcurve.ranges(x[:2], x[:2]) == hcurve.ranges(cells[0, :2], cells[0, :2])
