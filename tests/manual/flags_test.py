"""--help, the man pages, the manual and the completion agree with what the programs accept."""

import pathlib
import re
import unittest

from program import ProgramTest

ROOT = pathlib.Path(__file__).resolve().parents[2]
COMMANDS = ["sort", "merge", "check", "gen", "plan"]


def flags_in(text):
    return set(re.findall(r"(?<![\w-])(--[a-z][a-z0-9-]*|-[A-Za-z](?![\w-]))", text))


def in_man_page(name):
    """The flags that have an entry."""
    text = (ROOT / "docs" / name).read_text().replace("\\-", "-")
    return flags_in(re.sub(r"\\f[BIR]", " ", " ".join(re.findall(r"^\.TP\n(.*)", text, re.M))))


def long_ones(flags):
    return {flag for flag in flags if flag.startswith("--")}


class Flags(ProgramTest):
    def help_of(self, command):
        return self.ok(f"{command} --help").decode()

    def listed_by(self, command):
        """Those at the start of a line of --help."""
        return flags_in(" ".join(re.findall(r"^ {2}(?: {4})?((?:-\S+ |\[ -\S+ \])+)", self.help_of(command).replace("\n", " \n"), re.M)))

    def completions(self, *words):
        script = 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); compopt() { :; }; "_$1" "$1"; echo "${COMPREPLY[@]}"'
        return set(self.ok(["bash", "-c", script, ROOT / "config" / "squaresort.bash", *words]).decode().split())

    def test_the_man_page_and_the_manual_have_every_flag(self):
        listed = set().union(*(self.listed_by(f"squaresort {command}") for command in COMMANDS))
        self.assertGreater(len(listed), 60)
        self.assertEqual(in_man_page("squaresort.1"), listed)
        manual = "".join(page.read_text() for page in ROOT.glob("docs/reference/*.md"))
        self.assertEqual(long_ones(listed) - flags_in(manual), set())

    def test_every_listed_flag_is_accepted_and_completed(self):
        self.assertEqual(self.completions("squaresort", ""), {*COMMANDS, "--help", "--version"})
        for command in COMMANDS:
            listed = self.listed_by(f"squaresort {command}")
            self.assertEqual(self.completions("squaresort", command, "--"), long_ones(listed), command)
            self.ok(["squaresort", command, *(word for flag in listed for word in (flag, "1")), "--help"])
            self.refused(["squaresort", command, "--no-such-flag", "--help"], "unknown option")

    def test_sqsort_agrees_with_its_man_page_and_completion(self):
        listed = self.listed_by("sqsort")
        self.assertEqual(in_man_page("sqsort.1"), listed)
        self.assertEqual(self.completions("sqsort", "--"), long_ones(listed))
        for flag in listed:
            self.assertNotRegex(self.shell(["sqsort", flag]).stderr, b"unknown|unrecogni", flag)
        self.assertRegex(self.shell(["sqsort", "--no-such-flag"]).stderr, b"unknown|unrecogni")

    def test_completed_values_are_those_of_the_help_and_work(self):
        described = " ".join(self.help_of("squaresort gen").split())
        for flag, others, pattern in (("--dist", "--format u64", r"--dist D (.*?) --seed"),
                                      ("--style", "--format lines", r"--style S lines: one of (.*?) \("),
                                      ("--output-compression", "--format u64", r"--output-compression CODEC (.*?); :LEVEL")):
            offered = self.completions("squaresort", "gen", flag, "")
            listed = re.sub(r"\(.*?\)|,| or ", " ", re.search(pattern, described)[1])
            self.assertEqual(offered, set(listed.split()))
            for value in offered:
                self.assertTrue(self.ok(f"squaresort gen --count 1 {others} {flag} {value}"))
        for value in self.completions("squaresort", "gen", "--format", "") - {"parquet"}:
            self.assertIn(value.removesuffix("be"), described)
            self.assertTrue(self.ok(f"squaresort gen --count 1 --format {value.replace(':', ':7')}"))


if __name__ == "__main__":
    unittest.main()
