"""Seeded random Arrow tables: any type, nested to any depth, with nulls and the values at the edges of each type."""

import math
from decimal import Decimal

import numpy as np
import pyarrow as pa

DAY = 86_400
TICKS_A_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}

INTEGERS = [pa.type_for_alias(f"{sign}int{bits}") for sign in ("", "u") for bits in (8, 16, 32, 64)]
AXIS_TYPES = [
    *INTEGERS,
    pa.bool_(),
    pa.float16(),
    pa.float32(),
    pa.float64(),
    pa.decimal32(5, 2),
    pa.decimal64(18, 9),
    pa.decimal128(38, 0),
    pa.decimal128(38, 30),
    pa.decimal256(20, 4),
    pa.date32(),
    pa.date64(),
    *(pa.timestamp(unit, zone) for unit in TICKS_A_SECOND for zone in (None, "Asia/Tokyo")),
    pa.time32("s"),
    pa.time32("ms"),
    pa.time64("us"),
    pa.time64("ns"),
    *map(pa.duration, TICKS_A_SECOND),
    pa.string(),
    pa.large_string(),
    pa.string_view(),
    pa.binary(),
    pa.binary(3),
    pa.dictionary(pa.int8(), pa.string()),
    pa.dictionary(pa.int16(), pa.float64()),
]
WORDS = ["", "a", "o'clock", "Zoë", "a, b", '"', "\\x41", "%_", " pad ", "日本", "x" * 300, "x" * 300 + "y", "-1"]


def random_type(random, depth=2):
    shape = random.randrange(9) if depth else None
    if shape == 0:
        return pa.struct(
            [(name, random_type(random, depth - 1)) for name in random.sample("abcd", random.randint(1, 3))]
        )
    if shape == 1:
        return random.choice([pa.list_, pa.large_list])(random_type(random, depth - 1))
    if shape == 2:
        return pa.map_(pa.string(), random_type(random, depth - 1))
    return random.choice(AXIS_TYPES)


def random_column(random, kind, rows, nulls):
    """`nulls` is the share of values that are null, at every depth."""
    mask = np.array([random.random() < nulls for _ in range(rows)], bool)
    if pa.types.is_struct(kind):
        children = [random_column(random, field.type, rows, nulls) for field in kind]
        return pa.StructArray.from_arrays(children, fields=list(kind), mask=pa.array(mask))
    if pa.types.is_nested(kind):
        offsets = np.cumsum([0] + [0 if null else random.randrange(3) for null in mask])
        if pa.types.is_map(kind):
            keys = pa.array([f"k{index}" for index in range(offsets[-1])], pa.string())
            items = random_column(random, kind.item_type, offsets[-1], nulls)
            return pa.MapArray.from_arrays(offsets, keys, items, mask=pa.array(mask))
        lists = pa.ListArray if pa.types.is_list(kind) else pa.LargeListArray
        return lists.from_arrays(
            offsets, random_column(random, kind.value_type, offsets[-1], nulls), mask=pa.array(mask)
        )
    if pa.types.is_dictionary(kind):
        values = random_column(random, kind.value_type, 40, 0).unique()
        codes = pa.array([random.randrange(len(values)) for _ in range(rows)], kind.index_type, mask=mask)
        return pa.DictionaryArray.from_arrays(codes, values)
    values = [random_value(random, kind) for _ in range(rows)]
    if pa.types.is_floating(kind):
        with np.errstate(over="ignore"):
            return pa.array(np.array(values, kind.to_pandas_dtype()), mask=mask)
    return pa.array([None if null else value for value, null in zip(values, mask)], kind)


def random_value(random, kind):
    def between(low, high):
        return random.choice([low, high, random.randint(low, high), min(random.randint(max(low, -9), 9), high)])

    if pa.types.is_boolean(kind):
        return random.random() < 0.5
    if pa.types.is_integer(kind):
        limits = np.iinfo(kind.to_pandas_dtype())
        return between(int(limits.min), int(limits.max))
    if pa.types.is_floating(kind):
        edge = random.choice([0.0, -0.0, math.nan, math.inf, -math.inf, 5e-324, 1e300, 0.1, 2.0**53])
        return edge if random.random() < 0.2 else random.gauss(0, 10) ** 3
    if pa.types.is_decimal(kind):
        return Decimal(f"{between(1 - 10**kind.precision, 10**kind.precision - 1)}e{-kind.scale}")
    if pa.types.is_date(kind):
        return between(-700_000, 2_900_000) * (1 if kind == pa.date32() else DAY * 1000)
    if pa.types.is_time(kind):
        return between(0, DAY * TICKS_A_SECOND[kind.unit] - 1)
    if pa.types.is_temporal(kind):
        return between(-(9 * 10**9) * TICKS_A_SECOND[kind.unit], 9 * 10**9 * TICKS_A_SECOND[kind.unit])
    if pa.types.is_fixed_size_binary(kind):
        return bytes(random.choices(b"abc'\\", k=kind.byte_width))
    word = random.choice(WORDS) + random.choice(["", str(random.randrange(99))])
    return word.encode() if pa.types.is_binary(kind) else word


def random_table(random, axis_types):
    """The axes `a0`, `a1`, ..., some columns of any type, and the row numbers in `id`."""
    rows = random.choice([1, 40, 300, 300])
    kinds = {f"a{axis}": kind for axis, kind in enumerate(axis_types)}
    kinds |= {f"c{index}": random_type(random) for index in range(random.randrange(5))}
    columns = {name: random_column(random, kind, rows, random.choice([0, 0.1, 0.3])) for name, kind in kinds.items()}
    return pa.table(columns | {"id": range(rows)})
