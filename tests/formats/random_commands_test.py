"""sqsort against the installed GNU sort, on seeded random command lines and inputs."""

import random
import re
import subprocess
import unittest

from program import ProgramTest, seeds

ORACLE = tuple(map(int, re.search(rb"(\d+)\.(\d+)", subprocess.check_output(["sort", "--version"])).groups()))
ORACLE_IS_9_1 = ORACLE == (9, 1)
ORDERS = ["", "", "", "n", "g", "h", "M", "V", "V", "R", "d", "i"]
LONG_NAMES = {
    "b": "ignore-leading-blanks", "d": "dictionary-order", "f": "ignore-case",
    "g": "general-numeric-sort", "h": "human-numeric-sort", "i": "ignore-nonprinting",
    "M": "month-sort", "n": "numeric-sort", "r": "reverse", "R": "random-sort", "s": "stable",
    "u": "unique", "V": "version-sort", "z": "zero-terminated",
}
SORT_WORDS = {"g": "general-numeric", "h": "human-numeric", "M": "month", "n": "numeric",
              "R": "random", "V": "version"}
HARMLESS = [["-S", "1"], ["-S10M"], ["-S", "1%"], ["-S", "70000b"], ["--buffer-size=20m"], ["-SM"],
            ["--batch-size=2"], ["--batch", "16"], ["--compress-program=gzip"], ["--parallel=1"],
            ["--par=3"], ["-T", "."], ["-T", "missing"], ["-y"], ["-y0"], ["-y", "12"]]
FAULTY = [["-S", "x"], ["-S1KB"], ["-S", "1Z"], ["-S-1"], ["--batch-size=1"], ["--parallel=0"],
          ["-k0"], ["-k1.0"], ["-k1,0"], ["-k1x"], ["-k", ""], ["-k1,"], ["-k1."], ["-tab"],
          ["-t", ""], ["-t:", "-t;"], ["-x"], ["--nothing"], ["--r"], ["--sort=x"], ["--sort="],
          ["--check=x"], ["--reverse=1"], ["-ng"], ["-k1hM"], ["-dn"], ["-c", "-C"], ["missing"],
          ["."], ["-o", "one", "-o", "two"], ["-o", "missing/out"], ["--files0-from=missing"],
          ["+1", "-2x"], ["-R", "--random-source=missing"]]


def number(pick):
    digits = lambda: "".join(pick.choices("0019", k=pick.choice([0, 1, 1, 2, 3, 17, 45, 130])))
    return (pick.choice(["", "", "", "-", "-", "+", " "]) + digits() + pick.choice(["", "", "."])
            + digits() + pick.choice(["", "", "", "e2", "E-3", *"KkMmGTPEZYRQ", "Ki", "x"]))


def version(pick):
    parts = ["chr", "a", "B", "1", "2", "10", "01", "0", "007", ".", ".", "-", "_", "~", "rc", ".gz",
             ".tar", ".a1", "9" * 25, "long-name-of-a-package-" * 2]
    return "".join(pick.choices(parts, k=pick.randrange(7)))


def month(pick):
    return pick.choice(["", " "]) + pick.choice(["JAN", "feb", "Mar", "may", "Dec", "June", "ju", "x"])


def special(pick):
    # The byte 0x80 in a number, and NaNs, are among the departures in docs/reference/sqsort.md.
    return pick.choice(["inf", "-Infinity", "0x1p3", "0x", "1e5000", "1e-5000", "-0", ".", "..", "",
                        "\xef\xbb\xbf", "\xff\xfe", "\x1f\x8b\x08", '"a,b"', "\r"])


def noise(pick):
    return "".join(pick.choices("aAbBzZ09 _-\t\r\x00\x01\x02\x09\x0b\x7f\xe9\xff", k=pick.randrange(6)))


def lines_of(pick, kinds, separator, terminator, count):
    """Few distinct cells, so that keys tie."""
    kinds = pick.choices(kinds, k=pick.randint(1, 3))
    cells = [pick.choice(kinds)(pick) for _ in range(pick.choice([3, 10, 60]))]
    gaps = [separator] if separator else [" ", " ", "\t", "  "]
    if terminator == "\0":
        gaps = gaps + ["\n"]
    width = pick.choice([1, 2, 4, 4, 12, 90])
    rows = ("".join(pick.choice(cells) + pick.choice(gaps) for _ in range(pick.randint(width // 2, width)))
            for _ in range(count))
    return [row[:-1].replace(terminator, "") + terminator for row in rows]


def letters(pick):
    return pick.choice(ORDERS) + "".join(each for each in "bfr" if pick.random() < 0.2) + (
        pick.choice("diRV") if pick.random() < 0.05 else "")


def key_words(pick):
    field = pick.choice([1, 1, 1, 2, 2, 3, 4, 10, 50])
    start = (field, pick.choice([None, None, 1, 2, 5]), letters(pick) if pick.random() < 0.6 else "")
    end = (max(1, field + pick.choice([0, 0, 0, 1, -1, 20])), pick.choice([None, None, 0, 1, 3]),
           pick.choice(["", "", "", "b", "r"]))
    ends = [start] if pick.random() < 0.3 else [start, end]
    old = pick.random() < 0.15
    spelt = [f"{field - old}{'' if char is None else f'.{char}'}{rest}" for field, char, rest in ends]
    if old:
        return [sign + each for sign, each in zip("+-", spelt)]
    key = ",".join(spelt)
    return pick.choice([["-k" + key], ["-k", key], ["--key=" + key], ["--k", key]])


def switch(pick, letter):
    name = LONG_NAMES[letter]
    choices = ["-" + letter] * 5 + ["--" + name, "--" + name[:-2]]
    if letter in SORT_WORDS:
        choices.append("--sort=" + SORT_WORDS[letter][:pick.randint(1, 15)])
    return [pick.choice(choices)]


class Trial:
    def __init__(self, seed, kinds, counts):
        self.pick = pick = random.Random(seed)
        self.separator = pick.choice([None, None, ",", ":", "\t", " ", "\0"])
        self.terminator = "\0" if self.separator != "\0" and pick.random() < 0.15 else "\n"
        chosen = letters(pick) + "".join(each for each in "su" if pick.random() < 0.25)
        groups = [switch(pick, each) for each in chosen + "z" * (self.terminator == "\0")]
        groups += [key_words(pick) for _ in range(pick.choice([0, 1, 1, 2, 3]))]
        if self.separator:
            groups.append(["-t", self.separator.replace("\0", "\\0")])
        pick.shuffle(groups)
        self.order = [word for group in groups for word in group] + ["--random-source=salt"]
        self.has_short_key = any(re.search(r"\d\w*,|^-\d", word) for word in self.order)
        self.inputs = [
            "".join(lines_of(pick, kinds, self.separator, self.terminator, pick.choice(counts))).encode("latin-1")
            for _ in range(pick.choice([1, 1, 2, 3]))]
        if ORACLE_IS_9_1:
            # It lacks the units R and Q, and orders versions that begin with a dot in another way.
            by_version = any("V" in word or "ver" in word for word in self.order)
            alike = bytes.maketrans(b"RrQq.", b"SsUu_" if by_version else b"SsUu.")
            self.inputs = [text.translate(alike) for text in self.inputs]


class RandomCommands(ProgramTest):
    kinds = (number, version, month, special, noise)
    num_trials = 400
    counts = (0, 1, 5, 40, 40, 300)
    large_bytes = 9_000_000

    def begin(self, seed):
        """Sets the environment for a trial."""

    def large_seeds(self):
        return seeds(self.num_trials)[::80]

    def outcome(self, words, given, files):
        """What a script could see: the status, the output, and any message of -c or --debug."""
        for each in self.folder.iterdir():
            each.unlink()
        for name, contents in files.items():
            self.write(name, contents)
        done = self.shell(words, given)
        if done.returncode == 2:
            self.assertNotEqual(done.stderr, b"", words)
            return 2, b"", b"", {}
        # Older versions begin one of the notes of --debug with "note".
        message = re.sub(rb"(?m)^(sort|sqsort|squaresort): (note )?", b"", done.stderr)
        if done.returncode == 1 and b"disorder" not in message:
            message = b""
        return done.returncode, done.stdout, message, {
            each.name: each.read_bytes() for each in self.folder.iterdir()}

    def compare(self, seed, words, given, files, programs):
        expected = self.outcome(["sort", *words], given, files)
        for program in programs:
            found = self.outcome([*program, *words], given, files)
            note = f"seed {seed}: {program + words}"
            self.assertEqual(found[0], expected[0], note)
            self.same(found[1], expected[1], note)
            self.same(found[2], expected[2], note)
            self.assertEqual(found[3].keys(), expected[3].keys(), note)
            for name, contents in expected[3].items():
                self.same(found[3][name], contents, f"{note}, file {name}")
        return expected[0]

    def files_of(self, trial, presorted):
        files = {"salt": trial.pick.randbytes(16)}
        self.write("salt", files["salt"])
        for index, text in enumerate(trial.inputs):
            if presorted:
                # Without -u, so that equal keys stay.
                order = [{"-u": "-s", "--unique": "-s", "--uniq": "-s"}.get(w, w) for w in trial.order]
                text = self.shell(["sort", *order], text).stdout
            is_cut = trial.pick.random() < 0.2 and text[-2:-1] not in (b"", text[-1:])
            files[f"in{index}"] = text[:-1] if is_cut else text
        return files

    def test_any_command_line(self):
        statuses = set()
        for seed in seeds(self.num_trials):
            self.begin(seed)
            trial = Trial(seed, self.kinds, self.counts)
            pick = trial.pick
            mode = pick.choice([[]] * 6 + [["-m"], ["--merge"], pick.choice(
                [["-c"], ["-C"], ["--check"], ["--check=q"], ["--check=diagnose-first"]])])
            checks = mode not in ([], ["-m"], ["--merge"])
            if checks and pick.random() < 0.9:
                del trial.inputs[1:]
            files = self.files_of(trial, presorted=bool(mode) and (not checks or pick.random() < 0.5))
            operands = [name for name in files if name != "salt"]
            given = b""
            if pick.random() < 0.1:
                files["list"] = given = "\0".join(operands).encode() + pick.choice([b"", b"\0"])
                operands = ["--files0-from=" + pick.choice(["list", "-"])]
            elif pick.random() < 0.4:
                given = files[operands[0]]
                operands[0:1] = ["-"] if len(operands) > 1 or pick.random() < 0.5 else []
            extras = pick.choice(HARMLESS) if pick.random() < 0.3 else []
            if pick.random() < 0.2:
                extras = extras + ["-o", pick.choice(["out", "in0"])]
                if mode and extras == ["-T", "missing", "-o", "in0"]:
                    del extras[:2]  # GNU sort would need scratch for this merge, and we do not.
            if pick.random() < 0.06:
                extras = extras + pick.choice(FAULTY)
            # Older versions misplace the mark of a key that ends before it starts.
            if pick.random() < 0.15 and (ORACLE >= (9, 11) or not trial.has_short_key):
                extras = extras + ["--debug"]
            parts = [trial.order, mode, extras, operands]
            pick.shuffle(parts)
            # sqsort hands all but short inputs to the second of these.
            statuses.add(self.compare(seed, [word for part in parts for word in part], given, files,
                                      [["sqsort"], ["squaresort", "sqsort"]]))
        self.assertEqual(statuses, {0, 1, 2})

    def test_inputs_that_exceed_the_budget(self):
        for index, seed in enumerate(self.large_seeds()):
            self.begin(seed)
            trial = Trial(seed, self.kinds, [3000])
            trial.inputs = [each * (self.large_bytes // len(each) + 1) for each in trial.inputs]
            merges = index % 2 != 0
            files = self.files_of(trial, presorted=merges)
            words = [*trial.order, "-S16M", *["-m"] * merges, *(n for n in files if n != "salt")]
            self.compare(seed, words, b"", files, [["squaresort", "sqsort"]])


if __name__ == "__main__":
    unittest.main()
