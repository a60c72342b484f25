"""Includes point one way between the folders of lib/src, and no folder is a heap."""

import collections
import pathlib
import re
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[1]
SOURCE = ROOT / "lib" / "src"

# Within each folder, a part may include only itself and those before it. "." is the folder's own files.
ORDERS = {
    "": "support io config records engine formats host job streams cluster",
    "io": ". os queue scratch files",
    "engine": "plan memory input columns output fitted_shape square run",
    "job": "input setup output checkpoint check .",
}
# These are built without the packages of the file jobs.
ENGINE_ONLY = ("engine/", "host/", "config/")
FOR_FILES = ("formats/", "job/", "io/files/", "records/keys/", "records/lines/", "records/collation/", "records/groups/")


def includes(folder):
    for path in sorted(folder.rglob("*.[ch]pp")):
        for included in re.findall(r'^#include "(.+)"', path.read_text(), re.MULTILINE):
            yield str(path.relative_to(folder)), included


def place(path, folder, order):
    """None for a path outside the folder."""
    if folder and not path.startswith(folder + "/"):
        return None
    part = path.removeprefix(folder).lstrip("/").split("/")[0].split(".")[0]
    return order.index(part if part in order else ".")


class Layers(unittest.TestCase):
    def test_includes_point_one_way(self):
        backwards = []
        for path, included in includes(SOURCE):
            for folder, names in ORDERS.items():
                own, other = (place(each, folder, names.split()) for each in (path, included))
                if own is not None and other is not None and other > own and included != "job/file_jobs.hpp":
                    backwards.append((path, included))
            if path.startswith(ENGINE_ONLY) and included.startswith(FOR_FILES):
                backwards.append((path, included))
        self.assertEqual(backwards, [])

    def test_programs_keep_out_of_the_engine(self):
        self.assertEqual([(path, included) for path, included in includes(ROOT / "apps")
                          if included.startswith(("engine/", "records/", "io/")) and not path.startswith("bench/")], [])

    def test_no_folder_has_more_than_about_a_dozen_units(self):
        paths = [*SOURCE.rglob("*.[ch]pp"), *(ROOT / "apps").rglob("*.[ch]pp")]
        units = collections.Counter(unit.parent for unit in {path.with_suffix("") for path in paths})
        self.assertEqual({folder: count for folder, count in units.items() if count > 13}, {})


if __name__ == "__main__":
    unittest.main()
