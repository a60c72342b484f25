"""--shuffle keeps the records, is uniform, and depends on nothing but the input and the seed."""

import collections
import itertools
import unittest

import numpy

from program import ProgramTest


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
