"""Random schemas and tables of every type that Arrow has, from a seed."""

import decimal
import math
import random

import pyarrow as pa

INTEGERS = [pa.int8(), pa.int16(), pa.int32(), pa.int64()]
INTEGERS += [pa.uint8(), pa.uint16(), pa.uint32(), pa.uint64()]
TEXTS = [pa.string(), pa.large_string(), pa.string_view()]
BINARIES = [pa.binary(), pa.large_binary(), pa.binary_view()]
DECIMALS = [pa.decimal32(9, 2), pa.decimal64(18, 0), pa.decimal128(38, 5), pa.decimal256(76, 10)]
TIMES = [pa.date32(), pa.date64(), pa.time32("s"), pa.time32("ms"), pa.time64("us")]
TIMES += [pa.timestamp("us"), pa.timestamp("ms", "UTC"), pa.duration("us")]
FLAT = INTEGERS + TEXTS + BINARIES + DECIMALS + TIMES
FLAT += [pa.float16(), pa.float32(), pa.float64(), pa.bool_(), pa.binary(5), pa.null()]
FLOATS = [0.0, -0.0, math.inf, -math.inf, math.nan, -math.nan, 5e-324, 1.0, -1.0]
PIECES = ["", "\0", "\1", "\5", "a", "A", "b", "é", "\U0010ffff", "0123456789ab"]


def integer(rng, low, high):
    """Of any magnitude, and often at a limit or beside a power of two."""
    power = 1 << rng.randrange(high.bit_length() + 1)
    value = rng.choice([power - 1, power, power + 1, rng.randrange(power)])
    return max(low, min(high, rng.choice([value, -value])))


def flat_value(rng, kind):
    if kind in INTEGERS:
        bits = kind.bit_width - pa.types.is_signed_integer(kind)
        return integer(rng, -(1 << bits) if bits < kind.bit_width else 0, (1 << bits) - 1)
    if kind in TEXTS:
        return "".join(rng.choices(PIECES, k=rng.choice([0, 1, 2, 3, 5, 5, 120])))
    if kind in BINARIES or kind == pa.binary(5):
        size = 5 if kind == pa.binary(5) else rng.choice([0, 1, 2, 12, 13, 33, 253, 254, 255])
        return bytes(rng.choices(b"\0\1\2\x80\xf6\xf7\xff", k=size))
    if kind in DECIMALS:
        most = 10**kind.precision - 1
        return decimal.Decimal(f"{integer(rng, -most, most)}e-{kind.scale}")
    if kind in TIMES:
        days = integer(rng, 0 if pa.types.is_time(kind) else -80_000, 80_000)
        return days * 86_400_000 if kind == pa.date64() else days
    if pa.types.is_floating(kind):
        return rng.choice([rng.choice(FLOATS), rng.uniform(-1, 1) * 10 ** rng.randint(-9, 4)])
    if kind == pa.month_day_nano_interval():
        return tuple(integer(rng, -(2**31), 2**31 - 1) for _ in range(3))
    return rng.random() < 0.5 if kind == pa.bool_() else None


def key_type(rng):
    kind = rng.choice(FLAT)
    wrap = rng.random()
    if wrap < 0.2:
        return pa.dictionary(rng.choice(INTEGERS), kind)
    return pa.run_end_encoded(rng.choice(INTEGERS[1:4]), kind) if wrap < 0.3 else kind


def any_type(rng, depth=3):
    if depth == 0 or rng.random() < 0.4:
        return rng.choice([key_type(rng)] * 9 + [pa.month_day_nano_interval()])
    child, other = any_type(rng, depth - 1), any_type(rng, depth - 1)
    fields = [pa.field("x", child), pa.field("y", other)]
    return rng.choice(
        [
            *(make(child) for make in (pa.list_, pa.large_list, pa.list_view, pa.large_list_view)),
            pa.list_(child, rng.randint(0, 3)),
            pa.map_(pa.string(), child),
            pa.struct(fields[: rng.randint(0, 2)]),
            pa.struct([*fields, pa.field("z", rng.choice(FLAT[:-1]), nullable=False)]),
            pa.sparse_union(fields, [7, 2]),
            pa.dense_union(fields, [127, 0]),
            pa.dictionary(pa.int8(), pa.list_(rng.choice(FLAT))),
        ]
    )


def array(rng, kind, size, nullable=True):
    """A slice of a longer array, as are its children."""
    before = rng.choice([0, 0, 1, 11])
    return whole_array(rng, kind, before + size + rng.choice([0, 3]), nullable).slice(before, size)


def whole_array(rng, kind, size, nullable):
    share = rng.choice([0, 0, 0.1, 0.9]) if nullable else 0
    present = [rng.random() >= share for _ in range(size)]
    valid = pa.array(present, pa.bool_()).buffers()[1] if share else None

    def numbers(values, of):
        return pa.array(values, of).buffers()[1]

    def made(buffers, children):
        return pa.Array.from_buffers(kind, size, buffers, children=children)

    if pa.types.is_dictionary(kind):
        values = array(rng, kind.value_type, rng.randint(1, 100))
        indices = [rng.randrange(len(values)) if each else None for each in present]
        return pa.DictionaryArray.from_arrays(pa.array(indices, kind.index_type), values)
    if pa.types.is_run_end_encoded(kind):
        ends = [end for end in range(1, size + 1) if end == size or rng.random() < 0.3]
        values = array(rng, kind.value_type, len(ends))
        return made([None], [pa.array(ends, kind.run_end_type), values])
    if pa.types.is_struct(kind):
        return made([valid], [array(rng, each.type, size, each.nullable) for each in kind])
    if pa.types.is_fixed_size_list(kind):
        return made([valid], [array(rng, kind.value_type, size * kind.list_size)])
    if pa.types.is_union(kind):
        buffers = [None, numbers(rng.choices(kind.type_codes, k=size), pa.int8())]
        if kind.mode == "dense":
            buffers.append(numbers(range(size), pa.int32()))
        return made(buffers, [array(rng, each.type, size) for each in kind])
    if pa.types.is_nested(kind):
        offset = pa.int64() if str(kind).startswith("large") else pa.int32()
        ends = sorted(rng.randint(0, 2 * size) for _ in range(size + 1))
        child = kind.field(0)
        values = whole_array(rng, child.type, 2 * size + 3, child.nullable)
        if not isinstance(kind, pa.ListViewType | pa.LargeListViewType):
            return made([valid, numbers(ends, offset)], [values])
        sizes = numbers(rng.choices(range(4), k=size), offset)
        return made([valid, numbers(rng.choices(ends, k=size), offset), sizes], [values])
    pool = [flat_value(rng, kind) for _ in range(rng.choice([3, 40]))]
    return pa.array([rng.choice(pool) if each else None for each in present], kind)


def random_table(seed):
    """The columns k0, k1 and k2 can be keys, and "row" has the numbers of the rows."""
    rng = random.Random(seed)
    fields = [pa.field(f"k{i}", key_type(rng), metadata={"seed": str(seed)}) for i in range(3)]
    fields += [pa.field(f"c{i}", any_type(rng)) for i in range(rng.randint(0, 3))]
    rng.shuffle(fields)
    schema = pa.schema([*fields, pa.field("row", pa.int32(), False)], {b"\xff\0": b"\0", "": ""})
    batches, done = [], 0
    for size in rng.choices([0, 1, 9, 70, 300], k=rng.randint(0, 6)):
        columns = [array(rng, each.type, size) for each in fields]
        columns.append(pa.array(range(done, done + size), pa.int32()))
        batches.append(pa.record_batch(columns, schema=schema))
        done += size
    return pa.Table.from_batches(batches, schema)
