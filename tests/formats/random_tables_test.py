"""Seeded random tables, against Python's csv module and against Miller."""

import csv
import datetime
import decimal
import functools
import io
import random
import re
import unittest

from program import ProgramTest, seeds

MISSING = ["", "NA", "N/A", "NULL", "NaN", "\\N"]
csv.field_size_limit(2**30)


def random_text(rng, _mark):
    pieces = ["a", "B", "b", "é", "É", "z", " ", ",", ";", "\t", "|", '"', "\n", "\r\n", "7", "10", "007", "'"]
    return "".join(rng.choices(pieces, k=rng.choice([0, 1, 2, 3, 6, 40])))


def random_number(rng, mark):
    if rng.random() < 0.1:
        return rng.choice(MISSING)
    whole = rng.randrange(10 ** rng.choice([1, 2, 7, 30]))
    text = rng.choice(["", "-", "+"]) + (f"{whole:_}" if rng.random() < 0.3 else str(whole))
    text += rng.choice(["", f"!{rng.randrange(100):02}", "!5e3", f"E-{rng.randrange(90)}"])
    return rng.choice(["", " "]) + text.replace("_", "," if mark == "." else ".").replace("!", mark)


def random_date(rng, _mark):
    if rng.random() < 0.1:
        return rng.choice(MISSING)
    zone = rng.choice([None, datetime.timezone(datetime.timedelta(minutes=30 * rng.randrange(-24, 24)))])
    moment = datetime.datetime(1969, 12, 30, tzinfo=zone) + datetime.timedelta(
        seconds=rng.randrange(10 ** rng.choice([6, 10])), microseconds=rng.choice([0, 250, 500_000]))
    return rng.choice([moment.date().isoformat(), moment.isoformat(), moment.isoformat(" ")])


def value_of(kind, cell, mark):
    """None for a missing one."""
    if kind == "text":
        return cell
    if kind == "nocase":
        return cell.casefold()
    if kind == "natural":
        return [int(part) if i % 2 else part for i, part in enumerate(re.split("([0-9]+)", cell))]
    if cell in MISSING:
        return None
    if kind == "num":
        return decimal.Decimal(cell.replace("," if mark == "." else ".", "").replace(mark, "."))
    moment = datetime.datetime.fromisoformat(cell)
    return moment if moment.tzinfo else moment.replace(tzinfo=datetime.timezone.utc)


MAKERS = {"text": random_text, "nocase": random_text, "natural": random_text, "num": random_number,
          "date": random_date}


class Table:
    def __init__(self, rng, num_rows, is_plain=False):
        self.mark = rng.choice(".,")
        self.kinds = rng.choices(list(MAKERS), k=rng.randint(2, 6) if num_rows < 10_000 else 8)
        self.separator = rng.choice(",;\t|")
        self.end = rng.choice(["\n", "\r\n"] + ([] if is_plain else ["\r"]))
        self.quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        self.header = self.line([f"col {i}" for i in range(len(self.kinds))])
        pools = [[MAKERS[kind](rng, self.mark) for _ in range(rng.choice([3, 300]))] for kind in self.kinds]
        cells = [[rng.choice(pool) for pool in pools] for _ in range(num_rows)]
        if not is_plain and self.separator != "\t":
            cells = [row[:rng.randint(1, len(row))] if rng.random() < 0.05 else row for row in cells]
        self.rows = [self.line(row if "".join(row).strip() else ["NA"]) for row in cells]

    def line(self, cells):
        out = io.StringIO()
        csv.writer(out, delimiter=self.separator, lineterminator="\r\n", quoting=self.quoting).writerow(cells)
        return out.getvalue()[:-2] + self.end

    def parse(self, text):
        return list(csv.reader(io.StringIO(text, newline=""), delimiter=self.separator))

    def sorted_rows(self, keys, unique):
        @functools.cache
        def value(column, cell):
            return value_of(self.kinds[column], cell, self.mark)

        rows = []
        for row, cells in zip(self.rows, self.parse("".join(self.rows)), strict=True):
            cells += [""] * len(self.kinds)
            rows.append((row, [value(column, cells[column]) for column, _ in keys]))
        for index in reversed(range(len(keys))):
            present = [each for each in rows if each[1][index] is not None]
            present.sort(key=lambda each: each[1][index], reverse=keys[index][1])
            rows = present + [each for each in rows if each[1][index] is None]
        return [row for i, (row, values) in enumerate(rows) if not unique or i == 0 or values != rows[i - 1][1]]


class RandomTables(ProgramTest):
    def trial(self, seed, num_rows):
        rng = random.Random(seed)
        table = Table(rng, num_rows or rng.choice([1, 2, 5, 50, 3000]))
        keys = [(column, rng.random() < 0.4) for column in rng.sample(range(len(table.kinds)), rng.randint(1, 2))]
        unique = rng.random() < 0.2 and not num_rows
        words = ["squaresort", "sort", "--format", "csv", "-S", "16M", "-j", rng.choice("124"), "--stats", "stats",
                 "--decimal", table.mark] + (["-u"] if unique else [])
        for column, descending in keys:
            name = rng.choice([f"col {column}", f"COL {column}", str(column + 1)])
            words += ["-k", f"{name}:{table.kinds[column]}" + (":desc" if descending else "")]

        top = rng.choice(["", "", "A title" + 2 * table.end]) + table.header
        if all(key[0].isdigit() for key in words[words.index("-k") + 1::2]):
            words += ["--header", str(top.count(table.end))]
        blanks = [table.end * (rng.random() < 0.02) for _ in table.rows]
        text = top + "".join(blank + row for blank, row in zip(blanks, table.rows))
        if rng.random() < 0.3:
            text = text[:-len(table.end)]
        codec = rng.choice(["utf-8", "utf-8-sig", "utf-16"])
        self.write("in", text.encode(codec))
        found = self.ok(words, self.read("in")) if rng.random() < 0.3 else self.ok(words + ["in"])
        self.same(found, (top + "".join(table.sorted_rows(keys, unique))).encode(codec), f"seed {seed}")
        self.assertEqual(self.report()["blank_rows"], sum(map(bool, blanks)))

    def test_against_the_csv_module(self):
        for seed in seeds(100):
            with self.subTest(seed=seed):
                self.trial(seed, None)

    def test_through_scratch(self):
        self.trial(5, 150_000)
        self.assertGreater(self.report()["levels"], 0)

    def test_against_miller(self):
        for seed in seeds(15):
            rng = random.Random(seed)
            table = Table(rng, 300, is_plain=True)
            # Miller knows only plain numbers, and makes each line break within a cell an LF.
            table.rows = [table.line([f"k{cells[0]}".replace("\r", ""), rng.randrange(-50, 50) / 4, i])
                          for i, cells in enumerate(table.parse("".join(table.rows)))]
            self.write("in.csv", table.line(["text", "number", "place"]) + "".join(table.rows))
            ours = self.ok("squaresort sort in.csv -k text -k number:num:desc")
            theirs = self.ok(["mlr", "--csv", "--fs", table.separator, "sort", "-f", "text", "-nr", "number",
                              "then", "cut", "-f", "place", "in.csv"])
            rows = table.parse(ours.decode())
            self.assertEqual([row[2] for row in rows], theirs.decode().split(), f"seed {seed}")
            self.assertCountEqual(rows, table.parse(self.read("in.csv").decode()))


if __name__ == "__main__":
    unittest.main()
