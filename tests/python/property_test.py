"""Random tables come back as pyarrow's own sort orders them. TRIALS=5000 tries more."""

import os
import random
import unittest

import pyarrow as pa
import pyarrow.compute as pc

import squaresort
from random_tables import BINARIES, DECIMALS, TEXTS, random_table

TRIALS = int(os.environ.get("TRIALS", "400"))


def sortable(column):
    """The same values in a type that pyarrow can sort."""
    kind = column.type
    if pa.types.is_dictionary(kind) or pa.types.is_run_end_encoded(kind):
        kind = kind.value_type
    for kinds, plain in (TEXTS, pa.string()), (BINARIES, pa.binary()), (DECIMALS, DECIMALS[-1]):
        kind = plain if kind in kinds else kind
    return pa.array(column.to_pylist(), pa.float64() if kind == pa.float16() else kind)


def expected_order(table, keys):
    """One stable sort for each key, from the last to the first."""
    order = pa.array(range(len(table)), pa.int64())
    for key in reversed(keys):
        values = sortable(table[key.split(":")[0]]).take(order)
        direction = "descending" if ":desc" in key else "ascending"
        nulls = "at_start" if ":nullsfirst" in key else "at_end"
        order = order.take(pc.array_sort_indices(values, direction, null_placement=nulls))
    return order.to_pylist()


def random_keys(seed):
    rng = random.Random(seed)
    suffixes = ["", ":asc", ":desc", ":nullsfirst", ":desc:nullsfirst"]
    return [f"k{i}{rng.choice(suffixes)}" for i in rng.sample(range(3), rng.randint(1, 3))]


def rows(table):
    """As text, in which NaN equals itself and -0.0 differs from 0.0."""
    return [repr(row) for row in table.to_pylist()]


class RandomTables(unittest.TestCase):
    def sorted_table(self, table, keys, **resources):
        result = pa.table(squaresort.sort(table, keys, **resources))
        result.validate(full=True)
        self.assertTrue(result.schema.equals(table.schema, check_metadata=True))
        return result

    def test_agree_with_pyarrow(self):
        for seed in range(TRIALS):
            table, keys = random_table(seed), random_keys(seed)
            with self.subTest(seed=seed, keys=keys):
                result = self.sorted_table(table, keys, memory=1 << 22, threads=1 + seed % 3)
                order, before = expected_order(table, keys), rows(table)
                self.assertEqual(result["row"].to_pylist(), order)
                for number, row in zip(order, rows(result), strict=True):
                    self.assertEqual(row, before[number])

    def test_agree_with_pyarrow_beyond_memory(self):
        spilled = 0
        for seed in range(TRIALS, TRIALS + TRIALS // 25):
            part, keys = random_table(seed), random_keys(seed)
            table = pa.concat_tables([part] * (30_000 // max(len(part), 100)))
            table = table.append_column("place", pa.array(range(len(table)), pa.int64()))
            with self.subTest(seed=seed, keys=keys):
                steps = []
                result = self.sorted_table(table, keys, memory=1 << 20, progress=steps.append)
                spilled += sum(step.phase == "columns" for step in steps) > 1
                order, before = expected_order(table, keys), rows(part)
                self.assertTrue(result["place"].to_pylist() == order)
                for number, row in zip(order, rows(result.drop_columns("place")), strict=True):
                    self.assertEqual(row, before[number % len(part)])
        self.assertGreater(spilled, TRIALS // 50)
