"""Parquet files of pyarrow, Polars and DuckDB, against pyarrow's own sort."""

import contextlib
import datetime
import itertools
import os
import pathlib
import random
import subprocess
import sys
import time

import duckdb
import pandas
import polars
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

import squaresort
from files_test import InFolder
from property_test import TRIALS, expected_order, random_keys, rows
from random_tables import random_table

KEYS = ["shop", "price:desc"]


def sales(count, seed=1):
    rng = random.Random(seed)
    return pa.table(
        {
            "id": range(count),
            "shop": [rng.choice([None, f"s{rng.randrange(500)}"]) for _ in range(count)],
            "price": [rng.randrange(1000) / 4 for _ in range(count)],
            "note": [rng.randbytes(50).hex() for _ in range(count)],
            "tags": [[i, None][: i % 3] for i in range(count)],
        }
    )


def in_order(table):
    return table.sort_by([("shop", "ascending"), ("price", "descending")])


def sort_in_child(*prelude, **flags):
    code = f"import squaresort; squaresort.sort_files('in.parquet', 'out.parquet', **{flags!r})"
    return subprocess.Popen([*prelude, sys.executable, "-c", code], stderr=subprocess.PIPE)


class Parquet(InFolder):
    def test_random_schemas(self):
        tried = 0
        for seed in range(TRIALS):
            try:
                pq.write_table(random_table(seed)[0:], "in.parquet", row_group_size=1 + seed % 50)
                table = pq.read_table("in.parquet")
                pq.write_table(table, "again.parquet")
            except (pa.ArrowException, OSError):
                continue  # Parquet has no such type.
            tried += 1
            keys = random_keys(seed)
            with self.subTest(seed=seed, keys=keys):
                squaresort.sort_files("in.parquet", "out.parquet", keys=keys, threads=1 + seed % 3)
                result, before = pq.read_table("out.parquet"), rows(table)
                self.assertTrue(result.schema.equals(table.schema, check_metadata=True))
                self.assertEqual(rows(result), [before[i] for i in expected_order(table, keys)])
        self.assertGreater(tried, TRIALS // 5)

    def test_each_writer_and_each_reader(self):
        table = sales(150_000)
        writers = {
            "GZIP": lambda: pq.write_table(table, "in.parquet", compression="gzip"),
            "ZSTD": lambda: polars.from_arrow(table).write_parquet("in.parquet"),
            "SNAPPY": lambda: duckdb.from_arrow(table).write_parquet("in.parquet"),
        }
        readers = (
            pq.read_table,
            lambda path: polars.read_parquet(path).to_arrow(),
            lambda path: pa.table(duckdb.read_parquet(path)),
        )
        for codec, write in writers.items():
            write()
            squaresort.sort_files("in.parquet", "out.parquet", keys=KEYS, memory="256MiB")
            for read in readers:
                self.assertTrue(read("out.parquet").equals(in_order(read("in.parquet"))), codec)
            before, after = pq.read_metadata("in.parquet"), pq.read_metadata("out.parquet")
            self.assertTrue(after.schema.equals(before.schema))
            self.assertEqual(after.metadata, before.metadata)
            group = after.row_group(0)
            self.assertEqual(group.column(3).compression, codec)
            self.assertEqual(group.column(1).statistics.min, "s0")
            self.assertEqual(
                group.sorting_columns, (pq.SortingColumn(1), pq.SortingColumn(2, descending=True))
            )

    def test_many_inputs_and_every_operation(self):
        table = sales(200_000)
        inputs = [f"in{i}.parquet" for i in range(4)]
        for name, start, end in zip(inputs, (0, 0, 9, 120_000), (0, 9, 120_000, None), strict=True):
            pq.write_table(table[start:end], name, row_group_size=30_000)
        expected = in_order(table)
        ids = expected["id"].to_pylist()
        shops = zip(expected["shop"].to_pylist(), ids, strict=True)
        firsts = [next(group)[1] for _, group in itertools.groupby(shops, lambda row: row[0])]

        def run(outputs="out.parquet", job=squaresort.sort_files, given=inputs, **flags):
            report = job(given, outputs, memory="64MiB", **{"keys": KEYS, **flags})
            self.parts = [part["path"] for part in report["outputs"]]
            return pa.concat_tables(map(pq.read_table, self.parts))["id"].to_pylist()

        self.assertEqual(run(group=1, unique=True), firsts)
        self.assertEqual(run(limit=7), ids[:7])
        self.assertTrue(run("p{}.parquet", part_size="5MB") == ids and len(self.parts) > 3)
        self.assertTrue(run(["a.parquet", "b.parquet", "c.parquet"], group=1) == ids)
        self.assertTrue(squaresort.check_files(self.parts, keys=KEYS, against=inputs)["passed"])
        self.assertFalse(squaresort.check_files(inputs, keys=KEYS)["passed"])
        self.assertTrue(run(job=squaresort.merge_files, given=self.parts[::-1]) == ids)
        shuffled = run(keys=[], shuffle=True)
        self.assertTrue(sorted(shuffled) == list(range(200_000)) != shuffled)

    def test_a_killed_job_resumes(self):
        table = sales(400_000)
        sizes = pa.DictionaryArray.from_arrays(
            pc.bit_wise_and(table["id"], 1).combine_chunks().cast("int8"), ["S", "L"], ordered=True
        )
        table = table.append_column("size", sizes)
        pq.write_table(table, "in.parquet", row_group_size=50_000)
        flags = {"keys": KEYS, "memory": "64MiB", "checkpoint": "ck"}
        manifest = pathlib.Path("ck/squaresort.manifest")
        with sort_in_child(**flags) as job:
            while job.poll() is None:
                if manifest.exists() and manifest.read_text().count("max_body_bytes") > 1:
                    job.kill()
                time.sleep(0.002)
        report = squaresort.sort_files("in.parquet", "out.parquet", **flags)
        self.assertGreater(report["resumed_bytes"], 0)
        self.assertTrue(pq.read_table("out.parquet").equals(in_order(pq.read_table("in.parquet"))))

    def test_what_is_refused_is_named(self):
        table = sales(20_000)
        pq.write_table(table, "in.parquet", write_page_checksum=True)
        pq.write_table(table.set_column(2, "price", table["id"]), "other.parquet")
        whole = pathlib.Path("in.parquet").read_bytes()
        pathlib.Path("cut.parquet").write_bytes(whole[:-100])
        pathlib.Path("flipped.parquet").write_bytes(whole[:900_000] + b"!!" + whole[900_002:])
        for name, cause in (("other", "'price'"), ("cut", "damaged"), ("flipped", "damaged")):
            with self.assertRaisesRegex(ValueError, f"'{name}.parquet'.*{cause}"):
                squaresort.sort_files(["in.parquet", f"{name}.parquet"], "out.parquet", keys=KEYS)
        with sort_in_child("env", "SQUARESORT_PARQUET=./none.so") as job:
            self.assertIn(b"install the conda package squaresort-parquet", job.stderr.read())
        self.assertFalse(os.path.exists("out.parquet"))

    def test_a_page_beyond_the_budget_names_the_memory_that_will_do(self):
        table = sales(200_000)
        pq.write_table(
            table,
            "in.parquet",
            use_dictionary=False,
            data_page_size=1 << 30,
            max_rows_per_page=10**9,
        )
        with self.assertRaisesRegex(ValueError, "MiB should do") as refusal:
            squaresort.sort_files("in.parquet", "out.parquet", keys=KEYS, memory="64MiB")
        enough = str(refusal.exception).split(" should do")[0].split()[-1]
        squaresort.sort_files("in.parquet", "out.parquet", keys=KEYS, memory=enough)
        self.assertTrue(pq.read_table("out.parquet").equals(in_order(pq.read_table("in.parquet"))))


class OtherWriters(InFolder):
    def sort(self, inputs="in.parquet", **flags):
        squaresort.sort_files(inputs, "out.parquet", keys="k", **flags)
        self.assertTrue(squaresort.check_files("out.parquet", keys="k", against=inputs)["passed"])

    def test_each_type_of_duckdb(self):
        decimals = ", ".join(f"(i - 1.25)::decimal({p},2) d{p}" for p in range(4, 39))
        duckdb.sql(f"""COPY (SELECT -i k, {decimals}, [i::decimal(20,2)] l, MAP {{i: i}} m,
            {{'a': i::decimal(30,1)}} s, i::UTINYINT u, i::HUGEINT h, uuid() id, i::JSON j,
            to_days(i::INT) n, 'a'::ENUM('a', 'b') e, TIME '01:02' t, now() z, DATE '0001-01-01' d,
            TIMESTAMP '9999-12-31' w FROM range(5) t(i)) TO 'in.parquet'""")
        self.sort()
        found, expected = (
            pa.table(duckdb.sql(query))
            for query in ("FROM 'out.parquet'", "FROM 'in.parquet' ORDER BY k")
        )
        self.assertTrue(found.equals(expected))

    def test_timestamps_of_96_bits(self):
        def write(name, values, unit):
            table = pa.table({"k": pa.array(values, pa.timestamp(unit))})
            pq.write_table(table, name, use_deprecated_int96_timestamps=True, store_schema=False)

        days = [datetime.datetime(year, 12, 31, 1, 2, 3, 4) for year in (9999, 1, 2020, 1969)]
        write("in.parquet", [None, *days], "us")
        self.sort()
        found = [row[0] for row in duckdb.sql("FROM 'out.parquet'").fetchall()]
        self.assertEqual(found, [*sorted(days), None])
        write("fine.parquet", [2, 1], "ns")
        self.sort("fine.parquet")
        self.assertEqual(pq.read_table("out.parquet")["k"].cast("int64").to_pylist(), [1, 2])
        for inputs in itertools.permutations(["in.parquet", "fine.parquet"]):
            self.assertRaisesRegex(ValueError, f"{inputs[1]}.*INT96.*'k'", self.sort, list(inputs))

    def test_the_order_of_categories_in_a_wide_table(self):
        sizes = pandas.Categorical(["S", "L", "M"], ["S", "M", "L", "XL"], ordered=True)
        others = {f"c{i}": [1, 2, 3] for i in range(200)}
        pandas.DataFrame({"k": [3, 1, 2], "size": sizes, **others}).to_parquet("in.parquet")
        self.sort(memory="128MiB")
        self.assertTrue(pandas.read_parquet("out.parquet")["size"].array.equals(sizes[[1, 2, 0]]))

    def test_inputs_with_other_categories(self):
        counts = {"a.parquet": 100, "b.parquet": 100, "c.parquet": 300}
        frames = []
        for name, count in counts.items():
            values = pandas.Categorical([f"{name}{i}" for i in range(count)])
            frames.append(pandas.DataFrame({"k": range(count), "v": values}))
            frames[-1].to_parquet(name)
        self.sort(list(counts))
        expected = list(pandas.concat(frames).sort_values("k", kind="stable")["v"])
        for read in (pandas.read_parquet, polars.read_parquet):
            self.assertEqual(list(read("out.parquet")["v"]), expected)

    def test_types_that_differ_only_in_their_meaning(self):
        for name, values in (("a.parquet", ["x", "y"]), ("b.parquet", ["u", "v"])):
            column = polars.Series(values, dtype=polars.Enum(values))
            polars.DataFrame({"k": [1, 2], "v": column}).write_parquet(name)
        self.assertRaisesRegex(ValueError, "b.parquet.*'v'", self.sort, ["a.parquet", "b.parquet"])
        for name, kind in (("a.parquet", "JSON"), ("b.parquet", "TEXT")):
            duckdb.sql(f"COPY (SELECT 1 k, '1'::{kind} v) TO '{name}'")
        self.assertRaisesRegex(ValueError, "b.parquet.*'v'", self.sort, ["a.parquet", "b.parquet"])

    def test_no_byte_of_the_footer_drops_a_row_in_silence(self):
        pq.write_table(pa.table({"k": range(37)}), "whole.parquet", store_schema=False)
        whole = pathlib.Path("whole.parquet").read_bytes()
        footer = len(whole) - 8 - int.from_bytes(whole[-8:-4], "little")
        counts = [at for at in range(footer, len(whole)) if whole[at] == 2 * 37]
        self.assertGreater(len(counts), 2)
        for at in counts:
            pathlib.Path("in.parquet").write_bytes(whole[:at] + b"\x04" + whole[at + 1 :])
            with contextlib.suppress(ValueError):
                self.sort()
                self.assertEqual(pq.read_metadata("out.parquet").num_rows, 37)

    def test_a_dictionary_that_stands_for_far_more_than_the_budget(self):
        codes = [0] * 30_000 + [1] * 70_000
        values = pa.DictionaryArray.from_arrays(codes, ["", "x" * 1000])
        table = pa.table({"k": range(100_000, 0, -1), "v": values})
        pq.write_table(table, "in.parquet", store_schema=False)
        self.sort(memory="96MiB")
        self.assertTrue(pq.read_table("out.parquet").equals(pq.read_table("in.parquet")[::-1]))

    def test_an_output_is_never_compressed_as_a_whole(self):
        pq.write_table(sales(3), "in.parquet")
        with self.assertRaisesRegex(ValueError, "their own codecs"):
            squaresort.sort_files("in.parquet", "out.parquet.gz", keys="id")
