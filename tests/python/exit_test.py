"""A process ends cleanly, whatever its daemon threads or its parent were sorting."""

import pathlib
import subprocess
import sys
import tempfile
import textwrap
import unittest

# The object keeps Python exiting for long enough that the daemon thread wants the GIL meanwhile.
IN_A_DAEMON = """
    import squaresort, threading, time
    class Slow:
        def __del__(self, sleep=time.sleep):
            sleep(0.2)
    import sys; sys.slow = Slow()
    with open("in", "w") as file:
        file.writelines(f"{{i * 7919 % 100003}}\\n" for i in range(300_000))
    begun = threading.Event()
    def progress(now):
        begun.set()
        {lingering}
    def work():
        while True:
            squaresort.sort_files("in", "out", format="lines", memory="2MiB", progress=progress)
    threading.Thread(target=work, daemon=True).start()
    begun.wait()
"""

IN_A_CHILD = """
    import os, sys, warnings, pyarrow as pa, squaresort
    warnings.simplefilter("ignore", DeprecationWarning)
    table = pa.table({"n": range(400_000, 0, -1)})
    result = squaresort.sort(table, memory="2MiB", disks=["."], threads=2)
    if os.fork() == 0:
        try:
            pa.table(result)
        except ValueError as error:
            print(error)
        sys.exit()
    assert os.wait()[1] == 0
    assert pa.table(result)["n"].to_pylist() == list(range(1, 400_001))
"""


class Exit(unittest.TestCase):
    def run_python(self, program):
        folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))
        command = [sys.executable, "-c", textwrap.dedent(program)]
        done = subprocess.run(command, cwd=folder, capture_output=True, timeout=60, check=False)
        self.assertEqual((done.returncode, done.stderr), (0, b""))
        self.assertLessEqual({each.name for each in folder.iterdir()}, {"in", "out"})
        return done.stdout

    def test_while_a_daemon_thread_sorts_files(self):
        for lingering in "pass", "while True: time.sleep(0.01)":
            self.run_python(IN_A_DAEMON.format(lingering=lingering))

    def test_of_a_child_that_has_inherited_a_result(self):
        self.assertIn(b"sort after the fork", self.run_python(IN_A_CHILD))
