"""The manual's shell examples run as written, and its links lead somewhere. tests/package has the C++ ones."""

import os
import pathlib
import re
import unittest

from program import PROGRAM_DIR, ProgramTest

ROOT = pathlib.Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]

# Lets mpirun work as root and on few cores, through shared memory and loopback only.
ON_THIS_MACHINE = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1", "OMPI_MCA_plm": "isolated",
                   "OMPI_MCA_rmaps_base_oversubscribe": "1", "OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,vader",
                   "OMPI_MCA_oob_tcp_if_include": "lo", "OMPI_MCA_orte_tmpdir_base": "/tmp"}


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


class Examples(ProgramTest):
    def test_shell_examples_succeed(self):
        self.environment |= ON_THIS_MACHINE
        scripts = {page.stem: "".join(re.findall(r"^```sh\n(.*?)^```$", page.read_text(), re.M | re.S)) for page in PAGES}
        self.assertGreaterEqual(sum(map(bool, scripts.values())), 9)
        if not os.path.exists(f"{PROGRAM_DIR}/squaresort-mpi"):
            del scripts["mpi"]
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
