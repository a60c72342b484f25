"""Locales in sqsort and squaresort: how one is chosen, odd ones, and what holds a job to one."""

import os
import random
import shutil
import unittest

import locales
from program import PROGRAM_DIR, ProgramTest

MPIRUN = os.path.join(os.path.dirname(os.path.abspath(__file__)), "../support/local/mpirun")

# It has a third blank and a contraction. Where it reads the first level backwards, every guess is wrong.
ODD_LOCALE = """
LC_CTYPE
space <U0020>;<U0009>..<U000D>;<U00A0>
blank <U0020>;<U0009>;<U00A0>
END LC_CTYPE
LC_COLLATE
collating-element <abc> from "<U0061><U0062><U0063>"
order_start {direction}
<U0063>
<U0062>
<abc>
<U0030>
<U0061>
UNDEFINED
order_end
END LC_COLLATE
"""


class Locales(ProgramTest):
    def use(self, *names):
        del self.environment["LC_ALL"]
        self.environment["LOCPATH"] = f"{self.folder}:{locales.install(*names)}"

    def mixed_lines(self, count, parts):
        pick = random.Random(count)
        self.write("in", b"".join(b"".join(pick.choices(parts, k=pick.randrange(12))) + b"\n" for _ in range(count)))

    def agrees(self, setting, *orders):
        for order in orders:
            self.ok(f"export {setting}; sort {order} in >expected; sqsort {order} in | cmp - expected;"
                    f"squaresort sqsort -S16M {order} in | cmp - expected")

    def test_each_part_of_the_environment_counts(self):
        self.use("en_US.UTF-8", "de_DE.ISO-8859-1")
        self.mixed_lines(300, [b"a", b"B", b"\xe4", b"\xc4", b"1", b"20", b",", b".", b" ", b"Okt", b"Oct"])
        for part in "LANG", "LC_ALL", "LC_COLLATE", "LC_NUMERIC", "LC_TIME", "LC_CTYPE":
            self.agrees(f"{part}=de_DE.ISO-8859-1", "", "-n", "-g", "-M", "-f", "-d")
        self.agrees("LANG=en_US.UTF-8 LC_COLLATE=C", "-k1,1 -k2,2n")
        self.ok("seq 99 >salt")
        self.agrees("LANG=C.UTF-8", "", "-R --random-source=salt")

    def test_a_thousands_separator_may_lie_beyond_ascii(self):
        self.use("cs_CZ.ISO-8859-2")
        self.assertEqual(self.ok("LANG=cs_CZ.ISO-8859-2 sqsort -n", b"1\xa0000\n2\n"), b"2\n1\xa0000\n")

    def test_a_locale_that_is_not_installed_is_c_for_sqsort_and_an_error_for_squaresort(self):
        self.use("en_US.UTF-8")
        for setting in "LANG=xx_XX", "LANG=en_US.UTF-8 LC_PAPER=xx_XX":
            self.assertEqual(self.ok(f"{setting} sqsort", "a\nB\n"), b"B\na\n")
        self.assertIn(b"failed to set locale", self.shell("LANG=xx_XX sqsort --debug").stderr)
        self.refused("squaresort sort --format lines --locale xx_XX", "'xx_XX'", "locale -a", "--locale", given="a\n")

    def test_squaresort_follows_its_flag_and_not_the_environment(self):
        self.use("en_US.UTF-8")
        self.write("in", "Zoë\nEva\nadam\nÉmile\n")
        lines = "--format lines --locale en_US.UTF-8"
        self.same(self.ok(f"squaresort sort {lines} in -o out; squaresort check {lines} out >told; cat out"),
                  "adam\nÉmile\nEva\nZoë\n")
        self.assertEqual(self.shell(f"squaresort check {lines} in").returncode, 1)
        self.same(self.ok("LANG=en_US.UTF-8 squaresort sort --format lines in"), "Eva\nZoë\nadam\nÉmile\n")

    def test_only_equal_bytes_make_a_group_but_in_sqsort(self):
        self.use("en_US.UTF-8")
        locale = "--locale en_US.UTF-8"
        lines = f"--format lines {locale}"
        self.write("in", "서울\n부산\n서울\n")
        for run in "sqsort", "squaresort sqsort":
            self.same(self.ok(f"LANG=en_US.UTF-8 {run} -u in"), "서울\n")
        self.same(self.ok(f"squaresort sort in {lines} --count"), "      1 부산\n      2 서울\n")
        for order in "", "-k1,1", "-f", "-R", "-k2,2V -k1,1", "-k1,1 -k2,2 --group 1":
            self.same(self.ok(f"squaresort sort in {lines} -u {order} -o out; squaresort check -q out {lines} -u {order}; cat out"),
                      "부산\n서울\n", order)
        self.same(self.ok(f"squaresort merge <(echo 서울) <(echo 부산) <(echo 서울) {lines} -u"), "부산\n서울\n")
        self.assertEqual(self.shell(f"squaresort check {lines}", "서울\n부산\n").returncode, 1)
        for group in "", "-k n:num --group 1":
            self.same(self.ok(f"squaresort sort --format csv {locale} -k c:collate {group} -u", "c,n\n서울,1\n부산,1\n서울,1\n"),
                      "c,n\n부산,1\n서울,1\n")
        self.same(self.ok(f"squaresort sort --format jsonl {locale} -k c:collate:desc -u", '{"c":"부산"}\n{"c":"서울"}\n' * 2),
                  '{"c":"서울"}\n{"c":"부산"}\n')

    def test_ties_go_by_bytes_among_many_lines_and_long_ones(self):
        self.use("en_US.UTF-8")
        for count, start in (20000, b""), (40, b"x" * 100_000):
            self.mixed_lines(count, [each.encode() for each in "서울부산aB"])
            self.write("in", b"".join(start + line for line in self.read("in").splitlines(keepends=True)))
            self.ok("LC_ALL=C sort in | LANG=en_US.UTF-8 sort -s | LC_ALL=C uniq -c >expected;"
                    "squaresort sort in --format lines --locale en_US.UTF-8 --count | cmp - expected")

    def test_join_and_comm_accept_the_result_and_scratch_stays_small(self):
        self.use("en_US.UTF-8")
        self.mixed_lines(100000, [b"0", b"0", b".", b"a", b"A", "é".encode(), b"-", b" "])
        self.ok("export LANG=en_US.UTF-8; head -n 3000 in >some; sqsort -u some >a; sqsort -u in >b;"
                "comm --check-order -12 a b | cmp - a;"
                "join --check-order -t: <(sqsort -t: -k1,1 a) <(sqsort -t: -k1,1 b) | cmp - a")
        self.ok("squaresort gen --format lines --style csv --size 30MB -o big;"
                "squaresort sort --format lines --locale en_US.UTF-8 -S16M --compress no --stats stats big -o out;"
                "LANG=en_US.UTF-8 sort big | cmp - out")
        self.assertLess(30e6, self.report()["bytes_written"])
        self.assertLess(self.report()["bytes_written"] - 30e6, 1.5 * 30e6)

    def make_odd_locale(self, direction):
        self.write("source", ODD_LOCALE.format(direction=direction))
        shutil.rmtree(self.folder / "odd", ignore_errors=True)
        locales.make_locale(self.folder / "odd", self.folder / "source", "ISO-8859-1")
        self.environment["LOCPATH"] = str(self.folder)

    def test_strcoll_has_the_last_word_in_an_odd_locale(self):
        self.mixed_lines(20000, [b"a", b"b", b"c", b"abc", b"0", b"\xa0", b" "])
        for direction in "forward", "backward":
            self.make_odd_locale(direction)
            self.environment["LC_ALL"] = ""
            self.agrees("LC_CTYPE=odd LC_COLLATE=odd", "", "-u", "-k2b,2 -k3n", "-dr")
            self.assertNotEqual(self.ok("LC_COLLATE=odd sqsort in"), self.ok("sqsort in"))

    def test_a_checkpoint_refuses_a_locale_that_has_changed(self):
        self.use("en_US.UTF-8", "cs_CZ.UTF-8")
        sort = "squaresort sort --format lines --locale mine -S16M --checkpoint saved in -o out"
        self.ok(f"squaresort gen --format lines --style log --size 30MB -o in; ln -s {locales.FOLDER}/en_US.UTF-8 mine")
        # The report comes last, so the checkpoint stays.
        self.assertNotEqual(self.shell(f"{sort} --stats /dev/full").returncode, 0)
        self.ok(f"ln -sfn {locales.FOLDER}/cs_CZ.UTF-8 mine")
        self.refused(sort, "the locale had another order")
        self.assertEqual(self.shell(f"ln -sfn {locales.FOLDER}/en_US.UTF-8 mine; {sort}").returncode, 0)
        self.ok("LANG=en_US.UTF-8 sort in | cmp - out")

    @unittest.skipUnless(os.path.exists(f"{PROGRAM_DIR}/squaresort-mpi"), "built without MPI")
    def test_all_ranks_need_the_same_order(self):
        self.use("en_US.UTF-8", "cs_CZ.UTF-8")
        self.mixed_lines(20000, [b"c", b"h", b"d", b"A", b"0", b"."])
        self.ok(f"mkdir a b; ln -s {locales.FOLDER}/en_US.UTF-8 a/mine; ln -s {locales.FOLDER}/cs_CZ.UTF-8 b/mine")
        rank = "-n 1 env LOCPATH={} squaresort-mpi -S16M -j1 --format lines --locale mine in -o out"
        self.ok(f"{MPIRUN} {rank.format('b')} : {rank.format('b')}; LANG=cs_CZ.UTF-8 sort in | cmp - out; rm out")
        done = self.shell(f"{MPIRUN} {rank.format('a')} : {rank.format('b')}")
        self.assertEqual(done.returncode, 2)
        self.assertIn(b"rank 1: the locale has another order", done.stderr)
        self.assertFalse((self.folder / "out").exists(), done.stderr)

    def test_a_table_does_not_pass_over_its_locale(self):
        self.use("en_US.UTF-8", "de_DE.ISO-8859-1")
        names, ordered = "name\nZoë\nÖl\nEva\nÉmile\nadam\n", "name\nadam\nÉmile\nEva\nÖl\nZoë\n"
        self.write("in.jsonl", '"a"\n')
        self.refused("squaresort sort in.jsonl --locale en_US.UTF-8", "name:collate")
        wide, narrow = "en_US.UTF-8", "de_DE.ISO-8859-1"
        for encoding, right, wrong in (("utf-8", wide, narrow), ("latin-1", narrow, wide)):
            self.write("in.csv", names.encode(encoding))
            self.refused(f"squaresort sort in.csv --locale {right}", "name:collate")
            self.same(self.ok(f"squaresort sort in.csv -k name:collate --locale {right}"), ordered.encode(encoding))
            for command in ("sort", "check"):
                said = self.shell(f"squaresort {command} in.csv -k name:collate --locale {wrong}").stderr
                self.assertIn(b"name a locale", said)


if __name__ == "__main__":
    unittest.main()
