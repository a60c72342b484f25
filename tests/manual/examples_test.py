"""The manual's shell examples run as written, and its links lead somewhere. tests/package has the C++ ones."""

import os
import pathlib
import re
import unittest

from program import PROGRAM_DIR, ProgramTest

ROOT = pathlib.Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


class Examples(ProgramTest):
    def test_shell_examples_succeed(self):
        self.environment["PATH"] = f"{ROOT}/tests/support/local:{self.environment['PATH']}"
        scripts = {page.stem: "".join(re.findall(r"^```sh\n(.*?)^```$", page.read_text(), re.M | re.S)) for page in PAGES}
        self.assertGreaterEqual(sum(map(bool, scripts.values())), 14)
        if not os.path.exists(f"{PROGRAM_DIR}/squaresort-mpi"):
            del scripts["clusters"]
        for name, script in scripts.items():
            with self.subTest(page=name):
                done = self.shell(f"mkdir {name}; cd {name}\n{script}")
                self.assertEqual(done.returncode, 0, done.stderr)

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for path, anchor in re.findall(r"[^[]\]\(([^):#]*)(?:#([^)]*))?\)", page.read_text()):
                with self.subTest(page=page.name, link=f"{path}#{anchor}"):
                    target = page.parent / path if path else page
                    self.assertTrue(target.exists())
                    self.assertTrue(not anchor or anchor in anchors(target))


if __name__ == "__main__":
    unittest.main()
