"""What the tests in this folder share: a folder of their own, and the programs on the path."""

import json
import os
import pathlib
import subprocess
import tempfile
import unittest

BUILD = pathlib.Path(__file__).resolve().parents[2] / "build" / "release"
PROGRAM_DIR = os.environ.get("PROGRAM_DIR", BUILD / "bin")
WORK_DIR = pathlib.Path(os.environ.get("TEST_WORK_DIR", BUILD / "tests" / "work"))


def seeds(usual):
    """TRIALS and FIRST_SEED ask for a longer or another run."""
    first = int(os.environ.get("FIRST_SEED", 0))
    return range(first, first + int(os.environ.get("TRIALS", usual)))


def as_bytes(text):
    return text.encode() if isinstance(text, str) else text


class ProgramTest(unittest.TestCase):
    def setUp(self):
        WORK_DIR.mkdir(parents=True, exist_ok=True)
        folder = tempfile.TemporaryDirectory(dir=WORK_DIR)
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)
        self.environment = {
            "PATH": f"{PROGRAM_DIR}:{os.environ['PATH']}",
            "TMPDIR": folder.name,
            "XDG_CONFIG_HOME": folder.name,
            "LC_ALL": "C",
        }

    def write(self, name, contents):
        (self.folder / name).write_bytes(as_bytes(contents))

    def read(self, name):
        return (self.folder / name).read_bytes()

    def report(self, name="stats"):
        return json.loads(self.read(name))

    def shell(self, command, given=b""):
        """Runs a bash script, or a list of words."""
        if isinstance(command, str):
            command = ["bash", "-e", "-o", "pipefail", "-c", command]
        return subprocess.run(command, input=as_bytes(given), capture_output=True, cwd=self.folder,
                              env=self.environment, timeout=300, check=False)

    def ok(self, command, given=b""):
        """Expects success in silence, and returns the output."""
        done = self.shell(command, given)
        self.assertEqual((done.returncode, done.stderr), (0, b""), command)
        return done.stdout

    def refused(self, command, *causes, given=b""):
        """Expects status 2, no output, no new file, and one line that holds all the causes."""
        before = sorted(self.folder.iterdir())
        done = self.shell(command, given)
        self.assertEqual((done.returncode, done.stdout), (2, b""), (command, done.stderr))
        self.assertEqual(done.stderr.count(b"\n"), 1, done.stderr)
        for cause in causes:
            self.assertIn(as_bytes(cause), done.stderr)
        self.assertEqual(sorted(self.folder.iterdir()), before)

    def same(self, found, expected, note=""):
        """Like assertEqual, but brief about long bytes."""
        found, expected = as_bytes(found), as_bytes(expected)
        if found != expected:
            at = len(os.path.commonprefix([found, expected]))
            around = slice(max(at - 100, 0), at + 100)
            self.fail(f"{note}: at byte {at}, {found[around]} is not {expected[around]}")
