"""The manual's recipe for Parquet, run by the program with the module as install.md has it."""

import os
import pathlib
import random
import re
import subprocess
import sys

import pyarrow as pa
import pyarrow.parquet as pq

from files_test import ROOT, InFolder


class Recipe(InFolder):
    def test_parquet_for_faster_scans(self):
        page = (ROOT / "docs/guides/recipes.md").read_text()
        command = re.search(r"^## Parquet for faster scans\n\n {4}(.*)", page, re.M)[1]
        rng = random.Random(1)
        events = [
            {"customer": f"c{rng.randrange(300)}", "time": rng.randrange(100), "id": number}
            for number in range(30_000)
        ]
        os.mkdir("events")
        for day in range(3):
            rows = events[day * 10_000 : (day + 1) * 10_000]
            pq.write_table(pa.Table.from_pylist(rows), f"events/{day}.parquet")

        environment = {
            **os.environ,
            "PATH": f"{ROOT}/build/release/bin:{os.environ['PATH']}",
            "SQUARESORT_CONFIG": os.devnull,
            "SQUARESORT_PARQUET": f"{sys.prefix}/lib/libsquaresort_parquet.so",
            "LD_PRELOAD": f"{sys.prefix}/lib/libstdc++.so.6",
        }
        subprocess.run(["bash", "-c", command], env=environment, check=True)

        (part,) = pathlib.Path().glob("sorted-*.parquet")
        expected = sorted(events, key=lambda row: (row["customer"], row["time"]))
        self.assertTrue(pq.read_table(part).equals(pa.Table.from_pylist(expected)))
        statistics = pq.read_metadata(part).row_group(0).column(0).statistics
        self.assertEqual(statistics.min, expected[0]["customer"])
