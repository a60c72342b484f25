"""squaresort-mpi on tables, arrays, parts and compressed inputs, against Python and NumPy."""

import gzip
import io
import os
import random
import unittest

import numpy

from program import PROGRAM_DIR, ProgramTest, seeds
from random_tables_test import Table

MPIRUN = [os.path.join(os.path.dirname(os.path.abspath(__file__)), "../support/local/mpirun"), "--bind-to", "none"]


def on_ranks(count, *words):
    return MPIRUN + ["-n", str(count), "squaresort-mpi", "-S", "16M", "-j", "1", "--stats", "stats", *words]


@unittest.skipUnless(os.path.exists(f"{PROGRAM_DIR}/squaresort-mpi"), "built without MPI")
class Cluster(ProgramTest):
    def shares(self):
        return [rank["records"] for rank in self.report()["ranks"]]

    def test_random_tables(self):
        for seed in seeds(8):
            with self.subTest(seed=seed):
                self.trial(seed)

    def trial(self, seed):
        rng = random.Random(seed)
        table = Table(rng, rng.choice([2, 50, 5000, 5000]))
        column, descending, unique = rng.randrange(len(table.kinds)), rng.random() < 0.4, rng.random() < 0.2
        if rng.random() < 0.4:
            table.rows = table.sorted_rows([(column, False)], False)
        cut = rng.randrange(len(table.rows))
        self.write("a", (table.header + "".join(table.rows[cut:]))[:rng.choice([None, -len(table.end)])])
        self.write("b", rng.choice([bytes, gzip.compress])((table.header + "".join(table.rows[:cut])).encode()))
        table.rows = table.rows[cut:] + table.rows[:cut]
        parts = [f"part{i}" for i in range(rng.choice([1, 1, 2, 5]))]
        self.ok(on_ranks(rng.randint(1, 4), "a", "b", "--format", "csv", "--header", "1", "-t", table.separator, "--decimal", table.mark,
                         "-k", f"{column + 1}:{table.kinds[column]}" + ":desc" * descending, *["-u"] * unique,
                         *[f"--output={name}" for name in parts]))
        found = [self.read(name).decode() for name in parts]
        self.assertTrue(all(part.startswith(table.header) for part in found))
        expected = table.sorted_rows([(column, descending)], unique)
        self.same("".join(part[len(table.header):] for part in found), "".join(expected))
        self.assertEqual(sum(part["records"] for part in self.report()["outputs"]), len(expected))

    def test_a_sorted_table_whose_cells_hold_rows_is_shared_evenly(self):
        rows = [f'{i // 3},"{i}\n9,x\n8,""y""\n"\n' for i in range(200_000)]
        self.write("in.csv", "key,note\n" + "".join(rows) + "\n")
        self.ok(on_ranks(4, "in.csv", "-k", "key:num:desc", "-o", "out.csv"))
        self.same(self.read("out.csv"), "key,note\n" + "".join(sorted(rows, key=lambda row: -int(row.split(",")[0]))))
        self.assertLess(max(self.shares()), 55_000)
        self.assertEqual((self.report()["input_bytes"], self.report()["blank_rows"]), (len("".join(rows)), 1))

    def test_compressed_inputs_go_to_ranks_by_file(self):
        rng = random.Random(1)
        files = [[f"v{rng.randrange(10**6)}\n" for _ in range(20_000 + i)] for i in range(3)]
        for i, lines in enumerate(files):
            self.write(f"{i}.gz", gzip.compress("".join(lines).encode()))
        self.ok(on_ranks(3, "0.gz", "1.gz", "2.gz", "--format", "lines", "-V", "-o", "out"))
        self.same(self.read("out"), "".join(sorted(sum(files, []), key=lambda line: int(line[1:]))))
        self.assertEqual(self.shares(), [20_000, 20_001, 20_002])

    def test_parts_of_an_array_are_whole_and_about_equal(self):
        values = numpy.random.default_rng(1).integers(0, 10**5, 300_000)
        numpy.save(self.folder / "in.npy", values)
        for flags, expected in (([], numpy.sort(values)), (["-u"], numpy.unique(values))):
            self.ok(on_ranks(2, "in.npy", *flags, "-o", "0.npy", "-o", "1.npy", "-o", "2.npy"))
            parts = [numpy.load(io.BytesIO(self.read(f"{i}.npy"))) for i in range(3)]
            numpy.testing.assert_array_equal(numpy.concatenate(parts), expected)
            self.assertLess(max(map(len, parts)), 1.05 * len(expected) / 3)

    def test_a_fault_in_a_later_share_leaves_no_part(self):
        whole = "".join(f"{i};x\n" for i in range(100_000))
        for rows, cause in ((whole * 2 + "5x;x\n", "bytes of 'in.csv', column 1 ('n'): '5x' is not a number"),
                            (whole * 3 + "1.5;x\n" + whole * 4 + "2,5;x\n", "each of the decimal marks")):
            self.write("in.csv", "n;text\n" + rows)
            done = self.shell(on_ranks(2, "in.csv", "-k", "n:num", "-o", "a", "-o", "b"))
            self.assertEqual(done.returncode, 2)
            self.assertIn(cause, done.stderr.decode())
            self.assertEqual(os.listdir(self.folder), ["in.csv"])


if __name__ == "__main__":
    unittest.main()
