"""Locales for the tests, made by localedef in a folder of their own."""

import os
import shutil
import subprocess
import tempfile
import unittest

from program import WORK_DIR

FOLDER = WORK_DIR / ("locales-" + os.confstr("CS_GNU_LIBC_VERSION").split()[-1])


def make_locale(place, source, charset):
    """With -c, localedef has status 1 for what it only warns of."""
    if shutil.which("localedef"):
        subprocess.run(["localedef", "-c", "-i", source, "-f", charset, place], capture_output=True, check=False)
    if not (place / "LC_COLLATE").exists():
        raise unittest.SkipTest(f"localedef cannot make {source}.{charset}")


def install(*names):
    """Returns a LOCPATH that has these, such as en_US.UTF-8. They are kept, since each takes a second."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    for name in names:
        if (FOLDER / name).exists():
            continue
        with tempfile.TemporaryDirectory(dir=FOLDER) as folder:
            made = FOLDER / folder / name
            make_locale(made, *name.split("."))
            try:
                made.rename(FOLDER / name)
            except OSError:
                if not (FOLDER / name).exists():  # Or else another test was quicker.
                    raise
    return str(FOLDER)
