"""Every pair of features, against Python's sort. A pair gives the right bytes, or the table of capabilities refuses it."""

import gzip
import io
import itertools
import os
import random
import re
import signal
import subprocess
import time
import unittest

import numpy

from cluster_test import MPIRUN
from program import PROGRAM_DIR, ProgramTest

# The first value of each is the usual one.
FEATURES = {
    "format": ["record", "lines", "csv", "npy", "jsonl"],
    "codec": [None, "gzip", "zstd"],
    "pipe": [None, "in", "out"],
    "parts": [1, 3, "sized"],
    "checkpoint": [False, True],
    "limit": [None, 60_000],
    "operation": [None, "unique", "count", "group", "shuffle"],
    "merge": [False, True],
    "ranks": [0, 2] if os.path.exists(f"{PROGRAM_DIR}/squaresort-mpi") else [0],
    "shape": ["auto", "square"],
}
ROW = numpy.dtype([("key", ">u4"), ("text", "S156")])


def refusal(case):
    """What docs/reference/limits.md says cannot be done, as words of the message."""
    square = case["shape"] == "square" and not case["merge"]
    operation, is_npy, is_sized = case["operation"], case["format"] == "npy", case["parts"] == "sized"
    counts_late = is_npy and (operation == "unique" or case["limit"])
    splits = is_sized or (operation == "group" and case["parts"] == 3)
    goes_back = case["checkpoint"] or case["ranks"]
    rules = [
        (operation == "count" and case["format"] in ("record", "npy"), "room for a count"),
        (goes_back and case["pipe"] == "in", "regular files as input"),
        ((goes_back or is_sized or (splits and is_npy)) and case["pipe"] == "out", "regular file as output"),
        (square and (goes_back or counts_late or case["limit"] or case["parts"] == 3 or operation == "count"), "square shape"),
        (case["ranks"] and (splits or operation == "count"), "not supported over MPI"),
        (case["merge"] and operation == "shuffle", "is no merge"),
        (splits and is_npy and case["codec"], "compressed output"),
        (case["ranks"] and counts_late and case["codec"], "compressed output over MPI"),
    ]
    return next((words for applies, words in rules if applies), None)


def pairs_of(case):
    return set(itertools.combinations(case.items(), 2))


def covering_cases():
    """Few cases that run and together have every pair that can, and then one for each pair that cannot."""
    cases = [dict(zip(FEATURES, values, strict=True)) for values in itertools.product(*FEATURES.values())]
    rng = random.Random(int(os.environ.get("FIRST_SEED", 0)))
    rng.shuffle(cases)
    chosen, covered = [], set()
    for group in ([case for case in cases if not refusal(case)], [case for case in cases if refusal(case)]):
        left = [(pairs_of(case), case) for case in group]
        while left := [(pairs - covered, case) for pairs, case in left if pairs - covered]:
            pairs, case = max(left, key=lambda each: len(each[0]))
            chosen.append(case)
            covered |= pairs
    return chosen


class Format:
    """Turns pairs of a key and a text into a file, and a file into the bytes of its records."""

    def __init__(self, name):
        self.name = name
        self.flags = {
            "record": ["--format", "record:160", "-k", "0:u32be", "-s"],
            "lines": ["--format", "lines", "-t,", "-k1,1n", "-s"],
            "csv": ["--format", "csv", "-k", "key:num"],
            "jsonl": ["--format", "jsonl", "-k", "key"],
            "npy": ["--format", "npy", "-k", "key", "-s"],
        }[name]
        self.header = b"key,text\n" if name == "csv" else b""

    def records(self, rows):
        if self.name in ("record", "npy"):
            return numpy.array(rows, ROW).tobytes()
        pattern = {"csv": b'%d,"a\n%s"\n', "lines": b"%d,%s\n", "jsonl": b'{"key":%d,"text":"%s"}\n'}[self.name]
        return b"".join(pattern % row for row in rows)

    def counted(self, rows):
        """The first of some rows, with their number."""
        row = self.records(rows[:1])
        if self.name == "lines":
            return b"%7d %s" % (len(rows), row)
        return row[:-1] + b",%d\n" % len(rows) if self.name == "csv" else row[:-2] + b',"count":%d}\n' % len(rows)

    def file(self, rows):
        if self.name != "npy":
            return self.header + self.records(rows)
        saved = io.BytesIO()
        numpy.save(saved, numpy.array(rows, ROW))
        return saved.getvalue()

    def records_in(self, file):
        if self.name == "npy":
            saved = io.BytesIO(file)
            return numpy.load(saved).tobytes() + saved.read()
        return file[len(self.header):] if file.startswith(self.header) else b"no header"


class Pairs(ProgramTest):
    def test_every_pair(self):
        rng = random.Random(1)
        self.rows = [(rng.randrange(150_000), b"t%st" % rng.randbytes(77).hex().encode()) for _ in range(130_000)]
        self.num_resumed = 0
        for case in covering_cases():
            with self.subTest(**case):
                self.ok("rm -rf -- *")
                self.trial(case)
        self.assertGreater(self.num_resumed, 0)

    def trial(self, case):
        form = Format(case["format"])
        all_rows = self.rows[:100] if refusal(case) else self.rows
        inputs = [all_rows[:len(all_rows) // 3], all_rows[len(all_rows) // 3:]]
        for index, rows in enumerate(inputs):
            plain = form.file(sorted(rows, key=lambda row: row[0]) if case["merge"] else rows)
            self.write(f"in{index}", self.packed(plain, case["codec"]))
        command = self.command(case, form)
        given = self.read("in1") if case["pipe"] == "in" else b""
        if refusal(case):
            done = self.shell(command, given)
            self.assertEqual((done.returncode, sorted(os.listdir(self.folder))), (2, ["in0", "in1"]))
            self.assertIn(refusal(case), done.stderr.decode())
            return
        if case["checkpoint"]:
            self.kill_midway(command)
        printed = self.ok(command, given)
        files = [printed if part["path"] == "-" else self.read(part["path"]) for part in self.report()["outputs"]]
        if case["operation"] == "count" and form.header:
            form.header = b"key,text,count\n"
        found = b"".join(form.records_in(self.unpacked(file, case["codec"])) for file in files)
        expected = sorted(self.rows, key=lambda row: row[0])
        groups = [list(rows) for _, rows in itertools.groupby(expected, lambda row: row[0])][:case["limit"]]
        if case["operation"] == "shuffle":
            by_text = {row[1]: row for row in self.rows}
            expected = [by_text.pop(text) for text in re.findall(rb"t[0-9a-f]{154}t", found)]
            self.assertEqual(len(expected), case["limit"] or len(self.rows))
            self.assertNotEqual(expected[:9], self.rows[:9])
        elif case["operation"] == "unique":
            expected = [rows[0] for rows in groups]
        counted = case["operation"] == "count"
        self.same(found, b"".join(map(form.counted, groups)) if counted else form.records(expected[:case["limit"]]))
        self.num_resumed += self.report()["resumed_bytes"] > 0

    def packed(self, plain, codec):
        return gzip.compress(plain, 1) if codec == "gzip" else self.ok([codec, "-1"], plain) if codec else plain

    def unpacked(self, file, codec):
        return self.ok([codec, "-dc"], file) if codec else file

    def outputs(self, case):
        names = ["out{}"] if case["parts"] == "sized" else [f"out{i}" for i in range(case["parts"])]
        return ["-" if case["pipe"] == "out" else names[0], *names[1:]]

    def command(self, case, form):
        words = [*MPIRUN, "-n", str(case["ranks"]), "squaresort-mpi"] if case["ranks"] else ["squaresort"]
        words += ["merge" if case["merge"] else "sort", "in0", "-" if case["pipe"] == "in" else "in1"]
        words += form.flags[:2] if case["operation"] == "shuffle" else form.flags
        words += ["-S", "16M", "-j", "2", "--stats", "stats", "--shape", case["shape"]]
        words += [f"--output={name}" for name in self.outputs(case)]
        words += ["--part-size=3MB"] * (case["parts"] == "sized") + ["--checkpoint=ck"] * case["checkpoint"]
        words += {None: [], "group": ["--group=1"]}.get(case["operation"], [f"--{case['operation']}"])
        if case["codec"]:
            words += ["--input-compression", case["codec"], "--output-compression", case["codec"] + ":1"]
        return words + ([f"--limit={case['limit']}"] if case["limit"] else [])

    def kill_midway(self, command):
        with subprocess.Popen(command, cwd=self.folder, env=self.environment, stdout=subprocess.DEVNULL,
                              stderr=subprocess.DEVNULL) as job:
            while job.poll() is None:
                try:
                    if any(b"max_body_bytes" in each.read_bytes() for each in self.folder.glob("ck/**/*.manifest")):
                        ranks = self.shell(["pgrep", "-P", str(job.pid)]).stdout.split()
                        os.kill(int(ranks[-1]) if ranks else job.pid, signal.SIGKILL)
                        job.wait()
                except (FileNotFoundError, ProcessLookupError):
                    pass
                time.sleep(0.002)


if __name__ == "__main__":
    unittest.main()
