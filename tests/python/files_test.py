"""The file jobs, their keywords, and the package's manners."""

import contextlib
import csv
import errno
import gzip
import json
import os
import pathlib
import random
import re
import signal
import subprocess
import sys
import tempfile
import threading
import unittest
import warnings

import pyarrow as pa
import pyarrow.parquet as pq

import squaresort

ROOT = pathlib.Path(__file__).resolve().parents[2]


def setUpModule():
    """A shell has its background jobs ignore Ctrl-C."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


class InFolder(unittest.TestCase):
    def setUp(self):
        self.enterContext(contextlib.chdir(self.enterContext(tempfile.TemporaryDirectory())))
        rng = random.Random(1)
        self.lines = [f"{rng.getrandbits(128)}\n" for _ in range(100_000)]
        self.input, self.output = pathlib.Path("in.txt"), pathlib.Path("out.txt")
        self.input.write_text("".join(self.lines))

    def sort(self, **flags):
        flags = {"format": "lines", "memory": "2MiB", "disks": ["."], **flags}
        return squaresort.sort_files(self.input, self.output, **flags)


class Jobs(InFolder):
    def test_a_compressed_table(self):
        rows = [[f"r{i % 7}", str(i * 7919 % 1000)] for i in range(5000)]
        with gzip.open("in.csv.gz", "wt") as file:
            csv.writer(file, delimiter=";").writerows([["region", "amount"], *rows])
        flags = {"keys": ["amount:num:desc"], "field_separator": ";"}
        report = squaresort.sort_files("in.csv.gz", b"out.csv", stats="stats", **flags)
        with open("out.csv") as file:
            result = list(csv.reader(file, delimiter=";"))
        self.assertEqual(result[1:], sorted(rows, key=lambda row: -int(row[1])))
        self.assertEqual((report.records, report["outputs"][0].records), (5000, 5000))
        self.assertEqual(report.keys(), json.loads(pathlib.Path("stats").read_text()).keys())
        self.assertTrue(squaresort.check_files("out.csv", against="in.csv.gz", **flags))

    def test_parts_merge_check_and_plan(self):
        flags = {"format": "lines", "numeric_sort": True}
        squaresort.sort_files([self.input], ["a", "b"], **flags)
        squaresort.merge_files(["b", "a"], self.output, limit=70_000, **flags)
        self.assertTrue(self.output.read_text() == "".join(sorted(self.lines, key=int)[:70_000]))
        self.assertRaises(ValueError, squaresort.merge_files, [self.input, "a"], "c", **flags)

        found = squaresort.check_files(self.output, against=self.input, **flags)
        self.assertEqual((bool(found), found.sorted, found.against.records), (False, True, 100_000))
        found = squaresort.check_files(self.input, **flags)
        self.assertEqual(found.disorder_record.decode(), self.lines[found.first_disorder])

        plan = squaresort.plan_files(size="1GiB", format="u64", memory=64 << 20, disks=".")
        self.assertEqual((plan.input_bytes, plan.levels, plan.memory.budget), (2**30, 1, 2**26))

    def test_keywords_override_a_config_file(self):
        pathlib.Path("conf").write_text("memory = 32MiB\nthreads = 3\ndisk = .\n")
        plan = squaresort.plan_files(self.input, format="lines", threads=1, config="conf")
        self.assertEqual((plan.memory.budget, plan.threads), (2**25, 1))

    def test_each_member_of_a_job_is_a_keyword(self):
        header = (ROOT / "lib/include/squaresort/file_job.hpp").read_text()
        body = re.sub(r"//.*", "", header.split("struct file_job {")[1])
        members = set(re.findall(r"(\w+)(?:\{\}| =[^;]+);", body))
        self.assertGreater(len(members), 40)
        missing = members - set(squaresort._core.keyword_names())
        self.assertEqual({name for name in missing if not name.startswith("on_")}, set())
        self.assertIn("ignore_case", squaresort.sort_files.__doc__)

    def test_the_manual_runs(self):
        page = (ROOT / "docs/reference/python.md").read_text()
        blocks = re.findall(r"^```python\n(.*?)^```$", page, re.M | re.S)
        subprocess.run([sys.executable, "-c", "".join(blocks)], check=True)
        self.assertEqual(pq.read_table("sorted.parquet")["updated"].to_pylist(), [3, 2, 1])


class Failures(InFolder):
    def test_bad_usage_is_a_value_error(self):
        for flags, words in [
            ({"revers": True}, "did you mean 'reverse'"),
            ({"reverse": "no"}, "reverse: expected True or False, not str"),
            ({"limit": -1}, "limit: -1 is negative"),
            ({"memory": 1.5}, "memory: expected a whole number"),
            ({"memory": "lots"}, "memory: .*lots"),
            ({"memory": 5}, r"too small.*\(memory="),
            ({"keys": {"1", "2"}}, "keys: expected"),
            ({"field_separator": "ab"}, "not one byte"),
            ({"stats": "a\0b"}, "null byte"),
            ({"format": "u65"}, "u65"),
            ({"progress": 3}, "expected a function"),
        ]:
            with self.subTest(flags), self.assertRaisesRegex(ValueError, words):
                self.sort(**flags)
        self.assertRaises(TypeError, self.sort, revers=True)
        self.assertFalse(self.output.exists())

    def test_a_full_disk_is_an_os_error(self):
        self.output = "/dev/full"
        with self.assertRaises(OSError) as caught:
            self.sort()
        self.assertEqual(caught.exception.errno, errno.ENOSPC)
        table = pa.table({"v": self.lines})
        with self.assertRaises(OSError):
            squaresort.sort(table, "v", memory="2MiB", disks=[(".", "64KiB", "ssd")])

    def test_warnings_are_pythons(self):
        pathlib.Path("n.csv").write_text("n\n10\n9\n")
        with self.assertWarnsRegex(squaresort.SortWarning, "in RAM") as caught:
            squaresort.sort_files("n.csv", "out.csv", keys="n", disks=["/dev/shm"])
        self.assertEqual(caught.filename, __file__)
        with warnings.catch_warnings(action="error"), self.assertRaises(squaresort.SortWarning):
            squaresort.sort_files("n.csv", "other.csv", keys="n", disks=["/dev/shm"])
        self.assertFalse(os.path.exists("other.csv"))

    def test_a_job_that_its_callback_ended_resumes(self):
        def stop_in_buckets(now):
            self.assertIs(threading.current_thread(), threading.main_thread())
            if now.phase == "buckets":
                raise LookupError(now.bytes_done)

        self.assertRaises(LookupError, self.sort, checkpoint="saved", progress=stop_in_buckets)
        self.assertFalse(self.output.exists())
        self.assertGreater(self.sort(checkpoint="saved").resumed_bytes, 0)
        self.assertTrue(self.output.read_text() == "".join(sorted(self.lines)))


class Manners(InFolder):
    def test_it_imports_no_other_package(self):
        script = "import sys, squaresort; print(*sys.modules)"
        loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
        self.assertEqual({"pyarrow", "numpy", "squaresort"} & set(loaded), {"squaresort"})
        self.assertIn(f"VERSION {squaresort.__version__} ", (ROOT / "CMakeLists.txt").read_text())

    def test_other_threads_run_and_ctrl_c_ends_a_wait_for_input(self):
        os.mkfifo("pipe")
        self.input, ended = "pipe", threading.Event()

        def feed():
            # This is more than a pipe holds, so it goes on only while the job is reading.
            with open("pipe", "w") as pipe:
                pipe.writelines(self.lines)
                pipe.flush()
                os.kill(os.getpid(), signal.SIGINT)
                ended.wait()

        feeder = threading.Thread(target=feed)
        feeder.start()
        self.addCleanup(feeder.join)
        self.addCleanup(ended.set)
        self.assertRaises(KeyboardInterrupt, self.sort)
        self.assertEqual(sorted(os.listdir()), ["in.txt", "pipe"])

    def test_ctrl_c_in_a_producer(self):
        def batches():
            yield pa.record_batch({"v": [1]})
            signal.raise_signal(signal.SIGINT)

        reader = pa.RecordBatchReader.from_batches(pa.schema({"v": pa.int64()}), batches())
        self.assertRaises(KeyboardInterrupt, squaresort.sort, reader, "v")

    def test_ctrl_c_while_the_result_is_read(self):
        def interrupt(now):
            if now.phase == "buckets":
                signal.raise_signal(signal.SIGINT)

        result = squaresort.sort(pa.table({"v": self.lines}), memory="4MiB", progress=interrupt)
        count = 0
        with self.assertRaises(KeyboardInterrupt):
            for batch in pa.RecordBatchReader.from_stream(result):
                count += len(batch)
        self.assertLess(count, len(self.lines))

    def test_what_a_handler_raises_while_the_result_is_read_is_not_lost(self):
        code = """if True:
            import signal, sys, pyarrow as pa, squaresort
            result = squaresort.sort(pa.table({"v": range(5_000_000)}), memory="4MiB")
            signal.signal(signal.SIGALRM, lambda *_: sys.exit(7))
            reader = pa.RecordBatchReader.from_stream(result)
            signal.setitimer(signal.ITIMER_REAL, 0.02)
            try:
                reader.read_all()
            except Exception:
                pass
            sum(i for i in range(1000))"""
        self.assertEqual(subprocess.run([sys.executable, "-c", code], check=False).returncode, 7)

    def test_a_callback_may_close_the_result(self):
        def close(now):
            if now.phase == "buckets":
                result.close()

        result = squaresort.sort(pa.table({"v": self.lines}), memory="4MiB", progress=close)
        self.assertRaisesRegex(ValueError, "closed", pa.table, result)

    def test_a_failing_producer_gives_its_words(self):
        batches = (pa.record_batch({"v": [1 // i]}) for i in (1, 0))
        reader = pa.RecordBatchReader.from_batches(pa.schema({"v": pa.int64()}), batches)
        self.assertRaisesRegex(ValueError, "by zero", squaresort.sort, reader, "v")

    def test_the_result_is_sorted_as_it_is_read(self):
        steps = []
        result = squaresort.sort(pa.table({"v": self.lines}), memory="4MiB", progress=steps.append)
        self.assertEqual({step.phase for step in steps}, {"columns"})
        self.assertTrue(pa.table(result)["v"].to_pylist() == sorted(self.lines))
        self.assertEqual(steps[-1], ("buckets", steps[-1].bytes_total, steps[-1].bytes_total))
