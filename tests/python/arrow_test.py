"""Keys, dictionaries, limits and the libraries at both ends of `sort`."""

import sqlite3
import subprocess
import sys
import unittest
import uuid

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa

import squaresort


def sort(data, keys, **resources):
    result = pa.table(squaresort.sort(data, keys, **resources))
    result.validate(full=True)
    return result


def ordered(values, key, kind=None):
    return sort(pa.table({"v": pa.array(values, kind)}), key)["v"].to_pylist()


class Keys(unittest.TestCase):
    def test_text_takes_the_types_of_tables(self):
        orders = {
            "text": ["B", "a", "é"],
            "nocase": ["a", "B", "éa", "Éb"],
            "natural": ["chr2", "chr10", "chrX"],
            "num": ["-inf", "-2", "+30", " 1e3", "2,000.5"],
            "date": ["2026-01-01T01:00+02:00", "2026-01-01", "2026-W02-1"],
        }
        for name, values in orders.items():
            for kind in pa.string(), pa.string_view(), pa.dictionary(pa.int8(), pa.string()):
                with self.subTest(name=name, kind=kind):
                    mixed = [values[1], None, *values[2:], values[0]]
                    self.assertEqual(ordered(mixed, f"v:{name}", kind), [*values, None])
                    backwards = ordered(mixed, f"v:{name}:desc:nullsfirst", kind)
                    self.assertEqual(backwards, [None, *values[::-1]])

    def test_missing_cells_count_as_null(self):
        values = ["NA", "2", None, "", "10"]
        self.assertEqual(ordered(values, "v:num:desc"), ["10", "2", "NA", None, ""])

    def test_intervals_go_field_by_field(self):
        values = [(1, 0, 0), (0, 40, -1), (-1, 99, 5), (0, 40, -2)]
        self.assertEqual(ordered(values, "v", pa.month_day_nano_interval()), sorted(values))

    def test_columns_by_name_number_or_all_in_turn(self):
        table = pa.table({"Id": [2, 1, 1], "a:desc": [0, 9, 5]})
        for keys, expected in [
            ("a:desc", [0, 5, 9]),
            ("a:desc:desc", [9, 5, 0]),
            ("id", [9, 5, 0]),
            (["1:desc", "2"], [0, 5, 9]),
            ([], [5, 9, 0]),
        ]:
            self.assertEqual(sort(table, keys)["a:desc"].to_pylist(), expected, keys)

    def test_refusals_name_the_column(self):
        table = pa.table({"tags": [[1], [2]], "price": ["1", "$2"]})
        for data, key, words in [
            (table, "tags", "'tags' is nested"),
            (table, "prize", "did you mean 'price'"),
            (table, "3", "no column '3'"),
            (table, "price:number", "TYPE is text"),
            (table, "price:num", r"row 2, column 'price': '\$2' is not a number"),
            (table, "price:date", "row 1, column 'price': '1' is not an ISO 8601 date"),
            (table.rename_columns(["a", "a"]), "a", "both column 1 and column 2"),
            (table["price"], "price", "make them a column"),
            (pa.chunked_array([[{"a": 1}, None]]), "a", "a whole row is null"),
            ([1, 2], "a", "__arrow_c_stream__"),
        ]:
            with self.subTest(words), self.assertRaisesRegex(ValueError, words):
                squaresort.sort(data, key)


class Types(unittest.TestCase):
    def test_dictionaries_that_outgrow_their_indices_split_the_batch(self):
        kind = pa.dictionary(pa.int8(), pa.string())
        chunks = [pa.array([f"{i:03} {j}" for i in range(100)], kind) for j in range(9)]
        table = pa.table({"v": pa.chunked_array(chunks)})
        self.assertEqual(sort(table, "v")["v"].to_pylist(), sorted(table["v"].to_pylist()))

    def test_ordered_dictionaries_are_joined_up_to_a_limit(self):
        def table(*dictionaries):
            first = pa.array([0], pa.int8())
            chunks = [pa.DictionaryArray.from_arrays(first, d, ordered=True) for d in dictionaries]
            return pa.table({"v": pa.chunked_array(chunks)})

        result = sort(table(["z", "y"], ["a", "y"]), "v")["v"].chunk(0)
        self.assertEqual(result.to_pylist(), ["a", "z"])
        self.assertEqual(result.dictionary.to_pylist(), ["z", "y", "a"])
        with self.assertRaisesRegex(ValueError, "'v' have more values"):
            sort(table(range(100), range(100, 200)), "v")
        with self.assertRaisesRegex(ValueError, "'v', the ordered dictionaries take more"):
            sort(table(["a" * 20_000]), "v", memory="2MiB")

    def test_batches_share_an_ordered_dictionary(self):
        words = pa.array([f"w{i}" for i in range(2000, 0, -1)])
        indices = [i * 7919 % 2000 for i in range(100_000)]
        column = pa.DictionaryArray.from_arrays(indices, words, ordered=True)
        chunks = [column.slice(at, 1000) for at in range(0, len(column), 1000)]
        chunks.append(pa.DictionaryArray.from_arrays([0], ["a"], ordered=True))
        result = sort(pa.table({"v": pa.chunked_array(chunks)}), "v", memory="16MiB")["v"]
        self.assertTrue(result.to_pylist() == sorted([*column.to_pylist(), "a"]))
        self.assertEqual(result.chunk(0).dictionary.to_pylist(), [*words.to_pylist(), "a"])
        self.assertGreater(result.num_chunks, 2)
        self.assertEqual(len({each.dictionary.buffers()[2].address for each in result.chunks}), 1)

    def test_runs_that_outgrow_their_ends_split_the_batch(self):
        runs = pa.RunEndEncodedArray.from_arrays(pa.array([15_000, 30_000], pa.int16()), [2, 1])
        result = sort(pa.table({"v": pa.chunked_array([runs] * 3)}), "v")
        self.assertTrue(result["v"].to_pylist() == [1] * 45_000 + [2] * 45_000)

    def test_an_index_beyond_its_dictionary_is_refused(self):
        for index in 1, -1:
            column = pa.DictionaryArray.from_arrays([0, index], ["a"], safe=False)
            with self.assertRaisesRegex(ValueError, "'v' is not valid Arrow"):
                squaresort.sort(pa.table({"k": [1, 2], "v": column}), "k")

    def test_nulls_hide_no_null_in_a_child_that_may_have_none(self):
        kind = pa.struct([pa.field("x", pa.string(), False)])
        result = sort(pa.table({"k": [2, 1], "v": pa.array([{"x": "a"}, None], kind)}), "k")
        self.assertEqual(result["v"].to_pylist(), [None, {"x": "a"}])
        self.assertEqual(result["v"].chunk(0).field("x").null_count, 0)

    def test_extension_types_are_kept(self):
        table = pa.table({"id": pa.array([uuid.UUID(int=i).bytes for i in (1, 0)], pa.uuid())})
        self.assertEqual(sort(table, "id"), table.take([1, 0]))

    def test_rows_of_very_different_sizes(self):
        values = [str(i * 7919 % 1000).ljust(200_000 if i % 97 == 0 else 3) for i in range(9000)]
        table = pa.table({"k": [v[:3] for v in values], "v": values})
        self.assertTrue(sort(table, "k", memory="8MiB", threads=4).equals(table.sort_by("k")))
        with self.assertRaisesRegex(ValueError, r"row 1 .* over the limit.*\(memory="):
            squaresort.sort(table, "k", memory="4MiB")

    def test_batches_of_nulls_stay_small(self):
        nulls = pa.nulls(20_000, pa.list_(pa.float64(), 100))
        table = pa.table({"k": range(20_000, 0, -1), "v": nulls})
        result = sort(table, "k", memory="8MiB")
        self.assertTrue(result.equals(table.sort_by("k")))
        self.assertLess(max(batch.nbytes for batch in result.to_batches()), 2**20)


class Libraries(unittest.TestCase):
    def test_polars(self):
        sizes = pl.Series(["L", "S", None], dtype=pl.Enum(["S", "M", "L"]))
        frame = pl.DataFrame({"k": ["b", None, "a" * 20], "size": sizes, "n": [[1], None, []]})
        frame = frame.with_columns(c=pl.col("k").cast(pl.Categorical), none=None)
        result = pl.DataFrame(squaresort.sort(frame, "k"))
        self.assertEqual(result.schema, frame.schema)
        self.assertTrue(result.equals(frame.sort("k", nulls_last=True)))

    def test_pandas_keeps_the_order_of_its_categories(self):
        sizes = pd.Categorical(["L", "S", "L"] * 30_000, ["S", "M", "L"], ordered=True)
        frame = pd.DataFrame({"k": range(90_000, 0, -1), "size": sizes})
        result = sort(frame, "k", memory="2MiB").to_pandas()
        self.assertEqual(list(result["size"].cat.categories), ["S", "M", "L"])
        pd.testing.assert_frame_equal(result, frame.sort_values("k", ignore_index=True))

    def test_duckdb(self):
        query = """select i * 7919 % 5003 k, {'a': [i], 'b': i::text} s, map([i], [1.5]) m,
                   to_days(i::int) d, i::hugeint h from range(5003) t(i)"""
        result = squaresort.sort(duckdb.connect().sql(query), "k:desc")
        expected = duckdb.sql(query + " order by k desc").fetchall()
        self.assertTrue(duckdb.from_arrow(result).fetchall() == expected)

    def test_a_producer_stays_on_its_thread(self):
        cursor = sqlite3.connect(":memory:").execute("values (2), (3), (1)")
        batches = (pa.record_batch({"v": row}) for row in cursor)
        reader = pa.RecordBatchReader.from_batches(pa.schema({"v": pa.int64()}), batches)
        self.assertEqual(sort(reader, "v")["v"].to_pylist(), [1, 2, 3])

    def test_the_result_is_read_once(self):
        table = pa.table({"v": [2, 1]})
        result = squaresort.sort(table, "v")
        self.assertEqual(pa.schema(result), table.schema)
        first, second = (pa.RecordBatchReader.from_stream(result) for _ in range(2))
        self.assertEqual(second.read_all()["v"].to_pylist(), [1, 2])
        with squaresort.sort(table, "v") as closed:
            pass
        for again in first.read_all, lambda: pa.table(result), lambda: pa.table(closed):
            self.assertRaisesRegex(ValueError, "only once", again)


class Budget(unittest.TestCase):
    SCRIPT = """
import random, re, sys, pyarrow as pa, squaresort
def mib(name):
    return int(re.search(name + r":\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024
width = int(sys.argv[1])
rows = 100_000 // width
batch = pa.record_batch({f"c{i}": [make(random.getrandbits(62)) for _ in range(rows)]
                         for i, make in zip(range(width), [int, str] * width)})
def sort(count):
    data = pa.RecordBatchReader.from_batches(batch.schema, [batch] * count)
    result = squaresort.sort(data, ["c0", "c1"], memory="64MiB", threads=4)
    assert sum(map(len, pa.RecordBatchReader.from_stream(result))) == rows * count
sort(0)
before = mib("VmRSS")
sort(200)
print(mib("VmHWM") - before)
"""

    def test_peak_memory_for_few_columns_and_for_many(self):
        for width in 4, 500:
            grown = subprocess.check_output([sys.executable, "-c", self.SCRIPT, str(width)])
            self.assertLess(float(grown), 64, width)
