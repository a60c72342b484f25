"""Groups, counts and parts of a given size, against Python's collections and itertools."""

import collections
import functools
import gzip
import itertools
import locale
import os
import random
import unittest
from unittest import mock

import numpy

import locales
from program import ProgramTest, seeds

Form = collections.namedtuple("Form", "flags header row counted_header counted")
FORMS = {
    "lines": Form("-t, -k1,1n -k2,2nr -s", "", "{},{},{}\n", "", lambda row, n: f"{n:7} {row}"),
    "csv": Form("-k a:num -k b:num:desc", "a,b,c\r\n", '{},{},"{}"\r\n', "a,b,c,count\r\n",
                lambda row, n: f"{row[:-2]},{n}\r\n"),
    "jsonl": Form("-k a -k b:desc", "", '{{"a":{},"b":{},"c":"{}"}}\n', "", lambda row, n: f'{row[:-2]},"count":{n}}}\n'),
}


def random_rows(rng, count):
    most = rng.choice([1, 3, 100, 20_000, 10**6])
    pad = "x" * rng.choice([150, 250])
    return [(int(most * rng.random() ** 4), rng.randrange(9), f"{i}{pad}") for i in range(count)]


def in_groups(rows, num_keys):
    ordered = sorted(rows, key=lambda row: (row[0], -row[1]))
    return [list(group) for _, group in itertools.groupby(ordered, lambda row: row[:num_keys])]


class Job(ProgramTest):
    def prepare(self, seed):
        """Writes two inputs, and returns the start of a command."""
        self.rng = rng = random.Random(seed)
        self.ok("rm -rf -- *")
        name = list(FORMS)[seed % len(FORMS)]
        self.form = FORMS[name]
        self.rows = random_rows(rng, rng.choice([2, 300, 100_000, 100_000]))
        action = rng.choice(["sort", "sort", "merge"])
        for index, rows in enumerate((self.rows[:len(self.rows) // 3], self.rows[len(self.rows) // 3:])):
            self.write(f"in{index}", self.form.header + self.text(sum_of(in_groups(rows, 2)) if action == "merge" else rows))
        return f"squaresort {action} in0 in1 --format {name} {self.form.flags} -S 16M -j {rng.choice('123')} --stats stats"

    def text(self, rows):
        return "".join(self.form.row.format(*row) for row in rows)

    def parts(self, header):
        """The rows of each, as text."""
        found = []
        for part in self.report()["outputs"]:
            text = self.read(part["path"])
            text = (gzip.decompress(text) if part["path"].endswith(".gz") else text).decode()
            self.assertTrue(text.startswith(header))
            self.assertEqual(text.count("\n") - header.count("\n"), part["records"])
            found.append(text[len(header):])
        return found


def sum_of(lists):
    return list(itertools.chain.from_iterable(lists))


class Groups(Job):
    def test_the_first_of_each_and_their_counts(self):
        for seed in seeds(24):
            command = self.prepare(seed)
            num_keys, counts = self.rng.choice([1, 1, 2]), self.rng.random() < 0.6
            limit = self.rng.choice([None, None, 2, 5000])
            command += f" --group {num_keys} {'--count' if counts else '-u'}" + f" --limit {limit}" * bool(limit)
            command += self.rng.choice([" -o a", " -o a -o b.gz -o c", " -o a --checkpoint ck"])
            self.ok(command)
            firsts = [(self.text(group[:1]), len(group)) for group in in_groups(self.rows, num_keys)[:limit]]
            self.same("".join(self.parts(self.form.counted_header if counts else self.form.header)),
                      "".join(self.form.counted(row, size) if counts else row for row, size in firsts), command)

    def test_few_distinct_lines_need_little_scratch(self):
        rng = random.Random(1)
        urls = [f"https://example.org/{rng.randbytes(30).hex()}\n" for _ in range(2000)]
        lines = rng.choices(urls, k=600_000)
        self.write("in", "".join(lines))
        self.same(self.ok("squaresort sort in --format lines --count -S 16M --stats stats"),
                  "".join(f"{n:7} {line}" for line, n in sorted(collections.Counter(lines).items())))
        report = self.report()
        self.assertEqual((report["records"], report["levels"]), (600_000, 1))
        self.assertLess(report["bytes_read"] + report["bytes_written"], 1.05 * len(self.read("in")))

    def test_groups_that_are_gathered_in_memory(self):
        """Rows differ in length or not, and groups fit the table, overflow it, or stop repeating."""
        for seed in seeds(9):
            rng = random.Random(seed)
            name = list(FORMS)[seed % 3]
            self.form = FORMS[name]
            most, spread = rng.choice([50, 20_000, 60_000]), rng.choice([1, 60])
            self.rows = [(rng.randrange(most) if i < 200_000 or seed < 6 else i, i // rng.choice([1, 9000]) % 10**6 + 10**6,
                          f"{i:07}" + "x" * rng.randrange(80, 80 + spread)) for i in range(300_000)]
            self.write("in", self.form.header + self.text(self.rows))
            counts = rng.random() < 0.5
            self.ok(f"squaresort sort in --format {name} {self.form.flags} --group 1 {'--count' if counts else '-u'} -S 16M "
                    f"-j {rng.choice('123')} --stats stats -o out" + rng.choice(["", " --checkpoint ck"]))
            firsts = [(self.text(group[:1]), len(group)) for group in in_groups(self.rows, 1)]
            self.same("".join(self.parts(self.form.counted_header if counts else self.form.header)),
                      "".join(self.form.counted(row, size) if counts else row for row, size in firsts), seed)
            self.assertEqual((self.report()["records"], self.report()["input_bytes"]), (300_000, len(self.text(self.rows))))

    def test_a_count_gets_a_column_of_its_own(self):
        self.same(self.ok("squaresort sort --format csv -k a --count", "a,b,c\nx\ny,1,2\nx,3,4\n"),
                  "a,b,c,count\nx,,,2\ny,1,2,1\n")
        self.refused("squaresort sort --format jsonl -k a --count", "line 1", "'count'", given='{"a":1,"count":2}\n')
        self.refused("squaresort sort --format u32 --count", "--count")
        self.refused("squaresort sort --format csv -k a --group 2", "--group")

    def test_records_and_arrays(self):
        rows = numpy.random.default_rng(1).integers(0, 300, (5000, 3), dtype="<u4")
        ordered = rows[numpy.lexsort((~rows[:, 1], rows[:, 0]))]
        expected = ordered[numpy.unique(ordered[:, 0], return_index=True)[1]]
        self.same(self.ok("squaresort sort --format record:12 -k 0:u32 -k 4:u32:desc --group 1 -u", rows.tobytes()),
                  expected.tobytes())
        numpy.save(self.folder / "in.npy", rows)
        self.ok("squaresort sort in.npy -k 0 -k 1:desc --group 1 -u -o out.npy")
        numpy.testing.assert_array_equal(numpy.load(self.folder / "out.npy"), expected)
        self.ok("squaresort sort in.npy -k 0 -k 1:desc --group 1 --part-size 9KB -o p{}.npy")
        parts = [numpy.load(path) for path in sorted(self.folder.glob("p0*.npy"))]
        numpy.testing.assert_array_equal(numpy.concatenate(parts), ordered)
        self.assertTrue(all(a[-1, 0] < b[0, 0] for a, b in itertools.pairwise(parts)))

    def test_check_knows_groups(self):
        self.write("in.csv", "a,b\nx,1\nx,2\n")
        self.ok("squaresort check in.csv -k a -k b:num -u -q")
        self.assertEqual(self.shell("squaresort check in.csv -k a -k b:num -u --group 1").returncode, 1)

    def test_keys_in_a_locale(self):
        self.environment["LOCPATH"] = locales.install("en_US.UTF-8")
        with mock.patch.dict(os.environ, LOCPATH=self.environment["LOCPATH"]):
            locale.setlocale(locale.LC_COLLATE, "en_US.UTF-8")
        self.addCleanup(locale.setlocale, locale.LC_COLLATE, "C")
        rng = random.Random(1)
        rows = [(rng.choice(["adam", "Émile", "Eva", "Zoë", "eva", "e-va", "0.0a", "00a"]), rng.randrange(50)) for _ in range(3000)]
        ordered = sorted(rows, key=functools.cmp_to_key(lambda a, b: locale.strcoll(a[0], b[0]) or b[1] - a[1]))
        newest = [next(group) for _, group in itertools.groupby(ordered, lambda row: row[0])]
        for name in ("csv", "jsonl"):
            header, pattern = ("a,b\n", "{},{}\n") if name == "csv" else ("", '{{"a":"{}","b":{}}}\n')
            for flags, expected in (("", ordered), ("--group 1 -u", newest)):
                found = self.ok(f"squaresort sort --format {name} -k a:collate -k b:num:desc --locale en_US.UTF-8 {flags}",
                                header + "".join(pattern.format(*row) for row in rows))
                self.same(found, header + "".join(pattern.format(*row) for row in expected))
        self.refused("squaresort sort --format csv -k a:collate", "--locale")
        self.refused("squaresort sort --format csv -k a:collate --locale xx_YY", "locale -a")


class Parts(Job):
    def test_each_is_as_full_as_its_size_and_its_groups_allow(self):
        for seed in seeds(24):
            command = self.prepare(seed)
            size = len(self.text(self.rows)) // self.rng.choice([1, 3, 40]) + 20
            by_groups = self.rng.random() < 0.7
            command += f" --part-size {size}B" + " --group 1" * by_groups
            self.ok(command + self.rng.choice([" -o p{}", " -o a{}.gz -o b{}.gz", " -o p{} --checkpoint ck"]))
            groups = in_groups(self.rows, 1)
            expected, used = [], size
            for unit in groups if by_groups else [[row] for row in sum_of(groups)]:
                if (used := used + len(self.text(unit))) > size:
                    expected.append([])
                    used = len(self.form.header + self.text(unit))
                expected[-1] += unit
            self.assertTrue(self.parts(self.form.header) == [self.text(rows) for rows in expected], (seed, command))
            self.assertEqual([(part["first_key"], part["last_key"]) for part in self.report()["outputs"]],
                             [tuple(f"{row[0]},{row[1]}" for row in (rows[0], rows[-1])) for rows in expected])

    def test_no_even_part_begins_within_a_group(self):
        for seed in seeds(9):
            self.ok(self.prepare(seed) + " --group 1 -o a -o b -o c")
            groups = [self.text(group) for group in in_groups(self.rows, 1)]
            parts = self.parts(self.form.header)
            self.same("".join(parts), "".join(groups))
            self.assertLessEqual(set(itertools.accumulate(map(len, parts))), set(itertools.accumulate(map(len, groups))))
            self.assertLess(max(map(len, parts)), 1.1 * len("".join(groups)) / 3 + 2 * max(map(len, groups)))

    def test_a_shorter_run_leaves_no_old_part_and_a_failed_one_all(self):
        sort = "ulimit -n 40; squaresort sort --format lines --part-size 5B -o a{} -o b{} --overwrite"
        self.write("a20260101", "not a part")
        self.ok(f"seq 1000 1199 | ({sort})")
        self.assertEqual(len(os.listdir(self.folder)), 201)
        self.assertEqual(self.shell(f"mkdir a00200; seq 2000 2300 | ({sort})").returncode, 2)
        self.same(self.ok("rmdir a00200; ls -A | wc -l; cat a00000 b00199"), "201\n1000\n1199\n")
        self.ok(f"seq 3000 3002 | ({sort})")
        self.assertEqual(sorted(os.listdir(self.folder)), ["a00000", "a00002", "a20260101", "b00001"])
        self.refused("squaresort sort --format lines --part-size 1MB -o plain", "{}")


class Checkpoints(Job):
    def test_a_count_that_waited_at_a_save_is_written_once(self):
        self.rows = [(key % 150_000, 0, "x" * 150) for key in range(200_000)]
        self.form = FORMS["lines"]
        self.write("in", self.text(self.rows))
        self.ok(f"squaresort sort in --format lines {self.form.flags} --count -S 16M --output={{a,b,c}} --checkpoint ck")
        expected = (self.form.counted(self.text(group[:1]), len(group)) for group in in_groups(self.rows, 2))
        self.same(self.ok("cat a b c"), "".join(expected))

    def test_arrays_whose_counts_were_written_last_can_still_take_their_names(self):
        rows = numpy.array([(i % 50, i) for i in range(5000)], [("a", "<u4"), ("b", "<u4")])
        numpy.save(self.folder / "in.npy", rows)
        sort = "squaresort sort in.npy -k a -k b --group 1 -o p.npy -o q.npy --checkpoint ck"
        self.assertEqual(self.shell(f"{sort} --stats /dev/full").returncode, 3)  # The report comes last.
        self.ok(sort)
        self.same(b"".join(numpy.load(self.folder / name).tobytes() for name in ("p.npy", "q.npy")), numpy.sort(rows).tobytes())

    def test_sized_parts_start_again_without_their_scratch(self):
        self.ok("squaresort gen --format lines --size 30MB -o in")
        sort = "squaresort sort in --format lines -S 16M --part-size 10MB -o 'p{}' --checkpoint ck"
        self.assertEqual(self.shell(f"{sort} --stats /dev/full").returncode, 3)
        self.ok(f"rm ck/*.scratch; {sort}; sort in | cmp - <(cat p*)")


if __name__ == "__main__":
    unittest.main()
