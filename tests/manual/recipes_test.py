"""The recipes that bring no data of their own, against Python's sort. tests/python has the one for Parquet."""

import csv
import io
import pathlib
import re
import unittest

import locales
from program import ProgramTest

ROOT = pathlib.Path(__file__).resolve().parents[2]
SECTIONS = re.findall(r"^## (.*?)\n(.*?)(?=^## |\Z)", (ROOT / "docs/guides/recipes.md").read_text(), re.M | re.S)
COMMANDS = {title: "".join(re.findall(r"^ {4}(.*\n)", text, re.M)) for title, text in SECTIONS if "```sh" not in text}


class Recipes(ProgramTest):
    def tables(self, *names):
        """The rows of each compressed file, without its header."""
        return [list(csv.DictReader(io.StringIO(self.ok(["zstd", "-dc", name]).decode()))) for name in names]

    def succeeds(self, script):
        done = self.shell(script)
        self.assertEqual(done.returncode, 0, done.stderr)

    def expect_sorted(self, found, given, key):
        self.assertEqual([float(row[key]) for row in found], sorted(float(row[key]) for row in given))
        self.assertEqual(sorted(tuple(row.items()) for row in found), sorted(tuple(row.items()) for row in given))

    def test_none_is_left_out(self):
        tested = {"Names in a language's order", "Parquet for faster scans", "A Slurm job that requeues", "A job on Lustre"}
        self.assertEqual(set(COMMANDS), tested)

    def test_names_in_a_language(self):
        self.environment["LOCPATH"] = locales.install("en_US.UTF-8")
        self.write("people.csv", "name\nZoë\nEva\nadam\nÉmile\n")
        self.ok(COMMANDS["Names in a language's order"])
        self.same(self.read("people.csv"), "name\nadam\nÉmile\nEva\nZoë\n")

    def test_slurm(self):
        """The script runs here as Slurm would start it. tests/slurm.sh takes it through a real requeue."""
        (self.folder / "config").symlink_to(ROOT / "config")
        self.ok("squaresort gen --count 20000 -o sales.csv; gzip --keep sales.csv")
        self.succeeds('sbatch() { SLURM_MEM_PER_NODE=128 bash "$@"; }\n' + COMMANDS["A Slurm job that requeues"])
        given = list(csv.DictReader(io.StringIO(self.read("sales.csv").decode())))
        self.expect_sorted(*self.tables("sorted.csv.zst"), given, "amount")

    def test_lustre(self):
        """A plain folder stands in for the mount, so nothing is striped."""
        self.ok("mkdir -p me/in; for i in 1 2 3; do squaresort gen --count 5000 --seed $i -o me/in/$i.csv.zst; done")
        self.succeeds("lfs() { :; }\n" + COMMANDS["A job on Lustre"].replace("/lustre/", ""))
        given = self.tables(*(f"me/in/{i}.csv.zst" for i in (1, 2, 3)))
        parts = self.tables(*(f"me/sorted/part{i}.csv.zst" for i in range(8)))
        self.assertTrue(all(parts))
        self.expect_sorted([row for part in parts for row in part], [row for table in given for row in table], "id")


if __name__ == "__main__":
    unittest.main()
