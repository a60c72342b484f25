"""What sqsort does beyond the order of short inputs, and each departure in docs/reference/sqsort.md."""

import os
import signal
import subprocess
import unittest

from program import ProgramTest

MANY = "seq 300000 -1 1"  # More than sqsort sorts without the engine.


class Sqsort(ProgramTest):
    def test_input_is_only_bytes(self):
        self.ok(f"{MANY} >t; gzip -k t; tar -cf t.tar t; iconv -t UTF-16 t >wide;"
                r"""(printf '\357\273\277z\n'; cat t) >marked; sed 's/.*/"a,&",1/' t >quoted.csv""")
        for name in "t.gz", "t.tar", "wide", "marked", "quoted.csv":
            self.ok(f"sqsort -t, -k2 {name} marked -o out.gz; sort -t, -k2 {name} marked | cmp - out.gz")

    def test_long_lines_raise_the_budget(self):
        self.write("in", b"".join(b"%d\n" % i + bytes([100 - i]) * (9 << 20) + b"\n" for i in range(4)))
        for order in "", "-V", "-u -k1.3000000":
            self.ok(f"sort {order} in >sorted; cat in | sqsort -S1 {order} | cmp - sorted;"
                    f"sqsort -S1 -c {order} sorted; sqsort -S1 -m {order} sorted <(cat sorted) |"
                    f"cmp - <(sort -m {order} sorted sorted)")

    def test_a_line_far_beyond_the_budget_first_or_last(self):
        self.write("line", b"5" * (40 << 20) + b"\n")
        self.ok("seq 300000 >short; for names in line 'short line' 'line short'; do"
                " sqsort -S1 $names | cmp - <(sort $names); done")

    def test_wide_rows(self):
        self.ok("squaresort gen --format lines --style wide --size 30MB -o in; tr , ' ' <in >blank")
        for words in "-t, -k801,801n in", "-t, -k400,400 -k20 -r in", "-k700,701 -s blank":
            self.ok(f"sqsort -S16M {words} | cmp - <(sort {words})")

    def test_squaresort_has_the_same_orders(self):
        self.ok("squaresort gen --format lines --style listing --size 20MB -o in; seq 99 >salt")
        for words in "-k9V", "-k5,5h -r", "-k6,6M -k7,7n", "-df", "-i -u", "-R --random-source salt -k3,4":
            self.ok(f"squaresort sort --format lines -S16M {words} in -o out; sort {words} in | cmp - out;"
                    f"squaresort check --format lines {words} out")

    def test_versions_and_units_are_those_of_the_current_gnu_sort(self):
        for order, expected in [("-V", ".~ ..a .1 .a .a.b .b1 .bashrc .bash_history a.tar.gz a1"),
                                ("-h", "-1Q -1R -1Y 5 1K 9Y 1R 2R 1Q"), ("-hf", "9y 1r 1q")]:
            lines = [each + "\n" for each in expected.split()]
            for program in "sqsort", "squaresort sqsort":
                self.same(self.ok(f"{program} {order}", "".join(reversed(lines))), "".join(lines))
        self.assertEqual(self.ok("sqsort -S0Q -S0R", "b\na\n"), b"a\nb\n")
        self.refused("sqsort -S1Q", "too large")

    def test_a_shuffle_follows_the_seed_and_keeps_equal_keys_together(self):
        self.ok("(seq 500; seq 500) >in")
        shuffle = "squaresort sort --format lines -R in --seed"
        first = self.ok(f"{shuffle} 1")
        self.assertEqual(self.ok(f"{shuffle} 1 -j1 --checkpoint saved -o out; cat out"), first)
        self.assertNotEqual(self.ok(f"{shuffle} 2"), first)
        self.assertNotEqual(self.ok("sqsort -R in"), self.ok("sqsort -R in"))
        self.assertEqual(first.split()[::2], first.split()[1::2])
        self.assertEqual(sorted(first.split()), sorted(self.read("in").split()))
        self.ok("squaresort check --format lines -R --seed 1 out")

    def test_a_short_sort_needs_no_scratch(self):
        for source in "seq 5 -1 1", MANY:
            self.ok(f"{source} | TMPDIR=/gone sqsort -T /gone | cmp - <({source} | sort)")
        self.refused("seq 4000000 | sqsort -S1 -T /gone", "/gone")

    def test_the_soft_limit_of_open_files_is_raised(self):
        limited = "ulimit -Sn 30; ulimit -Hn 500; squaresort sqsort"
        self.assertRegex(self.ok(f"{limited} /proc/self/limits"), rb"Max open files +500 +500 ")
        self.refused(f"{limited} --batch-size=100 /dev/null", "ulimit -n")

    def test_an_output_keeps_its_other_names(self):
        for source in "seq 5", MANY:
            self.ok(f"rm -f a b; {MANY} >a; {MANY} >>a; ln a b; ln -sf a c; {source} | sqsort -o c;"
                    f"{source} | sort | cmp - b; test -L c")

    def test_a_closed_pipe_ends_it_in_silence(self):
        self.ok(f"{MANY} >in")
        read_end, write_end = os.pipe()
        os.close(read_end)
        done = subprocess.run(["sqsort", "in"], stdout=write_end, stderr=subprocess.PIPE, check=False,
                              cwd=self.folder, env=self.environment)
        os.close(write_end)
        self.assertEqual((done.returncode, done.stderr), (-signal.SIGPIPE, b""))

    def test_a_full_output_is_an_error(self):
        for source in "seq 5", MANY:
            self.refused(f"{source} | sqsort >/dev/full", "No space")

    def test_no_compress_program_is_run(self):
        self.ok("printf '#!/bin/sh\\ntouch ran' >packer; chmod +x packer;"
                "seq 3000000 | sqsort -S1 --compress-program=./packer -n | cmp - <(seq 3000000); test ! -e ran")

    def test_the_departures(self):
        self.write("in", "b\na\n")
        self.refused("sqsort -m in", "line 2 of 'in' is out of order")
        self.refused("sqsort in >>in", "'in'")
        self.assertEqual(self.ok("sqsort -n", b"1\x80000\n2\n"), b"1\x80000\n2\n")
        self.assertEqual(self.ok("sqsort -gs", "1\nnan\n-inf\nx\n"), b"x\nnan\n-inf\n1\n")


if __name__ == "__main__":
    unittest.main()
