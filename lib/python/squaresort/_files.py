"""Sorting, merging, checking and planning for files."""

import json
import textwrap

from . import _core
from ._arguments import Flag, OnProgress, Paths, relay
from ._results import CheckResult, Record


def sort_files(
    inputs: Paths, outputs: Paths, *, progress: OnProgress | None = None, **flags: Flag
) -> Record:
    """Sorts the inputs as one, and returns the report.

    Several outputs are parts of the result, and an output may be one of the inputs. After any
    exception, every old output is intact. `progress` is called with a `Progress` after each column
    and bucket, on the calling thread.

        sort_files("in.csv.gz", "out.csv.zst", keys=["region", "amount:num:desc"], memory="1GiB")
    """
    text = _core.sort_files({"inputs": inputs, "outputs": outputs, **flags}, relay(progress))
    return Record(json.loads(text, object_hook=Record))


def merge_files(
    inputs: Paths, outputs: Paths, *, progress: OnProgress | None = None, **flags: Flag
) -> Record:
    """As `sort_files`, for inputs that are each sorted. One that is not raises a ValueError."""
    text = _core.merge_files({"inputs": inputs, "outputs": outputs, **flags}, relay(progress))
    return Record(json.loads(text, object_hook=Record))


def check_files(inputs: Paths, **flags: Flag) -> CheckResult:
    """Says whether the inputs are in order, and hold the same records as the files `against`.

    The result is true if so. It has `passed`, `sorted`, `records`, `duplicates`, `checksum`,
    `first_disorder`, `disorder_place`, `disorder_record` and `against`.
    """
    return CheckResult(_core.check_files({"inputs": inputs, **flags}, None))


def plan_files(inputs: Paths = (), outputs: Paths = (), **flags: Flag) -> Record:
    """Says what `sort_files` would do with the inputs, or with `size` bytes, and writes nothing.

    The result has `levels`, `scratch_bytes`, `bytes_moved` and `memory`, among others.
    """
    text = _core.plan_files({"inputs": inputs, "outputs": outputs, **flags}, None)
    return Record(json.loads(text, object_hook=Record))


def _describe_keywords() -> None:
    names = sorted(set(_core.keyword_names()) - {"inputs", "outputs"})
    text = "Each of the program's flags is a keyword, with _ for -: " + ", ".join(names) + "."
    for job in (sort_files, merge_files, check_files, plan_files):
        first, _, rest = (job.__doc__ or "").partition("\n")
        job.__doc__ = f"{first}\n{textwrap.dedent(rest)}\n{textwrap.fill(text, 96)}\n"


_describe_keywords()
