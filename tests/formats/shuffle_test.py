"""--shuffle keeps the records, is uniform, and depends on nothing but their numbers and the seed."""

import collections
import gzip
import itertools
import json
import os
import tempfile
import unittest

import numpy

from cluster_test import on_ranks
from program import PROGRAM_DIR, ProgramTest


def chi_square_score(counts):
    """How many standard deviations these are from counts of equally likely things."""
    counts = numpy.array(counts, float).ravel()
    freedom = len(counts) - 1
    return (((counts - counts.mean()) ** 2 / counts.mean()).sum() - freedom) / (2 * freedom) ** 0.5


def unevenness(order):
    """The worst score, for where records go and for which follow each other."""
    cells = 32
    place, origin = numpy.arange(len(order)) * cells // len(order), order * cells // len(order)
    tables = [place * cells + origin, place * cells + order % cells, origin[:-1] * cells + origin[1:],
              order[:-1] % cells * cells + order[1:] % cells]
    return max(abs(chi_square_score(numpy.bincount(each, minlength=cells * cells))) for each in tables)


class Shuffle(ProgramTest):
    def test_it_is_uniform_across_columns_and_buckets(self):
        count = 1 << 21
        for name, given, read in (("u64", numpy.arange(count, dtype="<u8").tobytes(), lambda out: numpy.frombuffer(out, "<i8")),
                                  ("lines", "".join(f"{i}\n" for i in range(count)), lambda out: numpy.array(out.split(), int))):
            order = read(self.ok(f"squaresort sort --format {name} --shuffle -S 16M --stats stats", given))
            self.assertGreater(min(self.report()["columns"], self.report()["buckets"]), 3)
            numpy.testing.assert_array_equal(numpy.sort(order), numpy.arange(count))
            self.assertLess(unevenness(order), 6)
        # The test can fail: this order is random only within each of four stretches.
        self.assertGreater(unevenness(order[numpy.argsort(order * 4 // count, kind="stable")]), 100)

    def test_each_order_of_a_few_is_as_likely(self):
        self.write("in", "a\nb\nc\n")
        found = self.ok("for seed in $(seq 300); do squaresort sort in --format lines --shuffle --seed $seed; done").split()
        counts = collections.Counter(zip(found[::3], found[1::3], found[2::3], strict=True))
        self.assertLess(chi_square_score([counts[each] for each in itertools.permutations([b"a", b"b", b"c"])]), 5)

    def test_equal_records_do_not_stay_together(self):
        found = self.ok("squaresort sort --format lines --shuffle", "a\n" * 5000 + "b\n" * 5000).split()
        self.assertAlmostEqual(sum(a != b for a, b in itertools.pairwise(found)), 5000, delta=300)

    def test_only_the_seed_changes_it(self):
        for name in ("lines", "csv", "jsonl", "gensort"):
            self.ok(f"squaresort gen --format {name} --size 24M -o in")
            sort = f"squaresort sort --format {name} --shuffle --seed 5"
            self.ok(f"{sort} in -S 200M -j 1 -o out; squaresort check -q --format {name} --shuffle out --against in")
            first = self.read("out")
            self.assertEqual(self.ok("basenc --base16 -w200 out | sort | cksum" if name == "gensort" else "sort out | cksum"),
                             self.ok("basenc --base16 -w200 in | sort | cksum" if name == "gensort" else "sort in | cksum"))
            self.same(self.ok(f"cat in | {sort} -S 16M -j 3 -T . -T ."), first, name)
            self.same(self.ok(f"{sort} in -S 16M --limit 100")[:5000], first[:5000], name)
            self.same(self.ok(f"for t in 0.05 0.1 0.15 0.2 60; do timeout $t {sort} in -S 16M --checkpoint ck -o again"
                              " && break; done; cat again"), first, name)
            self.assertNotEqual(self.ok(sort + "1 in"), first)

    def write_aligned(self, count):
        """The numbers below `count` in several forms. Returns their order as lines."""
        rows = [f"{i},{'x' * (i % 23)}\n" for i in range(count)]
        self.write("lines", "".join(f"{i}\n" for i in range(count)))
        self.write("in.csv", "n,text\n" + "".join(rows))
        numpy.save(self.folder / "in.npy", numpy.arange(count))
        for name, part in ("a", rows[:count // 3]), ("b", []), ("c", rows[count // 3:-5]), ("d", rows[-5:]):
            self.write(name, "n,text\n" + "".join(part))
        self.write("c.gz", gzip.compress(self.read("c"), 1))
        order = [int(each) for each in self.ok("squaresort sort lines --format lines --shuffle --seed 7").split()]
        self.assertTrue(sorted(order) == list(range(count)) != order)
        return order

    def has_order(self, table, order, note):
        self.assertTrue([int(row.split(b",")[0]) for row in table.splitlines()[1:]] == order, note)

    def test_aligned_files_get_one_order_however_they_are_stored(self):
        order = self.write_aligned(100_000)
        sort = "squaresort sort --shuffle --seed 7 -S 16M -j 3"
        for inputs in ("in.csv", "a b c.gz d --format csv", "a b c d --format lines --header 1",
                       "<(cat a) c - --format csv <d", "<(iconv -t UTF-16 in.csv) --format csv | iconv -f UTF-16"):
            self.has_order(self.ok(f"{sort} {inputs}"), order, inputs)
        found = self.ok(f"sed 's/.*/[&]/' lines | {sort} --format jsonl")
        self.assertTrue([json.loads(each)[0] for each in found.splitlines()] == order)
        self.ok(f"{sort} in.npy -o out.npy")
        self.assertTrue(numpy.load(self.folder / "out.npy").tolist() == order)

    def test_inputs_on_two_devices_are_numbered_as_one(self):
        if not os.access("/dev/shm", os.W_OK) or os.stat("/dev/shm").st_dev == self.folder.stat().st_dev:
            self.skipTest("needs a second file system")
        order = self.write_aligned(100_000)
        with tempfile.TemporaryDirectory(dir="/dev/shm") as other:
            self.ok(f"mv c {other}")
            for name in "csv", "lines":
                sort = f"squaresort sort --shuffle --seed 7 a b {other}/c d --format {name} --header 1"
                self.has_order(self.ok(sort), order, name)
                self.has_order(self.ok(f"{sort} --limit 50"), order[:50], name)

    def test_a_resumed_job_counts_the_inputs_that_were_finished(self):
        self.ok("squaresort gen --format lines --size 40M -o in; split -n l/5 in part; zstd -q1 --rm part*")
        sort = "squaresort sort --format lines --shuffle -S 16M"
        job = f"{sort} part* --compress no --checkpoint saved --stats stats -o out"
        self.assertEqual(self.shell(f"ulimit -f 30000; {job}").returncode, 3)  # Scratch fills up midway.
        self.ok(f"{job} 2>told; {sort} in | cmp - out")
        self.assertTrue(10e6 < self.report()["resumed_bytes"] < 40e6, self.report()["resumed_bytes"])

    @unittest.skipUnless(os.path.exists(f"{PROGRAM_DIR}/squaresort-mpi"), "built without MPI")
    def test_ranks_do_not_change_it(self):
        order = self.write_aligned(30_000)
        for name in "csv", "lines":
            self.ok(on_ranks(3, "a", "b", "c", "d", "--format", name, "--header", "1", "--shuffle", "--seed", "7", "-o", "out"))
            self.has_order(self.read("out"), order, name)
        self.ok(on_ranks(3, "in.npy", "--shuffle", "--seed", "7", "-o", "out.npy"))
        self.assertTrue(numpy.load(self.folder / "out.npy").tolist() == order)

    def test_an_array_stays_one(self):
        rows = numpy.arange(30_000).reshape(-1, 3)
        numpy.save(self.folder / "in.npy", rows)
        self.ok("squaresort sort in.npy --shuffle -o a.npy -o b.npy")
        found = numpy.concatenate([numpy.load(self.folder / name) for name in ("a.npy", "b.npy")])
        self.assertFalse((found == rows).all())
        numpy.testing.assert_array_equal(found[found[:, 0].argsort()], rows)

    def test_it_takes_no_order(self):
        for words in ("sort -k 1", "sort -u", "sort -n", "merge"):
            self.refused(f"squaresort {words} --format lines --shuffle", "--shuffle")


if __name__ == "__main__":
    unittest.main()
