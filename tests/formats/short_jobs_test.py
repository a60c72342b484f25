"""What sqsort does without the engine, and how it hands a pipe over to it."""

import socket
import subprocess
import unittest

from program import ProgramTest


class ShortJobs(ProgramTest):
    def without_engine(self):
        """A copy of sqsort, beside a squaresort that only fails."""
        self.ok("mkdir alone; cp $(command -v sqsort) alone; ln -s /bin/false alone/squaresort")
        self.environment["PATH"] = f"{self.folder}/alone:{self.environment['PATH']}"

    def test_a_megabyte_needs_no_engine(self):
        self.ok("squaresort gen --format lines --style log --size 1MB -o in; sort in >sorted; : >empty")
        self.without_engine()
        self.ok("sqsort in empty /dev/null | cmp - sorted; cat in | sqsort | cmp - sorted;"
                "sqsort <(head -n 9 in) <(tail -n +10 in) | cmp - sorted; sqsort -c sorted; cat sorted | sqsort -c;"
                "sqsort -m sorted <(cat sorted) | cmp - <(sort in in); sqsort -um sorted sorted -o new; cmp new sorted;"
                "sqsort -k3V -k2,2 in | cmp - <(sort -k3V -k2,2 in); sqsort in -o in; cmp in sorted")

    def test_a_long_pipe_loses_nothing_on_its_way_to_the_engine(self):
        self.ok("squaresort gen --format lines --style csv --size 12MB -o wide; seq 400000 >many;"
                "(seq 9; head -c 13000000 /dev/zero; echo; seq 9) >long; head -c 9000001 wide >open; printf '7\\n3' >few")
        for name in "wide", "many", "long", "open":
            self.ok(f"sort -s -k1.1,1.1 few few {name} few >expected;"
                    f"cat {name} | sqsort -s -k1.1,1.1 few <(cat few) - <(cat few) - | cmp - expected")
        self.ok("ulimit -f 100; cat many | sqsort | cmp - <(sort many)")

        ours, theirs = socket.socketpair()
        with ours, theirs, subprocess.Popen(["sqsort", "-o", "out"], stdin=theirs, cwd=self.folder, env=self.environment):
            ours.sendall(self.read("wide"))
            ours.shutdown(socket.SHUT_WR)
        self.ok("sort wide | cmp - out")

    def test_standard_input_is_read_from_where_it_stands(self):
        for count in 9, 400000:
            self.ok(f"seq {count} >in; {{ read -r first; sqsort; }} <in | cmp - <(seq 2 {count} | sort)")

    def test_an_input_is_replaced_only_by_a_whole_result(self):
        self.ok("seq 9000 -1 1 >in; cp in before; chmod 640 in; seq 3 >sorted")
        self.without_engine()
        self.refused("trap '' XFSZ; ulimit -f 8; sqsort in -o in", "'in'", "too large")
        self.refused("sqsort -m sorted in -o in", "line 2 of 'in' is out of order")
        self.refused("sqsort -m sorted in -o new", "line 2 of 'in' is out of order")
        self.ok("cmp in before; sqsort in -o in; sort before | cmp - in")
        self.assertEqual(self.ok("stat -c %a in"), b"640\n")

    def test_an_input_behind_a_link_is_sorted_where_it_lies(self):
        self.assertEqual(self.ok("seq 2 -1 1 >in; ln -s in link; sqsort in -o link; test -L link; cat in"), b"1\n2\n")

    def test_debug_underlines_each_key(self):
        done = self.shell("sqsort --debug -k2n -k1.2,1.3 -f", "abcd\t-1.5x\nz\n")
        self.same(done.stdout, "abcd>-1.5x\n     ____\n __\n__________\n"
                               "z\n ^ no match for key\n ^ no match for key\n_\n")
        self.assertIn(b"key 1 is numeric and spans multiple fields", done.stderr)
        self.refused("sqsort --debug -c", "--debug")
        self.assertIn(b"No space", self.shell("seq 300000 | sqsort --debug >/dev/full").stderr)


if __name__ == "__main__":
    unittest.main()
