"""`squaresort merge` and `--limit`, on each format as users have it."""

import csv
import gzip
import io
import random
import unittest

import numpy

from program import ProgramTest


def sales(count, seed):
    pick = random.Random(seed)
    return [[str(pick.randrange(-500, 500)), pick.choice(["a", 'say "b"', "c,\nd"]), f"{seed}.{row}"]
            for row in range(count)]


def by_amount(rows):
    return sorted(rows, key=lambda row: int(row[0]))


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([["amount", "note", "id"], *rows])
    return text.getvalue().encode()


class Merge(ProgramTest):
    def test_lines_from_files_pipes_and_codecs(self):
        self.ok("for i in 1 2 3; do squaresort gen --format lines --size 9MB --seed $i |"
                " sort -t, -k2,2n >$i; done; gzip -1 -k 2; : >empty")
        merge = "TMPDIR=/gone squaresort merge --format lines -t, -k2,2n -S 16M --stats stats"
        expected = self.ok("sort -t, -k2,2n 1 2 3")
        self.same(self.ok(f"{merge} 1 empty 2 3"), expected)
        self.assertEqual(self.report()["bytes_read"] + self.report()["bytes_written"], 2 * len(expected))
        self.same(self.ok(f"cat 3 | {merge} <(cat 1) 2.gz -"), expected)
        self.ok(f"{merge} 1 2 3 -o a -o b.gz")
        self.same(self.read("a") + gzip.decompress(self.read("b.gz")), expected)

    def test_more_pipes_than_the_fan_in(self):
        pipes = " ".join(f"<(seq {first} 200 400000)" for first in range(1, 201))
        self.same(self.ok(f"squaresort merge --format lines -n -S 16M {pipes}"), self.ok("seq 400000"))

    def test_more_files_than_descriptors(self):
        self.ok("for i in $(seq 300); do seq $i 300 30000 >in$i; done")
        self.same(self.ok("ulimit -n 64; squaresort merge --format lines -n in*"), self.ok("seq 30000"))

    def test_tables_keep_one_header_and_the_order_of_ties(self):
        runs = [by_amount(sales(150_000, seed)) for seed in range(3)]
        self.write("0.csv", as_csv(runs[0]))
        self.write("1.csv", as_csv(runs[1]))
        self.write("2.csv.gz", gzip.compress(as_csv(runs[2]), 1))
        self.same(self.ok("squaresort merge -k amount:num -S 24M 0.csv <(cat 1.csv) 2.csv.gz --format csv"),
                  as_csv(by_amount(sum(runs, []))))

    def test_numpy_arrays(self):
        arrays = [numpy.sort(numpy.random.default_rng(seed).normal(size=300_000)) for seed in range(3)]
        for index, each in enumerate(arrays):
            numpy.save(self.folder / f"{index}.npy", each)
        expected = numpy.sort(numpy.concatenate(arrays))
        for extra, count in [("", None), ("--limit 77", 77)]:
            self.ok(f"squaresort merge 0.npy 1.npy 2.npy -o out.npy {extra}")
            numpy.testing.assert_array_equal(numpy.load(self.folder / "out.npy"), expected[:count])

    def test_disorder_is_named_by_its_line(self):
        self.ok("(echo top; seq 900000) >good; (echo top; seq 700000; echo 5; seq 700001 800000) >bad; gzip -1 -k bad")
        self.write("bad.csv", 'n,note\n1,"a\nb"\n3,x\n2,y\n')
        merge = "squaresort merge -q -o out -S 16M --format"
        for order in "-n", "-V":
            for name, called in [("bad", "'bad'"), ("bad.gz", "'bad.gz'"), ("- <bad.gz", "standard input")]:
                self.refused(f"{merge} lines {order} --header 1 good {name}",
                             f"line 700002 of {called} is out of order")
        self.refused(f"{merge} csv -k n:num bad.csv", "row 3 below the header of 'bad.csv' is out of order")


class Limit(ProgramTest):
    def test_lines_in_one_pass_or_more(self):
        self.ok("squaresort gen --format lines --size 30MB --dist zipf >in")
        for order in "", "-t, -k2,2nr -u", "-V -s":
            lines = self.ok(f"sort {order} in").splitlines(keepends=True)
            for limit in 0, 1, 1000, 200_000, 10**18:
                sort = f"squaresort sort --format lines -S 16M {order} --limit {limit} --stats stats"
                self.same(self.ok(f"cat in | {sort}" if limit == 1 else f"{sort} in"), b"".join(lines[:limit]))
                self.assertEqual(self.report()["levels"] > 0, len(lines[:limit]) > 50_000, (order, limit))

    def test_a_header_is_not_counted(self):
        rows = sales(2000, 0)
        self.write("in.csv", as_csv(rows))
        for limit in 0, 10:
            self.same(self.ok(f"squaresort sort in.csv -k amount:num --limit {limit}"),
                      as_csv(by_amount(rows)[:limit]))

    def test_a_numpy_header_states_the_limited_size(self):
        values = numpy.random.default_rng(0).integers(0, 10**9, 3_000_000)
        numpy.save(self.folder / "in.npy", values)
        for limit in 0, 5, 2_000_000:
            self.ok(f"squaresort sort in.npy -o out.npy -S 16M -r --limit {limit}")
            numpy.testing.assert_array_equal(numpy.load(self.folder / "out.npy"), numpy.sort(values)[::-1][:limit])

    def test_bad_values(self):
        self.write("in", "a\n")
        for words, cause in [("--limit -1", "--limit"), ("--limit x", "--limit"), ("--limit 1 --shape square", "square")]:
            self.refused(f"squaresort sort --format lines in {words}", cause)


if __name__ == "__main__":
    unittest.main()
