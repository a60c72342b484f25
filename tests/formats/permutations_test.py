"""Seeded tables with keys of no stated type, in several orders of their rows."""

import datetime
import decimal
import random
import unittest

from program import ProgramTest, seeds

MISSING = ["", "NA"]
DATE_FORMATS = ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d %b %Y"]


def number(rng):
    return rng.choice([str(rng.randrange(-20, 200)), f"{rng.uniform(0, 30):.{rng.randrange(3)}f}"])


def word(rng):
    return rng.choice(["pending", "x", "a1", "Z", "10a", "#7"])


def date_maker(rng):
    fields, last_day = rng.choice(DATE_FORMATS), rng.choice([12, 28])

    def date(own):
        day = datetime.date(own.randint(2025, 2027), own.randint(1, 12), own.randint(1, last_day))
        return day.strftime(fields)

    return date


def all_read(cells, read):
    try:
        return {cell: read(cell) for cell in cells}
    except (ValueError, decimal.InvalidOperation):
        return None


def right_order(cells):
    """By the manual's rules. None where they stop the job whatever the order of the rows is."""
    values = set(cells) - set(MISSING)
    formats = [*DATE_FORMATS, "%m.%d.%Y", "%d/%m/%Y"]
    readers = [decimal.Decimal] + [lambda cell, own=own: datetime.datetime.strptime(cell, own)
                                   for own in formats]
    fitting = [found for read in readers if (found := all_read(values, read))]
    present = [cell for cell in cells if cell in values]
    if len(fitting) == 1:
        in_order = sorted(present, key=lambda cell: (fitting[0][cell], cell))
        return in_order + [""] * (len(cells) - len(present))
    typed = {cell for cell in values if any(all_read([cell], read) for read in readers)}
    is_mostly_typed = 2 * sum(cell in typed for cell in present) > len(present)
    return None if fitting or is_mostly_typed else sorted(cells)


class Permutations(ProgramTest):
    def trial(self, seed, num_rows, padding):
        """Returns how many orders of the rows were sorted."""
        rng = random.Random(seed)
        makers = [rng.choice([number, date_maker(rng)]), word, lambda own: own.choice(MISSING)]
        shares = [1, rng.choice([0, 0, 0.01, 0.3, 3]), rng.choice([0, 0.2, 3])]
        cells = [make(rng) for make in rng.choices(makers, shares, k=num_rows)]
        rows = [f"{cell},{index}{padding}\n" for index, cell in enumerate(cells)]
        expected = right_order(cells)
        num_sorted = 0
        for order in (rows, sorted(rows), sorted(rows, reverse=True)):
            self.write("in.csv", "k,id\n" + "".join(order))
            done = self.shell("squaresort sort in.csv -k k -o out.csv")
            if done.returncode != 0:
                self.assertEqual(done.returncode, 2, seed)
                self.assertIn(b"--key 'k:text'", done.stderr, seed)
                # Only a start that is unlike the rest may stop what could be sorted.
                self.assertTrue(expected is None or (padding and shares[1] > 0), seed)
                continue
            num_sorted += 1
            self.assertIsNotNone(expected, seed)
            found = self.read("out.csv").decode().splitlines(keepends=True)[1:]
            self.assertEqual(sorted(found), sorted(rows), seed)
            keys = [row.split(",")[0] for row in found]
            if expected != sorted(cells):
                keys = [key if key not in MISSING else "" for key in keys]
            self.assertTrue(keys == expected, seed)
            self.others_agree(found, seed)
        return num_sorted

    def others_agree(self, rows, seed):
        self.ok("squaresort check out.csv -k k")
        for name, half in (("a.csv", rows[: len(rows) // 2]), ("b.csv", rows[len(rows) // 2 :])):
            self.write(name, "k,id\n" + "".join(half))
        self.ok("squaresort merge a.csv b.csv -k k -o merged.csv")
        self.same(self.read("merged.csv"), self.read("out.csv"), f"seed {seed}")
        first, last = (row.split(",")[0] for row in (rows[0], rows[-1]))
        if first != last and not {first, last} <= set(MISSING):
            self.write("a.csv", "k,id\n" + "".join(rows[::-1]))
            self.assertEqual(self.shell("squaresort check a.csv -k k").returncode, 1, seed)

    def test_tables_that_are_seen_whole(self):
        outcomes = {self.trial(seed, [2, 5, 40][seed % 3], "") for seed in seeds(45)}
        self.assertEqual(outcomes, {0, 3})

    def test_tables_of_which_the_start_is_seen(self):
        outcomes = {self.trial(seed, 3000, "x" * 400) for seed in seeds(20)}
        self.assertLessEqual({0, 3}, outcomes)


if __name__ == "__main__":
    unittest.main()
