"""Keys with a long common start cost work in proportion to their length. Valgrind counts it."""

import re
import shutil
import unittest

import locales
from program import ProgramTest


def numbers(length):
    return [f"{'7' * length}{i * 7 % 20:02}" for i in range(20)]


def cases(length):
    """Equal lines come first, and one that differs in case all along comes last."""
    return ["a" * length] * 19 + ["A" * length]


@unittest.skipUnless(shutil.which("valgrind"), "needs valgrind")
class Growth(ProgramTest):
    def instructions(self, order, lines):
        self.write("in", "".join(line + "\n" for line in lines))
        self.ok(f"valgrind --tool=cachegrind --cache-sim=no --cachegrind-out-file=counts --log-file=log"
                f" squaresort sqsort --parallel=1 {order} in | cmp - <(sort {order} in)")
        return int(re.search(rb"summary: (\d+)", self.read("counts"))[1])

    def grows_linearly(self, order, lines, start, others=()):
        """Ten times the length is at most twenty times the work."""
        short, long = (self.instructions(order, [*lines(length), *others]) - start for length in (4000, 40000))
        self.assertLess(long, 20 * short, order)

    def test_in_the_c_locale(self):
        start = self.instructions("", ["a"])
        for order, lines in [("-n", numbers), ("-g", numbers), ("-h", numbers), ("-V", numbers), ("-f", cases)]:
            self.grows_linearly(order, lines, start)

    def test_in_a_collation(self):
        self.environment.update(LOCPATH=locales.install("en_US.UTF-8"), LC_ALL="en_US.UTF-8")
        others = [str(i) for i in range(600)]  # With so many, lines are sorted by their weights.
        self.grows_linearly("", cases, self.instructions("", others), others)


if __name__ == "__main__":
    unittest.main()
